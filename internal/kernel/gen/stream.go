package main

// turnFloats is how many floats the simple loops take in each turn.
const turnFloats = 32

func (t *target) zeros(n int) []vec {
	v := make([]vec, n)
	for i := range v {
		v[i] = t.zero()
	}
	return v
}

// each emits a loop as long as the named slice, with a body for each vector of a turn.
func (t *target) each(slice string, body func(i int), pointers ...integer) {
	t.loop("turn", t.length(slice), turnFloats, func() {
		for i := range turnFloats / t.lanes {
			body(i)
		}
		t.advance(turnFloats*floatBytes, pointers...)
	})
}

// pointwise emits dst[i] = body(src[i]).
func (t *target) pointwise(body func(x vec, dst mem) vec) {
	dst, src := t.argument("dst"), t.argument("src")
	t.each("dst", func(i int) { t.store(t.at(dst, i), body(t.load(t.at(src, i)), t.at(dst, i))) }, dst, src)
}

func exchange(t *target) {
	dst, src := t.argument("dst"), t.argument("src")
	t.each("dst", func(i int) { t.storePair(t.at(src, i), t.at(dst, i), t.loadPair(t.at(dst, i), t.at(src, i))) }, dst, src)
}

// peak is nothing but independent multiply-adds, to measure the core's limit.
func peak(t *target) {
	sums, x := t.zeros(t.registers*3/4), t.zero()
	t.loop("round", t.argument("n"), len(sums)*t.lanes, func() {
		for _, sum := range sums {
			t.addProduct(sum, x, x)
		}
	})
}

func dot(t *target) {
	a, b, sums := t.argument("a"), t.argument("b"), t.zeros(turnFloats/t.lanes)
	t.each("a", func(i int) { t.addProduct(sums[i], t.at(a, i), t.at(b, i)) }, a, b)
	for len(sums) > 1 {
		sums = append(sums[2:], t.add(sums[0], sums[1]))
	}
	t.storeOne(t.parameter("sum"), t.total(sums[0]))
}

func scale(t *target) {
	gain := t.scalar("gain")
	t.pointwise(func(x vec, _ mem) vec { return t.mul(x, gain) })
}

func addScaled(t *target) {
	gain := t.scalar("gain")
	t.pointwise(func(x vec, dst mem) vec { return t.plusProduct(dst, x, gain) })
}

// clamper returns what keeps a vector within ±limit.
func (t *target) clamper() func(vec) vec {
	ceiling := t.scalar("limit")
	floor := t.sub(t.zero(), ceiling)
	return func(x vec) vec { return t.apply(opMax, t.apply(opMin, x, ceiling), floor) }
}

func clip(t *target) {
	clamp := t.clamper()
	t.pointwise(func(x vec, _ mem) vec { return clamp(x) })
}

func distort(t *target) {
	square, cube, clamp, guard := t.scalar("square"), t.scalar("cube"), t.clamper(), t.load(t.guard())
	t.pointwise(func(x vec, _ mem) vec {
		clipped := clamp(x)
		return t.plusProduct(t.sub(clipped, x), t.plusProduct(guard, clipped, clipped), t.plusProduct(square, cube, clipped))
	})
}

func fade(t *target) {
	lanes, gains, targets := t.argument("lanes"), t.argument("gains"), t.argument("targets")
	rate, guard := t.scalar("rate"), t.load(t.guard())
	t.each("lanes", func(i int) {
		gain := t.load(t.at(gains, i))
		t.addProduct(gain, t.sub(t.add(guard, t.at(targets, i)), gain), rate)
		t.store(t.at(gains, i), gain)
		t.store(t.at(lanes, i), t.mul(gain, t.at(lanes, i)))
	}, lanes, gains, targets)
}
