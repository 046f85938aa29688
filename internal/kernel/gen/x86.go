package main

import (
	"fmt"
	"slices"
	"strings"
)

// x86 is the machine of AVX2 and AVX-512. It uses no SSE instruction, since one among these can stall for
// hundreds of cycles.
//
// Go's assembler writes operands in the opposite order to Intel's manuals: the result is last, and the source that
// may be in memory is first.
type x86 struct{}

// x86Integers are the integer registers by the allocator's numbers, with their codes in an instruction.
// The last points to the stack's vectors, if the kernel has any.
var x86Integers = []struct {
	name string
	code int
}{
	{name: "AX", code: 0},
	{name: "CX", code: 1},
	{name: "DX", code: 2},
	{name: "BX", code: 3},
	{name: "SI", code: 6},
	{name: "DI", code: 7},
	{name: "R8", code: 8},
	{name: "R9", code: 9},
	{name: "R10", code: 10},
	{name: "R11", code: 11},
	{name: "R12", code: 12},
	{name: "R13", code: 13},
	{name: "R14", code: 14},
}

// x86Regular holds the operations that are one instruction on their sources in order, the last perhaps in memory.
// The immediate of VSHUFPS picks four lanes of a quad with two bits each: two lanes of a, then two of b.
var x86Regular = map[opcode]string{
	opAdd:                "VADDPS",
	opSub:                "VSUBPS",
	opMul:                "VMULPS",
	opDiv:                "VDIVPS",
	opMin:                "VMINPS",
	opMax:                "VMAXPS",
	opSqrt:               "VSQRTPS",
	opMul64:              "VMULPD",
	opIntToFloat:         "VCVTDQ2PS",
	opAnd:                "VANDPS",
	opOr:                 "VORPS",
	opXor:                "VXORPS",
	opAddInt:             "VPADDD",
	opSubInt:             "VPSUBD",
	opZipLow:             "VUNPCKLPS",
	opZipHigh:            "VUNPCKHPS",
	opLowPairs:           "VSHUFPS $0x44,",
	opHighPairs:          "VSHUFPS $0xee,",
	opMiddlePairs:        "VSHUFPS $0x99,",
	opHighAndMiddlePairs: "VSHUFPS $0x9e,",
	opEvens:              "VSHUFPS $0x88,",
	opOdds:               "VSHUFPS $0xdd,",
	opPermute:            "VPERMPS",
}

// x86Shifts holds the operations that take a number of bits.
var x86Shifts = map[opcode]string{
	opShiftLeft:        "VPSLLD",
	opShiftRight:       "VPSRLD",
	opShiftRightSigned: "VPSRAD",
	opRotateLeft:       "VPROLD",
}

// x86MultiplyAdds holds the fused multiply-adds, with a place for the three digits of their form.
var x86MultiplyAdds = map[opcode]string{
	opAddProduct:   "VFMADD%dPS",
	opSubProduct:   "VFNMADD%dPS",
	opProductMinus: "VFMSUB%dPS",
	opAddProduct64: "VFMADD%dPD",
	opSubProduct64: "VFNMADD%dPD",
}

func (x86) laneIndex(lane int) uint32 { return uint32(lane) }

// readsMemory allows any source where the sources can change places or there is only one, and otherwise the second.
func (x86) readsMemory(op opcode, source int) bool {
	switch {
	case op.isMultiplyAdd(), op == opAdd, op == opMul, op == opSqrt, op == opIntToFloat:
		return true
	case op == opEvenQuads, op == opOddQuads, x86Regular[op] != "":
		return source == 1
	}
	return false
}

// overwrites allows any source, since a multiply-add has a form for each.
func (x86) overwrites(opcode, int) bool { return true }

// lower replaces only the rotation, which came with AVX-512 and its further registers.
func (x86) lower(t *target, in instruction) {
	if in.op == opRotateLeft && !t.hasSpareRegisters() {
		t.rotateByShifts(in)
		return
	}
	t.emit(in)
}

// enclose points R14 to the stack's vectors. Go aligns the stack only to a word, so the stack frame has one vector
// more, and R14 is rounded up. VZEROUPPER spares the SSE instructions of the calling Go code their stall.
func (x86) enclose(t *target, body string, stackBytes int) (text string, stackFrameBytes int) {
	const epilogue = "\tVZEROUPPER\n\tRET\n"
	if stackBytes == 0 {
		return body + epilogue, 0
	}

	if slices.ContainsFunc(t.code, writesR14) {
		panic("no integer register is left for the stack")
	}
	prologue := fmt.Sprintf("\tLEAQ %d(SP), R14\n\tANDQ $-%d, R14\n", t.vectorBytes()-1, t.vectorBytes())
	return prologue + body + epilogue, stackBytes + t.vectorBytes()
}

func writesR14(in instruction) bool {
	return in.dst != nil && !in.dst.isVector() && x86Integers[in.dst.number].name == "R14"
}

// x86Vector names a vector register at a width of 4, 8 or 16 lanes, whatever its own.
func x86Vector(v operand, lanes int) string {
	number := v.(vector).number
	switch lanes {
	case quadLanes:
		return fmt.Sprint("X", number)
	case avx2Lanes:
		return fmt.Sprint("Y", number)
	}
	return fmt.Sprint("Z", number)
}

// x86Operand writes a register or an address as Go's assembler does.
func x86Operand(o operand) string {
	r, isRegister := o.(*register)
	switch {
	case !isRegister:
		return x86Address(o.(memory))
	case r.isVector():
		return x86Vector(r, r.lanes)
	}
	return x86Integers[r.number].name
}

// x86Address writes an address, such as 64(AX)(CX*4).
func x86Address(m memory) string {
	switch m.area {
	case inArguments:
		return fmt.Sprintf("%s+%d(FP)", m.name, m.offset)
	case inConstants:
		return fmt.Sprintf("constants<>+%d(SB)", m.offset)
	case onStack:
		return fmt.Sprintf("%d(R14)", m.offset)
	}

	text := fmt.Sprintf("(%s)", x86Operand(m.base))
	if m.offset != 0 {
		text = fmt.Sprint(m.offset) + text
	}
	if m.index != nil {
		text += fmt.Sprintf("(%s*%d)", x86Operand(m.index), m.scale)
	}
	return text
}

// print writes the operands, and leaves the rest to the method for the kind of operation.
func (x x86) print(in instruction) []string {
	var dst string
	if in.dst != nil {
		dst = x86Operand(in.dst)
	}
	var src []string
	for _, source := range in.src {
		src = append(src, x86Operand(source))
	}

	switch {
	case in.op.isScalar():
		return x.printScalar(in, dst, src)
	case in.op.isMultiplyAdd():
		return x.printMultiplyAdd(in, dst, src)
	case x86Shifts[in.op] != "":
		return lines("%s $%d, %s, %s", x86Shifts[in.op], in.immediate, src[0], dst)
	case x86Regular[in.op] != "":
		// Go's order is the reverse. But memory must come first, and if it is first already, the sources commute.
		if !isMemory(in.src[0]) {
			slices.Reverse(src)
		}
		return lines("%s %s, %s", x86Regular[in.op], strings.Join(src, ", "), dst)
	}
	return x.printIrregular(in, dst, src)
}

// printIrregular prints the moves, and the other operations on vectors that no table holds.
func (x86) printIrregular(in instruction, dst string, src []string) []string {
	switch in.op {
	case opMove:
		if src[0] == dst {
			return nil
		}
		return lines("VMOVUPS %s, %s", src[0], dst)
	case opStore:
		return lines("VMOVUPS %s, %s", src[1], src[0])
	case opLoadFloats:
		return lines("VMOVSS %s, %s", src[0], x86Vector(in.dst, quadLanes))
	case opStoreOne:
		return lines("VMOVSS %s, %s", x86Vector(in.src[1], quadLanes), src[0])
	case opBroadcast:
		return lines("VBROADCASTSS %s, %s", src[0], dst)
	case opLoadTwice:
		return lines("VBROADCASTF32X8 %s, %s", src[0], dst)
	case opLoadHigh:
		return lines("VINSERTF32X8 $1, %s, %s, %s", src[1], x86Vector(in.src[0], avx512Lanes), dst)
	case opStoreLow:
		return lines("VMOVUPS %s, %s", x86Vector(in.src[1], avx2Lanes), src[0])
	case opStoreHigh:
		return lines("VEXTRACTF32X8 $1, %s, %s", src[1], src[0])
	case opZero:
		return lines("VXORPS %s, %s, %s", dst, dst, dst)
	case opToSingle:
		return slices.Concat(
			lines("VCVTPD2PSY %s, %s", src[0], x86Vector(in.src[0], quadLanes)),
			lines("VCVTPD2PSY %s, %s", src[1], x86Vector(in.src[1], quadLanes)),
			lines("VINSERTF128 $1, %s, %s, %s", x86Vector(in.src[1], quadLanes), src[0], dst),
		)
	case opSignMask:
		return lines("VMOVMSKPS %s, %s", src[0], dst)
	case opEvenQuads, opOddQuads:
		return lines("%s, %s, %s, %s", x86QuadShuffle(in.op, in.dst.lanes), src[1], src[0], dst)
	case opSlide:
		return lines("VALIGND $%d, %s, %s, %s", in.immediate, src[0], src[1], dst)
	case opInsert:
		return lines("VBLENDPS $%d, %s, %s, %s", 1<<in.immediate, src[1], src[0], dst)
	}
	panic(fmt.Sprint("x86 lacks operation ", in.op))
}

// x86QuadShuffle returns the mnemonic and the immediate of opEvenQuads or opOddQuads, for a width of vector.
func x86QuadShuffle(op opcode, lanes int) string {
	switch {
	case lanes == avx2Lanes && op == opEvenQuads:
		return "VPERM2F128 $0x20"
	case lanes == avx2Lanes:
		return "VPERM2F128 $0x31"
	case op == opEvenQuads:
		return "VSHUFF32X4 $0x88"
	}
	return "VSHUFF32X4 $0xdd"
}

// printMultiplyAdd prints dst = addend ± a·b. The instruction has only three operands, so it overwrites one of its
// sources. Its form's digits say which operands, in Intel's order, are the two factors and the addend.
// Operand 1 is overwritten, and only operand 3 may be in memory.
func (x86) printMultiplyAdd(in instruction, dst string, src []string) []string {
	format := x86MultiplyAdds[in.op] + " %s, %s, %s"
	addend, a, b := src[0], src[1], src[2]

	// Let a be the factor that is overwritten, if either is, and b the one that is in memory.
	if isMemory(in.src[1]) || b == dst {
		a, b = b, a
	}
	factorInMemory := slices.ContainsFunc(in.src[1:], isMemory)

	switch {
	case addend == dst:
		return lines(format, 231, b, a, dst)
	case a != dst: // no source may be overwritten, so the addend is copied
		return append(lines("VMOVUPS %s, %s", addend, dst), lines(format, 231, b, a, dst)...)
	case factorInMemory:
		return lines(format, 132, b, addend, dst)
	}
	return lines(format, 213, addend, b, dst)
}

// printScalar prints a jump, or an operation on integers or addresses.
func (x86) printScalar(in instruction, dst string, src []string) []string {
	switch in.op {
	case opJump:
		return lines("JMP %s", in.label)
	case opJumpIfLess:
		return lines("CMPQ %s, $%d; JLT %s", src[0], in.immediate, in.label)
	case opJumpIfEven:
		return lines("TESTQ $1, %s; JEQ %s", src[0], in.label)
	case opSubJumpIfPositive:
		return lines("SUBQ $%d, %s; JGT %s", in.immediate, src[0], in.label)
	case opSubJumpIfDone:
		return lines("SUBQ $%d, %s; JLE %s", in.immediate, src[0], in.label)
	case opInteger:
		return lines("MOVQ $%d, %s", in.immediate, dst)
	case opLoad64:
		return lines("MOVQ %s, %s", src[0], dst)
	case opLoad32:
		return lines("MOVL %s, %s", src[0], dst)
	case opAddress:
		return lines("LEAQ %s, %s", src[0], dst)
	case opTimes:
		if src[0] == dst && isPowerOfTwo(in.immediate) {
			return lines("SHLQ $%d, %s", log2(in.immediate), dst)
		}
		return lines("IMUL3Q $%d, %s, %s", in.immediate, src[0], dst)
	case opOr32:
		return lines("ORL %s, %s", src[1], src[0])
	case opPrefetch:
		return lines("PREFETCHT0 %s", src[0])
	case opPrefetchToWrite:
		return x86PrefetchW(in.src[0].(memory))
	}
	return nil // a label is no instruction
}

// x86PrefetchW encodes PREFETCHW for an address with no index, since Go's assembler lacks it. It takes a cache line
// away from the core that read it last. The bytes are REX, 0F, 0D, ModRM, SIB, and the offset in four.
func x86PrefetchW(m memory) []string {
	const (
		rex   = 0x40 // its lowest bit takes the top bit of the base's code
		modRM = 0x8c // PREFETCHW's extension of the opcode, with a SIB byte and an offset of 32 bits
		sib   = 0x20 // no index; its lowest three bits take the rest of the base's code
	)
	base := x86Integers[m.base.number].code
	return slices.Concat(
		lines("LONG $0x%02x0d0f%02x", modRM, rex|base>>3),
		lines("BYTE $0x%02x", sib|base&7),
		lines("LONG $%d // PREFETCHW %s", m.offset, x86Address(m)),
	)
}
