package engine_test

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

// wireTonesKHz returns where 1 kHz in the first and the last channel lies on the line, from A to B
// and from B to A, as worked out by hand from the carriers of the Recommendations.
func wireTonesKHz() map[string][2][2]float64 {
	both := func(first, last float64) [2][2]float64 { return [2][2]float64{{first, last}, {first, last}} }
	tones := map[string][2][2]float64{
		"g322-3": both(251, 549), "g322-3bis": both(13, 549), "g322-4": both(299, 549), "g323": both(251, 15),
		"g311-a": {{139, 95}, {37, 81}}, "g311-b": {{96, 140}, {83, 39}},
		"g311-c": {{94, 138}, {37, 81}}, "g311-d": {{141, 97}, {83, 39}},
		"g361-1": {{5, 13}, {19, 27}}, "g361-2": {{5, 13}, {21, 29}}, "g361-3": {{5, 13}, {20, 28}}, "g361-4": {{5, 13}, {22, 30}},
		"g371-120": both(299, 549), "g371-300": both(299, 1063), "g371-480": both(299, 1807),
		"g235": both(297.85, 549.85), "g235-group": both(105.85, 62.15),
	}
	for scheme, kHz := range map[string][2]float64{
		"12": {13, 57}, "24": {13, 63}, "36": {13, 111}, "1": {13, 159}, "1bis": {203, 15}, "2": {251, 15}, "2bis": {13, 207},
	} {
		tones["g322-"+scheme], tones["g322-"+scheme+"-b"] = both(kHz[0], kHz[1]), both(kHz[0], kHz[1])
	}
	for _, plant := range []string{"g325-", "g326-a", "g326-b", "g326-c"} {
		tones[plant+"1"], tones[plant+"2"] = [2][2]float64{{13, 57}, {119, 75}}, [2][2]float64{{7, 51}, {107, 63}}
	}
	return tones
}

// A wireTap keeps a window of a line tap.
type wireTap struct {
	rateHz, skip, keep int
	samples            []float32
}

func (w *wireTap) Write(samples []float32) error {
	skipped := min(w.skip, len(samples))
	w.skip, samples = w.skip-skipped, samples[skipped:]
	w.samples = append(w.samples, samples[:min(len(samples), w.keep-len(w.samples))]...)
	return nil
}

func (w *wireTap) dBm0At(hz float64) float64 {
	var sum complex128
	n := float64(len(w.samples))
	for i, v := range w.samples {
		sum += cmplx.Rect((1-math.Cos(2*math.Pi*float64(i)/n))*float64(v), -2*math.Pi*hz*float64(i)/float64(w.rateHz))
	}
	return level.GainDB(2 * cmplx.Abs(sum) / n / level.Line.Peak(0))
}

// wireRun has both ends say the same, and keeps the last milliseconds of each line.
func wireRun(t *testing.T, s longlines.Scenario, spoken plantSignal, keepMs int) (heard [2]plantSignal, lines [2]wireTap) {
	t.Helper()
	options := longlines.Options{Threads: 1, Taps: []string{"line.ab", "line.ba"}}
	options.OnAlarm = func(a longlines.Alarm) { t.Errorf("%s: a false alarm: %v", s.System, a) }
	options.OpenTap = func(point string, rateHz int) (longlines.Sink, error) {
		tap, keep := &lines[slices.Index(options.Taps, point)], rateHz/1000*keepMs
		*tap = wireTap{rateHz: rateHz, skip: len(spoken)*(rateHz/plantRateHz) - keep, keep: keep}
		return tap, nil
	}
	sim, err := longlines.New(s, options)
	if err != nil {
		t.Fatal(err)
	}
	heard = [2]plantSignal{make(plantSignal, len(spoken)), make(plantSignal, len(spoken))}
	if err := errors.Join(sim.Process(heard[1], heard[0], spoken, spoken), sim.Close()); err != nil {
		t.Fatal(err)
	}
	return heard, lines
}

// wireCheckTones looks for a tone in the first and the last channel, on the line and at the far end.
func wireCheckTones(t *testing.T, system, settings string) {
	t.Helper()
	s := plantScenario(t, "traffic.load=none route.fading=false system="+system, settings)
	plan := plantLinks(t, s)[0].Plan
	byHand, known := wireTonesKHz()[system]
	for end, number := range []int{1, len(plan.Channels())} {
		s.Circuit.Channel = fmt.Sprint(number)
		heard, lines := wireRun(t, s, plantTone(1000, -10, 0.1), 8)
		for way, p := range []string{"A to B", "B to A"} {
			hz := byHand[way][end] * 1000
			if !known { // The tests of package group hold these plans to their tables.
				c := plan.Channels()[number-1]
				hz = c.CarrierHz + 1000*float64(c.Sideband)
			}
			what := fmt.Sprint(system, " ", settings, ", channel ", number, ", ", p)
			plantWant(t, what+", on the line", lines[way].dBm0At(hz), -10, 0.5)
			plantWant(t, what+", heard", heard[way].between(0.07, 0.1).dBm0At(1000), -10, 0.5)
		}
	}
}

func TestWireTonesLieWhereTheRecommendationsPutThem(t *testing.T) {
	for _, system := range []string{"g322-1bis-b", "g322-3", "g326-c2", "g311-b", "g361-4", "g235"} {
		wireCheckTones(t, system, "")
	}
	for _, system := range []string{"g323", "g326-c1", "g311-d"} {
		wireCheckTones(t, system, "route.model=exact route.length_km=150")
	}
}

// wireOverheard returns what B hears of a tone of 0 dBm0 on the second system.
func wireOverheard(t *testing.T, settings string, talker longlines.Talker, hz float64) plantSignal {
	t.Helper()
	s := plantScenario(t, plantQuiet, "route.length_km=100", settings)
	talker.System = "other"
	s.Talkers = []longlines.Talker{talker}
	return plantRun(t, s, 0.2, nil, plantTone(hz, 0, 0.2)).b.between(0.1, 0.2)
}

func TestWireStaggeringShiftsOrInvertsTheNeighbour(t *testing.T) {
	// Channel 6 of variant A is the lower sideband of 120 kHz. By Table 1/G.311, it overlaps the
	// upper sidebands of 115 kHz in B and 117 kHz in C, and the lower sideband of 122 kHz in D.
	for _, pole := range []struct {
		other, channel string
		heardHz        [2]float64 // of 2400 and 2600 Hz
	}{
		{"g311-a", "6", [2]float64{2400, 2600}},
		{"g311-b", "6", [2]float64{2600, 2400}},
		{"g311-c", "7", [2]float64{600, 400}},
		{"g311-d", "6", [2]float64{400, 600}},
	} {
		for i, hz := range []float64{2400, 2600} {
			heard := wireOverheard(t, "system=g311-a circuit.channel=6 route.other_system="+pole.other,
				longlines.Talker{Channel: pole.channel, Direction: longlines.AB}, hz)
			// One span's ratio is 68 dB at 140 kHz, and 6 dB an octave better below.
			plantWant(t, fmt.Sprint(pole.other, ": ", hz, " Hz at ", pole.heardHz[i]), heard.dBm0At(pole.heardHz[i]), -68+level.GainDB(118.0/140), 0.7)
			if upright := heard.dBm0At(hz); pole.other != "g311-a" && upright > -110 {
				t.Errorf("%s: %g Hz comes through upright at %.0f dBm0", pole.other, hz, upright)
			}
		}
	}
}

func TestWireFarEndCrosstalkRisesWithFrequency(t *testing.T) {
	for channel, kHz := range map[string]float64{"1": 251, "33": 123, "60": 15} {
		settings := "system=g322-2 route.crosstalk_db=50 circuit.channel=" + channel
		got := wireOverheard(t, settings, longlines.Talker{Channel: channel, Direction: longlines.AB}, 1000).dBm0At(1000)
		plantWant(t, fmt.Sprint(kHz, " kHz"), got, -50+level.GainDB(kHz/252), 0.4)
		predicted, err := plantScenario(t, settings).PredictCrosstalk(kHz * 1000)
		plantWant(t, "predicted", level.PowerDB(predicted), got, 0.4)
		if err != nil {
			t.Error(err)
		}
	}
}

func TestWireNearEndCrosstalkIsHeardOnlyInTheSameBand(t *testing.T) {
	const settings = "system=g325-1 route.near_end_crosstalk_db=30 circuit.channel=12 route.other_system="
	// The other way of a like system is in the high band, which the directional filter stops.
	s := plantScenario(t, plantQuiet, settings+"g325-1 route.length_km=100")
	if _, lines := wireRun(t, s, make(plantSignal, 400), 16); lines[0].dBm0At(72e3) > -15-30-60 {
		t.Errorf("its pilot of 72 kHz arrives at %.0f dBm0", lines[0].dBm0At(72e3))
	}
	// G.311 sends that way in 36-84 kHz: its channel 6 is the upper sideband of 56 kHz too.
	heard := wireOverheard(t, settings+"g311-a", longlines.Talker{Channel: "6", Direction: longlines.BA}, 1000)
	system, _ := line.LookupSystem("g325-1")
	spanDB := system.Cable.LossDB(system.SpanKm, 120e3) - system.Cable.LossDB(system.SpanKm, 57e3)
	plantWant(t, "from open wire", heard.dBm0At(1000), -30+15*math.Log10(57.0/120)-spanDB, 0.4)
}

func TestWireSubmarineTrafficIsTwoDecibelsHeavier(t *testing.T) {
	_, lines := wireRun(t, plantScenario(t, "system=g371-300 traffic.load=noise"), make(plantSignal, 320), 20)
	plantWant(t, "dBm0 a channel", float64(level.Line.Measure(lines[0].samples))-level.PowerDB(299), -13, 0.2) // G.371 §3
}

func TestWireReferenceCircuitsHaveThePrintedModulators(t *testing.T) {
	for system, want := range map[string]struct {
		sections int
		pairs    []int
	}{
		"g322-2": {6, []int{3, 6}}, "g322-4": {9, []int{3, 6, 9}}, // G.322 §1.1
		"g326-c1": {18, []int{3, 9}}, "g311-a": {6, []int{3, 6}}, // G.325 §3, G.311 §7
	} {
		links := plantLinks(t, plantScenario(t, "route.layout=reference system="+system))
		var sections int
		for _, l := range links {
			sections += len(l.Sections)
		}
		if pairs := plantModulatorPairs(links); sections != want.sections || !slices.Equal(pairs, want.pairs) {
			t.Errorf("%s has %d sections and %v pairs, want %v", system, sections, pairs, want)
		}
	}
}

func TestASystemFileIsReadOnlyWhenAllowed(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{"own.toml": "like = 'g311-b'\nrepeater.span_km = 50\n", "empty.toml": ""} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	s := plantScenario(t, "system=own.toml traffic.load=none circuit.channel=1")
	t.Chdir(dir)
	if err := s.Validate(); err == nil || !strings.Contains(err.Error(), "has not been read") {
		t.Errorf("before ReadFiles, the error is %v", err)
	}
	if paths, err := s.ReadFiles(dir); err != nil || !slices.Equal(paths, []string{filepath.Join(dir, "own.toml")}) {
		t.Fatal(paths, err)
	}
	// The scenario now stands alone.
	s, err := longlines.Parse([]byte(s.TOML()))
	if err != nil {
		t.Fatal(err)
	}
	if got := plantLinks(t, s)[0].Sections[0].System.SpanKm; got != 50 {
		t.Errorf("the span is %g km", got)
	}
	_, lines := wireRun(t, s, plantTone(1000, -10, 0.1), 8)
	plantWant(t, "channel 1", lines[0].dBm0At(96e3), -10, 0.3)

	for _, name := range []string{"empty.toml", "missing.toml"} {
		s.System = name
		if _, err := s.ReadFiles(dir); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("%s: the error is %v", name, err)
		}
	}
}
