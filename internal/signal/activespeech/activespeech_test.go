package activespeech

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/longlines-fdm/longlines/level"
)

// bursts returns a tone of -10 dBm0 that is on and off for so many seconds, five times.
func bursts(onS, offS float64) []float32 {
	samples := make([]float32, int(5*(onS+offS)*rateHz))
	for i := range samples {
		if t := float64(i) / rateHz; math.Mod(t, onS+offS) < onS {
			samples[i] = float32(level.Voice.Peak(-10) * math.Sin(2*math.Pi*1020*t))
		}
	}
	return samples
}

func TestPausesCountOnlyForTheHangover(t *testing.T) {
	// After a burst the envelope takes about 0.1 s to fall to the threshold, and it took 0.02 s to rise.
	for _, c := range []struct{ onS, offS, activeS float64 }{{2, 0, 2}, {2, 0.15, 2.15}, {2, 2, 2.28}, {2, 10, 2.28}} {
		var m Meter
		_ = m.Write(bursts(c.onS, c.offS))
		got, ok := m.Level()
		if want := -10 + level.PowerDB(c.onS/c.activeS); !ok || math.Abs(float64(got)-want) > 0.05 {
			t.Errorf("%g s on and %g s off read %.2f dBm0, want %.2f", c.onS, c.offS, got, want)
		}
	}
}

func TestCountsAreThoseOfACounterForEachThreshold(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var m Meter
	var active, sinceAbove [thresholds]int64
	for i := range sinceAbove {
		sinceAbove[i] = hangoverSamples
	}
	for range 60 {
		size := math.Pow(10, -5*random.Float64())
		for range random.IntN(4000) {
			_ = m.Write([]float32{float32(size * random.NormFloat64())})
			for i := range thresholds {
				sinceAbove[i]++
				if m.envelope >= math.Ldexp(1, lowestExponent+i) {
					sinceAbove[i] = 0
				}
				if sinceAbove[i] <= hangoverSamples {
					active[i]++
				}
			}
		}
	}
	for i, want := range active {
		if got := m.activeSamples(i); got != want {
			t.Errorf("threshold %d has %d active samples, want %d", i, got, want)
		}
	}
}

func TestSilenceHasNoLevel(t *testing.T) {
	var m Meter
	_ = m.Write(make([]float32, rateHz))
	if got, ok := m.Level(); ok {
		t.Errorf("silence reads %g dBm0", got)
	}
}
