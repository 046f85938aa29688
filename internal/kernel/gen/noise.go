package main

import "math"

func (t *target) toFloat(v vec) vec { return t.apply(opToFloat, v) }

// polynomial evaluates c[0] + c[1]·x + … by Horner's rule.
func (t *target) polynomial(x vec, c ...float64) vec {
	y := t.load(t.constant(c[len(c)-1]))
	for i := len(c) - 2; i >= 0; i-- {
		y = t.plusProduct(t.constant(c[i]), x, y)
	}
	return y
}

// A xoshiro is the state of xoshiro128+ in each lane.
type xoshiro []vec

func (s xoshiro) next(t *target) vec {
	out, shifted := t.apply(opAddInt, s[0], s[3]), t.shift(opShiftLeft, s[1], 9)
	for _, p := range [][2]vec{{s[2], s[0]}, {s[3], s[1]}, {s[1], s[2]}, {s[0], s[3]}, {s[2], shifted}} {
		t.into(p[0], opXor, 0, p[0], p[1])
	}
	t.into(s[3], opRotateLeft, 11, s[3])
	return out
}

// batches emits a loop over dst, with a body for each vector of a batch's first half.
func (t *target) batches(name string, body func(part int, first, second mem)) {
	dst := t.argument("dst")
	t.loop(name, t.length("dst"), 2*recordLanes, func() {
		for part := range recordLanes / t.lanes {
			body(part, t.at(dst, part), t.at(dst, part).plus(recordBytes))
		}
		t.advance(2*recordBytes, dst)
	})
}

// generate is batches, with the generators in registers.
func (t *target) generate(name string, body func(s xoshiro, first, second mem)) {
	state, parts := t.argument("state"), recordLanes/t.lanes
	at := func(i int) mem { return t.at(state, i%4*parts+i/4) }
	s := t.loadAll(at, 4*parts)
	t.batches(name, func(part int, first, second mem) { body(s[4*part:], first, second) })
	t.storeAll(at, s)
}

// gaussian makes all the radii, then all the angles: two short loops overlap
// their iterations better than one long one.
func gaussian(t *target) {
	t.generate("radius", func(s xoshiro, first, second mem) {
		uniform := t.add(t.toFloat(t.shift(opShiftRight, s.next(t), 1)), t.constant(0.5))
		t.store(second, s.next(t))
		exponent := t.shift(opShiftSigned, t.apply(opSubInt, uniform, t.constant(math.Sqrt2/2)), 23)
		mantissa := t.apply(opSubInt, uniform, t.shift(opShiftLeft, exponent, 23))
		z := t.apply(opDiv, t.sub(mantissa, t.constant(1)), t.add(mantissa, t.constant(1)))
		squared := t.mul(t.sub(t.toFloat(exponent), t.constant(31)), t.constant(-2*math.Ln2))
		t.store(first, t.plusProduct(squared, z, t.polynomial(t.mul(z, z), -4, -4.0/3, -4.0/5, -4.0/7)))
	})
	rms := t.scalar("rms")
	t.batches("angle", func(_ int, first, second mem) {
		word := t.load(second)
		radius := t.apply(opXor, t.mul(t.apply(opSqrt, first), rms), t.apply(opAnd, word, t.bits(1<<31)))
		x := t.mul(t.toFloat(t.shift(opShiftLeft, word, 1)), t.constant(math.Pi/(1<<32)))
		x2 := t.mul(x, x)
		cos := t.polynomial(x2, 1, -1.0/2, 1.0/24, -1.0/720, 1.0/40320)
		sin := t.polynomial(x2, 1, -1.0/6, 1.0/120, -1.0/5040, 1.0/362880)
		t.storePair(first, second, pair{t.mul(radius, cos), t.mul(t.mul(radius, x), sin)})
	})
}

// uniform makes two samples of each word, from its halves. There are only eight generators,
// but AVX-512 still shortens their recurrence by its rotation.
func uniform(t *target) {
	t = t.narrow()
	scale := t.scalar("scale")
	t.generate("batch", func(s xoshiro, first, second mem) {
		word := s.next(t)
		t.storePair(first, second, pair{t.mul(t.toFloat(word), scale), t.mul(t.toFloat(t.shift(opShiftLeft, word, 16)), scale)})
	})
}
