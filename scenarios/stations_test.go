package scenarios_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/scenarios"
)

type tapped []float32

func (s *tapped) Write(samples []float32) error {
	*s = append(*s, samples...)
	return nil
}

func (s tapped) energy() (sum float64) {
	for _, v := range s {
		sum += float64(v * v)
	}
	return sum
}

// throughStations returns what B hears in a scenario with a grade of through filter, and then its taps.
func throughStations(t *testing.T, name, through string, said []float32, taps ...string) []tapped {
	t.Helper()
	text, _ := scenarios.Text(name)
	s, _ := longlines.Parse(text)
	s.Route.Through = through
	heard := append([]tapped{make(tapped, len(said))}, make([]tapped, len(taps))...)
	sim, err := longlines.New(s, longlines.Options{
		Taps:       taps,
		OpenTap:    func(point string, _ int) (longlines.Sink, error) { return &heard[1+slices.Index(taps, point)], nil },
		OpenTalker: func(talker longlines.Talker) (longlines.Source, error) { return voices.Open(talker.File) },
	})
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(sim.Process(make([]float32, len(said)), heard[0], said, nil), sim.Close()); err != nil {
		t.Fatal(err)
	}
	return heard
}

func TestEdgeChannelChirps(t *testing.T) {
	// The share of the first click that comes between 10 and 40 ms after its peak.
	lateDB := func(s tapped) float64 {
		peak := slices.Index(s, slices.Max(s))
		return level.PowerDB(s[peak+80:peak+320].energy() / s.energy())
	}
	silence := make([]float32, 4000)
	heard, flat := throughStations(t, "edge-channel", "standard", silence, "channel.1", "channel.6"), throughStations(t, "edge-channel", "flat", silence, "channel.1")
	if edge, middle, without := lateDB(heard[1]), lateDB(heard[2]), lateDB(flat[1]); edge < max(middle, without)+10 {
		t.Errorf("the click's tail is %.1f dB in channel 1, %.1f dB in channel 6, and %.1f dB with flat filters", edge, middle, without)
	}
}

func TestLeakyStationLetsAThrough(t *testing.T) {
	said := make([]float32, 16000)
	if _, err := voices.A().Read(said); err != nil {
		t.Fatal(err)
	}
	faulty, standard := throughStations(t, "leaky-station", "faulty", said)[0], throughStations(t, "leaky-station", "standard", said)[0]
	if db := level.PowerDB(faulty.energy() / standard.energy()); db < 10 {
		t.Errorf("the leak is only %.1f dB above what B hears without it", db)
	}
}
