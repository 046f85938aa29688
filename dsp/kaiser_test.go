package dsp_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/longlines-fdm/longlines/dsp"
)

// zeroPhaseGains returns a symmetric filter's response over a band, finely
// sampled by gonum's FFT, with the two edges summed directly.
func zeroPhaseGains(h []float64, from, to float64) []float64 {
	n := 1024
	for n < 64*len(h) {
		n *= 2
	}
	centre := float64(len(h)-1) / 2
	direct := func(f float64) (gain float64) {
		for i, tap := range h {
			gain += tap * math.Cos(2*math.Pi*f*(float64(i)-centre))
		}
		return gain
	}
	gains := []float64{direct(from)}
	for k, c := range fourier.NewFFT(n).Coefficients(nil, append(slices.Clone(h), make([]float64, n-len(h))...)) {
		if f := float64(k) / float64(n); f > from && f < to {
			gains = append(gains, real(c*cmplx.Rect(1, 2*math.Pi*f*centre)))
		}
	}
	return append(gains, direct(to))
}

// bandErrorDB is the greatest departure from gain over a band.
func bandErrorDB(h []float64, from, to, gain float64) float64 {
	gains := zeroPhaseGains(h, from, to)
	return 20 * math.Log10(max(slices.Max(gains)-gain, gain-slices.Min(gains)))
}

func TestKaiserMeetsItsRejection(t *testing.T) {
	cases := [][3]float64{{0, 0.5, 10}, {0, 0.01, 60}, {0.45, 0.5, 100}, {0.2, 0.21, 200}, {0.001, 0.004, 90}}
	random := rand.New(rand.NewPCG(1, 2))
	for range 60 {
		pass := 0.45 * random.Float64()
		cases = append(cases, [3]float64{pass, min(0.5, pass+0.02+0.2*random.Float64()), 15 + 140*random.Float64()})
	}
	for _, c := range cases {
		pass, stop, rejectionDB := c[0], c[1], c[2]
		h, err := dsp.Kaiser(pass, stop, rejectionDB)
		if err != nil {
			t.Fatal(err)
		}
		if db := max(bandErrorDB(h, 0, pass, 1), bandErrorDB(h, stop, 0.5, 0)); db > -rejectionDB {
			t.Errorf("Kaiser%v: error is %.2f dB", c, db)
		}
		if db := bandErrorDB(h, 0, 0, 1); db > -250 {
			t.Errorf("Kaiser%v: gain at 0 Hz is out by %.0f dB", c, db)
		}
		if estimate := rejectionDB / (14.36 * (stop - pass)); len(h)%2 == 0 || float64(len(h)) > 1.2*estimate+6 {
			t.Errorf("Kaiser%v has %d taps, want an odd number near %.0f", c, len(h), estimate)
		}
	}
}

func TestKaiserRefuses(t *testing.T) {
	nan := math.NaN()
	for _, c := range [][3]float64{
		{-0.1, 0.2, 60}, {0.2, 0.2, 60}, {0.2, 0.6, 60}, {nan, 0.2, 60}, {0.1, nan, 60},
		{0.1, 0.2, 0}, {0.1, 0.2, nan}, {0.1, 0.2, math.Inf(1)}, {0, 1e-300, 60},
	} {
		if _, err := dsp.Kaiser(c[0], c[1], c[2]); err == nil {
			t.Errorf("Kaiser%v succeeded", c)
		}
	}
}

func ExampleKaiser() {
	h, err := dsp.Kaiser(0.2, 0.3, 80)
	if err != nil {
		panic(err)
	}
	fmt.Printf("%d taps, %.2f in the middle\n", len(h), h[len(h)/2])
	// Output: 53 taps, 0.50 in the middle
}
