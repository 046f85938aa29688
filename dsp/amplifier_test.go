package dsp_test

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/longlines-fdm/longlines/dsp"
)

func TestAmplifierMakesHarmonicsAndNoAliases(t *testing.T) {
	const n, taps, square, cube = 1280, 48, 0.02, 0.04
	half := must(dsp.FitFIR(taps, 0, 0.44, func(f float64) complex128 { return turn(-f * (taps - 1) / 2) }))
	for _, bin := range []int{100, 230, 550} {
		// The filters double and halve, so the curve sees a tone of amplitude 1.
		x := make([]float32, 2*n)
		for i := range x {
			x[i] = float32(real(turn(float64(bin*i)/n)) / 2)
		}
		amplifier := must(dsp.NewAmplifier([]float64{2}, half, []float64{0.5}))
		amplifier.Process(x[:64], dsp.Nonlinearity{Square: square, Cube: cube, Limit: 2}, 1)
		amplifier.Process(x[64:], dsp.Nonlinearity{Square: square, Cube: cube, Limit: 2}, 1)
		bins := make([]complex64, n/2+1)
		must(dsp.NewRealFFT(n)).Forward(bins, x[n:])
		want := map[int]float64{0: square, bin: 1 + 3*cube/4, 2 * bin: square / 2, 3 * bin: cube / 4}
		for k, z := range bins[:n*44/100] {
			if got := 4 * cmplx.Abs(complex128(z)) / n; math.Abs(got-want[k]) > 1e-5 {
				t.Errorf("a tone in bin %d leaves %g in bin %d, want %g", bin, got, k, want[k])
			}
		}
	}
}
