package main

import (
	"fmt"
	"slices"
)

// An encoding describes a NEON instruction that is written as a 32-bit word, because Go's assembler has few of the
// instructions for floats. Each word gets its mnemonic as a comment, which a test checks against a disassembler.
type encoding struct {
	word        uint32 // with zero for every register
	mnemonic    string
	arrangement string // how it divides a register: 4s is four singles, 2d two doubles and 16b sixteen bytes
}

var neonEncodings = map[opcode]encoding{
	opAdd:          {word: 0x4e20d400, mnemonic: "fadd", arrangement: "4s"},
	opSub:          {word: 0x4ea0d400, mnemonic: "fsub", arrangement: "4s"},
	opMul:          {word: 0x6e20dc00, mnemonic: "fmul", arrangement: "4s"},
	opDiv:          {word: 0x6e20fc00, mnemonic: "fdiv", arrangement: "4s"},
	opMin:          {word: 0x4ea0c400, mnemonic: "fminnm", arrangement: "4s"},
	opMax:          {word: 0x4e20c400, mnemonic: "fmaxnm", arrangement: "4s"},
	opSqrt:         {word: 0x6ea1f800, mnemonic: "fsqrt", arrangement: "4s"},
	opNegate:       {word: 0x6ea0f800, mnemonic: "fneg", arrangement: "4s"},
	opIntToFloat:   {word: 0x4e21d800, mnemonic: "scvtf", arrangement: "4s"},
	opAddProduct:   {word: 0x4e20cc00, mnemonic: "fmla", arrangement: "4s"},
	opSubProduct:   {word: 0x4ea0cc00, mnemonic: "fmls", arrangement: "4s"},
	opMul64:        {word: 0x6e60dc00, mnemonic: "fmul", arrangement: "2d"},
	opAddProduct64: {word: 0x4e60cc00, mnemonic: "fmla", arrangement: "2d"},
	opSubProduct64: {word: 0x4ee0cc00, mnemonic: "fmls", arrangement: "2d"},
	opAnd:          {word: 0x4e201c00, mnemonic: "and", arrangement: "16b"},
	opOr:           {word: 0x4ea01c00, mnemonic: "orr", arrangement: "16b"},
	opXor:          {word: 0x6e201c00, mnemonic: "eor", arrangement: "16b"},
	opAddInt:       {word: 0x4ea08400, mnemonic: "add", arrangement: "4s"},
	opSubInt:       {word: 0x6ea08400, mnemonic: "sub", arrangement: "4s"},
	opZipLow:       {word: 0x4e803800, mnemonic: "zip1", arrangement: "4s"},
	opZipHigh:      {word: 0x4e807800, mnemonic: "zip2", arrangement: "4s"},
	opLowPairs:     {word: 0x4ec03800, mnemonic: "zip1", arrangement: "2d"},
	opHighPairs:    {word: 0x4ec07800, mnemonic: "zip2", arrangement: "2d"},
	opEvens:        {word: 0x4e801800, mnemonic: "uzp1", arrangement: "4s"},
	opOdds:         {word: 0x4e805800, mnemonic: "uzp2", arrangement: "4s"},
}

// neonByElement holds the words of the products whose last source is an element.
var neonByElement = map[opcode]uint32{
	opMul:        0x4f809000,
	opAddProduct: 0x4f801000,
	opSubProduct: 0x4f805000,
}

// neonLoads holds the instruction that loads each number of floats.
var neonLoads = map[int]string{1: "FMOVS", 2: "FMOVD", 4: "FMOVQ"}

// The words of the instructions that fit no table.
const (
	fcvtnWord  = 0x0e616800 // two doubles to singles, in the lower half of a register
	fcvtn2Word = 0x4e616800 // likewise, in the upper half
	sshrWord   = 0x4f000400 // signed shift right
)

// neonWord prints a word with its three register fields filled: d is the result, and n and m are the sources.
func neonWord(word uint32, d, n, m int, comment string) []string {
	return lines("WORD $0x%08x // %s", word|uint32(m<<16|n<<5|d), comment)
}

// neonMove prints a copy from one register to another, or nothing if they are the same.
func neonMove(dst, src int) []string {
	if dst == src {
		return nil
	}
	return lines("VMOV V%d.B16, V%d.B16", src, dst)
}

// neonVector prints an operation on vectors. address is that of its memory operand, if any.
func neonVector(in instruction, address string) []string {
	var dst int
	if in.dst != nil {
		dst = in.dst.number
	}
	var src []int // the numbers of the sources that are in registers
	for _, source := range in.src {
		if !isMemory(source) {
			src = append(src, source.reads()[0].number)
		}
	}

	if _, ok := neonEncodings[in.op]; !ok {
		return neonIrregular(in, dst, src, address)
	}
	if in.op.isMultiplyAdd() { // it accumulates in place, so the addend is copied to the result first
		return append(neonMove(dst, src[0]), neonEncoded(in, dst, src[1:])...)
	}
	return neonEncoded(in, dst, src)
}

// neonEncoded prints an operation of neonEncodings, on registers of the given numbers.
func neonEncoded(in instruction, dst int, src []int) []string {
	e := neonEncodings[in.op]
	comment := fmt.Sprintf("%s v%d.%s, v%d.%s", e.mnemonic, dst, e.arrangement, src[0], e.arrangement)
	if len(src) == 1 {
		return neonWord(e.word, dst, src[0], 0, comment)
	}

	if factor, ok := in.src[len(in.src)-1].(element); ok {
		// The low bit of the lane's number goes in bit 21, and the high one in bit 11.
		laneBits := uint32((factor.lane&1)<<21 | (factor.lane>>1)<<11)
		comment += fmt.Sprintf(", v%d.s[%d]", src[1], factor.lane)
		return neonWord(neonByElement[in.op]|laneBits, dst, src[0], src[1], comment)
	}

	comment += fmt.Sprintf(", v%d.%s", src[1], e.arrangement)
	return neonWord(e.word, dst, src[0], src[1], comment)
}

// neonIrregular prints the moves, and the other operations on vectors that neonEncodings lacks.
// Go's assembler calls one register Fn in a load or a store, and Vn elsewhere.
func neonIrregular(in instruction, dst int, src []int, address string) []string {
	switch in.op {
	case opMove:
		if address == "" {
			return neonMove(dst, src[0])
		}
		return lines("FMOVQ %s, F%d", address, dst)
	case opStore:
		return lines("FMOVQ F%d, %s", src[0], address)
	case opLoadFloats:
		return lines("%s %s, F%d", neonLoads[in.immediate], address, dst)
	case opStoreOne:
		return lines("FMOVS F%d, %s", src[0], address)
	case opBroadcast:
		return lines("FMOVS %s, F%d; VDUP V%d.S[0], V%d.S4", address, dst, dst, dst)
	case opZero:
		return lines("VMOVI $0, V%d.B16", dst)
	case opToSingle:
		low, high := src[0], src[1]
		return slices.Concat(
			neonWord(fcvtnWord, low, low, 0, fmt.Sprintf("fcvtn v%d.2s, v%d.2d", low, low)),
			neonWord(fcvtn2Word, low, high, 0, fmt.Sprintf("fcvtn2 v%d.4s, v%d.2d", low, high)),
			neonMove(dst, low),
		)
	case opShiftLeft:
		return lines("VSHL $%d, V%d.S4, V%d.S4", in.immediate, src[0], dst)
	case opShiftRight:
		return lines("VUSHR $%d, V%d.S4, V%d.S4", in.immediate, src[0], dst)
	case opShiftRightSigned:
		// The field of the second source holds twice the bits of a lane, less the shift.
		comment := fmt.Sprintf("sshr v%d.4s, v%d.4s, #%d", dst, src[0], in.immediate)
		return neonWord(sshrWord, dst, src[0], 64-in.immediate, comment)
	case opSignMask:
		return lines("VADDV V%d.S4, V%d; VMOV V%d.S[0], %s", src[0], src[0], src[0], arm64Integer(in.dst))
	case opPermute:
		return lines("VTBL V%d.B16, [V%d.B16], V%d.B16", src[0], src[1], dst)
	case opInsert:
		return lines("VMOV V%d.S[0], V%d.S[%d]", src[1], dst, in.immediate)
	}
	panic(fmt.Sprint("arm64 lacks operation ", in.op))
}
