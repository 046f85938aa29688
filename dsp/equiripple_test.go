package dsp_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/dsp"
)

func equirippleLowPass(pass, stop, stopWeight float64) []dsp.Band {
	return []dsp.Band{{To: pass, Gain: 1, Weight: 1}, {From: stop, To: 0.5, Weight: stopWeight}}
}

// countAlternations counts the swings of the weighted error between its extremes.
func countAlternations(h []float64, bands []dsp.Band) (count int) {
	var errs []float64
	var peak, last float64
	for _, b := range bands {
		for _, gain := range zeroPhaseGains(h, b.From, b.To) {
			errs = append(errs, b.Weight*(gain-b.Gain))
			peak = max(peak, b.Weight*math.Abs(gain-b.Gain))
		}
	}
	for _, e := range errs {
		if math.Abs(e) > 0.97*peak && e*last <= 0 {
			count, last = count+1, e
		}
	}
	return count
}

func TestEquirippleMeetsLimitsAndAlternates(t *testing.T) {
	for _, c := range []struct {
		name     string
		taps     int
		bands    []dsp.Band
		limitsDB []float64
	}{
		{"shortest", 3, equirippleLowPass(0.1, 0.4, 1), []float64{-20, -20}},
		{"odd", 61, equirippleLowPass(0.1, 0.15, 10), []float64{-44.8, -64.8}},
		{"even", 62, equirippleLowPass(0.1, 0.15, 10), []float64{-45.2, -65.2}},
		{"deep", 101, equirippleLowPass(0.2, 0.3, 1), []float64{-155, -155}},
		{"bank of 64", 640, equirippleLowPass(1.7/256, 6.0/256, 300), []float64{-60, -110}},
		{"high-pass", 41, []dsp.Band{{From: 0, To: 0.2, Gain: 0, Weight: 1}, {From: 0.3, To: 0.5, Gain: 1, Weight: 1}}, []float64{-68, -68}},
		{"band-pass", 100, []dsp.Band{{From: 0, To: 0.1, Gain: 0, Weight: 10}, {From: 0.14, To: 0.25, Gain: 1, Weight: 1}, {From: 0.29, To: 0.5, Gain: 0, Weight: 10}}, []float64{-75, -55, -75}},
		{"shelf", 51, []dsp.Band{{From: 0, To: 0.1, Gain: 2, Weight: 1}, {From: 0.15, To: 0.3, Gain: 1, Weight: 1}, {From: 0.35, To: 0.5, Gain: 0, Weight: 1}}, []float64{-45, -45, -45}},
	} {
		h, err := dsp.Equiripple(c.taps, c.bands)
		if err != nil || len(h) != c.taps {
			t.Errorf("%s: %d taps, %v", c.name, len(h), err)
			continue
		}
		for i, b := range c.bands {
			if db := bandErrorDB(h, b.From, b.To, b.Gain); db > c.limitsDB[i] {
				t.Errorf("%s: error from %g to %g is %.1f dB, limit %g", c.name, b.From, b.To, db, c.limitsDB[i])
			}
		}
		// Only the optimum alternates once more than it has free coefficients.
		want := (c.taps+1)/2 + 1
		if got := countAlternations(h, c.bands); got < want {
			t.Errorf("%s: %d alternations, want %d", c.name, got, want)
		}
		for i := range h {
			h[i] *= 1 + math.Pow(10, c.limitsDB[0]/20)
		}
		if got := countAlternations(h, c.bands); got >= want {
			t.Errorf("%s: a spoilt filter still has %d alternations", c.name, got)
		}
	}
}

func TestEquirippleRefuses(t *testing.T) {
	for _, c := range []struct {
		taps  int
		bands []dsp.Band
		want  string
	}{
		{2, equirippleLowPass(0.1, 0.2, 1), "length"},
		{1 << 30, equirippleLowPass(0.1, 0.2, 1), "length"},
		{31, nil, "two bands"},
		{31, equirippleLowPass(0.2, 0.2, 1), "gap"},
		{31, equirippleLowPass(0.3, 0.2, 1), "gap"},
		{31, equirippleLowPass(0, 0.2, 1), "rising edges"},
		{31, equirippleLowPass(0.1, 0.6, 1), "rising edges"},
		{31, equirippleLowPass(math.NaN(), 0.2, 1), "NaN"},
		{31, equirippleLowPass(0.1, 0.2, 0), "weight"},
		{31, equirippleLowPass(0.1, 0.2, math.Inf(1)), "weight"},
		{30, []dsp.Band{{From: 0, To: 0.2, Gain: 0, Weight: 1}, {From: 0.3, To: 0.5, Gain: 1, Weight: 1}}, "odd"},
		{201, equirippleLowPass(0.05, 0.45, 1), "converge"},
		{201, []dsp.Band{{From: 0, To: 1e-6, Gain: 1, Weight: 1}, {From: 2e-6, To: 4e-6, Gain: 0, Weight: 1}}, "converge"},
		{200, []dsp.Band{{From: 0, To: 0.29, Gain: 0, Weight: 1}, {From: 0.301, To: 0.36, Gain: 1, Weight: 1}, {From: 0.402, To: 0.5, Gain: 0, Weight: 1}}, "soars"},
	} {
		if _, err := dsp.Equiripple(c.taps, c.bands); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("Equiripple(%d, %v): %v, want an error with %q", c.taps, c.bands, err, c.want)
		}
	}
}

func ExampleEquiripple() {
	h, err := dsp.Equiripple(32, []dsp.Band{
		{From: 0, To: 0.1, Gain: 1, Weight: 1},
		{From: 0.2, To: 0.5, Gain: 0, Weight: 10},
	})
	if err != nil {
		panic(err)
	}
	var gain float64
	for _, tap := range h {
		gain += tap
	}
	fmt.Printf("gain at 0 Hz: %.2f\n", gain)
	// Output: gain at 0 Hz: 0.99
}
