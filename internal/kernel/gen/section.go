package main

import "slices"

const (
	// tileRow matches kernel.TileRow: how many signals a filter runs side by side.
	tileRow = 32
	// sectionCoefficients is the floats in a kernel.Section.
	sectionCoefficients = 4
)

// biquadCoefficients are those of the second-order section (1 + b1/z + b2/z²) / (1 + a1/z + a2/z²).
// If b2 is nil it is 1, as when the zeros are on the unit circle, and takes no product.
type biquadCoefficients struct{ b1, b2, a1, a2 operand }

// A biquad is the state of a second-order section in direct form II, for one vector of signals: w[n-1] and w[n-2].
// In that form only one multiply-add lies between w[n-1] and w[n], which is what bounds a recursive filter's speed.
type biquad struct{ w1, w2 vector }

// step emits one sample of the filter, and returns the output:
//
//	w[n] = x - a2·w[n-2] - a1·w[n-1]
//	y    = b2·w[n-2] + b1·w[n-1] + w[n]
//
// No value is moved. The register of x becomes the newest state, and that of the oldest state becomes the output.
func (q *biquad) step(t *target, x vector, c biquadCoefficients) (y vector) {
	w := x
	t.subProduct(w, q.w2, c.a2)
	t.subProduct(w, q.w1, c.a1)

	y = q.w2
	if c.b2 != nil {
		t.assign(y, opMul, y, c.b2)
	}
	t.addProduct(y, q.w1, c.b1)
	t.assign(y, opAdd, y, w)

	q.w2 = q.w1
	q.w1 = w
	return y
}

// section emits one second-order section for tileRow signals, in place. A recursion cannot be vectorised along time,
// so each lane is a signal of its own, and the several vectors of a row hide each other's latency.
func section(t *target) {
	rows := t.argument("rows")
	state := t.argument("state")
	strideBytes := t.argumentInBytes("stride")
	coefficient := t.factors(t.at(t.argument("s"), 0), sectionCoefficients)
	coefficients := biquadCoefficients{b1: coefficient(0), b2: coefficient(1), a1: coefficient(2), a2: coefficient(3)}
	guard := t.preload(t.constant(subnormalGuard))

	vectors := tileRow / t.lanes
	biquads := make([]biquad, vectors)
	signals := make([]vector, vectors)
	for i := range vectors {
		biquads[i].w1 = t.load(t.at(state, i))
		biquads[i].w2 = t.load(t.at(state, vectors+i))
		signals[i] = t.newVector()
	}

	t.rotatingLoop(rotation{
		name:   "frame",
		frames: t.argument("frames"),
		period: 3, // the signal and the two states
		step: func() {
			for i, x := range signals {
				t.move(x, t.at(rows, i))
				t.assign(x, opAdd, x, guard)
				signals[i] = biquads[i].step(t, x, coefficients)
				t.store(t.at(rows, i), signals[i])
			}
			t.advanceBy(strideBytes, rows)
		},
		epilogue: func() func() {
			final := slices.Clone(biquads)
			return func() {
				for i, q := range final {
					t.store(t.at(state, i), q.w1)
					t.store(t.at(state, vectors+i), q.w2)
				}
			}
		},
	})
}
