package line_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/longlines-fdm/longlines/line"
)

// A cable's loss rises by this share in a degree, a design value.
const lossPerDegree = 0.002

func regulatedAt(warmingC float64) line.Conditions {
	c := regulatedPlant()
	c.TemperatureC += warmingC
	return c
}

// A thousandth of the change at the pilot has a shape that the regulators cannot follow: half a
// cycle of a cosine, from all of it at 0 Hz to none at the pilot.
func TestWarmCoaxLosesMostFarFromItsPilot(t *testing.T) {
	const lengthKm = 2500
	sent := tones{61: -10, 701: -10, topKHz: -10, pilotKHz: -10}
	nominal := newRig("300", line.Lumped, regulatedPlant(), lengthKm).play(sent, 20)
	for _, warmingC := range []float64{-20, 30} {
		r := newRig("300", line.Lumped, regulatedAt(warmingC), lengthKm)
		got := r.play(sent, 20)
		bowDB := 0.001 * lossPerDegree * warmingC * r.system.Cable.LossDB(lengthKm, pilotKHz*1e3)
		for kHz := range sent {
			share := (1 + math.Cos(math.Pi*float64(kHz)/pilotKHz)) / 2
			want(t, fmt.Sprint("the loss added at ", kHz, " kHz by ", warmingC, " °C"), nominal[kHz]-got[kHz], share*bowDB, 0.03)
		}
	}
}

// Each repeater makes up for what its span has lost, and raises its own noise by as much.
func TestWarmPairsAreNoisierByTheirSpansAddedLoss(t *testing.T) {
	frequencies := []float64{20e3, 100e3}
	noiseAt := func(warmingC float64) []float64 {
		c := regulatedAt(warmingC)
		c.Thermal = true
		return radioIdleNoise(newRig("g322-24", line.Lumped, c, 420), 0.1, frequencies...)
	}
	system, nominal := must(line.LookupSystem("g322-24")), noiseAt(0)
	for _, warmingC := range []float64{-20, 30} {
		for i, got := range noiseAt(warmingC) {
			// Copper's resistance rises twice as fast as its skin effect, and the dielectric's loss stays.
			perKm := lossPerDegree * warmingC * (2*system.Cable.FlatDB + system.Cable.RootDB*math.Sqrt(frequencies[i]/1e6))
			want(t, fmt.Sprint("the noise added at ", frequencies[i], " Hz by ", warmingC, " °C"), got-nominal[i], system.SpanKm*perKm, 0.1)
		}
	}
}
