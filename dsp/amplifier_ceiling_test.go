package dsp_test

import (
	"math"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/dsp"
)

func TestAmplifierClipsToItsCeiling(t *testing.T) {
	const taps, ceiling = 48, 0.25
	half := must(dsp.FitFIR(taps, 0, 0.44, func(f float64) complex128 { return turn(-f * (taps - 1) / 2) }))
	in := randomFloats(1, 256)
	out := slices.Clone(in)
	// A straight curve adds nothing, which leaves the ceiling and the delay.
	must(dsp.NewAmplifier([]float64{1}, half, []float64{1})).Process(out, dsp.Nonlinearity{Limit: 100}, ceiling)
	for i, got := range out[taps-1:] {
		if want := max(-ceiling, min(in[i], ceiling)); math.Abs(float64(got-want)) > 1e-6 {
			t.Fatalf("sample %d, of %g, leaves as %g, want %g", i, in[i], got, want)
		}
	}
}
