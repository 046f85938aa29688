package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// branchTaps matches kernel.BranchTaps.
const branchTaps = 10

// A branchWalk is one vector of polyphase branches in one frame.
type branchWalk struct {
	line, re, im     operand.Mem
	twiddle          pair
	state            []vec
	coefficientsBase reg.Register
}

// branches emits a walk down each column of branches, with the delay line in registers.
func (t *target) branches(name string, body func(branchWalk)) {
	t.function(name, "(line, re, im, coefficients, state *float32, width, frames, stride int)")
	line, re, im := argument("line"), argument("re"), argument("im")
	coefficients, state := argument("coefficients"), argument("state")
	lineStride, stride := byteCount("width"), byteCount("stride")
	loop("column", argument("width"), t.lanes, func() {
		delayed := t.loadAll(state, 0, branchTaps-1)
		twiddle := t.loadPair(t.at(coefficients, branchTaps), t.at(coefficients, branchTaps+1))
		x, laneRe, laneIm := duplicate(line), duplicate(re), duplicate(im)
		loop("frame", argument("frames"), 1, func() {
			body(branchWalk{t.at(x, 0), t.at(laneRe, 0), t.at(laneIm, 0), twiddle, delayed, coefficients})
			advanceBy(lineStride, x)
			advanceBy(stride, laneRe, laneIm)
		})
		t.storeAll(state, 0, delayed)
		advance(t.bytes(), line, re, im)
		advance((branchTaps+2)*t.bytes(), coefficients)
		advance((branchTaps-1)*t.bytes(), state)
	})
	finish()
}

func (t *target) synthesise() {
	t.branches("synthesise", func(w branchWalk) {
		z := t.rotate(t.loadPair(w.re, w.im), w.twiddle.re, w.twiddle.im)
		rails := [2]vec{z.re, z.im}
		for p, sum := range w.state {
			addProduct(sum, rails[p%2], t.at(w.coefficientsBase, p))
			if p == 0 {
				build.VMOVUPS(sum, w.line)
			} else {
				build.VMOVAPS(sum, w.state[p-1])
			}
		}
		const last = branchTaps - 1
		build.VMULPS(t.at(w.coefficientsBase, last), rails[last%2], w.state[last-1])
	})
}

func (t *target) analyse() {
	t.branches("analyse", func(w branchWalk) {
		history := append([]vec{t.load(w.line)}, w.state...)
		var rails [2]vec
		for p := branchTaps - 1; p >= 0; p-- {
			if c := t.at(w.coefficientsBase, p); rails[p%2] == nil {
				rails[p%2] = t.mul(history[p], c)
			} else {
				addProduct(rails[p%2], history[p], c)
			}
			if p > 0 {
				build.VMOVAPS(history[p-1], history[p])
			}
		}
		t.rotate(pair{rails[0], rails[1]}, w.twiddle.re, w.twiddle.im).store(w.re, w.im)
	})
}
