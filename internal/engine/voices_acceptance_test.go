//go:build acceptance

package engine_test

import (
	"errors"
	"testing"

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
