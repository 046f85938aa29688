package main

import "slices"

// branchTaps matches kernel.BranchTaps.
const branchTaps = 10

// A branchWalk is one vector of polyphase branches in one frame.
type branchWalk struct {
	*target
	line, re, im mem
	tangent      vec
	taps         [branchTaps]operand
}

// branches emits a walk down each column of branches, with the delay line and at least some of the
// taps in registers. body does one frame, and rotates the delay line's registers by one place.
func branches(t *target, resident int, linePrefetch op, body func(w branchWalk, delayed []vec)) {
	line, rows := t.column("line", 1), t.column("rows", 2)
	coefficients, state := t.column("coefficients", branchTaps+1), t.column("state", branchTaps-1)
	lineStride, stride := t.byteCount("width"), t.byteCount("stride")
	t.columns(t.argument("width"), recordLanes, func(t *target) {
		delayed := t.loadAll(state.field, branchTaps-1)
		x, nextLine := t.down(line, lineStride, linePrefetch)
		row, nextRow := t.down(rows, stride, opPrefetch)
		w := branchWalk{target: t, line: x.field(0), re: row.field(0), im: row.field(1), tangent: t.load(coefficients.field(branchTaps))}
		for p := range w.taps {
			if w.taps[p] = coefficients.field(p); p < resident || t.roomy() {
				w.taps[p] = t.load(w.taps[p])
			}
		}
		t.rotating("frame", t.argument("frames"), len(delayed), func() {
			body(w, delayed)
			nextLine()
			nextRow()
		}, func() func() {
			now := slices.Clone(delayed)
			return func() { t.storeAll(state.field, now) }
		})
	}, line, rows, coefficients, state)
}

func synthesise(t *target) {
	branches(t, 4, opPrefetchToWrite, func(w branchWalk, sums []vec) {
		re, im := w.hold(w.re), w.load(w.im)
		rails := [2]vec{w.minusProduct(re, im, w.tangent), w.plusProduct(im, w.tangent, re)}
		for p, sum := range sums {
			w.addProduct(sum, rails[p%2], w.taps[p])
		}
		const last = branchTaps - 1
		done := sums[0]
		w.store(w.line, done)
		w.into(done, opMul, 0, rails[last%2], w.taps[last])
		copy(sums, append(slices.Clone(sums[1:]), done))
	})
}

func analyse(t *target) {
	branches(t, 3, opPrefetch, func(w branchWalk, history []vec) {
		const last = branchTaps - 1
		var rails [2]vec
		oldest := history[last-1]
		rails[last%2] = w.mul(oldest, w.taps[last])
		w.set(oldest, w.line)
		copy(history, append([]vec{oldest}, history[:last-1]...))
		for p := last - 1; p >= 0; p-- {
			if rails[p%2] == nil {
				rails[p%2] = w.mul(history[p], w.taps[p])
			} else {
				w.addProduct(rails[p%2], history[p], w.taps[p])
			}
		}
		w.storePair(w.re, w.im, pair{w.minusProduct(rails[0], rails[1], w.tangent), w.plusProduct(rails[1], rails[0], w.tangent)})
	})
}
