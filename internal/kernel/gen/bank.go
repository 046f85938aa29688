package main

import "slices"

const (
	// branchTaps matches kernel.BranchTaps.
	branchTaps = 10
	// lastTap is the index of a branch's last tap, and the length of its delay line.
	lastTap = branchTaps - 1
)

// A branchVector is what one vector of polyphase branches works on in a frame.
type branchVector struct {
	*target
	line    memory        // the samples on the real side
	row     complexMemory // and on the complex side
	taps    [branchTaps]operand
	tangent vector // the twiddle factor is 1 + j·tangent, since its cosine is in the taps
}

// forEachBranch emits the loops of a bank's polyphase filter: across the branches, a vector at a time, and for each
// vector through all the frames. That order keeps the delay line in registers, with at least residentTaps of the taps.
// step emits one frame, and rotates the delay line's registers by one place.
func forEachBranch(t *target, residentTaps int, linePrefetch opcode, step func(b branchVector, delayLine []vector)) {
	line := t.newCursor("line", 1)
	rows := t.newCursor("rows", 2)
	coefficients := t.newCursor("coefficients", branchTaps+1)
	state := t.newCursor("state", lastTap)
	lineStrideBytes := t.argumentInBytes("width")
	rowStrideBytes := t.argumentInBytes("stride")

	t.forEachVector(t.argument("width"), recordLanes, func(t *target) {
		delayLine := t.loadAll(state.field, lastTap)
		lineFrame := t.newFrameCursor(line, lineStrideBytes, linePrefetch)
		rowFrame := t.newFrameCursor(rows, rowStrideBytes, opPrefetch)

		b := branchVector{target: t, line: lineFrame.field(0), row: rowFrame.complexField(0)}
		b.tangent = t.load(coefficients.field(branchTaps))
		for p := range b.taps {
			b.taps[p] = coefficients.field(p)
			if p < residentTaps || t.hasSpareRegisters() {
				b.taps[p] = t.load(b.taps[p])
			}
		}

		t.rotatingLoop(rotation{
			name:   "frame",
			frames: t.argument("frames"),
			period: len(delayLine),
			step: func() {
				step(b, delayLine)
				t.nextFrame(lineFrame)
				t.nextFrame(rowFrame)
			},
			epilogue: func() func() {
				final := slices.Clone(delayLine)
				return func() { t.storeAll(state.field, final) }
			},
		})
	}, line, rows, coefficients, state)
}

// twiddle returns (re + j·im)·(1 + j·tangent) as two rails: the real part, which belongs with the even taps,
// and the imaginary part, which belongs with the odd ones.
func (b branchVector) twiddle(re operand, im vector) (rails [2]vector) {
	rails[0] = b.minusProduct(re, im, b.tangent)
	rails[1] = b.plusProduct(im, b.tangent, re)
	return rails
}

// synthesise emits the polyphase filter of the synthesis bank. Each branch is an FIR filter in transposed form:
// its delay line holds the partial sums of the next outputs, and each input adds to them all.
func synthesise(t *target) {
	const residentTaps = 4 // what AVX2 has registers for
	forEachBranch(t, residentTaps, opPrefetchToWrite, func(b branchVector, sums []vector) {
		rails := b.twiddle(b.preload(b.row.re), b.load(b.row.im))
		for p, sum := range sums {
			b.addProduct(sum, rails[p%2], b.taps[p])
		}

		// The first sum is now complete. Its register starts the sum that is farthest in the future.
		complete := sums[0]
		b.store(b.line, complete)
		b.assign(complete, opMul, rails[lastTap%2], b.taps[lastTap])
		copy(sums, sums[1:])
		sums[len(sums)-1] = complete
	})
}

// analyse emits the polyphase filter of the analysis bank. Each branch is an FIR filter in direct form: its delay
// line holds past inputs, newest first. The even taps sum to the real rail, and the odd ones to the imaginary rail.
func analyse(t *target) {
	const residentTaps = 3 // what AVX2 has registers for
	forEachBranch(t, residentTaps, opPrefetch, func(b branchVector, history []vector) {
		// The oldest input is used first, so that its register can take the new one.
		var rails [2]vector
		oldest := history[len(history)-1]
		rails[lastTap%2] = b.mul(oldest, b.taps[lastTap])
		b.move(oldest, b.line)
		copy(history[1:], history)
		history[0] = oldest

		for p, x := range slices.Backward(history) {
			if rails[p%2] == nil {
				rails[p%2] = b.mul(x, b.taps[p])
			} else {
				b.addProduct(rails[p%2], x, b.taps[p])
			}
		}

		re := b.minusProduct(rails[0], rails[1], b.tangent)
		im := b.plusProduct(rails[1], rails[0], b.tangent)
		b.storeComplex(b.row, complexVector{re: re, im: im})
	})
}
