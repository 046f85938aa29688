//go:build acceptance

package engine_test

import (
	"fmt"
	"math"
	"testing"

	"errors"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/level"
)

// A powerMeter is a tap that keeps only its mean square.
type powerMeter struct{ energy, samples float64 }

func (m *powerMeter) Write(samples []float32) error {
	for _, x := range samples {
		m.energy += float64(x * x)
	}
	m.samples += float64(len(samples))
	return nil
}

// The limiters and the channel filters come between the talkers and the line.
func TestAMinuteOfVoicesPutsTheMeanLoadOnTheLine(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes half a minute")
	}
	power := func(load string, seconds int) float64 {
		var m powerMeter
		sim, err := longlines.New(plantScenario(t, "system=960 route.model=ideal traffic.load="+load), longlines.Options{
			Taps: []string{"line.ab"}, OpenTap: func(string, int) (longlines.Sink, error) { return &m, nil },
		})
		if err == nil {
			err = errors.Join(sim.Process(make([]float32, seconds*plantRateHz), nil, nil, nil), sim.Close())
		}
		if err != nil {
			t.Fatal(err)
		}
		return m.energy / m.samples
	}
	pilots := power("none", 1)
	plantWant(t, "the mean load of a channel, dBm0", float64(level.Line.Level((power("voices", 60)-pilots)/959)), -15, 0.5)
}

func TestVoicesAreVoicedWhereverTheyJoinTheLine(t *testing.T) {
	const route = "system=supergroup route.length_km=100"
	heard := func(s longlines.Scenario, load string, channel int) plantSignal {
		if err := s.Set("traffic.load", load); err != nil {
			t.Fatal(err)
		}
		return plantTaps(t, s, 9, nil, nil, fmt.Sprint("channel.", channel))[0]
	}
	plain := plantScenario(t, route)
	dropping := plain
	dropping.Sections = []longlines.Section{{LengthKm: 50, Station: "group", Drop: "group.1.1"}, {LengthKm: 50, Station: "none"}}
	own, fresh := heard(plain, "voices", 3), heard(dropping, "voices", 3)
	for name, s := range map[string]plantSignal{
		"the terminal":      own,
		"the station":       fresh,
		"the second system": heard(plantScenario(t, route, "route.crosstalk_db=20 circuit.channel=3"), "voices", 3),
	} {
		if share := s.voicedShare(); !(share > 0.5) {
			t.Errorf("%.0f %% of a channel of %s is voiced", 100*share, name)
		}
	}
	if share := heard(plain, "speech", 3).voicedShare(); !(share < 0.1) {
		t.Errorf("%.0f %% of noise is voiced", 100*share)
	}
	for lag := range 40 {
		if r := likeness(own[:len(own)-lag], fresh[lag:]); !(math.Abs(r) < 0.2) {
			t.Fatalf("the station's talker is the terminal's: they correlate by %.2f", r)
		}
	}
}
