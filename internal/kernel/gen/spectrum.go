package main

// multiply emits dst = a·b, for complex numbers whose parts alternate.
func multiply(t *target) {
	dst := t.argument("dst")
	a := t.argument("a")
	b := t.argument("b")
	t.doWhile("vector", t.length("dst"), 2*t.lanes, func() {
		z := t.deinterleave(t.at(a, 0))
		w := t.deinterleave(t.at(b, 0))
		t.interleave(t.at(dst, 0), t.at(dst, 1), t.mulComplex(z, w.operand()))
		t.advance(t.complexBytes(), dst, a, b)
	})
}

// splitReal emits the split step of a real FFT, which combines each bin with its mirror image. It works inwards from
// both ends, a vector from each, and reverses the lanes of the one at the back so that each lane has such a pair.
func splitReal(t *target) {
	dst := t.argument("dst")
	src := t.argument("src")
	weights := t.argument("weights")
	reversed := t.reversedLanes()
	lastVectorOf := func(slice integer) integer {
		return t.address(memory{base: slice, index: t.length("dst"), scale: floatBytes, offset: -t.complexBytes()})
	}
	dstBack := lastVectorOf(dst)
	srcBack := lastVectorOf(src)

	t.doWhile("vector", t.length("weights"), 2*t.lanes, func() {
		front := t.deinterleave(t.at(src, 0))
		back := t.permuteComplex(reversed, t.deinterleave(t.at(srcBack, 0)))
		weight := t.deinterleave(t.at(weights, 0))

		// y = (front - conj(back))·weight
		difference := complexVector{re: t.sub(front.re, back.re), im: t.add(front.im, back.im)}
		y := t.mulComplex(difference, weight.operand())

		// The front becomes y + conj(back), and the back becomes conj(front - y).
		newFront := complexVector{re: t.add(y.re, back.re), im: t.sub(y.im, back.im)}
		t.interleave(t.at(dst, 0), t.at(dst, 1), newFront)
		newBack := complexVector{re: t.sub(front.re, y.re), im: t.sub(y.im, front.im)}
		t.interleave(t.at(dstBack, 0), t.at(dstBack, 1), t.permuteComplex(reversed, newBack))

		t.advance(t.complexBytes(), dst, src, weights)
		t.advance(-t.complexBytes(), dstBack, srcBack)
	})
}

// matrix emits the product of a real matrix and a vector, for unrollFloats outputs at a time. Each input multiplies its
// part of a column. The even and the odd inputs have separate sums, to hide the latency of the multiply-adds.
func matrix(t *target) {
	dst := t.argument("dst")
	weights := t.argument("weights")
	vectors := unrollFloats / t.lanes

	t.doWhile("outputs", t.length("dst"), unrollFloats, func() {
		src := t.argument("src")
		evenSums := t.zeros(vectors)
		oddSums := t.zeros(vectors)

		t.doWhile("inputs", t.length("src"), 2, func() {
			input := t.factors(t.at(src, 0), 2)
			even, odd := input(0), input(1)
			for i, sum := range evenSums {
				t.addProduct(sum, t.at(weights, i), even)
			}
			for i, sum := range oddSums {
				t.addProduct(sum, t.at(weights, vectors+i), odd)
			}
			t.advance(2*floatBytes, src)
			t.advance(2*unrollFloats*floatBytes, weights)
		})

		for i := range vectors {
			t.store(t.at(dst, i), t.add(evenSums[i], oddSums[i]))
		}
		t.advance(unrollFloats*floatBytes, dst)
	})
}
