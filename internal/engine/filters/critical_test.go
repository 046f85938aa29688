package filters

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

func TestCriticalFrequenciesAreThoseOfThePolesZerosAndPoints(t *testing.T) {
	const rateHz = 400e3
	resonance := func(hz, bandwidthHz float64) string {
		radius := math.Exp(-math.Pi * bandwidthHz / rateHz)
		return fmt.Sprint(1, " ", -2*radius*math.Cos(2*math.Pi*hz/rateHz), " ", radius*radius, " ")
	}
	set := setWith(t,
		Own{At: "line", RateHz: rateHz, Form: "sos", Coefficients: resonance(70e3, 50) + resonance(130013, 0.13)},
		Own{At: "line", RateHz: rateHz, Coefficients: "taps = 0.25 0.25 0.25 0.25"},
		Own{At: "line", Coefficients: "frequency_hz,loss_db,phase_deg\n50000,0,0\n120000,0,0\n"},
	)
	filter := set.At(Places()[len(Places())-1], Band{})

	want := []CriticalFrequency{{Hz: 50e3}, {Hz: 70e3, BandwidthHz: 50}, {Hz: 120e3}, {Hz: 130013, BandwidthHz: 0.13}}
	isClose := func(a, b CriticalFrequency) bool {
		return math.Abs(a.Hz-b.Hz) < 1e-6 && math.Abs(a.BandwidthHz-b.BandwidthHz) < 1e-6
	}
	if got := filter.CriticalFrequencies(); !slices.EqualFunc(got, want, isClose) {
		t.Errorf("the critical frequencies are %v, want %v", got, want)
	}
	if got := filter.ResolutionHz(); math.Abs(got-rateHz/4) > 1e-6 {
		t.Errorf("four taps resolve %g Hz", got)
	}
}
