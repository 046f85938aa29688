package engine_test

import (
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
