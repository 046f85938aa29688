package engine_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
)

// plantTaps runs a call in which A and B say two signals, either of which may be nil, and returns its taps.
func plantTaps(t *testing.T, s longlines.Scenario, seconds float64, a, b plantSignal, names ...string) []plantSignal {
	t.Helper()
	taps, heard := make([]plantSignal, len(names)), make([]float32, int(seconds*plantRateHz))
	sim, err := longlines.New(s, longlines.Options{
		Taps:    names,
		OpenTap: func(name string, _ int) (longlines.Sink, error) { return &taps[slices.Index(names, name)], nil },
	})
	if err == nil {
		err = errors.Join(sim.Process(heard, slices.Clone(heard), a, b), sim.Close())
	}
	if err != nil {
		t.Fatal(err)
	}
	return taps
}

// slowed returns a frequency of a tap that lasts so many seconds, as it would be if the tap were a voice signal.
func (s plantSignal) slowed(hz, seconds float64) float64 {
	return hz * seconds * plantRateHz / float64(len(s))
}

// lineDBm0At is dBm0At for the second half of such a tap.
func (s plantSignal) lineDBm0At(hz, seconds float64) float64 {
	return s[len(s)/2:].dBm0At(s.slowed(hz, seconds)) + float64(level.Line-level.Voice)
}

func TestEachTerminalReceivesTheOtherPartysChannelAndBlocks(t *testing.T) {
	const seconds = 0.25
	// Channel 12 of a group has its carrier at 64 kHz, and the first group's carrier is 420 kHz (G.233).
	for settings, taps := range map[string]map[string]float64{
		"system=300":    {"group.1.1": 64e3, "supergroup.1": -356e3, "line": 256e3},
		"system=g325-1": {"group.1.1": 64e3},
		"system=g311-a": {"group.1.1": 64e3},
	} {
		s := scenarioWith(t, idealFourWire+"circuit.channel=12 route.length_km=100 "+settings)
		var names []string
		for name := range taps {
			names = append(names, name+"@a", name+"@b")
		}
		names = append(names, "channel.12@a", "channel.12@b")
		heard := plantTaps(t, s, seconds, plantTone(1000, -10, seconds), plantTone(600, -20, seconds), names...)
		for i, name := range names {
			point, terminal, _ := strings.Cut(name, "@")
			for hz, want := range map[float64]float64{1000: -10, 600: -20} {
				got := heard[i].lineDBm0At(math.Abs(taps[point]-hz), seconds)
				if point == "channel.12" {
					got = heard[i][1000:].dBm0At(hz)
				}
				if arrives := (hz == 1000) == (terminal == "b"); arrives && math.Abs(got-want) > 0.2 || !arrives && got > -100 {
					t.Errorf("%s: %s has the tone of %g Hz at %.2f dBm0", settings, name, hz, got)
				}
			}
		}
	}
}

func TestAReceivedBlockIsCleanOnAnyCarrier(t *testing.T) {
	s := scenarioWith(t, idealFourWire+"circuit.channel=12 faults.block_pilot_db=-100")
	s.System, s.Definition = "custom", `version = 1
name = "two groups"
like = "g341-a"
[line]
pilots = [{ frequency_khz = 250 }]
holds = [{ block = "group", carrier_khz = 200.003, count = 2, step_khz = 48 }]`
	options := longlines.Options{Taps: []string{"group.1.1@b", "group.1.2@b"}}
	c := recordCall(t, s, options, plantTone(1000, 0, 0.35), 2800)
	// The quarter of a second spans four joins of the receiver's pieces.
	for name, tap := range c.taps {
		peaks := lastSpectrum(tap.samples[:tap.rateHz*3/10], tap.rateHz, 4)
		tone := &peaks[63000/4]
		if got := level.Line.Level(*tone * *tone / 2); (math.Abs(float64(got)) < 0.2) != (name == "group.1.1@b") {
			t.Errorf("%s has the tone at %.1f dBm0", name, got)
		} else if name == "group.1.1@b" {
			*tone, peaks[65000/4] = 0, 0 // and what the channel's filter leaves of the other sideband
		}
		if worst := slices.Max(peaks); level.Line.Level(worst*worst/2) > -90 {
			t.Errorf("%s has %.1f dBm0 at %d Hz", name, level.Line.Level(worst*worst/2), 4*slices.Index(peaks, worst))
		}
	}
	options.Threads = 1
	if again := recordCall(t, s, options, plantTone(1000, 0, 0.35), 7); !slices.Equal(again.taps["group.1.1@b"].samples, c.taps["group.1.1@b"].samples) {
		t.Error("other chunks give other samples")
	}
}

// The channel's filters are fitted to its lane, and the block's are applied to the line's spectrum.
func TestAReceivedBlockHasTheLossAndDelayOfItsChannels(t *testing.T) {
	arrival := func(settings string, sections ...longlines.Section) (ms, db [2]float64) {
		s := scenarioWith(t, idealFourWire+"system=300 circuit.channel=1 faults.block_pilot_db=-100 route.regulation=false route.length_km=200 "+settings)
		s.Sections = sections
		c := recordCall(t, s, longlines.Options{Taps: []string{"group.1.1@b", "channel.1@b"}}, gaussianBurst(800), 800)
		for i, name := range []string{"group.1.1@b", "channel.1@b"} {
			tap := c.taps[name]
			ms[i], db[i] = burstArrivalMs(tap.samples, tap.rateHz), float64(level.Voice.Measure(tap.samples))
		}
		return ms, db
	}
	directMs, directDB := arrival("")
	// A channel's receiving filter and bank come after the block.
	plantWant(t, "the channel's delay after the group's, ms", directMs[1]-directMs[0], 0.59+group.DemultiplexDelayFrames/8.0, 0.05)
	station := longlines.Section{LengthKm: 50, Station: "group"}
	ms, db := arrival("terminal.translation=period", station, station, station, longlines.Section{LengthKm: 50, Station: "none"})
	plantWant(t, "the delay that the filters add, ms", ms[0]-directMs[0], ms[1]-directMs[1], 0.03)
	plantWant(t, "their gain, dB", db[0]-directDB[0], db[1]-directDB[1], 0.05)
	if ms[0]-directMs[0] < 1 || db[0]-directDB[0] > -0.3 {
		t.Errorf("three stations add only %.2f ms and %.2f dB", ms[0]-directMs[0], directDB[0]-db[0])
	}
}

func TestATapAtNoTerminalIsRefused(t *testing.T) {
	for name, want := range map[string]string{"channel.1@c": "@a or @b", "group.1.1@": "@a or @b", "a.send@b": "leave out @b", "group.7@a": "no block", "channel.13@a": "13"} {
		_, err := longlines.New(scenarioWith(t, "system=group"), longlines.Options{
			Taps: []string{name}, OpenTap: func(string, int) (longlines.Sink, error) { return &recordedTap{}, nil },
		})
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), name) {
			t.Errorf("%s: %v", name, err)
		}
	}
}
