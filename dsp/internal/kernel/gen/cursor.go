package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A cursor starts a walk down a column of frames. It returns the pointer, and what moves it on.
// That also asks for the cache line that a later column will want, since the processor's own
// prefetcher does not follow such a walk.
type cursor func(from, stride reg.Register) (pointer reg.Register, next func())

const aheadBytes = 256

func frames(from, stride reg.Register) (reg.Register, func()) {
	pointer := duplicate(from)
	return pointer, func() {
		build.PREFETCHT0(operand.Mem{Base: pointer, Disp: aheadBytes})
		advanceBy(stride, pointer)
	}
}

// framesToWrite takes each line away from the core that read it last. Go's assembler lacks
// PREFETCHW, so it is spelt out, for a fixed register.
func framesToWrite(from, stride reg.Register) (reg.Register, func()) {
	build.MOVQ(from, reg.RDX)
	return reg.RDX, func() {
		for _, b := range []uint8{0x0f, 0x0d, 0x8a, aheadBytes & 0xff, aheadBytes >> 8, 0, 0} {
			build.Instruction(&ir.Instruction{Opcode: "BYTE", Operands: []operand.Op{operand.U8(b)}})
		}
		advanceBy(stride, reg.RDX)
	}
}
