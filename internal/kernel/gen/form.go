package main

import "fmt"

const (
	floatBytes = 4
	// recordLanes matches kernel.Lanes: whatever a register's width, data is laid out in eights.
	recordLanes = 8
	recordBytes = recordLanes * floatBytes
	// quadLanes is the width within which most shuffles stay.
	quadLanes = 4
)

// An operand is a *register, an element or a mem.
type operand interface{ reads() []*register }

// A register is a variable of a kernel. The allocator gives it its number.
type register struct {
	lanes  int // zero for an integer or a pointer
	number int
	home   *mem // where a copy of its value lies, if anywhere
}

type (
	vec     = *register
	integer = *register
)

// An element is one lane of a vector, as a factor of all the lanes of another.
type element struct {
	vec
	lane int
}

// An area is what an address counts from.
type area int

const (
	atPointer area = iota
	inArguments
	inConstants
	onStack
)

// A mem is the address base + index·scale + offset.
type mem struct {
	area          area
	base, index   integer
	scale, offset int
	name          string // of an argument
	// gap is how far the second eight lanes of a wider vector lie from the first. Zero is next to them.
	gap int
}

func (r *register) reads() []*register { return []*register{r} }

func (m mem) reads() (list []*register) {
	for _, r := range []*register{m.base, m.index} {
		if r != nil {
			list = append(list, r)
		}
	}
	return list
}

func (m mem) plus(bytes int) mem {
	m.offset += bytes
	return m
}

// An op is an operation of the vector form. Its sources are called a, b and c, and its number n.
type op int

const (
	opLabel op = iota
	opJump
	opIfLess    // jump if a < n
	opIfEven    // jump if a is even
	opWhileLeft // take n from a, and jump if it is still positive
	opUntilDone // likewise, and jump if it is not

	opInteger // n
	opLoad64
	opLoad32
	opAddress
	opTimes // a·n
	opOr32  // set the bits of b at a
	opPrefetch
	opPrefetchToWrite

	opMove  // a is a register or memory
	opStore // b at a
	opLoadFloats
	opStoreOne
	opSpread
	opLoadTwice
	opLoadHigh // a, with its upper eight lanes from b
	opStoreLow
	opStoreHigh
	opZero

	opAdd
	opSub
	opMul
	opDiv
	opMin // b where a is not a number
	opMax // likewise
	opSqrt
	opNegate
	opAddProduct   // a + b·c
	opSubProduct   // a - b·c
	opProductMinus // b·c - a
	opMul64
	opAddProduct64
	opSubProduct64
	opNarrow // the doubles of a, then of b, as singles; it spoils both
	opToFloat

	opAnd
	opOr
	opXor
	opAddInt
	opSubInt
	opShiftLeft
	opShiftRight
	opShiftSigned
	opRotateLeft
	opSigns // it may spoil a

	// These six act on each quad of a and of b.
	opZipLow    // a0 b0 a1 b1
	opZipHigh   // a2 b2 a3 b3
	opLowPairs  // a0 a1 b0 b1
	opHighPairs // a2 a3 b2 b3
	opEvens     // a0 a2 b0 b2
	opOdds      // a1 a3 b1 b3
	opEvenQuads // those of a, then those of b
	opOddQuads
	opPermute // b, in the order that a gives
	opSlide   // the lanes of a from n on, then those of b
	opBlend   // a, with lane n from b
)

func (o op) jumps() bool { return opJump <= o && o <= opUntilDone }

func (o op) accumulates() bool {
	return o == opAddProduct || o == opSubProduct || o == opProductMinus || o == opAddProduct64 || o == opSubProduct64
}

type instruction struct {
	op    op
	dst   *register
	src   []operand
	n     int
	label string
}

func (in instruction) reads() (list []*register) {
	for _, s := range in.src {
		list = append(list, s.reads()...)
	}
	return list
}

// A function is a kernel while it is being written.
type function struct {
	arguments  map[string]mem
	code       []instruction
	labels     int
	stackBytes int
	loaded     map[mem]vec // the constants that this straight run of code has loaded
}

func (t *target) emit(in instruction) {
	if in.op == opLabel || in.op.jumps() {
		clear(t.loaded)
	}
	t.code = append(t.code, in)
}

func (t *target) newLabel(name string) string {
	t.labels++
	return fmt.Sprint(name, t.labels)
}

func (t *target) label(name string) { t.emit(instruction{op: opLabel, label: name}) }
func (t *target) jump(label string) { t.emit(instruction{op: opJump, label: label}) }

func (t *target) branch(o op, a operand, n int, label string) {
	t.emit(instruction{op: o, src: []operand{a}, n: n, label: label})
}

// loop runs body, then takes step from count, while count stays above zero.
func (t *target) loop(name string, count operand, step int, body func()) {
	top := t.newLabel(name)
	t.label(top)
	body()
	t.branch(opWhileLeft, count, step, top)
}

// while runs body, and takes step from count, for as long as count holds a whole step.
func (t *target) while(name string, count operand, step int, body func()) {
	top, end := t.newLabel(name), t.newLabel("done")
	t.label(top)
	t.branch(opIfLess, count, step, end)
	body()
	t.branch(opWhileLeft, count, step, top)
	t.label(end)
}

// ifAtLeast runs body unless a is less than n.
func (t *target) ifAtLeast(a operand, n int, body func()) {
	end := t.newLabel("skip")
	t.branch(opIfLess, a, n, end)
	body()
	t.label(end)
}

// rotating emits a loop over frames in which registers pass their roles on, and so spare
// the moves. step emits one frame and renames; after period frames the roles are as they
// began. leave returns what emits the way out for the roles of the moment.
func (t *target) rotating(name string, frames integer, period int, step func(), leave func() func()) {
	exits, labels := make([]func(), period), make([]string, period)
	top, end := t.newLabel(name), t.newLabel("done")
	t.label(top)
	for i := range period {
		step()
		exits[i], labels[i] = leave(), t.newLabel("exit")
		if i < period-1 {
			t.branch(opUntilDone, frames, 1, labels[i])
		} else {
			t.branch(opWhileLeft, frames, 1, top)
		}
	}
	for i := period - 1; i >= 0; i-- {
		t.label(labels[i])
		exits[i]()
		if i > 0 {
			t.jump(end)
		}
	}
	t.label(end)
}

// parameter returns an argument's place. That of a slice is its pointer's.
func (t *target) parameter(name string) mem {
	m, ok := t.arguments[name]
	if !ok {
		panic("the twin has no parameter " + name)
	}
	return m
}

func (t *target) toInteger(o op, n int, src ...operand) integer {
	r := &register{}
	t.emit(instruction{op: o, dst: r, src: src, n: n})
	return r
}

func (t *target) argument(name string) integer { return t.toInteger(opLoad64, 0, t.parameter(name)) }
func (t *target) length(slice string) integer  { return t.argument(slice + "_len") }
func (t *target) number(n int) integer         { return t.toInteger(opInteger, n) }
func (t *target) address(m mem) integer        { return t.toInteger(opAddress, 0, m) }
func (t *target) duplicate(r integer) integer  { return t.address(mem{base: r}) }

func (t *target) times(r integer, n int) integer { return t.toInteger(opTimes, n, r) }

// byteCount loads a parameter that counts floats, as bytes.
func (t *target) byteCount(name string) integer { return t.times(t.argument(name), floatBytes) }

// indexed addresses the float whose index from base is entry i of a table of int32.
func (t *target) indexed(base, table integer, i int) mem {
	return mem{base: base, index: t.toInteger(opLoad32, 0, mem{base: table, offset: 4 * i}), scale: floatBytes}
}

func (t *target) point(r integer, m mem) {
	t.emit(instruction{op: opAddress, dst: r, src: []operand{m}})
}

func (t *target) advance(bytes int, pointers ...integer) {
	for _, p := range pointers {
		t.point(p, mem{base: p, offset: bytes})
	}
}

func (t *target) advanceBy(bytes integer, pointers ...integer) {
	for _, p := range pointers {
		t.point(p, mem{base: p, index: bytes, scale: 1})
	}
}

// stackRoom returns aligned room for n vectors.
func (t *target) stackRoom(n int) mem {
	m := mem{area: onStack, offset: t.stackBytes}
	t.stackBytes += n * t.bytes()
	return m
}
