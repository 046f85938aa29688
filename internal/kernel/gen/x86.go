package main

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"
)

// x86 writes AVX2 and AVX-512. It uses no SSE instruction, since one among these can stall for
// hundreds of cycles.
type x86 struct{}

// x86Integers are the integer registers, with their codes. The last points to the stack's vectors, if any.
var x86Integers = []struct {
	name string
	code int
}{
	{"AX", 0}, {"CX", 1}, {"DX", 2}, {"BX", 3}, {"SI", 6}, {"DI", 7},
	{"R8", 8}, {"R9", 9}, {"R10", 10}, {"R11", 11}, {"R12", 12}, {"R13", 13}, {"R14", 14},
}

// x86Plain holds the instructions that take their sources in order, the last perhaps from memory.
var x86Plain = map[op]string{
	opAdd: "VADDPS", opSub: "VSUBPS", opMul: "VMULPS", opDiv: "VDIVPS", opMin: "VMINPS", opMax: "VMAXPS",
	opSqrt: "VSQRTPS", opMul64: "VMULPD", opToFloat: "VCVTDQ2PS", opAnd: "VANDPS", opOr: "VORPS", opXor: "VXORPS",
	opAddInt: "VPADDD", opSubInt: "VPSUBD", opZipLow: "VUNPCKLPS", opZipHigh: "VUNPCKHPS", opPermute: "VPERMPS",
	opLowPairs: "VSHUFPS $0x44,", opHighPairs: "VSHUFPS $0xee,", opEvens: "VSHUFPS $0x88,", opOdds: "VSHUFPS $0xdd,",
}

func (x86) laneIndex(lane int) uint32 { return uint32(lane) }

func (x86) readsMemory(o op, source int) bool {
	switch {
	case o.accumulates(), o == opAdd, o == opMul, o == opSqrt, o == opToFloat:
		return true
	case o == opEvenQuads, o == opOddQuads:
		return source == 1
	}
	return x86Plain[o] != "" && source == 1
}

func (x86) overwrites(op, int) bool { return true }

func (x86) lower(t *target, in instruction) {
	if in.op == opRotateLeft && !t.roomy() {
		t.rotateByShifts(in)
		return
	}
	t.emit(in)
}

func (x86) frame(t *target, body string, stackBytes int) (text string, frameBytes int) {
	if stackBytes > 0 {
		text = fmt.Sprintf("\tLEAQ %d(SP), R14\n\tANDQ $-%d, R14\n", t.bytes()-1, t.bytes())
		frameBytes = stackBytes + t.bytes()
		if slices.ContainsFunc(t.code, func(in instruction) bool {
			return in.dst != nil && in.dst.lanes == 0 && in.dst.number == len(x86Integers)-1
		}) {
			panic("no integer register is left for the stack")
		}
	}
	return text + body + "\tVZEROUPPER\n\tRET\n", frameBytes
}

func x86Vector(r *register, lanes int) string {
	return fmt.Sprint(map[int]string{4: "X", 8: "Y", 16: "Z"}[lanes], r.number)
}

func x86Operand(o operand) string {
	if r, ok := o.(*register); ok {
		if r.lanes == 0 {
			return x86Integers[r.number].name
		}
		return x86Vector(r, r.lanes)
	}
	m := o.(mem)
	switch m.area {
	case inArguments:
		return fmt.Sprintf("%s+%d(FP)", m.name, m.offset)
	case inConstants:
		return fmt.Sprintf("constants<>+%d(SB)", m.offset)
	case onStack:
		return fmt.Sprintf("%d(R14)", m.offset)
	}
	text := strings.TrimPrefix(fmt.Sprintf("%d(%s)", m.offset, x86Operand(m.base)), "0")
	if m.index != nil {
		text += fmt.Sprintf("(%s*%d)", x86Operand(m.index), m.scale)
	}
	return text
}

func (x x86) print(in instruction) []string {
	var d string
	if in.dst != nil {
		d = x86Operand(in.dst)
	}
	var s []string
	for _, o := range in.src {
		s = append(s, x86Operand(o))
	}
	if in.op < opMove {
		return x.printInteger(in, d, s)
	}
	if in.op.accumulates() {
		return x.printProduct(in, d, s)
	}
	if name := x86Plain[in.op]; name != "" {
		if _, swap := in.src[0].(mem); !swap {
			slices.Reverse(s)
		}
		return lines("%s %s, %s", name, strings.Join(s, ", "), d)
	}
	as := func(i, lanes int) string { return x86Vector(in.src[i].(vec), lanes) }
	switch in.op {
	case opMove:
		if s[0] == d {
			return nil
		}
		return lines("VMOVUPS %s, %s", s[0], d)
	case opStore:
		return lines("VMOVUPS %s, %s", s[1], s[0])
	case opLoadFloats:
		return lines("VMOVSS %s, %s", s[0], x86Vector(in.dst, 4))
	case opStoreOne:
		return lines("VMOVSS %s, %s", as(1, 4), s[0])
	case opSpread:
		return lines("VBROADCASTSS %s, %s", s[0], d)
	case opLoadTwice:
		return lines("VBROADCASTF32X8 %s, %s", s[0], d)
	case opLoadHigh:
		return lines("VINSERTF32X8 $1, %s, %s, %s", s[1], as(0, 16), d)
	case opStoreLow:
		return lines("VMOVUPS %s, %s", as(1, 8), s[0])
	case opStoreHigh:
		return lines("VEXTRACTF32X8 $1, %s, %s", s[1], s[0])
	case opZero:
		return lines("VXORPS %s, %[1]s, %[1]s", d)
	case opNarrow:
		return lines("VCVTPD2PSY %s, %s; VCVTPD2PSY %s, %s; VINSERTF128 $1, %[4]s, %[1]s, %[5]s", s[0], as(0, 4), s[1], as(1, 4), d)
	case opShiftLeft, opShiftRight, opShiftSigned, opRotateLeft:
		return lines("%s $%d, %s, %s", [...]string{"VPSLLD", "VPSRLD", "VPSRAD", "VPROLD"}[in.op-opShiftLeft], in.n, s[0], d)
	case opSigns:
		return lines("VMOVMSKPS %s, %s", s[0], d)
	case opEvenQuads, opOddQuads:
		names := map[int][2]string{8: {"VPERM2F128 $0x20", "VPERM2F128 $0x31"}, 16: {"VSHUFF32X4 $0x88", "VSHUFF32X4 $0xdd"}}
		return lines("%s, %s, %s, %s", names[in.dst.lanes][in.op-opEvenQuads], s[1], s[0], d)
	case opSlide:
		return lines("VALIGND $%d, %s, %s, %s", in.n, s[0], s[1], d)
	case opBlend:
		return lines("VBLENDPS $%d, %s, %s, %s", 1<<in.n, s[1], s[0], d)
	}
	panic(fmt.Sprint("x86 lacks operation ", in.op))
}

// printProduct picks the form of multiply-add that overwrites the right source.
func (x86) printProduct(in instruction, d string, s []string) []string {
	name := map[op]string{
		opAddProduct: "VFMADD%dPS", opSubProduct: "VFNMADD%dPS", opProductMinus: "VFMSUB%dPS",
		opAddProduct64: "VFMADD%dPD", opSubProduct64: "VFNMADD%dPD",
	}[in.op] + " %s, %s, %s"
	sum, a, b := s[0], s[1], s[2]
	inMemory := func(s string) bool { return strings.Contains(s, "(") }
	if inMemory(a) || b == d {
		a, b = b, a
	}
	switch {
	case sum == d:
		return lines(name, 231, b, a, d)
	case a != d:
		return append(lines("VMOVUPS %s, %s", sum, d), lines(name, 231, b, a, d)...)
	case inMemory(b):
		return lines(name, 132, b, sum, d)
	}
	return lines(name, 213, sum, b, d)
}

func (x86) printInteger(in instruction, d string, s []string) []string {
	switch in.op {
	case opLabel:
		return nil
	case opJump:
		return lines("JMP %s", in.label)
	case opIfLess:
		return lines("CMPQ %s, $%d; JLT %s", s[0], in.n, in.label)
	case opIfEven:
		return lines("TESTQ $1, %s; JEQ %s", s[0], in.label)
	case opWhileLeft:
		return lines("SUBQ $%d, %s; JGT %s", in.n, s[0], in.label)
	case opUntilDone:
		return lines("SUBQ $%d, %s; JLE %s", in.n, s[0], in.label)
	case opInteger:
		return lines("MOVQ $%d, %s", in.n, d)
	case opLoad64:
		return lines("MOVQ %s, %s", s[0], d)
	case opLoad32:
		return lines("MOVL %s, %s", s[0], d)
	case opAddress:
		return lines("LEAQ %s, %s", s[0], d)
	case opTimes:
		if s[0] == d && bits.OnesCount(uint(in.n)) == 1 {
			return lines("SHLQ $%d, %s", bits.TrailingZeros(uint(in.n)), d)
		}
		return lines("IMUL3Q $%d, %s, %s", in.n, s[0], d)
	case opOr32:
		return lines("ORL %s, %s", s[1], s[0])
	case opPrefetch:
		return lines("PREFETCHT0 %s", s[0])
	}
	// Go's assembler lacks PREFETCHW, which takes a line away from the core that read it last.
	m := in.src[0].(mem)
	code := x86Integers[m.base.number].code
	return lines("LONG $0x%02x0d0f%02x; BYTE $0x%02x; LONG $%d // PREFETCHW %s", 0x8c, 0x40|code>>3, 0x20|code&7, m.offset, s[0])
}
