package plant

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/television"
	"github.com/longlines-fdm/longlines/level"
)

// PsophometricBandwidthHz is the width of flat noise that reads the same unweighted:
// 3.1 kHz, less 2.5 dB (G.223 §4).
const PsophometricBandwidthHz = 1743

// Noise is the noise in one channel, by its source.
type Noise struct{ Thermal, SecondOrder, ThirdOrder level.PW0p }

// A Channel is where on a line noise is predicted, and in what conditions.
type Channel struct {
	Plan        *group.Plan
	FrequencyHz float64
	// Load is shared by the plan's channels, as flat noise.
	Load                     level.DBm0
	DriveDB, FadeDB, Wetness float64
	// Pictures are vision carriers, which beat with that load.
	Pictures []group.Translation
	// FixedGain says that an HF receiver does not make up for a fade.
	FixedGain bool
}

// RepeaterNoise returns the noise of some of the section's repeaters, each of which adds a
// thermal noise in one hertz.
func (s Section) RepeaterNoise(in Channel, repeaters float64, thermal level.DBm0) Noise {
	plan, frequencyHz, driveDB := in.Plan, in.FrequencyHz, in.DriveDB
	// The load's two-sided spectrum at the repeaters' output, as the power in each bin.
	const bins = 512
	binHz := plan.TopHz() / (bins - 1)
	spectrum := make([]float64, 2*bins+1)
	channels, slotHz := plan.Channels(), plan.SpacingHz()
	slices := 16 * int(math.Ceil(slotHz/binHz))
	perChannel := in.Load + level.DBm0(driveDB-level.PowerDB(float64(len(channels))))
	for _, c := range channels {
		hz := c.CarrierHz + float64(c.Sideband)*slotHz/2
		rms := level.Line.RMS(level.DBm0(perChannel.At(s.System.Levels.At(hz))))
		// Spread over its slot, a channel does not beat with the bins.
		for i := range slices {
			k := int(math.Round((hz + slotHz*((float64(i)+0.5)/float64(slices)-0.5)) / binHz))
			spectrum[bins+k] += rms * rms / 2 / float64(slices)
			spectrum[bins-k] += rms * rms / 2 / float64(slices)
		}
	}
	k := min(int(math.Round(frequencyHz/binHz)), bins)
	carriers := make([]float64, len(spectrum))
	for _, p := range in.Pictures {
		rms := level.Line.RMS(level.DBm0((television.BlankingLevel + level.DBm0(driveDB)).At(s.System.Levels.At(p.CarrierHz))))
		i := min(int(math.Round(p.CarrierHz/binHz)), bins)
		carriers[bins+i], carriers[bins-i] = rms*rms/2, rms*rms/2
	}
	floats.Add(spectrum, carriers)
	twofold, threefold := convolutions(spectrum, k)
	if len(in.Pictures) > 0 { // their own products are tones, and not noise
		two, three := convolutions(carriers, k)
		twofold, threefold = max(twofold-two, 0), max(threefold-three, 0)
	}
	weighted := func(perHz level.DBm0, count float64) level.PW0p {
		return level.DBm0p(perHz-level.DBm0(driveDB)).PW0p() * level.PW0p(PsophometricBandwidthHz*count)
	}
	products := func(powerInBin, count float64) level.PW0p {
		return weighted(level.DBm(level.Line.Level(2*powerInBin/binHz)).Referred(s.System.Levels.At(frequencyHz)), count)
	}
	// For Gaussian noise, products of order n have n! times the n-fold convolution.
	curve := s.System.Repeater.Nonlinearity()
	sections := math.Ceil(s.LengthKm/homogeneousKm - 1e-9)
	return Noise{
		Thermal:     weighted(thermal, repeaters),
		SecondOrder: products(2*curve.Square*curve.Square*twofold, repeaters),
		ThirdOrder:  products(6*curve.Cube*curve.Cube*threefold, repeaters*repeaters/sections),
	}
}

// convolutions returns a bin of a two-sided spectrum convolved with itself, once and twice.
func convolutions(spectrum []float64, bin int) (twofold, threefold float64) {
	middle, once := len(spectrum)/2, make([]float64, 2*len(spectrum)-1)
	for i, a := range spectrum {
		for j, b := range spectrum {
			once[i+j] += a * b
		}
	}
	for i, a := range spectrum {
		if j := 3*middle + bin - i; j < len(once) {
			threefold += a * once[j]
		}
	}
	return once[2*middle+bin], threefold
}
