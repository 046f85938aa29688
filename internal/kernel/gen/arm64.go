package main

import (
	"fmt"
	"math/bits"
	"strings"
)

// arm64 writes NEON. Go's assembler has few of its instructions for floats, so arithmetic is
// written as words, each with its mnemonic, which a test checks against a disassembler.
//
// R0 to R17 hold integers. R25 points to the constants, and R26 is for addresses.
type arm64 struct {
	inR26 string // the sum that R26 holds
}

const arm64Integers = 18

// An encoding is an instruction's word with every register zero, and how it is written.
type encoding struct {
	word        uint32
	name, shape string
}

var neonEncodings = map[op]encoding{
	opAdd: {0x4e20d400, "fadd", "4s"}, opSub: {0x4ea0d400, "fsub", "4s"}, opMul: {0x6e20dc00, "fmul", "4s"},
	opDiv: {0x6e20fc00, "fdiv", "4s"}, opMin: {0x4ea0c400, "fminnm", "4s"}, opMax: {0x4e20c400, "fmaxnm", "4s"},
	opSqrt: {0x6ea1f800, "fsqrt", "4s"}, opNegate: {0x6ea0f800, "fneg", "4s"}, opToFloat: {0x4e21d800, "scvtf", "4s"},
	opAddProduct: {0x4e20cc00, "fmla", "4s"}, opSubProduct: {0x4ea0cc00, "fmls", "4s"},
	opMul64: {0x6e60dc00, "fmul", "2d"}, opAddProduct64: {0x4e60cc00, "fmla", "2d"}, opSubProduct64: {0x4ee0cc00, "fmls", "2d"},
	opAnd: {0x4e201c00, "and", "16b"}, opOr: {0x4ea01c00, "orr", "16b"}, opXor: {0x6e201c00, "eor", "16b"},
	opAddInt: {0x4ea08400, "add", "4s"}, opSubInt: {0x6ea08400, "sub", "4s"},
	opZipLow: {0x4e803800, "zip1", "4s"}, opZipHigh: {0x4e807800, "zip2", "4s"},
	opLowPairs: {0x4ec03800, "zip1", "2d"}, opHighPairs: {0x4ec07800, "zip2", "2d"},
	opEvens: {0x4e801800, "uzp1", "4s"}, opOdds: {0x4e805800, "uzp2", "4s"},
}

// neonByElement holds the words of the products whose last source is an element.
var neonByElement = map[op]uint32{opMul: 0x4f809000, opAddProduct: 0x4f801000, opSubProduct: 0x4f805000}

// laneIndex names a lane's four bytes.
func (*arm64) laneIndex(lane int) uint32 { return 0x03020100 + 0x04040404*uint32(lane) }

func (*arm64) readsMemory(op, int) bool { return false }

func (*arm64) overwrites(o op, source int) bool { return source == 0 || !o.accumulates() }

func (*arm64) lower(t *target, in instruction) {
	switch {
	case in.op == opRotateLeft:
		t.rotateByShifts(in)
	case in.op == opProductMinus:
		t.into(in.dst, opNegate, 0, in.src[0])
		t.addProduct(in.dst, in.src[1], in.src[2])
	case in.op == opSigns:
		in.src = []operand{t.apply(opAnd, t.shift(opShiftSigned, in.src[0].(vec), 31), t.words(1, 2, 4, 8))}
		t.emit(in)
	case in.op.accumulates() && in.src[0] != in.dst && (in.src[1] == in.dst || in.src[2] == in.dst):
		t.set(in.dst, t.apply(in.op, in.src...))
	default:
		t.emit(in)
	}
}

func (a *arm64) frame(t *target, body string, stackBytes int) (text string, frameBytes int) {
	a.inR26 = ""
	if strings.Contains(body, "R25") {
		text = "\tMOVD $constants<>(SB), R25\n"
	}
	if stackBytes > 0 {
		frameBytes = stackBytes + t.bytes()
	}
	return text + body + "\tRET\n", frameBytes
}

func arm64Integer(r *register) string {
	if r.number >= arm64Integers {
		panic("too many integers")
	}
	return fmt.Sprint("R", r.number)
}

func indexSum(m mem) string {
	return fmt.Sprintf("%s<<%d, %s", arm64Integer(m.index), bits.TrailingZeros(uint(m.scale)), arm64Integer(m.base))
}

// address returns how to write m, after any instruction that this needs.
func (a *arm64) address(m mem) (before []string, text string) {
	base := "R26"
	switch {
	case m.area == inArguments:
		return nil, fmt.Sprintf("%s+%d(FP)", m.name, m.offset)
	case m.area == inConstants:
		base = "R25"
	case m.area == onStack: // past the link register, and aligned
		base, m.offset = "RSP", m.offset+16
	case m.index == nil:
		base = arm64Integer(m.base)
	case a.inR26 != indexSum(m):
		a.inR26 = indexSum(m)
		before = lines("ADD %s, R26", a.inR26)
	}
	return before, fmt.Sprintf("%d(%s)", m.offset, base)
}

func (a *arm64) print(in instruction) []string {
	var before []string
	var address string
	if len(in.src) > 0 && in.op != opAddress {
		if m, ok := in.src[0].(mem); ok {
			before, address = a.address(m)
		}
	}
	if in.op < opMove || in.op == opSigns {
		a.inR26 = ""
	}
	if in.op < opMove {
		return append(before, a.printInteger(in, address)...)
	}
	return append(before, a.printVector(in, address)...)
}

func word(code uint32, d, n, m int, format string, args ...any) []string {
	return lines("WORD $0x%08x // %s", code|uint32(m<<16|n<<5|d), fmt.Sprintf(format, args...))
}

func neonMove(d, s int) []string {
	if d == s {
		return nil
	}
	return lines("VMOV V%d.B16, V%d.B16", s, d)
}

func (*arm64) printVector(in instruction, address string) []string {
	var d int
	var s []int
	if in.dst != nil {
		d = in.dst.number
	}
	for _, o := range in.src {
		if _, ok := o.(mem); !ok {
			s = append(s, o.reads()[0].number)
		}
	}
	if e, ok := neonEncodings[in.op]; ok {
		var before []string
		if in.op.accumulates() {
			before, s = neonMove(d, s[0]), s[1:]
		}
		text := fmt.Sprintf("%s v%d.%s, v%d.%[3]s", e.name, d, e.shape, s[0])
		if len(s) == 1 {
			return word(e.word, d, s[0], 0, "%s", text)
		}
		if factor, ok := in.src[len(in.src)-1].(element); ok {
			code := neonByElement[in.op] | uint32(factor.lane&1<<21|factor.lane>>1<<11)
			return append(before, word(code, d, s[0], s[1], "%s, v%d.s[%d]", text, s[1], factor.lane)...)
		}
		return append(before, word(e.word, d, s[0], s[1], "%s, v%d.%s", text, s[1], e.shape)...)
	}
	switch in.op {
	case opMove:
		if address == "" {
			return neonMove(d, s[0])
		}
		return lines("FMOVQ %s, F%d", address, d)
	case opStore:
		return lines("FMOVQ F%d, %s", s[0], address)
	case opLoadFloats:
		return lines("%s %s, F%d", map[int]string{1: "FMOVS", 2: "FMOVD", 4: "FMOVQ"}[in.n], address, d)
	case opStoreOne:
		return lines("FMOVS F%d, %s", s[0], address)
	case opSpread:
		return lines("FMOVS %s, F%d; VDUP V%[2]d.S[0], V%[2]d.S4", address, d)
	case opZero:
		return lines("VMOVI $0, V%d.B16", d)
	case opNarrow:
		narrow := append(word(0x0e616800, s[0], s[0], 0, "fcvtn v%d.2s, v%[1]d.2d", s[0]),
			word(0x4e616800, s[0], s[1], 0, "fcvtn2 v%d.4s, v%d.2d", s[0], s[1])...)
		return append(narrow, neonMove(d, s[0])...)
	case opShiftLeft:
		return lines("VSHL $%d, V%d.S4, V%d.S4", in.n, s[0], d)
	case opShiftRight:
		return lines("VUSHR $%d, V%d.S4, V%d.S4", in.n, s[0], d)
	case opShiftSigned:
		return word(0x4f000400, d, s[0], 64-in.n, "sshr v%d.4s, v%d.4s, #%d", d, s[0], in.n)
	case opSigns:
		return lines("VADDV V%d.S4, V%[1]d; VMOV V%[1]d.S[0], %s", s[0], arm64Integer(in.dst))
	case opPermute:
		return lines("VTBL V%d.B16, [V%d.B16], V%d.B16", s[0], s[1], d)
	case opBlend:
		return lines("VMOV V%d.S[0], V%d.S[%d]", s[1], d, in.n)
	}
	panic(fmt.Sprint("arm64 lacks operation ", in.op))
}

func (*arm64) printInteger(in instruction, address string) []string {
	var d string
	if in.dst != nil {
		d = arm64Integer(in.dst)
	}
	// A count may stay among the arguments.
	count, fetch, keep := "R26", "MOVD "+address+", R26; ", "MOVD R26, "+address+"; "
	if len(in.src) > 0 {
		if r, ok := in.src[len(in.src)-1].(integer); ok {
			count, fetch, keep = arm64Integer(r), "", ""
		}
	}
	switch in.op {
	case opJump:
		return lines("B %s", in.label)
	case opIfLess:
		return lines("%sCMP $%d, %s; BLT %s", fetch, in.n, count, in.label)
	case opIfEven:
		return lines("%sTBZ $0, %s, %s", fetch, count, in.label)
	case opWhileLeft:
		return lines("%sSUBS $%d, %s; %sBGT %s", fetch, in.n, count, keep, in.label)
	case opUntilDone:
		return lines("%sSUBS $%d, %s; %sBLE %s", fetch, in.n, count, keep, in.label)
	case opInteger:
		return lines("MOVD $%d, %s", in.n, d)
	case opLoad64:
		return lines("MOVD %s, %s", address, d)
	case opLoad32:
		return lines("MOVWU %s, %s", address, d)
	case opAddress:
		m := in.src[0].(mem)
		if m.index == nil {
			return lines("ADD $%d, %s, %s", m.offset, arm64Integer(m.base), d)
		}
		if m.offset == 0 {
			return lines("ADD %s, %s", indexSum(m), d)
		}
		return lines("ADD %s, %s; ADD $%d, %[2]s", indexSum(m), d, m.offset)
	case opTimes:
		if bits.OnesCount(uint(in.n)) == 1 {
			return lines("LSL $%d, %s, %s", bits.TrailingZeros(uint(in.n)), count, d)
		}
		return lines("MOVD $%d, R26; MUL R26, %s, %s", in.n, count, d)
	case opOr32:
		return lines("MOVWU %s, R26; ORR %s, R26; MOVW R26, %[1]s", address, count)
	case opPrefetch:
		return lines("PRFM %s, PLDL1KEEP", address)
	case opPrefetchToWrite:
		return lines("PRFM %s, PSTL1KEEP", address)
	}
	return nil // a label
}
