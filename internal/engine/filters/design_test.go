package filters

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
)

// The bands are those of G.211, and the reference frequencies those of G.242.
func TestEachRankHasItsBasicBand(t *testing.T) {
	plan := builtInPlan(t, "group") // which has no larger block
	for rank, want := range map[group.Kind][3]float64{
		group.KindChannel:          {300, 3400, 800},
		group.KindGroup:            {60e3, 108e3, 84e3},
		group.KindSupergroup:       {312e3, 552e3, 412e3},
		group.KindMastergroup:      {812e3, 2044e3, 1552e3},
		group.KindSupermastergroup: {8516e3, 12388e3, 11096e3},
		group.KindAssembly:         {312e3, 4028e3, 1552e3},
	} {
		band := BandOf(plan, rank)
		if got := [3]float64{band.LowHz, band.HighHz, band.ReferenceHz}; got != want {
			t.Errorf("%v: the edges and the reference are %v, want %v", rank, got, want)
		}
	}
	if band := BandOf(plan, group.KindGroup); band.PassLowHz != 60600 || band.PassHighHz != 107700 {
		t.Errorf("a group's speech is from %g to %g Hz", band.PassLowHz, band.PassHighHz)
	}
}

func TestEachPlaceIsFoundByItsName(t *testing.T) {
	for _, place := range Places() {
		if got, err := ParsePlace(" " + place.String()); got != place || err != nil {
			t.Errorf("%v is parsed as %v: %v", place, got, err)
		}
	}
	if _, err := ParsePlace("group.through"); err == nil {
		t.Error("a place that does not exist is accepted")
	}
}

// throughGroup returns the band of a group, and the response of its through filter of a grade.
func throughGroup(t *testing.T, grade string) (Band, FrequencyResponse) {
	band := BandOf(builtInPlan(t, "group"), group.KindGroup)
	return band, NewSet(grade, Flat).At(Place{Rank: group.KindGroup, Side: Through}, band).Gain
}

func TestTheStandardThroughFilterMeetsG242(t *testing.T) {
	band, response := throughGroup(t, Standard)
	wantNear(t, "the gain at the reference", decibels(response(84e3)), 0, 1e-9)
	for hz := band.PassLowHz; hz <= band.PassHighHz; hz += 100 {
		wantNear(t, fmt.Sprint("the gain at ", hz), decibels(response(hz)), 0, 1)
	}
	// The nearest speech of the neighbouring groups is 300 Hz beyond the band.
	for beyondHz := 300.0; beyondHz < 48e3; beyondHz += 50 {
		if gainDB := max(decibels(response(60e3-beyondHz)), decibels(response(108e3+beyondHz))); gainDB > -80 {
			t.Fatalf("%g Hz beyond the band, the gain is %.1f dB", beyondHz, gainDB)
		}
	}
}

func TestTheFaultyThroughFilterLeaks(t *testing.T) {
	_, response := throughGroup(t, Faulty)
	wantNear(t, "the gain in the stop band", decibels(response(120e3)), -35, 0.1)
}

func TestTheEqualiserLevelsTheDelayAndLeavesTheLoss(t *testing.T) {
	_, standard := throughGroup(t, Standard)
	_, equalised := throughGroup(t, Equalised)
	var standardMs, equalisedMs []float64
	for hz := 68e3; hz <= 100e3; hz += 500 {
		wantNear(t, fmt.Sprint("the gain at ", hz), cmplx.Abs(equalised(hz)), cmplx.Abs(standard(hz)), 1e-9)
		standardMs = append(standardMs, DelayMs(standard, hz))
		equalisedMs = append(equalisedMs, DelayMs(equalised, hz))
	}
	spread := func(ms []float64) float64 { return slices.Max(ms) - slices.Min(ms) }
	if !(spread(equalisedMs) < spread(standardMs)/10) {
		t.Errorf("the delay spreads over %.4f ms, and without the equaliser over %.4f", spread(equalisedMs), spread(standardMs))
	}
}

func TestConditioningLevelsLossAndDelay(t *testing.T) {
	equipment, err := channel.New(channel.Precision)
	if err != nil {
		t.Fatal(err)
	}
	// The loss rises by 2 dB a kilohertz, and the delay by 1 ms.
	sloping := func(hz float64) complex128 {
		kHz := hz / 1000
		return cmplx.Rect(math.Pow(10, -2*kHz/20), -math.Pi*kHz*kHz)
	}
	circuits := []Circuit{{Plan: builtInPlan(t, "group"), Gain: sloping}}
	response, taps, err := Tandem(equipment, circuits, true)
	if err != nil || taps == nil {
		t.Fatalf("%d taps: %v", len(taps), err)
	}
	for hz := 600.0; hz <= 2800; hz += 100 {
		wantNear(t, fmt.Sprint("the gain at ", hz), decibels(response(hz)), decibels(sloping(1020)), 0.3)
		wantNear(t, fmt.Sprint("the delay at ", hz), DelayMs(response, hz), DelayMs(response, 1800), 0.1)
	}
}
