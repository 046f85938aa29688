package engine_test

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/level"
)

// plantGain returns the response from A to B against the voice frequency, from a click.
func plantGain(t *testing.T, s longlines.Scenario) func(hz float64) complex128 {
	t.Helper()
	const size = 0.05
	click := plantTone(0, 0, 0.3)
	click[0] = size
	heard, idle := plantRun(t, s, 0.3, click, nil).b, plantRun(t, s, 0.3, nil, nil).b
	return func(hz float64) (gain complex128) {
		for i, v := range heard {
			gain += cmplx.Rect(float64(v-idle[i])/size, -2*math.Pi*hz*float64(i)/plantRateHz)
		}
		return gain
	}
}

func gainDB(gain complex128) float64 { return level.GainDB(cmplx.Abs(gain)) }

func groupDelayMs(gain func(hz float64) complex128, hz float64) float64 {
	return 1000 * cmplx.Phase(gain(hz-1)/gain(hz+1)) / (4 * math.Pi)
}

// chebyshev is the closed form of the filter in testdata, from SciPy's
// cheby1(8, 0.3, [60400, 107800], "bandpass", fs=384000).
func chebyshev(hz float64) complex128 {
	const order, rippleDB = 8, 0.3
	warp := func(hz float64) float64 { return math.Tan(math.Pi * hz / 384e3) }
	w, low, high := warp(hz), warp(60400), warp(107800)
	s, spread := complex(0, (w*w-low*high)/(w*(high-low))), math.Asinh(1/math.Sqrt(level.PowerRatio(rippleDB)-1))/order
	gain := complex(level.Gain(-rippleDB), 0)
	for k := range order {
		pole := -cmplx.Sinh(complex(spread, math.Pi*float64(2*k+1-order)/(2*order)))
		gain *= -pole / (s - pole)
	}
	return gain
}

func TestAUsersGroupFilterIsHeardAsItsClosedForm(t *testing.T) {
	for _, c := range []struct {
		file, at string
		rateHz   float64
	}{{"chebyshev.csv", "through.group", 384e3}, {"chebyshev.s2p", "through.group", 0}, {"chebyshev.csv", "group.send", 384e3}, {"chebyshev.s2p", "group.receive", 0}} {
		text, err := os.ReadFile("testdata/" + c.file)
		if err != nil {
			t.Fatal(err)
		}
		for number, carrierHz := range map[int]float64{1: 108e3, 12: 64e3} {
			s := plantScenario(t, plantQuiet, "system=supergroup route.model=ideal route.extra_delay_ms=10", fmt.Sprint("circuit.channel=1.2.", number))
			bare := plantGain(t, s)
			s.Filters = []longlines.Filter{{At: c.at, Coefficients: string(text), RateHz: c.rateHz}}
			if c.at == "through.group" {
				s.Sections = []longlines.Section{{Station: "group", Drop: "group.1.1 group.1.3"}, {Station: "none"}}
				s.Route.LengthKm = 0
				plain := s
				plain.Filters, plain.Sections = nil, []longlines.Section{{Station: "none"}}
				bare = plantGain(t, plain)
			}
			filtered := plantGain(t, s)
			ratio := func(hz float64) complex128 { return filtered(hz) / bare(hz) / cmplx.Conj(chebyshev(carrierHz-hz)) }
			var worstDB, worstUs float64
			for hz := 300.0; hz <= 3400; hz += 100 {
				worstDB, worstUs = max(worstDB, math.Abs(gainDB(ratio(hz)))), max(worstUs, 1000*math.Abs(groupDelayMs(ratio, hz)))
			}
			plantWant(t, fmt.Sprint(c, " in channel ", number, ": the error in dB"), worstDB, 0, 0.1)
			plantWant(t, fmt.Sprint(c, " in channel ", number, ": the error in µs"), worstUs, 0, 20)
		}
	}
}

func TestEdgeChannelsSufferAtStations(t *testing.T) {
	spreadMs := func(settings string) float64 {
		s := plantScenario(t, plantQuiet, "system=supergroup", settings)
		s.Sections = append(slices.Repeat([]longlines.Section{{LengthKm: 50, Station: "group"}}, 8), longlines.Section{LengthKm: 50, Station: "none"})
		gain := plantGain(t, s)
		return math.Abs(groupDelayMs(gain, 600) - groupDelayMs(gain, 3100))
	}
	direct := plantGain(t, plantScenario(t, plantQuiet, "system=supergroup"))
	modemsMs := math.Abs(groupDelayMs(direct, 600) - groupDelayMs(direct, 3100))
	plantWant(t, "the middle channel's delay distortion", spreadMs("circuit.channel=1.3.6"), modemsMs, 0.05)
	plantWant(t, "the edge channel's, with flat filters", spreadMs("circuit.channel=1.3.1 route.through=flat"), modemsMs, 0.02)
	if edgeMs := spreadMs("circuit.channel=1.3.1"); edgeMs < modemsMs+2 {
		t.Errorf("the edge channel has %.2f ms of delay distortion, and its modems alone %.2f", edgeMs, modemsMs)
	}
	standard, equalised := spreadMs("circuit.channel=1.3.3"), spreadMs("circuit.channel=1.3.3 route.through=equalised")
	if math.Abs(equalised-modemsMs) > math.Abs(standard-modemsMs)/3 {
		t.Errorf("channel 3 has %.3f ms when equalised, %.3f when not, and %.3f from its modems", equalised, standard, modemsMs)
	}
}

func TestADroppedGroupEndsAtItsStation(t *testing.T) {
	for through, want := range map[string][2]float64{"standard": {70, 200}, "equalised": {70, 200}, "faulty": {20, 55}} {
		for number, hz := range map[int]float64{1: 300, 12: 3400} { // the tones nearest to the next groups
			s := plantScenario(t, plantQuiet, "system=supergroup route.through="+through, fmt.Sprint("circuit.channel=1.3.", number))
			s.Sections = []longlines.Section{{LengthKm: 100, Station: "group", Drop: "group.1.3"}, {LengthKm: 100, Station: "none"}}
			lossDB := -plantRun(t, s, 0.3, plantTone(hz, 0, 0.3), nil).b.between(0.1, 0.3).dBm0At(hz)
			t.Logf("%s, channel %d: %.1f dB", through, number, lossDB)
			if !(want[0] <= lossDB && lossDB <= want[1]) {
				t.Errorf("%s: channel %d is %.1f dB down, want %v", through, number, lossDB, want)
			}
		}
	}
}

func TestFreshTrafficTakesADroppedGroupsPlace(t *testing.T) {
	heard := func(drop string) (all [2]plantSignal) {
		s := plantScenario(t, "system=supergroup traffic.load=noise route.model=ideal circuit.channel=1")
		s.Sections = []longlines.Section{{LengthKm: 100, Station: "group", Drop: drop}, {LengthKm: 100, Station: "none"}}
		taps := []string{"channel.30", "channel.42"}
		sim, err := longlines.New(s, longlines.Options{Taps: taps, OpenTap: func(point string, _ int) (longlines.Sink, error) { return &all[slices.Index(taps, point)], nil }})
		if err != nil {
			t.Fatal(err)
		}
		if err := errors.Join(sim.Process(make([]float32, 4000), make([]float32, 4000), nil, nil), sim.Close()); err != nil {
			t.Fatal(err)
		}
		return all
	}
	through, dropped := heard(""), heard("group.1.3")
	changeDB := func(i int) float64 {
		change := slices.Clone(dropped[i])
		for k := range change {
			change[k] -= through[i][k]
		}
		return level.PowerDB(change.pW0p() / through[i].pW0p())
	}
	plantWant(t, "the fresh traffic's level", level.PowerDB(dropped[0].pW0p()/through[0].pW0p()), 0, 0.7)
	plantWant(t, "its difference from the old, as of two unrelated noises", changeDB(0), 3, 0.7)
	if db := changeDB(1); db > -40 {
		t.Errorf("the next group changes by %.1f dB of its power", db)
	}
}

func TestPeriodChannelsInTandemNarrowTheBand(t *testing.T) {
	for filter, want := range map[string][2]float64{"period": {6, 20}, "precision": {-2, 2}} {
		s := plantScenario(t, plantQuiet, "system=group terminal.filter="+filter)
		s.Sections = append(slices.Repeat([]longlines.Section{{Station: "channel"}}, 11), longlines.Section{Station: "none"})
		gain := plantGain(t, s)
		for _, hz := range []float64{300, 3400} {
			if lossDB := gainDB(gain(800) / gain(hz)); !(want[0] <= lossDB && lossDB <= want[1]) {
				t.Errorf("twelve %s pairs lose %.1f dB at %g Hz, want %v", filter, lossDB, hz, want)
			}
		}
	}
}

// breachesOfM1020 lists where a response misses the limits of M.1020.
func breachesOfM1020(gain func(hz float64) complex128) (found []string) {
	leastMs := math.Inf(1)
	for hz := 500.0; hz <= 2800; hz += 50 {
		leastMs = min(leastMs, groupDelayMs(gain, hz))
	}
	for _, b := range []struct{ fromHz, toHz, leastDB, mostDB, mostMs float64 }{
		{300, 500, -2, 6, math.Inf(1)}, {500, 600, -1, 3, 3}, {600, 1000, -1, 3, 1.5}, {1000, 2600, -1, 3, 0.5}, {2600, 2800, -1, 3, 3}, {2800, 3000, -2, 6, math.Inf(1)},
	} {
		for hz := b.fromHz; hz <= b.toHz; hz += 50 {
			if lossDB, ms := gainDB(gain(1020)/gain(hz)), groupDelayMs(gain, hz)-leastMs; !(b.leastDB <= lossDB && lossDB <= b.mostDB && ms <= b.mostMs) {
				found = append(found, fmt.Sprintf("%.1f dB and %.2f ms at %g Hz", lossDB, ms, hz))
			}
		}
	}
	return found
}

func TestConditioningMeetsM1020(t *testing.T) {
	for _, settings := range []string{"circuit.channel=3.3.1", "circuit.channel=3.1.12 terminal.filter=period terminal.translation=period"} {
		s := plantScenario(t, plantQuiet, "system=300 route.layout=reference", settings)
		if breachesOfM1020(plantGain(t, s)) == nil {
			t.Errorf("%s meets M.1020 with no conditioning", settings)
		}
		s.Circuit.Conditioning = "m1020"
		if found := breachesOfM1020(plantGain(t, s)); found != nil {
			t.Errorf("%s: %v", settings, found)
		}
	}
}

// At even steps of frequency, delays that differ by a whole turn in each step give the same complex gains.
func TestASteepPhaseIsHeardAsItsDelay(t *testing.T) {
	s := plantScenario(t, plantQuiet, "system=group route.model=ideal route.extra_delay_ms=10")
	bare := plantGain(t, s)
	for _, c := range []struct {
		delayMs   float64
		isWrapped bool
	}{{1.6, true}, {2.75, false}} {
		text := "frequency_hz,loss_db,phase_deg\n"
		for hz := 50e3; hz <= 120e3; hz += 400 {
			phaseDeg := -0.36 * c.delayMs * hz
			if c.isWrapped {
				phaseDeg = math.Remainder(phaseDeg, 360)
			}
			text += fmt.Sprintf("%g,1,%.3f\n", hz, phaseDeg)
		}
		s.Filters = []longlines.Filter{{At: "group.send", Coefficients: text}}
		filtered := plantGain(t, s)
		ratio := func(hz float64) complex128 { return filtered(hz) / bare(hz) }
		for _, hz := range []float64{450, 1020, 3250} {
			plantWant(t, fmt.Sprint(c, ": the gain at ", hz, " Hz"), gainDB(ratio(hz)), -1, 0.1)
			plantWant(t, fmt.Sprint(c, ": the delay at ", hz, " Hz"), groupDelayMs(ratio, hz), c.delayMs, 0.02)
		}
	}
}

func TestBadFiltersAreRefusedWithTheirFrequency(t *testing.T) {
	table := func(fromHz, toHz float64, point func(hz float64) (lossDB, phaseDeg float64)) string {
		text := "frequency_hz,loss_db,phase_deg\n"
		for hz := fromHz; hz <= toHz; hz += 100 {
			lossDB, phaseDeg := point(hz)
			text += fmt.Sprintf("%g,%g,%g\n", hz, lossDB, phaseDeg)
		}
		return text
	}
	for want, f := range map[string]longlines.Filter{
		"pole of radius 1.1 at 96000 Hz":             {Coefficients: "sos = 1 0 0 1 0 1.21", RateHz: 384e3},
		"known only from 0 to 96000 Hz":              {Coefficients: "taps = 1 1", RateHz: 192e3},
		"add rate_hz":                                {Coefficients: "taps = 1 1"},
		"known only from 70000 to 120000 Hz":         {Coefficients: table(70e3, 120e3, func(float64) (float64, float64) { return 1, 0 })},
		"a gain of 60 dB at 60600 Hz":                {Coefficients: "taps = 1000", RateHz: 384e3},
		"cannot be fitted in channel":                {Coefficients: table(50e3, 120e3, func(hz float64) (float64, float64) { return 0, hz * 0.9 })}, // it foretells
		`no place "group.sned"; the nearest is "gro`: {At: "group.sned", Coefficients: "taps = 1"},
	} {
		s := plantScenario(t, "system=group")
		f.At = cmp.Or(f.At, "group.send")
		s.Filters = []longlines.Filter{f}
		if _, err := longlines.New(s, longlines.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
