package measure

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/window"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/signal/spectrum"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
)

// Floor is what a meter reads when there is nothing to read.
const Floor level.DBm0 = -200

const (
	// nyquistHz is the highest frequency in a voice signal.
	nyquistHz = channel.RateHz / 2
	// slotWidthHz is the bandwidth in which flat noise has the power that a psophometer reads (G.228 A.2.2).
	slotWidthHz = 1740
)

// A Spectrum is a wave analyser. It estimates the power spectrum of all that is written to it, in a fixed amount of
// memory, by Welch's method: it cuts the signal into segments that overlap by three quarters, windows and transforms
// each, and averages the power in each bin.
//
// The window is the four-term Blackman-Harris, so that a faint product can be read beside a strong tone. Its side
// lobes are 92 dB down, and its main lobe reaches four bins to each side.
type Spectrum struct {
	scale   level.Scale
	binHz   float64
	average *spectrum.Average
}

// NewSpectrum returns an analyser whose segments last up to 1/resolutionHz, and at least nine tenths of that. It
// reads [Floor] until it has had one.
func NewSpectrum(rateHz int, scale level.Scale, resolutionHz float64) (*Spectrum, error) {
	const (
		minSegmentSamples = 64      // a design value: several widths of the main lobe
		maxSegmentSamples = 1 << 25 // a design value, which bounds the memory
	)
	wantedSamples := float64(rateHz) / resolutionHz
	if !(minSegmentSamples <= wantedSamples && wantedSamples <= maxSegmentSamples) {
		finestHz := float64(rateHz) / maxSegmentSamples
		coarsestHz := float64(rateHz) / minSegmentSamples
		return nil, fmt.Errorf("cannot resolve %g Hz at a rate of %d Hz: use %g to %g",
			resolutionHz, rateHz, finestHz, coarsestHz)
	}

	size := segmentSize(wantedSamples)
	hop := size / 4
	average, err := spectrum.NewAverage(size, hop, window.BlackmanHarris)
	if err != nil {
		return nil, err
	}
	return &Spectrum{scale: scale, binHz: float64(rateHz) / float64(size), average: average}, nil
}

// segmentSize returns the largest size, up to the wanted number of samples, whose real FFT is fast. A real FFT is
// made from a complex one of half its size, so the search is over those halves.
func segmentSize(wantedSamples float64) int {
	const (
		smallestHalf = 0.45 // of the wanted size: there is always a fast size within a tenth of it
		roundingSlop = 1e-6 // samples, so that a quotient just short of a whole number counts as that number
	)
	largest := int(wantedSamples + roundingSlop)

	size := 0
	half := dsp.NextFFTSize(int(smallestHalf * wantedSamples))
	for 2*half <= largest {
		size = 2 * half
		half = dsp.NextFFTSize(half + 1)
	}
	return size
}

// voiceSpectrum returns the spectrum of a voice signal, or an error if no meter could read that signal.
func voiceSpectrum(voice []float32, resolutionHz float64) (*Spectrum, error) {
	const (
		// shortestS holds two segments of the noise meter, and the settling of the jitter meter.
		shortestS = 0.15
		// largestSample is far above full scale, yet has a square that a float32 holds.
		largestSample = 1e12
	)
	if shortest := rig.Frames(shortestS); len(voice) < shortest {
		return nil, fmt.Errorf("there are only %d samples to read: the meter needs %d, at 8 kHz", len(voice), shortest)
	}
	unusable := func(x float32) bool { return !(math.Abs(float64(x)) < largestSample) } // true of NaN too
	if slices.ContainsFunc(voice, unusable) {
		return nil, errors.New("the signal has a sample that is not a finite number: full scale is 1")
	}
	return spectrumOf(voice, channel.RateHz, level.Voice, resolutionHz)
}

// fineVoiceSpectrum returns the spectrum of a voice signal at the finest resolution that its length allows, down to
// 1 Hz.
func fineVoiceSpectrum(voice []float32) (*Spectrum, error) {
	const finestHz = 1
	return voiceSpectrum(voice, max(finestHz, channel.RateHz/float64(len(voice))))
}

// spectrumOf returns a new analyser to which a whole signal has been written.
func spectrumOf(signal []float32, rateHz int, scale level.Scale, resolutionHz float64) (*Spectrum, error) {
	s, err := NewSpectrum(rateHz, scale, resolutionHz)
	if err != nil {
		return nil, err
	}
	s.average.Write(signal)
	return s, nil
}

// Write takes the next samples. It never fails.
func (s *Spectrum) Write(samples []float32) error {
	s.average.Write(samples)
	return nil
}

// Ready reports whether a whole segment has been written.
func (s *Spectrum) Ready() bool { return s.average.Frames() > 0 }

// levelOf converts a mean square to a level, which is at least [Floor].
func (s *Spectrum) levelOf(power float64) level.DBm0 { return max(s.scale.Level(power), Floor) }

// nearestBin returns the bin that is nearest to a frequency, among those that exist.
func (s *Spectrum) nearestBin(hz float64) int {
	if !(hz > 0) { // true of NaN too
		return 0
	}
	lastBin := s.average.Bins() - 1
	return int(min(math.Round(hz/s.binHz), float64(lastBin)))
}

// Band returns the weighted power between two frequencies.
//
// It sums the bins, and counts one at an edge by the share of its width that lies in the band. The window spreads
// each component over several bins, so the sum is divided by the window's equivalent noise bandwidth.
func (s *Spectrum) Band(fromHz, toHz float64, weighting level.Weighting) level.DBm0 {
	var sum float64
	for bin := s.nearestBin(fromHz); bin <= s.nearestBin(toHz); bin++ {
		hz := float64(bin) * s.binHz
		overlapHz := min(toHz, hz+s.binHz/2) - max(fromHz, hz-s.binHz/2)
		share := overlapHz / s.binHz
		if share > 0 && hz > 0 {
			sum += share * s.average.Power(bin) * level.PowerRatio(weighting(hz))
		}
	}
	return s.levelOf(sum / s.average.NoiseBins())
}

// Slot is the receiver of the noise power ratio set. It returns the power in the 1.74 kHz about a frequency, which
// for flat noise is also what a psophometer reads (G.228 A.2.2). The ratio is the reading with the slot filled, less
// that with the slot empty.
func (s *Spectrum) Slot(centreHz float64) level.DBm0 {
	return s.Band(centreHz-slotWidthHz/2, centreHz+slotWidthHz/2, level.Flat)
}

// Peak is the selective level meter. It returns the level and frequency of the strongest tone between two
// frequencies.
//
// A tone that lies between two bins reads low in both, by the window's scalloping loss. So the meter interpolates
// between the bins to find the tone's frequency, and corrects its level for that loss.
func (s *Spectrum) Peak(fromHz, toHz float64) (dBm0 level.DBm0, frequencyHz float64) {
	strongest := s.nearestBin(fromHz)
	for bin := strongest; bin <= s.nearestBin(toHz); bin++ {
		if s.average.Power(bin) > s.average.Power(strongest) {
			strongest = bin
		}
	}

	power := s.average.Power(strongest)
	offsetBins, isTone := s.interpolatePeak(strongest)
	if isTone {
		power /= s.windowResponse(offsetBins)
	}
	return s.levelOf(power), (float64(strongest) + offsetBins) * s.binHz
}

// interpolatePeak returns how far above a bin lies the tone that peaks in it, from -0.5 to 0.5 of a bin. It returns
// zero and false if the bin and its neighbours do not have the shape of a tone.
//
// The ratio of the two neighbours' powers depends only on that offset, through the window's response, and rises with
// it. Bisection finds the offset at which the window gives the measured ratio. Unlike a parabola through the three
// bins, that has no bias.
func (s *Spectrum) interpolatePeak(bin int) (offsetBins float64, isTone bool) {
	const precisionBins = 1e-9 // a design value, finer than the transform's rounding

	if bin == 0 || bin == s.average.Bins()-1 {
		return 0, false
	}
	below := s.average.Power(bin-1) / s.average.Power(bin)
	above := s.average.Power(bin+1) / s.average.Power(bin)

	// A tone's main lobe falls by 3 dB in a bin. A peak whose two sides fall by 13 dB between them is noise.
	isLocalMaximum := below <= 1 && above <= 1
	isWideEnough := below*above > math.Exp(-3)
	if !isLocalMaximum || !isWideEnough {
		return 0, false
	}

	for step := 0.25; step > precisionBins; step /= 2 {
		expectedBelow := s.windowResponse(offsetBins + 1)
		expectedAbove := s.windowResponse(offsetBins - 1)
		offsetBins += math.Copysign(step, above*expectedBelow-below*expectedAbove)
	}
	return offsetBins, true
}

// windowResponse returns the share of a tone's power that is read in a bin at some distance from it.
//
// The Blackman-Harris window is a sum of four cosines, so its transform is a sum of seven sinc functions, one bin
// apart. The result is the square of that sum, relative to its value at the tone.
func (s *Spectrum) windowResponse(distanceBins float64) float64 {
	// The window's coefficients (Harris, 1978). Each cosine gives half of its own to a sinc on either side.
	weights := [...]float64{0.35875, 0.48829 / 2, 0.14128 / 2, 0.01168 / 2}
	const nearlyZero = 1e-30 // at which sin(x)/x is 1

	// The window is symmetric, so its period is one sample less than the segment.
	segmentSamples := 2*s.average.Bins() - 2
	distanceBins -= distanceBins / float64(segmentSamples)

	var sum float64
	for k := -3; k <= 3; k++ {
		x := math.Pi * (distanceBins + float64(k))
		if x == 0 {
			x = nearlyZero
		}
		weight := weights[max(k, -k)] / weights[0]
		sum += weight * math.Sin(x) / x
	}
	return sum * sum
}

// isInNoise reports whether a selective reading at a frequency is no more than the noise about it might give. The
// noise floor is taken as the median of the nearby bins, which a few tones among them do not move.
func (s *Spectrum) isInNoise(reading level.DBm0, hz float64) bool {
	const (
		nearbyBins = 40 // to each side: ten times the reach of a tone's main lobe
		marginDB   = 13 // a bin of noise exceeds its median by this much about once in a million
	)
	first := s.nearestBin(hz - nearbyBins*s.binHz)
	last := s.nearestBin(hz + nearbyBins*s.binHz)

	var powers []float64
	for bin := first; bin <= last; bin++ {
		powers = append(powers, s.average.Power(bin))
	}
	slices.Sort(powers)
	median := powers[len(powers)/2]
	return reading < s.levelOf(median)+marginDB
}

// readSelective reads a tone on the line that is within an oscillator's error of a nominal frequency. It returns the
// tone's level and true frequency, or an error if the spectrum cannot show it.
func (s *Spectrum) readSelective(nominalHz float64) (dBm0 level.DBm0, foundHz float64, err error) {
	const searchHz = 8 // to each side: half a bin at LineResolutionHz

	topHz := float64(s.average.Bins()-1) * s.binHz
	if nominalHz >= topHz {
		return 0, 0, fmt.Errorf("the signal ends at %.0f Hz, below %.0f Hz: check the system, and the recording's rate",
			topHz, nominalHz)
	}
	if !s.Ready() {
		return 0, 0, errors.New("the signal is too short for a selective reading: give at least 0.1 s")
	}
	dBm0, foundHz = s.Peak(nominalHz-searchHz, nominalHz+searchHz)
	return dBm0, foundHz, nil
}
