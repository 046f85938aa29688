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
	tangent      vec
	taps         [branchTaps]operand.Op
}

// branches emits a walk down each column of branches, with the delay line and some of the taps in
// registers. body does one frame, and rotates the delay line's registers by one place.
func (t *target) branches(name string, resident int, lineFrames cursor, body func(w branchWalk, delayed []vec)) {
	t.function(name, "(line, rows, coefficients, state *float32, width, frames, stride int)")
	line, rows := argument("line"), argument("rows")
	coefficients, state := argument("coefficients"), argument("state")
	lineStride, stride := byteCount("width"), byteCount("stride")
	loop("column", argument("width"), t.lanes, func() {
		delayed := t.loadAll(state, branchTaps-1)
		x, nextLine := lineFrames(line, lineStride)
		row, nextRow := frames(rows, stride)
		w := branchWalk{line: t.at(x, 0), re: t.at(row, 0), im: t.at(row, 1), tangent: t.load(t.at(coefficients, branchTaps))}
		for p := range w.taps {
			if w.taps[p] = t.at(coefficients, p); p < resident {
				w.taps[p] = t.load(w.taps[p])
			}
		}
		rotating("frame", argument("frames"), len(delayed), func() {
			body(w, delayed)
			nextLine()
			nextRow()
		}, func() func() {
			now := slices.Clone(delayed)
			return func() { t.storeAll(state, now) }
		})
		advance(t.bytes(), line)
		advance(t.rowBytes(), rows)
		advance((branchTaps+1)*t.bytes(), coefficients)
		advance((branchTaps-1)*t.bytes(), state)
	})
	finish()
}

func (t *target) synthesise() {
	t.branches("synthesise", 4, framesToWrite, func(w branchWalk, sums []vec) {
		rails := [2]vec{t.load(w.re), t.load(w.im)}
		subProduct(rails[0], rails[1], w.tangent)
		addProduct(rails[1], w.tangent, w.re)
		for p, sum := range sums {
			addProduct(sum, rails[p%2], w.taps[p])
		}
		const last = branchTaps - 1
		done := sums[0]
		build.VMOVUPS(done, w.line)
		build.VMULPS(w.taps[last], rails[last%2], done)
		copy(sums, append(slices.Clone(sums[1:]), done))
	})
}

func (t *target) analyse() {
	t.branches("analyse", 3, frames, func(w branchWalk, history []vec) {
		const last = branchTaps - 1
		var rails [2]vec
		oldest := history[last-1]
		rails[last%2] = t.mul(oldest, w.taps[last])
		build.VMOVUPS(w.line, oldest)
		copy(history, append([]vec{oldest}, history[:last-1]...))
		for p := last - 1; p >= 0; p-- {
			if rails[p%2] == nil {
				rails[p%2] = t.mul(history[p], w.taps[p])
			} else {
				addProduct(rails[p%2], history[p], w.taps[p])
			}
		}
		re := t.load(rails[0])
		subProduct(re, rails[1], w.tangent)
		addProduct(rails[1], rails[0], w.tangent)
		pair{re, rails[1]}.store(w.re, w.im)
	})
}
