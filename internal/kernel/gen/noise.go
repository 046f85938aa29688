package main

import "math"

const (
	// xoshiroWords is the size of one generator's state.
	xoshiroWords = 4
	// xoshiroShift and xoshiroRotation are the constants of xoshiro128+, in bits.
	xoshiroShift    = 9
	xoshiroRotation = 11
	// mantissaBits is how many bits of a float32 lie below its exponent.
	mantissaBits = 23
	// uniformBits is how many random bits make the uniform deviate of a radius.
	uniformBits = 31
)

// A xoshiro is the four words of state of Blackman and Vigna's xoshiro128+, with a generator in each lane.
type xoshiro []vector

// next emits one step of the generators, and returns 32 random bits in each lane.
func (s xoshiro) next(t *target) vector {
	result := t.apply(opAddInt, s[0], s[3])
	shifted := t.shift(opShiftLeft, s[1], xoshiroShift)
	t.assign(s[2], opXor, s[2], s[0])
	t.assign(s[3], opXor, s[3], s[1])
	t.assign(s[1], opXor, s[1], s[2])
	t.assign(s[0], opXor, s[0], s[3])
	t.assign(s[2], opXor, s[2], shifted)
	t.compute(instruction{op: opRotateLeft, dst: s[3], src: []operand{s[3]}, immediate: xoshiroRotation})
	return result
}

// forEachNoisePair emits a loop over the argument dst, sixteen samples at a time. Each of the eight generators makes
// two of those, eight apart. body is called for each vector of generators, with the places of its two samples.
func (t *target) forEachNoisePair(name string, body func(part int, first, second memory)) {
	dst := t.argument("dst")
	t.doWhile(name, t.length("dst"), 2*recordLanes, func() {
		for part := range recordLanes / t.lanes {
			first := t.at(dst, part)
			body(part, first, first.plus(fieldBytes))
		}
		t.advance(2*fieldBytes, dst)
	})
}

// withGenerators is forEachNoisePair, with the generators of the argument state in registers during the loop.
func (t *target) withGenerators(name string, body func(generators xoshiro, first, second memory)) {
	state := t.argument("state")
	parts := recordLanes / t.lanes
	// In memory the parts of each word lie together. In the list of registers, the words of each part do.
	place := func(i int) memory {
		part, word := i/xoshiroWords, i%xoshiroWords
		return t.at(state, word*parts+part)
	}

	words := t.loadAll(place, xoshiroWords*parts)
	t.forEachNoisePair(name, func(part int, first, second memory) {
		body(words[xoshiroWords*part:], first, second)
	})
	t.storeAll(place, words)
}

// gaussian emits normal deviates by the Box-Muller method, with polynomials for the logarithm, the sine and the
// cosine. It makes all the radii and then all the angles, since two short loops overlap their iterations better than
// one long one. Between the loops, dst holds each pair's squared radius and the random word for its angle.
func gaussian(t *target) {
	t.withGenerators("radius", func(generators xoshiro, first, second memory) {
		bits := t.shift(opShiftRight, generators.next(t), 32-uniformBits)
		uniform := t.add(t.intToFloat(bits), t.constant(0.5))
		t.store(second, generators.next(t))
		t.store(first, t.squaredRadius(uniform))
	})

	rms := t.floatArgument("rms")
	t.forEachNoisePair("angle", func(_ int, first, second memory) {
		// The word's top bit picks a half of the circle, by the radius's sign. The others give an angle within ±π/2.
		word := t.load(second)
		magnitude := t.mul(t.apply(opSqrt, first), rms)
		sign := t.apply(opAnd, word, t.constantBits(signBit))
		radius := t.apply(opXor, magnitude, sign)
		angleBits := t.shift(opShiftLeft, word, 1)
		angle := t.mul(t.intToFloat(angleBits), t.constant(math.Pi/(1<<32)))

		// These are the Taylor series of cos(x) and of sin(x)/x.
		angleSquared := t.mul(angle, angle)
		cos := t.polynomial(angleSquared, 1, -1.0/2, 1.0/24, -1.0/720, 1.0/40320)
		sinOverAngle := t.polynomial(angleSquared, 1, -1.0/6, 1.0/120, -1.0/5040, 1.0/362880)

		x := t.mul(radius, cos)
		y := t.mul(t.mul(radius, angle), sinOverAngle)
		t.store(first, x)
		t.store(second, y)
	})
}

// squaredRadius returns -2·ln(u/2³¹). Integer arithmetic on the bits of u parts it into 2^exponent·mantissa, with the
// mantissa between √½ and √2. Then ln(mantissa) = 2·artanh(z), where z = (mantissa-1)/(mantissa+1) is so small that
// four terms of the series are enough.
func (t *target) squaredRadius(u vector) vector {
	aboveRootHalf := t.apply(opSubInt, u, t.constant(math.Sqrt2/2))
	exponent := t.shift(opShiftRightSigned, aboveRootHalf, mantissaBits)
	mantissa := t.apply(opSubInt, u, t.shift(opShiftLeft, exponent, mantissaBits))
	z := t.apply(opDiv, t.sub(mantissa, t.constant(1)), t.add(mantissa, t.constant(1)))

	octaves := t.sub(t.intToFloat(exponent), t.constant(uniformBits))
	fromExponent := t.mul(octaves, t.constant(-2*math.Ln2))
	series := t.polynomial(t.mul(z, z), -4, -4.0/3, -4.0/5, -4.0/7)
	return t.plusProduct(fromExponent, z, series)
}

// uniform emits uniform deviates, two from each random word: one from all of it, and one from its lower half.
// There are only eight generators, but AVX-512 still shortens their recurrence by its rotation.
func uniform(t *target) {
	t = t.narrow()
	scale := t.floatArgument("scale")
	t.withGenerators("pair", func(generators xoshiro, first, second memory) {
		word := generators.next(t)
		fromWhole := t.mul(t.intToFloat(word), scale)
		lowerHalf := t.shift(opShiftLeft, word, 16)
		fromLowerHalf := t.mul(t.intToFloat(lowerHalf), scale)
		t.store(first, fromWhole)
		t.store(second, fromLowerHalf)
	})
}

func (t *target) intToFloat(v vector) vector { return t.apply(opIntToFloat, v) }

// polynomial returns c[0] + c[1]·x + c[2]·x² + …, by Horner's rule.
func (t *target) polynomial(x vector, c ...float64) vector {
	y := t.load(t.constant(c[len(c)-1]))
	for i := len(c) - 2; i >= 0; i-- {
		y = t.plusProduct(t.constant(c[i]), x, y)
	}
	return y
}
