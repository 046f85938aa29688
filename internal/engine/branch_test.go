package engine_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/level"
)

// routeWith returns a scenario with some settings whose route has the sections of a TOML array.
func routeWith(t *testing.T, sections, settings string) longlines.Scenario {
	t.Helper()
	route, err := longlines.Parse([]byte("system = '300'\nsection = [" + sections + "]"))
	if err != nil {
		t.Fatal(err)
	}
	s := plantScenario(t, settings)
	s.Sections = route.Sections
	return s
}

// onlyThermal leaves the repeaters' thermal noise as the only one.
const onlyThermal = " traffic.load=none route.terminal_noise=false route.second_order=false route.third_order=false"

// wantNoiseAsLength checks that the noise at each tap is the share of that at the first which its length gives.
func wantNoiseAsLength(t *testing.T, s longlines.Scenario, names []string, lengthsKm []float64) {
	t.Helper()
	taps := plantTaps(t, s, 1, nil, nil, names...)
	for i, name := range names {
		gotDB := level.PowerDB(taps[i].pW0p() / taps[0].pW0p())
		plantWant(t, name+", dB", gotDB, level.PowerDB(lengthsKm[i]/lengthsKm[0]), 0.5)
	}
}

func TestHalfTheRouteHasHalfTheThermalNoise(t *testing.T) {
	s := routeWith(t, "{length_km = 650, station = 'group'}, {length_km = 650}", "system=g322-12"+onlyThermal)
	wantNoiseAsLength(t, s, []string{"b.receive", "b.receive@station.1"}, []float64{2, 1})
}

// differenceDB returns the power of the difference between two signals, against that of the first.
func differenceDB(x, y plantSignal) float64 {
	var power, difference float64
	for i := range x {
		power += math.Pow(float64(x[i]), 2)
		difference += math.Pow(float64(x[i]-y[i]), 2)
	}
	return level.PowerDB(difference / power)
}

func TestTheLastRepeaterHasWhatBReceives(t *testing.T) {
	const settings = "system=g325-1 route.model=exact route.crosstalk_db=40 route.go_to_return_db=30 traffic.load=noise"
	s := routeWith(t, "{length_km = 16, station = 'channel'}, {length_km = 16}", settings)
	s.Events = []longlines.Event{plantEvent(0.1001, "route.frequency_offset_hz=20")}
	names := []string{"channel.7", "channel.2", "line.ab", "group.1.1@b"}
	for _, name := range slices.Clone(names) {
		names = append(names, name+"@repeater.4")
	}
	taps := plantTaps(t, s, 0.2, plantTone(1000, -10, 0.2), plantTone(700, -10, 0.2), names...)
	for i, atB := range taps[:4] {
		if len(taps[i+4]) != len(atB) || !(differenceDB(atB, taps[i+4]) < -80) {
			t.Errorf("%s has %d samples against %d, or differs", names[i+4], len(taps[i+4]), len(atB))
		}
	}
}

func TestATapAlongTheRouteChangesNothingAndKeepsTime(t *testing.T) {
	const seconds = 0.2
	sections := "{length_km = 13, station = 'group'}, {length_km = 1300, station = 'group'}, {length_km = 1300}"
	s := routeWith(t, sections, "system=g322-2 route.through=flat")
	click := make(plantSignal, seconds*plantRateHz)
	click[100] = 0.5

	alone := plantTaps(t, s, seconds, click, nil, "b.receive")
	taps := plantTaps(t, s, seconds, click, nil, "b.receive", "b.receive@station.1", "b.receive@station.2")
	if !slices.Equal(alone[0], taps[0]) {
		t.Error("the taps have changed what B receives")
	}

	arrivalMs := func(tap plantSignal) float64 {
		var moment, energy float64
		for i, sample := range tap {
			power := math.Pow(float64(sample), 4) // which leaves out the noise
			moment += float64(i) * power
			energy += power
		}
		return 1000 * moment / energy / plantRateHz
	}
	halfMs := arrivalMs(taps[0]) - arrivalMs(taps[2])
	plantWant(t, "the first long section against the second, ms", arrivalMs(taps[2])-arrivalMs(taps[1]), halfMs, 0.5)
	if halfMs < plantLinks(t, s)[0].Sections[2].DelayMs()-0.5 {
		t.Errorf("the last section takes only %.2f ms", halfMs)
	}
}

func TestADroppedChannelIsHeardUpToItsStation(t *testing.T) {
	sections := "{length_km = 100, station = 'group'}, {length_km = 100, station = 'group', drop = ['group.1.3']}," +
		"{length_km = 100, station = 'group'}, {length_km = 100}"
	s := routeWith(t, sections, "system=g322-2 circuit.channel=31 "+plantQuiet)
	var names []string
	for station := 1; station <= 3; station++ {
		names = append(names, fmt.Sprint("b.receive@station.", station), fmt.Sprint("channel.31@a@station.", 4-station))
	}
	tone := plantTone(1000, -10, 0.3)
	for i, tap := range plantTaps(t, s, 0.3, tone, tone, names...) {
		got := tap.between(0.1, 0.3).dBm0At(1000)
		if isBeyond := i >= 4; isBeyond && got > -70 || !isBeyond && math.Abs(got+10) > 1 {
			t.Errorf("%s has %.1f dBm0", names[i], got)
		}
	}
}

func TestSitesThatDoNotExistAreRefused(t *testing.T) {
	const exact = "system=g322-2 route.model=exact route.length_km=26"
	for _, c := range []struct{ settings, tap, want string }{
		{"", "b.receive@station.1", "no station between"},
		{"route.layout=reference", "b.receive@station.9", "use 1 to 8"},
		{"route.layout=reference", "b.receive@station.0", "use 1 to 8"},
		{"route.layout=reference", "b.receive@station", "give the station's number"},
		{"route.layout=reference", "a.send@station.1", "only at an end"},
		{"route.layout=reference", "channel.961@station.1", "961"},
		{"route.layout=reference", "channel.1@station.1@a", "and then perhaps"},
		{"", "b.receive@repeater.1", `use "exact"`},
		{exact, "b.receive@repeater.3", "use 1 to 2"},
		{exact, "a.receive@repeater.2", "is at B"},
		{"system=group route.model=exact", "b.receive@repeater.1", "no repeaters"},
		{"system=g326-c1 route.model=exact route.length_km=70", "b.receive@repeater.3", "use repeater 4"},
	} {
		_, err := longlines.New(plantScenario(t, c.settings), longlines.Options{
			Taps:    []string{c.tap},
			OpenTap: func(string, int) (longlines.Sink, error) { return new(plantSignal), nil },
		})
		if err == nil || !strings.Contains(err.Error(), c.want) || !strings.Contains(err.Error(), c.tap) {
			t.Errorf("%s gives %v, want %q", c.tap, err, c.want)
		}
	}
}
