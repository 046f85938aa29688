package main

import "math"

// The layout of kernel.Cubic, in floats. Its samples come first.
const (
	cubicStart  = 12
	cubicDrift  = 13
	cubicFloats = 16
)

// interpolate emits cubic Lagrange interpolation, with an output in each lane. Each output uses the four samples
// one place after those of the output before, so four overlapping loads fetch them all, with no gather.
func interpolate(t *target) {
	dst := t.argument("dst")
	src := t.argument("src")
	float := func(i int) memory { return memory{base: src, offset: i * floatBytes} }

	t.doWhile("cubic", t.length("src"), 1, func() {
		start := t.broadcast(float(cubicStart))
		drift := t.broadcast(float(cubicDrift))
		for first := 0; first < recordLanes; first += t.lanes {
			fraction := t.plusProduct(start, drift, t.countFrom(first))
			samples := t.loadAll(func(i int) memory { return float(first + i) }, 4)
			t.store(memory{base: dst, offset: first * floatBytes}, t.newtonCubic(samples, fraction))
		}
		t.advance(cubicFloats*floatBytes, src)
		t.advance(fieldBytes, dst)
	})
}

// countFrom returns the constant vector of floats first, first+1, and so on.
func (t *target) countFrom(first int) memory {
	words := make([]uint32, t.lanes)
	for i := range words {
		words[i] = math.Float32bits(float32(first + i))
	}
	return t.constantWords(words...)
}

// newtonCubic returns the value at x of the cubic through four samples s, which lie at -1, 0, 1 and 2.
// In Newton's form, with the differences Δ, that is s[1] + x·(Δ + (x-1)·(Δ²/2 + (x+1)·Δ³/6)).
func (t *target) newtonCubic(s []vector, x vector) vector {
	firstDifference := t.sub(s[2], s[1])
	differenceBefore := t.sub(s[1], s[0])
	secondDifference := t.sub(firstDifference, differenceBefore)
	differenceAfter := t.sub(s[3], s[2])
	thirdDifference := t.sub(t.sub(differenceAfter, firstDifference), secondDifference)

	y := t.mul(thirdDifference, t.constant(1.0/6))
	halfSecond := t.mul(secondDifference, t.constant(0.5))
	y = t.plusProduct(halfSecond, y, t.add(x, t.constant(1)))
	y = t.plusProduct(firstDifference, y, t.sub(x, t.constant(1)))
	return t.plusProduct(s[1], y, x)
}
