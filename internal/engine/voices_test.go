package engine_test

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

// likeness returns the normalised correlation of two signals of one length.
func likeness(x, y plantSignal) float64 {
	var xy, xx, yy float64
	for i := range x {
		xy, xx, yy = xy+float64(x[i]*y[i]), xx+float64(x[i]*x[i]), yy+float64(y[i]*y[i])
	}
	return xy / math.Sqrt(xx*yy)
}

// voicedShare returns the share of a signal's power that repeats at a voice's pitch, from 70 to 270 Hz.
func (s plantSignal) voicedShare() float64 {
	const frame, shortest, longest = 240, plantRateHz / 270, plantRateHz / 70
	var voiced, all float64
	for ; len(s) >= frame+longest; s = s[frame:] {
		power, best := level.PowerRatio(float64(level.Voice.Measure(s[:frame]))), 0.0
		for lag := shortest; lag <= longest; lag++ {
			best = max(best, likeness(s[:frame], s[lag:]))
		}
		all += power
		if best > 0.7 {
			voiced += power
		}
	}
	return voiced / all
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

// BenchmarkVoicesAgainstSpeech runs two calls in turn, so that a busy machine slows both alike.
func BenchmarkVoicesAgainstSpeech(b *testing.B) {
	var sims [2]*longlines.Simulator
	for i, load := range []testsignals.Load{testsignals.Voices, testsignals.Speech} {
		s := longlines.Default()
		s.Traffic.Load = load
		sim, err := longlines.New(s, longlines.Options{Threads: 1})
		if err != nil {
			b.Fatal(err)
		}
		defer sim.Close()
		sims[i] = sim
	}
	var ratios []float64
	for heard := make([]float32, 128); b.Loop(); {
		var took [2]float64
		for i, sim := range sims {
			began := time.Now()
			if err := sim.Process(heard, nil, nil, nil); err != nil {
				b.Fatal(err)
			}
			took[i] = time.Since(began).Seconds()
		}
		ratios = append(ratios, took[0]/took[1])
	}
	slices.Sort(ratios)
	b.ReportMetric(ratios[len(ratios)/2], "median-ratio")
}
