package line

import (
	"math"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
)

// Noise is the noise in one channel, by its source.
type Noise struct{ Thermal, SecondOrder, ThirdOrder level.PW0p }

// Total returns the sum.
func (n Noise) Total() level.PW0p { return n.Thermal + n.SecondOrder + n.ThirdOrder }

// PredictNoise works out on paper what a section adds to a channel at a frequency of the
// line, below overload, when the plan's channels share a load as flat noise. The
// predictions for the sections of a route add up to the route's. Of the conditions, it
// heeds the drive and the weather, and not the switches of the sources.
func (s Section) PredictNoise(plan *group.Plan, frequencyHz float64, load level.DBm0, c Conditions) Noise {
	if s.System.radio != nil {
		return s.System.radio.predictNoise(s, plan, frequencyHz, load, c)
	}
	repeaters := float64(s.System.Repeaters(s.LengthKm))
	if repeaters == 0 {
		return Noise{}
	}
	if !s.System.frogging {
		return s.bandNoise(plan, frequencyHz, load, c, repeaters)
	}
	// Half the repeaters have the channel at its mirror image.
	own := s.bandNoise(plan, frequencyHz, load, c, repeaters/2)
	other := s.bandNoise(plan.Return(), mirrorHz(plan)-frequencyHz, load, c, repeaters/2)
	voltage := math.Sqrt(float64(own.ThirdOrder)) + math.Sqrt(float64(other.ThirdOrder))
	return Noise{own.Thermal + other.Thermal, own.SecondOrder + other.SecondOrder, level.PW0p(voltage * voltage)}
}

// bandNoise returns the noise of those of the section's repeaters that send on a plan.
func (s Section) bandNoise(plan *group.Plan, frequencyHz float64, load level.DBm0, c Conditions, repeaters float64) Noise {
	driveDB := c.DriveDB
	// The load's two-sided spectrum at the repeaters' output, as the power in each bin.
	const bins = 512
	binHz := plan.TopHz() / (bins - 1)
	spectrum := make([]float64, 2*bins+1)
	channels, slotHz := plan.Channels(), plan.SpacingHz()
	slices := 16 * int(math.Ceil(slotHz/binHz))
	perChannel := load + level.DBm0(driveDB-level.PowerDB(float64(len(channels))))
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
	// For Gaussian noise, products of order n have n! times the n-fold convolution.
	twofold := make([]float64, 4*bins+1)
	for i, a := range spectrum {
		for j, b := range spectrum {
			twofold[i+j] += a * b
		}
	}
	k := min(int(math.Round(frequencyHz/binHz)), bins)
	var threefold float64
	for i, a := range spectrum {
		if j := 3*bins + k - i; j < len(twofold) {
			threefold += a * twofold[j]
		}
	}
	weighted := func(perHz level.DBm0, count float64) level.PW0p {
		return level.DBm0p(perHz-level.DBm0(driveDB)).PW0p() * level.PW0p(psophometricBandwidthHz*count)
	}
	products := func(powerInBin, count float64) level.PW0p {
		return weighted(level.DBm(level.Line.Level(2*powerInBin/binHz)).Referred(s.System.Levels.At(frequencyHz)), count)
	}
	curve := s.System.repeaterFor(plan).nonlinearity()
	sections := math.Ceil(s.LengthKm/homogeneousKm - 1e-9)
	weatherDB := c.climate().wetness * s.System.Cable.wetDB(s.LengthKm/float64(s.System.Repeaters(s.LengthKm)), frequencyHz)
	return Noise{
		Thermal:     weighted(s.System.thermalNoise(frequencyHz)+level.DBm0(weatherDB), repeaters),
		SecondOrder: products(2*curve.Square*curve.Square*twofold[2*bins+k], repeaters),
		ThirdOrder:  products(6*curve.Cube*curve.Cube*threefold, repeaters*repeaters/sections),
	}
}
