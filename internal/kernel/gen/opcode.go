package main

// An opcode is an operation of the vector form. In the comments, a, b and c are an instruction's sources and n is
// its immediate. A machine has only those operations, and those widths, that the kernels ask of it.
type opcode int

const (
	// Control.

	opLabel opcode = iota
	opJump
	opJumpIfLess        // jump if a < n
	opJumpIfEven        // jump if a is even
	opSubJumpIfPositive // take n from a, and jump if it is still positive
	opSubJumpIfDone     // take n from a, and jump if it is no longer positive

	// Integers and addresses.

	opInteger         // n
	opLoad64          // the 64 bits at a
	opLoad32          // the 32 bits at a, without sign
	opAddress         // the address of a
	opTimes           // a·n
	opOr32            // set the bits of b in the 32 bits at a
	opPrefetch        // fetch the cache line of a
	opPrefetchToWrite // likewise, and take it from any other core that has it

	// Moves of vectors.

	opMove       // a, which is a register or memory
	opStore      // store b at a
	opLoadFloats // n floats from a, in the first lanes; on x86, n is 1
	opStoreOne   // store the first lane of b at a
	opBroadcast  // the float at a, in every lane
	opLoadTwice  // the eight floats at a, in both halves of sixteen lanes
	opLoadHigh   // the eight lanes of a, then the eight floats at b
	opStoreLow   // store the lower eight lanes of b at a
	opStoreHigh  // store the upper eight lanes of b at a
	opZero       // zero in every lane

	// Arithmetic on floats, lane by lane. The suffix 64 means half as many lanes, in double precision.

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
	opToSingle   // the doubles of a, then those of b, in single precision; it overwrites both
	opIntToFloat // the signed integers of a, as floats

	// Operations on the 32 bits of each lane. Shifts and the rotation are by n bits.

	opAnd
	opOr
	opXor
	opAddInt
	opSubInt
	opShiftLeft
	opShiftRight
	opShiftRightSigned
	opRotateLeft
	opSignMask // an integer whose bit i is the sign of lane i; it may overwrite a

	// Shuffles that act on each quad of a and of b.

	opZipLow             // a0 b0 a1 b1
	opZipHigh            // a2 b2 a3 b3
	opLowPairs           // a0 a1 b0 b1
	opHighPairs          // a2 a3 b2 b3
	opMiddlePairs        // a1 a2 b1 b2; x86 only
	opHighAndMiddlePairs // a2 a3 b1 b2; x86 only
	opEvens              // a0 a2 b0 b2
	opOdds               // a1 a3 b1 b3

	// Shuffles across the whole vector.

	opEvenQuads // the even quads of a, then those of b
	opOddQuads  // the odd quads of a, then those of b
	opPermute   // the lanes of b, in the order that a gives
	opSlide     // the lanes of a from n on, then the first n of b
	opInsert    // a, in place, with lane n set to the float that factors has loaded into b
)

// jumps reports whether an operation may go on at its instruction's label.
func (op opcode) jumps() bool { return opJump <= op && op <= opSubJumpIfDone }

// isScalar reports whether an operation uses no vector.
func (op opcode) isScalar() bool { return op < opMove }

// isMultiplyAdd reports whether an operation is a fused multiply-add, whose first source is the addend.
func (op opcode) isMultiplyAdd() bool {
	switch op {
	case opAddProduct, opSubProduct, opProductMinus, opAddProduct64, opSubProduct64:
		return true
	}
	return false
}

// An instruction is one step of a kernel, in three-address form.
type instruction struct {
	op        opcode
	dst       *register // nil if there is no result
	src       []operand
	immediate int
	label     string // the one that it defines, or jumps to
}

// reads returns the registers that the instruction reads, those in addresses included.
func (in instruction) reads() []*register {
	var list []*register
	for _, source := range in.src {
		list = append(list, source.reads()...)
	}
	return list
}
