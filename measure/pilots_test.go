package measure_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/measure"
)

func TestEveryChoiceOfLinePilotCanBeMade(t *testing.T) {
	for system, want := range map[string][]float64{
		"g341-a": {60, 308, 1364}, "g341-b": {60, 308, 1364}, "g343-1": {60, 308, 4092, 4287}, "g343-2": {308, 4287}, "g344-1": {308, 4287, 6200},
		"g344-3": {308, 4287, 6200}, "g332-1a": {308, 4287, 12435}, "g345-2": {308, 4287, 12435}, "g332-tv": {308, 4287, 12435}, "g334-2": {308, 4287, 12435, 18480},
		"g334-3": {308, 18480}, "g333-1": {4287, 12435, 22372, 40920, 61160}, "g333-2": {4287, 12435, 22372, 40920, 61160},
	} {
		var found []float64
		for _, p := range got(plant(t, fmt.Sprint("system=", system, ";route.line_pilots_khz=", want)).Links())(t)[0].Plan.Pilots() {
			if p.Block == "line" {
				found = append(found, p.FrequencyHz/1000)
			}
		}
		if !slices.Equal(found, want) {
			t.Errorf("%s has line pilots at %v kHz", system, found)
		}
	}
	if err := plant(t, "system=300;route.line_pilots_khz=4287").Validate(); err == nil || !strings.Contains(err.Error(), "choose from [60 308 1364]") {
		t.Errorf("a pilot of another system gives %v", err)
	}
}

func TestChosenPilotsAreOnTheLineAndMeetTheirLimits(t *testing.T) {
	for settings, want := range map[string]map[float64]float64{
		"system=960;route.line_pilots_khz=60,4287;route.length_km=280":  {60e3: -10, 4287e3: -10, 4092e3: 0},
		"system=1260;route.line_pilots_khz=308,4287;route.length_km=50": {308e3: -10, 4287e3: -10, 6200e3: 0},
		"system=supergroup;terminal.pilots=both":                        {335_920: -20, 335_860: -25, 411_920: -20, 411_860: -25},
		"system=group;terminal.pilots=alternative":                      {84_140: -25, 84_080: 0},
	} {
		s := plant(t, settings)
		found := map[float64]float64{}
		for _, p := range got(measure.Pilots(t.Context(), s, measure.Options{}))(t) {
			found[p.FrequencyHz] = float64(p.Level) // the last is as received
		}
		for hz, dBm0 := range want {
			wantNear(t, fmt.Sprint(settings, " at ", hz), found[hz], dBm0, 0.6)
		}
		if err := got(measure.Check(t.Context(), s, measure.Options{}, "pilots", "suppression"))(t).Err(); err != nil {
			t.Errorf("%s: %v", settings, err)
		}
	}
}

func TestAnAuxiliaryPilotHoldsTheBottomOfTheBand(t *testing.T) {
	// The lowest group's pilot shows what the line has done there.
	errorDB := func(settings string) float64 {
		var worst float64
		for _, p := range got(measure.Pilots(t.Context(), plant(t, "system=300;route.temperature_c=45;route.length_km=2500;"+settings), measure.Options{}))(t) {
			if p.FrequencyHz < 110e3 {
				worst = max(worst, math.Abs(p.ErrorDB))
			}
		}
		return worst
	}
	if without, with := errorDB(""), errorDB("route.line_pilots_khz=60"); without < 0.5 || with > without/4 {
		t.Errorf("the error is %.2f dB with the pilot, and %.2f without", with, without)
	}
}

func TestAStationSendsItsOwnAuxiliaryPilot(t *testing.T) {
	s := plant(t, "system=300;route.model=exact;route.line_pilots_khz=308;route.regulation=false;faults.line_pilot_db=-6")
	s.Sections = []longlines.Section{{LengthKm: 12, Station: "supergroup"}, {LengthKm: 12, Station: "none"}}
	var errorsDB []float64
	for _, p := range got(measure.Pilots(t.Context(), s, measure.Options{}))(t) {
		if p.FrequencyHz == 308e3 {
			errorsDB = append(errorsDB, p.ErrorDB)
		}
	}
	wantNear(t, "as sent", errorsDB[0], -6, 0.1)
	wantNear(t, "as received", errorsDB[1], 0, 0.1)
}
