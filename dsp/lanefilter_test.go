package dsp_test

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/longlines-fdm/longlines/dsp"
)

func TestLaneFilterOfOnePoleIsItsClosedForm(t *testing.T) {
	pole := cmplx.Rect(0.9, 1)
	for _, frequency := range []float64{-0.3, 0, 0.16} {
		delay := cmplx.Rect(1, -2*math.Pi*frequency)
		want := (2 + 3i*(delay-cmplx.Conj(pole))) / (1 - pole*delay)
		if got := (dsp.LaneFilter{Poles: []complex128{pole}, Taps: []complex128{2, 3i}}).Response(frequency); cmplx.Abs(got-want) > 1e-12 {
			t.Errorf("at %g: %v, want %v", frequency, got, want)
		}
	}
}

func TestLaneFiltersRefuseWhatCannotRun(t *testing.T) {
	for _, f := range []dsp.LaneFilter{{Poles: []complex128{1}, Taps: []complex128{1, 1}}, {Poles: []complex128{0.5}, Taps: []complex128{1}}} {
		if dsp.NewLaneFilters().Set(0, dsp.Carrier{}, f) == nil {
			t.Errorf("%v is accepted", f)
		}
	}
}
