package main

import "math/bits"

// The layout of data, which must match package kernel's.
const (
	// floatBytes is the size of a float32.
	floatBytes = 4
	// int32Bytes is the size of an entry in a table of offsets.
	int32Bytes = 4
	// recordLanes matches kernel.Lanes: whatever a register's width, data is laid out in eights.
	recordLanes = 8
	// fieldBytes is the size of one float for each of those eight lanes.
	fieldBytes = recordLanes * floatBytes
	// quadLanes is the floats in 128 bits, a quad. Most shuffles cannot move a lane out of its quad.
	quadLanes = 4
)

// The floats in a vector register.
const (
	neonLanes   = 4
	avx2Lanes   = 8
	avx512Lanes = 16
)

// A machine turns the vector form into one architecture's instructions.
type machine interface {
	// readsMemory reports whether a source of an operation, given by its index, may be in memory.
	readsMemory(op opcode, source int) bool
	// overwrites reports whether the result of an operation may take the register of that source.
	overwrites(op opcode, source int) bool
	// lower appends an instruction to the target's code, or others that do its work if the machine lacks it.
	lower(t *target, in instruction)
	// laneIndex returns the word by which opPermute names a lane.
	laneIndex(lane int) uint32
	// print returns the lines of assembly for an instruction whose registers have their numbers.
	print(in instruction) []string
	// enclose puts a prologue and an epilogue around the body of a function that keeps stackBytes of vectors
	// on the stack. It also returns the size of the stack frame.
	enclose(t *target, body string, stackBytes int) (text string, stackFrameBytes int)
}

// A target is one instruction set, with the code that is being generated for it.
type target struct {
	machine
	name         string  // ends the name of each of its kernels
	architecture string  // as in GOARCH
	lanes        int     // the floats in a vector register
	registers    int     // how many vector registers there are
	hasElements  bool    // whether a product can take one lane of a vector as its factor
	base         *target // the set that it extends, if any

	*function // the kernel in hand
	*output   // the kernels so far
}

// targets returns the instruction sets to generate.
func targets() []*target {
	avx2 := &target{machine: x86{}, name: "AVX2", architecture: "amd64", lanes: avx2Lanes, registers: 16}
	return []*target{
		avx2,
		{machine: x86{}, name: "AVX512", architecture: "amd64", lanes: avx512Lanes, registers: 32, base: avx2},
		{machine: &arm64{}, name: "NEON", architecture: "arm64", lanes: neonLanes, registers: 32, hasElements: true},
	}
}

// narrow returns a view of the target whose vectors have eight lanes at most. It appends to the same kernel.
func (t *target) narrow() *target {
	view := *t
	view.lanes = min(t.lanes, recordLanes)
	return &view
}

// vectorBytes returns the size of one vector.
func (t *target) vectorBytes() int { return t.lanes * floatBytes }

// hasSpareRegisters reports whether the set has more than AVX2's 16 vector registers. With only those,
// a kernel must leave some of its coefficients in memory.
func (t *target) hasSpareRegisters() bool { return t.registers > 16 }

// A function is a kernel in the vector form, while it is being written.
type function struct {
	arguments       map[string]memory // by the twin's names for them
	code            []instruction
	labels          int               // how many have been made
	stackBytes      int               // what the kernel has reserved for itself, spills aside
	loadedConstants map[memory]vector // those that the present basic block has loaded
}

// emit appends an instruction as it stands.
func (t *target) emit(in instruction) {
	if in.op == opLabel || in.op.jumps() {
		// A constant that was shared across basic blocks would tie up a register that cannot be spilled.
		clear(t.loadedConstants)
	}
	t.code = append(t.code, in)
}

// reserveStack returns aligned room on the stack for some vectors.
func (t *target) reserveStack(vectors int) memory {
	room := memory{area: onStack, offset: t.stackBytes}
	t.stackBytes += vectors * t.vectorBytes()
	return room
}

// roundUp returns the least multiple of step that is n or more.
func roundUp(n, step int) int { return (n + step - 1) / step * step }

func isPowerOfTwo(n int) bool { return bits.OnesCount(uint(n)) == 1 }

// log2 returns the exponent of a power of two.
func log2(n int) int { return bits.TrailingZeros(uint(n)) }
