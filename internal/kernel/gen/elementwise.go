package main

// unrollFloats matches the constant of package kernel: how many floats the simple loops take in each iteration.
const unrollFloats = 32

// unrolledLoop emits a loop as long as the named slice argument, which must hold whole iterations.
// It calls body for each vector of an iteration, and then moves the pointers on.
func (t *target) unrolledLoop(slice string, body func(i int), pointers ...integer) {
	t.doWhile("iteration", t.length(slice), unrollFloats, func() {
		for i := range unrollFloats / t.lanes {
			body(i)
		}
		t.advance(unrollFloats*floatBytes, pointers...)
	})
}

// elementwise emits a loop that sets each vector of the argument dst from that of src. The function is given
// the vector of src, and the place in dst in case it wants the old value.
func (t *target) elementwise(function func(x vector, old memory) vector) {
	dst := t.argument("dst")
	src := t.argument("src")
	t.unrolledLoop("dst", func(i int) {
		x := t.load(t.at(src, i))
		y := function(x, t.at(dst, i))
		t.store(t.at(dst, i), y)
	}, dst, src)
}

// exchange emits the swap of two slices' contents.
func exchange(t *target) {
	dst := t.argument("dst")
	src := t.argument("src")
	t.unrolledLoop("dst", func(i int) {
		fromDst := t.load(t.at(dst, i))
		fromSrc := t.load(t.at(src, i))
		t.store(t.at(src, i), fromDst)
		t.store(t.at(dst, i), fromSrc)
	}, dst, src)
}

// multiplyAdds emits nothing but independent multiply-adds, to measure the core's limit. Three quarters of the
// registers are enough sums to hide their latency.
func multiplyAdds(t *target) {
	sums := t.zeros(t.registers * 3 / 4)
	x := t.zero()
	t.doWhile("iteration", t.argument("n"), len(sums)*t.lanes, func() {
		for _, sum := range sums {
			t.addProduct(sum, x, x)
		}
	})
}

// dot emits the inner product. Each vector of an iteration has its own partial sum, so that no multiply-add waits
// for the one before. They are added pairwise at the end.
func dot(t *target) {
	a := t.argument("a")
	b := t.argument("b")
	sums := t.zeros(unrollFloats / t.lanes)
	t.unrolledLoop("a", func(i int) { t.addProduct(sums[i], t.at(a, i), t.at(b, i)) }, a, b)

	for len(sums) > 1 {
		sums = append(sums[2:], t.add(sums[0], sums[1]))
	}
	t.storeOne(t.parameter("sum"), t.horizontalSum(sums[0]))
}

// scale emits dst = gain·src.
func scale(t *target) {
	gain := t.floatArgument("gain")
	t.elementwise(func(x vector, _ memory) vector { return t.mul(x, gain) })
}

// addScaled emits dst += gain·src.
func addScaled(t *target) {
	gain := t.floatArgument("gain")
	t.elementwise(func(x vector, old memory) vector { return t.plusProduct(old, x, gain) })
}

// newClamp loads the argument limit, and returns a function that emits the clipping of a vector to ±limit.
// The minimum comes first, and turns what is not a number into +limit.
func (t *target) newClamp() func(vector) vector {
	ceiling := t.floatArgument("limit")
	floor := t.sub(t.zero(), ceiling)
	return func(x vector) vector {
		capped := t.apply(opMin, x, ceiling)
		return t.apply(opMax, capped, floor)
	}
}

// clip emits dst = src, kept within ±limit.
func clip(t *target) {
	clamp := t.newClamp()
	t.elementwise(func(x vector, _ memory) vector { return clamp(x) })
}

// distort emits what an amplifier adds to x: (c - x) + c²·(square + cube·c), where c is x after clipping.
func distort(t *target) {
	square := t.floatArgument("square")
	cube := t.floatArgument("cube")
	clamp := t.newClamp()
	guard := t.load(t.constant(subnormalGuard))

	t.elementwise(func(x vector, _ memory) vector {
		clipped := clamp(x)
		clippingError := t.sub(clipped, x)
		squared := t.plusProduct(guard, clipped, clipped)
		weight := t.plusProduct(square, cube, clipped)
		return t.plusProduct(clippingError, squared, weight)
	})
}

// fade emits, for each frame, one step of a one-pole smoother on each lane's gain, and scales the lane by the new gain.
func fade(t *target) {
	lanes := t.argument("frames")
	rate := t.floatArgument("rate")
	guard := t.load(t.constant(subnormalGuard))

	t.doWhile("frame", t.argument("count"), 1, func() {
		gains := t.argument("gains")
		targets := t.argument("targets")
		t.unrolledLoop("gains", func(i int) {
			gain := t.load(t.at(gains, i))
			wanted := t.add(guard, t.at(targets, i))
			t.addProduct(gain, t.sub(wanted, gain), rate)
			t.store(t.at(gains, i), gain)
			t.store(t.at(lanes, i), t.mul(gain, t.at(lanes, i)))
		}, lanes, gains, targets)
	})
}
