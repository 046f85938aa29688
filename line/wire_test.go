package line_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/testsignals"
)

var bothModels = []line.Model{line.Lumped, line.Exact}

// playShaped sends tones at their levels plus a fault, and returns their errors at the far end.
func (r *rig) playShaped(nominal tones, faultDB func(kHz int) float64, ms int) map[int]float64 {
	sent, errors := tones{}, map[int]float64{}
	for kHz, dBm0 := range nominal {
		sent[kHz] = dBm0 + faultDB(kHz)
	}
	levels := r.play(sent, ms)
	for kHz, dBm0 := range nominal {
		errors[kHz] = levels[kHz] - dBm0
	}
	return errors
}

func noFault(int) float64 { return 0 }

func TestEachRegulatorRemovesItsOwnShape(t *testing.T) {
	// The pilots of G.323 §3, and channels between them.
	nominal := tones{248: -17, 16: -17, 112: -17, 41: -10, 131: -10, 201: -10}
	for _, fault := range []struct {
		regulator string
		pilotKHz  int
		db        func(kHz int) float64
	}{
		{"line", 248, func(int) float64 { return -2 }},
		{"line.slope", 16, func(kHz int) float64 { return -2 * float64(248-kHz) / (248 - 16) }},
		{"line.curvature", 112, func(kHz int) float64 { return -2 * float64((248-kHz)*(kHz-16)) / ((248 - 112) * (112 - 16)) }},
	} {
		for _, model := range bothModels {
			what := fmt.Sprint(model, ", ", fault.regulator)
			r := newRig("g323", model, regulatedPlant(), 30)
			for kHz, db := range r.playShaped(nominal, fault.db, 110) {
				want(t, fmt.Sprint(what, ": error at ", kHz, " kHz"), db, 0, 0.1)
			}

			// Without its pilot the regulator holds. Those after it can only mend their own pilots.
			without := func(kHz int) float64 {
				if kHz == fault.pilotKHz {
					return math.Inf(-1)
				}
				return fault.db(kHz)
			}
			r = newRig("g323", model, regulatedPlant(), 30)
			nominal[fault.pilotKHz+1] = -30
			beside := r.playShaped(nominal, without, 110)[fault.pilotKHz+1]
			delete(nominal, fault.pilotKHz+1)
			want(t, what+": error beside the missing pilot", beside, -2, 0.15)
			if lost := []group.Alarm{{Regulator: fault.regulator, State: group.PilotLost}}; !slices.Equal(r.alarms, lost) {
				t.Errorf("%s: alarms are %v, want %v", what, r.alarms, lost)
			}
		}
	}
}

func TestThreePilotsHoldAWarmCableBetterThanTwo(t *testing.T) {
	worstDB := func(system string, model line.Model, sent tones, regulated bool) float64 {
		c := silentPlant()
		c.TemperatureC, c.Regulation = 30, regulated
		var worst float64
		for _, db := range newRig(system, model, c, 420).playShaped(sent, noFault, 110) {
			worst = max(worst, math.Abs(db))
		}
		return worst
	}
	methodA, methodB := tones{60: -15, 256: -15, 13: -10, 151: -10}, tones{16: -17, 112: -17, 248: -17, 13: -10, 61: -10, 181: -10}
	a, b := worstDB("g322-2", line.Lumped, methodA, true), worstDB("g322-2-b", line.Lumped, methodB, true)
	t.Logf("method A %.2f dB, method B %.2f dB", a, b)
	if a > 0.5 || b > a/2 {
		t.Errorf("method A leaves %.2f dB and method B %.2f dB", a, b)
	}
	want(t, "method A, exact", worstDB("g322-2", line.Exact, methodA, true), a, 0.05)
	// A tenth of 0.2 % a degree, of twice 0.45 dB/km and 3.28 √0.256.
	want(t, "unregulated", worstDB("g322-2", line.Lumped, methodA, false), 420*20*0.0002*(0.9+1.66), 0.1)
}

func TestFroggingFlattensTheSlope(t *testing.T) {
	warm := silentPlant()
	warm.TemperatureC = 45
	for _, scheme := range []struct {
		number      string
		bottom, top int
	}{{"1", 13, 59}, {"2", 7, 53}} {
		sent := tones{scheme.bottom: -10, scheme.top: -10}
		var plain, frogged [2]map[int]float64
		for i, model := range bothModels {
			plain[i] = newRig("g326-b"+scheme.number, model, warm, 280).playShaped(sent, noFault, 12)
			frogged[i] = newRig("g326-c"+scheme.number, model, warm, 280).playShaped(sent, noFault, 12)
			without, with := plain[i][scheme.bottom]-plain[i][scheme.top], frogged[i][scheme.bottom]-frogged[i][scheme.top]
			t.Logf("scheme %s, %s: slope %.2f dB, and %.2f dB with frogging", scheme.number, model, without, with)
			if without < 0.8 || math.Abs(with) > without/3 {
				t.Errorf("scheme %s, %s: the slope is %.2f dB without frogging and %.2f dB with it", scheme.number, model, without, with)
			}
		}
		for kHz := range sent {
			want(t, fmt.Sprint("frogged, exact less lumped at ", kHz), frogged[1][kHz]-frogged[0][kHz], 0, 0.05)
		}
	}
}

func TestDirectionalFiltersStopTheOtherBand(t *testing.T) {
	for system, kHz := range map[string]struct{ own, other int }{
		"g325-1": {59, 72}, "g326-c2": {53, 60}, "g311-a": {93, 84}, "g361-1": {15, 18},
	} {
		errors := newRig(system, line.Exact, silentPlant(), 60).playShaped(tones{kHz.own: -20, kHz.other: -20}, noFault, 8)
		want(t, system+", its own band", errors[kHz.own], 0, 0.1)
		if errors[kHz.other] > -60 {
			t.Errorf("%s: the other band is only %.1f dB down", system, -errors[kHz.other])
		}
	}
}

func TestWeatherMovesTheLossAgainstTheRegulators(t *testing.T) {
	sent := tones{143: -20, 92: -20, 95: -10, 139: -10}
	for _, model := range bothModels {
		// G.313 §1 allows a span 34 dB when wet, and G.312 §1 provides for 64 dB under ice.
		for weather, mostDB := range map[line.Weather]float64{line.Wet: 34, line.Iced: 64} {
			c := silentPlant()
			c.Weather = weather
			r := newRig("g311-a", model, c, 100)
			want(t, fmt.Sprint(model, ", a span's loss when ", weather), r.system.Cable.LossDB(100, 143e3)-r.playShaped(sent, noFault, 5)[143], mostDB-1.5, 1.5)
		}

		c := regulatedPlant()
		r := newRig("g311-a", model, c, 200)
		r.play(sent, 110)
		c.Weather = line.Iced
		r.set(t, c)
		if during := r.playShaped(sent, noFault, 300)[139]; during > -3 {
			t.Errorf("%s: the ice has moved the top channel only %.1f dB", model, during)
		}
		for kHz, db := range r.playShaped(sent, noFault, 4500) {
			want(t, fmt.Sprint(model, ", iced and settled, at ", kHz), db, 0, 0.5) // G.311 §3
		}
		// In the exact model, the second regulator also meets the lag of the first.
		if model == line.Lumped && len(r.alarms) > 0 {
			t.Errorf("%s: alarms within the regulators' range: %v", model, r.alarms)
		}
	}
}

func TestALostPilotIsNotChasedIntoTheSpeech(t *testing.T) {
	c := line.NominalConditions()
	c.Weather = line.Wet
	for _, model := range bothModels {
		r := newRig("g311-a", model, c, 300)
		r.play(tones{143: -20, 92: -20, 120: -10}, 150)
		want(t, fmt.Sprint(model, ", a channel"), r.play(tones{120: -10, 93: 0, 142: 0}, 600)[120], -10, 0.5)
		if !slices.Contains(r.alarms, group.Alarm{Regulator: "line", State: group.PilotLost}) {
			t.Errorf("%s: alarms are %v", model, r.alarms)
		}
	}
}

// idleNoise loads every channel of a plan but one, and returns the noise there in dBm0p and its prediction.
func idleNoise(system line.System, model line.Model, c line.Conditions, lengthKm float64, idle int) (measured, predicted float64) {
	const settlingFrames, frames = 400, 2400
	plan := must(system.Plan())
	terminal := group.Terminal{Plan: plan, Equipment: must(channel.New(channel.Precision))}
	mux, demux := must(group.NewMultiplexer(terminal)), must(group.NewDemultiplexer(terminal, idle))
	var busy []int
	for number := 1; number <= mux.Channels(); number++ {
		if number != idle {
			busy = append(busy, mux.Lane(number))
		}
	}
	traffic := must(testsignals.NewTraffic(testsignals.Noise, plan, mux.Lanes(), busy, 1))
	traffic.Settle()
	voice, signal := make([]float32, frames*mux.Lanes()), make([]float32, frames*mux.Lanes())
	traffic.Fill(voice)
	mux.Process(signal, voice)
	load := level.Line.Measure(signal)
	section := line.Section{System: system, LengthKm: lengthKm}
	must(line.New(line.Config{Model: model, Plan: plan, Sections: []line.Section{section}, Seed: 1}, c)).Process(signal)
	demux.Process(voice, signal)

	var heard []float32
	for frame := settlingFrames; frame < frames; frame++ {
		heard = append(heard, voice[frame*mux.Lanes()+demux.Lane(idle)])
	}
	var power float64
	for k, p := range powers(heard) {
		power += p * level.PowerRatio(level.Psophometric(float64(k*channel.RateHz)/float64(len(heard))))
	}
	return float64(level.Voice.Level(power)), float64(section.PredictNoise(plan, middleHz(plan.Channels()[idle-1]), load, c).Total().DBm0p())
}

func TestWireModelsAgreeWithEachOtherAndWithPaper(t *testing.T) {
	for _, route := range []struct {
		system   string
		weather  line.Weather
		lengthKm float64
		channels []int
	}{
		{"g322-1", line.Dry, 280, []int{3, 38}}, {"g323", line.Dry, 200, []int{3}}, {"g326-b1", line.Dry, 280, []int{6}},
		{"g326-c1", line.Dry, 280, []int{2, 11}}, {"g326-c2", line.Dry, 280, []int{6}},
		{"g311-a", line.Dry, 500, []int{6}}, {"g311-b", line.Wet, 500, []int{11}}, {"g311-a", line.Iced, 500, []int{2}},
		{"g361-1", line.Wet, 880, []int{2}}, {"g371-120", line.Dry, 600, []int{118}},
	} {
		c := line.NominalConditions()
		c.Weather = route.weather
		system := must(line.LookupSystem(route.system))
		for _, idle := range route.channels {
			what := fmt.Sprint(route.system, ", ", route.weather, ", channel ", idle)
			lumped, predicted := idleNoise(system, line.Lumped, c, route.lengthKm, idle)
			exact, _ := idleNoise(system, line.Exact, c, route.lengthKm, idle)
			want(t, what+": exact less lumped", exact-lumped, 0, 1)
			want(t, what+": lumped less predicted", lumped-predicted, 0, 1.5)
		}
	}
}

func TestAPlantThatCannotBeBuiltIsRefused(t *testing.T) {
	for text, fragment := range map[string]string{
		"like = 'g323'\nrepeater.span_km = 0":            "repeater.span_km is 0",
		"like = 'g323'\nrepeater.span_km = 200":          "at the top of the band",
		"like = 'g343-1'\ncable.root_db = -1":            "cable.root_db is -1",
		"like = 'g343-1'\nrepeater.matching_db = 0":      "repeater.matching_db is 0",
		"like = 'g311-a'\nrepeater.overload_dbm = 1e9":   "repeater.overload_dbm",
		"like = 'g311-a'\nemphasis.a = 5":                "emphasis.b is 0",
		"like = 'g323'\nrepeater.third_harmonic_db = 25": "fold the signal over",
	} {
		if _, err := line.ParseSystem([]byte(text)); err == nil || !strings.Contains(err.Error(), fragment) {
			t.Errorf("%q: the error is %v, want one with %q", text, err, fragment)
		}
	}
}

func TestWireLinesDoNotAllocate(t *testing.T) {
	for _, system := range []string{"g323", "g326-c1", "g311-a"} {
		c := line.NominalConditions()
		r := newRig(system, line.Exact, c, 120)
		c.TemperatureC, c.Weather = 30, line.Wet
		r.set(t, c)
		signal := make([]float32, 64*r.lanes)
		if n := testing.AllocsPerRun(8, func() { r.Process(signal) }); n > 0 {
			t.Errorf("%s makes %g allocations", system, n)
		}
	}
}
