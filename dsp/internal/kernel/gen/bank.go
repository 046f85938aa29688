package main

import (
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// branchTaps matches kernel.BranchTaps.
const branchTaps = 10

// A branchWalk is one vector of polyphase branches in one frame.
type branchWalk struct {
	line, re, im operand.Mem
	twiddle      pair
	coefficient  func(p int) operand.Mem
}

// branches emits a walk down each column of branches, with the delay line in registers.
// body does one frame, and rotates the delay line's registers by one place.
func (t *target) branches(name string, body func(w branchWalk, delayed []vec)) {
	t.function(name, "(line, re, im, coefficients, state *float32, width, frames, stride int)")
	line, re, im := argument("line"), argument("re"), argument("im")
	coefficients, state := argument("coefficients"), argument("state")
	lineStride, stride := byteCount("width"), byteCount("stride")
	loop("column", argument("width"), t.lanes, func() {
		delayed := t.loadAll(state, 0, branchTaps-1)
		x, row := duplicate(line), build.GP64()
		build.XORQ(row, row)
		w := branchWalk{
			t.at(x, 0), operand.Mem{Base: re, Index: row, Scale: 1}, operand.Mem{Base: im, Index: row, Scale: 1},
			t.loadPair(t.at(coefficients, branchTaps), t.at(coefficients, branchTaps+1)),
			func(p int) operand.Mem { return t.at(coefficients, p) },
		}
		rotating("frame", argument("frames"), len(delayed), func() {
			for _, m := range []operand.Mem{w.line, w.re, w.im} {
				prefetch(m)
			}
			body(w, delayed)
			advanceBy(lineStride, x)
			advanceBy(stride, row)
		}, func() func() {
			now := slices.Clone(delayed)
			return func() { t.storeAll(state, 0, now) }
		})
		advance(t.bytes(), line, re, im)
		advance((branchTaps+2)*t.bytes(), coefficients)
		advance((branchTaps-1)*t.bytes(), state)
	})
	finish()
}

func (t *target) synthesise() {
	t.branches("synthesise", func(w branchWalk, sums []vec) {
		z := t.rotate(t.loadPair(w.re, w.im), w.twiddle.re, w.twiddle.im)
		rails := [2]vec{z.re, z.im}
		for p, sum := range sums {
			addProduct(sum, rails[p%2], w.coefficient(p))
		}
		const last = branchTaps - 1
		done := sums[0]
		build.VMOVUPS(done, w.line)
		build.VMULPS(w.coefficient(last), rails[last%2], done)
		copy(sums, append(slices.Clone(sums[1:]), done))
	})
}

func (t *target) analyse() {
	t.branches("analyse", func(w branchWalk, history []vec) {
		const last = branchTaps - 1
		var rails [2]vec
		oldest := history[last-1]
		rails[last%2] = t.mul(oldest, w.coefficient(last))
		build.VMOVUPS(w.line, oldest)
		copy(history, append([]vec{oldest}, history[:last-1]...))
		for p := last - 1; p >= 0; p-- {
			if rails[p%2] == nil {
				rails[p%2] = t.mul(history[p], w.coefficient(p))
			} else {
				addProduct(rails[p%2], history[p], w.coefficient(p))
			}
		}
		t.rotate(pair{rails[0], rails[1]}, w.twiddle.re, w.twiddle.im).store(w.re, w.im)
	})
}
