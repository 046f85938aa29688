package testsignals_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

func TestCompositeSourceHasItsTimesLevelAndSpectrum(t *testing.T) {
	for _, form := range []struct {
		signal        testsignals.Signal
		voiced, cycle int
	}{{testsignals.CompositeSource(-20, 1), 389, 2800}, {testsignals.CompositeDoubleTalk(-20, 1), 582, 3200}} {
		x := testsignals.Record(form.signal, 2)[:2*form.cycle]
		if got := float64(level.Voice.Measure(x)); math.Abs(got+20) > 0.01 {
			t.Errorf("the level is %.2f dBm0", got)
		}
		if !slices.EqualFunc(x[:form.cycle], x[form.cycle:], func(a, b float32) bool { return a == -b }) {
			t.Error("the second cycle is not the first inverted")
		}
		if pause := slices.Index(x, 0); pause != form.voiced+1600 || slices.Max(x[pause:form.cycle]) != 0 {
			t.Errorf("the pause begins at sample %d", pause)
		}
		noise := make([]float64, 1600)
		for i := range noise {
			noise[i] = float64(x[form.voiced+i])
		}
		lines := fourier.NewFFT(len(noise)).Coefficients(nil, noise)
		at := func(hz int) float64 { return level.GainDB(math.Hypot(real(lines[hz/5]), imag(lines[hz/5]))) }
		for hz, want := range map[int]float64{100: -12.8, 215: 17.8, 1000: 7.2, 3660: -20} {
			if got := at(hz) - at(2850); math.Abs(got-want) > 0.1 {
				t.Errorf("%d Hz is at %.1f dB, want %g", hz, got, want)
			}
		}
	}
}
