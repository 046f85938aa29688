package measure_test

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure"
	"github.com/longlines-fdm/longlines/measure/budget"
)

func TestTheBudgetsNoiseIsMeasuredOnEachMedium(t *testing.T) {
	for _, settings := range []string{
		"system=g322-24", "system=g326-c1", "system=g311-b;route.weather=wet", "system=g311-a;route.other_system=g311-a", "system=g361-3",
		"system=g371-120", "system=g235", "system=g423-24a;faults.fade_db=25", "system=g451", "system=g473;circuit.compandor=false",
	} {
		s := plant(t, settings+";traffic.load=noise;route.fading=false")
		plan := got(budget.Draw(s))(t)
		predicted := map[longlines.Direction]budget.Noise{longlines.AB: plan.NoiseAB}
		if plan.NoiseBA != plan.NoiseAB {
			predicted[longlines.BA] = plan.NoiseBA
		}
		for direction, noise := range predicted {
			n := got(measure.Noise(t.Context(), s, measure.Options{Direction: direction, Seconds: 0.3, Threads: 1}))(t)[0]
			wantNear(t, settings+": the noise "+string(direction), n.DBm0p, float64(noise.Total.DBm0p()), 1)
		}
	}
}

func TestEachDirectionHasItsOwnBand(t *testing.T) {
	// The channel's place and the pilots are those of SOJ-B-12 in Table 1/G.311.
	s := plant(t, "system=g311-b;route.length_km=100;route.frequency_offset_hz=3")
	for direction, want := range map[longlines.Direction]struct{ lowHz, highHz, errorHz float64 }{longlines.AB: {92e3, 143e3, 3}, longlines.BA: {36e3, 84e3, -3}} {
		o := measure.Options{Direction: direction, Channels: []string{"top"}, Seconds: 0.2}
		wantNear(t, "the top channel", got(measure.Noise(t.Context(), s, o))(t)[0].LineHz, want.highHz-2000, 0)
		wantNear(t, "the frequency error", got(measure.Tone(t.Context(), s, o))(t)[0].ErrorHz, want.errorHz, 0.1)
		for _, p := range got(measure.Pilots(t.Context(), s, o))(t) {
			wantNear(t, p.Point+" pilot", p.FrequencyHz, (want.lowHz+want.highHz)/2, (want.highHz-want.lowHz)/2)
			wantNear(t, p.Point+" pilot's error", p.ErrorDB, 0, 0.3)
		}
	}
}

func TestAMixedRouteMeetsEachSystemsLimits(t *testing.T) {
	s := plant(t, "system=g322-12")
	s.Sections = []longlines.Section{{LengthKm: 200, Station: "channel"}, {LengthKm: 100, System: "g311-a", Station: "channel"}, {LengthKm: 100, System: "g235-group", Station: "none"}}
	r := got(measure.Check(t.Context(), s, measure.Options{Channels: []string{"2"}, Seconds: 0.2, Direction: longlines.AB}, "leak", "noise", "repeater"))(t)
	if err := r.Err(); err != nil {
		t.Error(err)
	}
	for _, clause := range []string{"G.232 §5.1", "G.235 §5", "G.322 §2.2.5", "G.312 §4"} {
		if !slices.ContainsFunc(r.Results, func(r measure.Result) bool { return r.Clause == clause }) {
			t.Errorf("%s was not checked", clause)
		}
	}
	// A quarter of the route may have 20 000 pW0p, and the rest 10 000.
	noise := r.Results[slices.IndexFunc(r.Results, func(r measure.Result) bool { return r.Kind == "noise" })]
	wantNear(t, "the objective", noise.Value, 12500, 0)
	if noise.Source != measure.Design {
		t.Errorf("a mixed objective comes from the %s", noise.Source)
	}
}

func TestARepeatersFiguresAreReadBack(t *testing.T) {
	s := plant(t, "")
	s.System, s.Definition = "custom", `like = "g322-24"
		repeater = { output_dbr = -10, second_harmonic_db = 75, third_harmonic_db = 80, overload_dbm = 17.5, noise_figure_db = 8 }`
	want := map[string]float64{"second": 75 + 10, "third": 80 + 20, "overload": 17.5, "noise": 8}
	results := got(measure.Check(t.Context(), s, measure.Options{}, "repeater"))(t).Results
	for _, r := range results {
		first, _, _ := strings.Cut(r.Name, " ")
		wantNear(t, r.Name, r.Measured, want[first], 0.5)
	}
	wantNear(t, "the number of results", float64(len(results)), 4, 0)
}

func TestTheSubmarineLoadIsTwoDecibelsHigher(t *testing.T) {
	s := plant(t, "system=g371-120;traffic.load=noise")
	slot := got(measure.NPR(t.Context(), s, measure.Options{Channels: []string{"60"}, Seconds: 0.3}))(t)[0]
	noise := got(measure.Noise(t.Context(), s, on(strconv.Itoa(slot.Channel))))(t)[0]
	wantNear(t, "the noise by the power ratio", slot.Noise, float64(noise.DBm0p), 0.7)
	// G.223 gives 120 channels 7.3 dBm0, over 123 slots of 4 kHz; the receiver takes 1.74 of the 4.
	wantNear(t, "the load in the slot", float64(slot.Noise)+slot.NPRDB, 7.3+2-level.PowerDB(123)+level.PowerDB(1.74/4), 0.1)
}

func TestTheRoundTripOfHFRadioIsTheBudgets(t *testing.T) {
	s := plant(t, "system=g451;route.fading=false;b.echo_control=none")
	wantNear(t, "the round trip", got(measure.Echo(t.Context(), s, on()))(t).RoundTripMs, got(budget.Draw(s))(t).A.RoundTripMs, 1)
}
