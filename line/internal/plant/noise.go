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

// spectrumBins is the number of bins on each side of zero in the spectrum of a line's load: a design value.
const spectrumBins = 512

// Noise is the noise in one channel, by its source.
type Noise struct{ Thermal, SecondOrder, ThirdOrder level.PW0p }

// A Channel is where on a line noise is predicted, and in what conditions.
type Channel struct {
	Plan        *group.Plan
	FrequencyHz float64
	// Load is shared by the plan's channels, as flat noise.
	Load level.DBm0
	// DriveDB raises the levels in the plant, and FadeDB is a fade forced on one radio hop.
	DriveDB, FadeDB float64
	// Wetness is that of a [Climate].
	Wetness float64
	// Pictures are vision carriers, which beat with the load.
	Pictures []group.Translation
	// FixedGain says that an HF receiver does not make up for a fade.
	FixedGain bool
}

// RepeaterNoise calculates the noise that a number of the section's repeaters put in a channel. Each
// adds thermalPerHz in one hertz, and the products of its transfer curve.
//
// The load is taken as Gaussian noise. For that, the products of order n have n! times the n-fold
// convolution of the load's power spectrum with itself, times the square of the curve's coefficient
// (Bennett's and Rice's result for noise through a power series). Thermal noise and second-order
// products add in power. Third-order products add in voltage within a homogeneous section, and in
// power between them.
func (s Section) RepeaterNoise(channel Channel, repeaters float64, thermalPerHz level.DBm0) Noise {
	levels := s.System.Levels
	binHz := loadTopHz(channel.Plan) / (spectrumBins - 1)
	twofold, threefold := loadConvolutions(channel, levels, binHz)

	// inChannel adds up a count of equal noises. The far end takes the drive out again.
	inChannel := func(perHz level.DBm0, count float64) level.PW0p {
		received := level.DBm0p(perHz - level.DBm0(channel.DriveDB))
		return received.PW0p() * level.PW0p(PsophometricBandwidthHz*count)
	}
	// density takes the power at a repeater's output in one bin, and so in its negative twin too.
	density := func(binPower float64) level.DBm0 {
		atOutput := level.DBm(level.Line.Level(2 * binPower / binHz))
		return atOutput.Referred(levels.At(channel.FrequencyHz))
	}

	curve := s.System.Repeater.Nonlinearity()
	secondOrderPerHz := density(2 * curve.Square * curve.Square * twofold)
	thirdOrderPerHz := density(6 * curve.Cube * curve.Cube * threefold)
	thirdOrderCount := repeaters * repeaters / float64(homogeneousSections(s.LengthKm))
	return Noise{
		Thermal:     inChannel(thermalPerHz, repeaters),
		SecondOrder: inChannel(secondOrderPerHz, repeaters),
		ThirdOrder:  inChannel(thirdOrderPerHz, thirdOrderCount),
	}
}

// loadTopHz returns the highest frequency that a plan's load is spread to. The slot of a channel outside any group
// reaches above the plan's own top.
func loadTopHz(plan *group.Plan) float64 {
	topHz := plan.TopHz()
	for _, c := range plan.Channels() {
		topHz = max(topHz, c.CarrierHz+float64(c.Sideband)*plan.SpacingHz(), c.CarrierHz)
	}
	return topHz
}

// loadConvolutions returns the twofold and threefold convolutions of the power spectrum at a repeater's
// output, in the bin of the channel. What the vision carriers make among themselves is left out,
// since that is tones and not noise.
func loadConvolutions(channel Channel, levels Levels, binHz float64) (twofold, threefold float64) {
	bin := nearestBin(channel.FrequencyHz, binHz)
	carriers := visionCarrierSpectrum(channel, levels, binHz)
	spectrum := telephoneLoadSpectrum(channel, levels, binHz)
	floats.Add(spectrum, carriers)

	twofold, threefold = selfConvolutions(spectrum, bin)
	if len(channel.Pictures) > 0 {
		twofoldTones, threefoldTones := selfConvolutions(carriers, bin)
		twofold = max(twofold-twofoldTones, 0)
		threefold = max(threefold-threefoldTones, 0)
	}
	return twofold, threefold
}

// nearestBin returns the bin of a frequency, counted from zero hertz, or the last bin for one beyond it.
func nearestBin(hz, binHz float64) int {
	return min(int(math.Round(hz/binHz)), spectrumBins)
}

// telephoneLoadSpectrum returns the power in each bin when the plan's channels share the load equally,
// at a repeater's output. The spectrum is two-sided, with zero hertz at index spectrumBins.
func telephoneLoadSpectrum(channel Channel, levels Levels, binHz float64) []float64 {
	// pointsPerBin is how finely a channel's power is spread over its slot, a design value. If it all
	// went to the nearest bin, the spacing of the channels would beat with that of the bins.
	const pointsPerBin = 16

	loaded := channel.Plan.Channels()
	slotHz := channel.Plan.SpacingHz()
	points := pointsPerBin * int(math.Ceil(slotHz/binHz))
	perChannel := channel.Load + level.DBm0(channel.DriveDB-level.PowerDB(float64(len(loaded))))

	spectrum := make([]float64, 2*spectrumBins+1)
	for _, c := range loaded {
		centreHz := c.CarrierHz + float64(c.Sideband)*slotHz/2
		pointPower := oneSidePower(perChannel, levels.At(centreHz)) / float64(points)
		for i := range points {
			offset := (float64(i)+0.5)/float64(points) - 0.5 // in slots, from the centre
			bin := int(math.Round((centreHz + slotHz*offset) / binHz))
			spectrum[spectrumBins+bin] += pointPower
			spectrum[spectrumBins-bin] += pointPower
		}
	}
	return spectrum
}

// visionCarrierSpectrum returns the power in each bin of the vision carriers, at blanking level, at a
// repeater's output. The spectrum is two-sided, with zero hertz at index spectrumBins.
func visionCarrierSpectrum(channel Channel, levels Levels, binHz float64) []float64 {
	carrierLevel := television.BlankingLevel + level.DBm0(channel.DriveDB)

	spectrum := make([]float64, 2*spectrumBins+1)
	for _, picture := range channel.Pictures {
		power := oneSidePower(carrierLevel, levels.At(picture.CarrierHz))
		bin := nearestBin(picture.CarrierHz, binHz)
		spectrum[spectrumBins+bin] = power
		spectrum[spectrumBins-bin] = power
	}
	return spectrum
}

// oneSidePower returns half the mean square of a signal at a point of some relative level: the part
// that lies on each side of a two-sided spectrum.
func oneSidePower(signal level.DBm0, point level.DBr) float64 {
	rms := level.Line.RMS(level.DBm0(signal.At(point)))
	return rms * rms / 2
}

// selfConvolutions returns one bin, counted from zero hertz, of S∗S and of S∗S∗S. S is a two-sided
// spectrum with zero hertz in the middle. The convolutions are direct sums.
func selfConvolutions(spectrum []float64, bin int) (twofold, threefold float64) {
	convolved := make([]float64, 2*len(spectrum)-1)
	for i, a := range spectrum {
		floats.AddScaled(convolved[i:i+len(spectrum)], a, spectrum)
	}

	// Zero hertz is at index middle in S, at twice that in S∗S, and at three times that in S∗S∗S.
	middle := len(spectrum) / 2
	for i, a := range spectrum {
		if j := 3*middle + bin - i; j < len(convolved) {
			threefold += a * convolved[j]
		}
	}
	return convolved[2*middle+bin], threefold
}
