package voiceband

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"
)

func TestRampTakesAFadeEachWay(t *testing.T) {
	var r Ramp
	for _, on := range []bool{true, false} {
		start := r.Value()
		r.Turn(on)
		for i := 1; i <= 200; i++ {
			moved := math.Abs(r.Next(FadeStep) - start)
			if want := min(float64(i)/160, 1); math.Abs(moved-want) > 1e-12 {
				t.Fatalf("turned %t: it has moved %g after %d samples, want %g", on, moved, i, want)
			}
		}
	}
	r.Turn(true)
	r.Settle()
	if got := Mix(3, 7, r.Value()); got != 7 {
		t.Errorf("settled on, it mixes 3 and 7 to %g", got)
	}
}

func TestHistoryHoldsTheLatestSamplesAsItWraps(t *testing.T) {
	var h History
	for i := 1; i <= 3*HistorySamples; i++ {
		h.Push(float64(i))
		all := h.Latest(HistorySamples)
		got := []float64{all[0], all[HistorySamples-1], h.Filter([]float64{1, -1})}
		want := []float64{float64(i), float64(max(i-HistorySamples+1, 0)), 1}
		if !slices.Equal(got, want) {
			t.Fatalf("after %d samples the newest, the oldest and the last difference are %v, want %v", i, got, want)
		}
	}
}

func TestFiltersAreButterworths(t *testing.T) {
	const cornerHz = 500
	for _, hz := range []float64{50, 500, 3000} {
		ratio := math.Pow(math.Tan(math.Pi*hz/8000)/math.Tan(math.Pi*cornerHz/8000), 4)
		low := math.Pow(cmplx.Abs(SecondOrderLowPass(cornerHz).Response(hz/8000)), 2)
		high := math.Pow(cmplx.Abs(SecondOrderHighPass(cornerHz).Response(hz/8000)), 2)
		if math.Abs(low-1/(1+ratio)) > 1e-9 || math.Abs(high-ratio/(1+ratio)) > 1e-9 {
			t.Errorf("at %g Hz the power gains are %g and %g", hz, low, high)
		}
	}
}

func TestMeanSquareOfAFullScaleSine(t *testing.T) {
	if got := MeanSquare(3.14); math.Abs(got-0.5) > 1e-12 {
		t.Errorf("got %g, want 0.5", got)
	}
}
