package kernel

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
)

// smooth reports whether n has no prime factor above limit.
func smooth(n, limit int) bool {
	for f := 2; f <= limit; f++ {
		for n%f == 0 {
			n /= f
		}
	}
	return n == 1
}

func TestEverySmoothSizeHasPasses(t *testing.T) {
	eachSet(t, 0, func(t *testing.T, isa ISA) {
		for n := 64; n <= 16384; n++ {
			if !smooth(n, 13) {
				continue
			}
			if _, ok := isa.kernels().plan(n, inPairs); !ok {
				t.Errorf("%d points have no plan", n)
			}
			if _, ok := isa.kernels().plan(n, inRows); !ok && n%VectorPoints == 0 && smooth(n, 5) {
				t.Errorf("%d points in rows have no plan", n)
			}
		}
	})
}

func TestFramesOfRowsGiveTheClosedForm(t *testing.T) {
	eachSet(t, 0, func(t *testing.T, isa ISA) {
		for _, n := range []int{64, 128, 192, 320, 384, 960, 1152, 1600, 3456, 8640, 17280} {
			plan := isa.NewTransform(n)
			checkTransformOfTones(t, plan, forward)
			checkTransformOfTones(t, plan, inverse)
		}
	})
}

// checkTransformOfTones fills each frame with one complex tone between bins, whose transform is a geometric series.
func checkTransformOfTones(t *testing.T, plan *Transform, d direction) {
	t.Helper()
	const frames = 5
	n := plan.n
	stride := 2*n + Row
	a := &arena{random: rand.New(rand.NewPCG(1, 2))}
	plan.work = a.floats(len(plan.work))
	z := Rows(a.floats(frames * stride))
	angle := func(frame, k int) float64 { return 2 * math.Pi * (float64(7*frame+d.sign()*k) + 0.3) / float64(n) }
	for i := range frames * n {
		sin, cos := math.Sincos(angle(i/n, 0) * float64(i%n))
		z.set(i/n*stride+RowIndex(i%n), complexFloat{float32(cos), float32(sin)})
	}
	plan.InPlace(z, stride, d == inverse)
	for i := range frames * n {
		w, got := angle(i/n, i%n), z.at(i/n*stride+RowIndex(i%n))
		want := (1 - cmplx.Rect(1, w*float64(n))) / (1 - cmplx.Rect(1, w))
		if !(cmplx.Abs(complex(float64(got.re), float64(got.im))-want) < 1e-6*float64(n)) {
			t.Fatalf("%d points, direction %d, frame %d, bin %d: %v, not %v", n, d, i/n, i%n, got, want)
		}
	}
	for _, buffer := range a.buffers {
		if buffer[guardCells-1] != guardValue || buffer[len(buffer)-guardCells] != guardValue {
			t.Fatalf("%d points: a guard cell was overwritten", n)
		}
	}
}

// A frame that shares its vectors with another, or its passes, must round as it does alone.
func TestAFrameIsTheSameAloneAsInABatch(t *testing.T) {
	const frames = 7
	eachSet(t, 0, func(t *testing.T, isa ISA) {
		for _, n := range []int{64, 192, 384, 8640} {
			plan, a := isa.NewTransform(n), &arena{random: rand.New(rand.NewPCG(1, 2))}
			batch := a.floats(frames * 2 * n)
			alone := slices.Clone(batch)
			plan.InPlace(batch, 2*n, false)
			for frame := range slices.Chunk(alone, 2*n) {
				plan.InPlace(frame, 2*n, false)
			}
			if !slices.Equal(batch, alone) {
				t.Errorf("%d points differ", n)
			}
		}
	})
}
