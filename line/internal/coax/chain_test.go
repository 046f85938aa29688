package coax

import (
	"fmt"
	"math"
	"testing"

	"github.com/longlines-fdm/longlines/line/internal/plant"
	"github.com/longlines-fdm/longlines/line/internal/planttest"
)

// spanDriftDB is how much more a span of the test line loses when it is warmer.
func spanDriftDB(warmingC float64, kHz int) float64 { return 0.002 * warmingC * lossDB(6, kHz) }

// The short filters of the spans are rough, so this fails unless the last of each stretch undoes them.
func TestAWarmRegulatedLineIsAsFlatAsACoolOne(t *testing.T) {
	tones := planttest.Tones{62: -10, 100: -10, 500: -10, 1298: -10, pilotKHz: pilotDBm0}
	play := func(warmingC float64) []float64 {
		spec := testSpec(t, 600)
		spec.System.Levels = plant.Levels{Output: -13, ReferenceHz: 1300e3, A: 10, B: 3, ResonanceHz: 1450e3}
		spec.Start.Regulation = true
		spec.Start.WarmingC = warmingC
		return planttest.New(t, Medium{}, spec).Play(tones, 3)
	}

	cool := play(0)
	warm := play(30)
	for kHz := range tones {
		// A thousandth of the drift has the low-band shape, which no regulator follows.
		lowBandDB := 0.001 * 100 * spanDriftDB(30, pilotKHz) * (1 + math.Cos(math.Pi*float64(kHz)/pilotKHz)) / 2
		planttest.Near(t, fmt.Sprint("at ", kHz), warm[kHz], cool[kHz]-lowBandDB, 0.015)
	}
}

// So slight a slope has its tail deferred, and the tail is what parts the bottom of the band from the rest.
func TestTheDeferredTailsOfASlopeAreApplied(t *testing.T) {
	const warmingC = 0.18
	bench := planttest.New(t, Medium{}, testSpec(t, 432))
	tones := planttest.Tones{62: -10, 140: -10, 1298: -10}
	for kHz, change := range changeDB(bench, tones, 2, func() { bench.Setting.WarmingC = warmingC }) {
		planttest.Near(t, fmt.Sprint("at ", kHz), change, -72*spanDriftDB(warmingC, kHz), 0.01)
	}
}

func TestEachRepeatersNoiseHasTheGainThatFollowsIt(t *testing.T) {
	const repeaters, kHz = 30, 1200
	for _, c := range []struct {
		regulated bool
		warmingC  float64
	}{{true, 0}, {true, 35}, {false, 0.1}, {false, 5}} {
		driftDB := spanDriftDB(c.warmingC, kHz)
		var power float64
		for repeater := 1; repeater <= repeaters; repeater++ {
			gainDB := -driftDB * float64(repeaters-repeater)
			if c.regulated {
				gainDB = driftDB * float64(repeater%3) // the regulator makes up for the spans before it, too
			}
			power += math.Pow(10, gainDB/10)
		}

		read := func(spec plant.Spec) float64 {
			spec.Start.Thermal = 1
			return planttest.New(t, Medium{}, spec).NoisePerHz(kHz-90, kHz+90, 20)
		}
		spec := testSpec(t, 6*repeaters)
		spec.Start.Regulation = c.regulated
		spec.Start.WarmingC = c.warmingC
		planttest.Near(t, fmt.Sprintf("%+v", c), read(spec)-read(testSpec(t, 6)), 10*math.Log10(power), 0.25)
	}
}

// A third harmonic falls by three times the drift at the tone, and is then raised by the drift at its own frequency.
func TestEachRepeaterDistortsAtItsOwnLevel(t *testing.T) {
	const kHz, warmingC = 400, 25
	read := func(warmingC float64) float64 {
		spec := testSpec(t, 54)
		spec.Start.Regulation = true
		spec.Start.ThirdOrder = 1
		spec.Start.WarmingC = warmingC
		return planttest.New(t, Medium{}, spec).Play(planttest.Tones{kHz: 15, pilotKHz: pilotDBm0}, 3)[3*kHz]
	}

	perSpan := math.Pow(10, (spanDriftDB(warmingC, 3*kHz)-3*spanDriftDB(warmingC, kHz))/20)
	wantDB := 20 * math.Log10((perSpan+perSpan*perSpan+1)/3)
	planttest.Near(t, "the third harmonic", read(warmingC)-read(0), wantDB, 0.1)
}

func TestNoProductAliases(t *testing.T) {
	spec := testSpec(t, 120)
	spec.Start.SecondOrder = 1
	spec.Start.ThirdOrder = 1
	const kHz, dBm0 = 1250, 15
	levels := planttest.New(t, Medium{}, spec).Play(planttest.Tones{kHz: dBm0}, 3)
	for other := 60; other <= 1300; other++ {
		if other != kHz && levels[other] > dBm0-90 {
			t.Errorf("%.1f dBm0 at %d kHz", levels[other], other)
		}
	}
}
