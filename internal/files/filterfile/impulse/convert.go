package impulse

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
)

// These are design values.
const (
	// kernelHalfLength is how far the interpolating kernel reaches each way, in samples of the lower rate.
	// At 8 kHz that is 2 ms, and the kernel is flat within 0.04 dB up to 3400 Hz.
	kernelHalfLength = 16
	// negligibleEnergy, -50 dB, is the share of a response's energy that may be dropped before time zero.
	negligibleEnergy = 1e-5
	// maxEarlyNoise, -20 dB of the peak, is the most that may lie well before time zero. A swept
	// measurement leaves its noise and its harmonics there.
	maxEarlyNoise = 0.1
	// roundingNoise, relative to the peak, is what the kernel leaves where it should leave zero.
	roundingNoise = 1e-9
)

// convert returns taps at toHz that have the frequency response of samples at fromHz, of which the first
// is at the time startS.
//
// It is band-limited interpolation: each sample adds a windowed sinc, centred on its time. A resampler of
// sound does not serve here, for two reasons. It keeps the height of a waveform, whereas taps must keep
// their sum. And its long filter, which cuts off below half the rate, rings for many milliseconds before
// the echo. This kernel cuts off at exactly half the lower rate, so a sample that falls on a tap gives
// that tap alone. The price is some aliasing, all of it above the voice band.
func convert(samples []float64, fromHz, startS, toHz float64) ([]float64, error) {
	bandwidth := min(1, fromHz/toHz) // as a share of the band at toHz
	reach := kernelHalfLength / bandwidth
	positionOf := func(sample int) float64 { return startS*toHz + float64(sample)*toHz/fromHz }

	// Time zero is at taps[early].
	early := max(0, int(math.Ceil(reach-positionOf(0))))
	late := max(0, int(positionOf(len(samples)-1)+reach))
	taps := make([]float64, early+late+1)
	for i, sample := range samples {
		if sample == 0 {
			continue
		}
		position := positionOf(i)
		for tap := int(math.Ceil(position - reach)); tap <= int(math.Floor(position+reach)); tap++ {
			taps[early+tap] += sample * bandwidth * kernel(bandwidth*(float64(tap)-position))
		}
	}

	floor := roundingNoise * peak(taps)
	for i, tap := range taps {
		if math.Abs(tap) < floor {
			taps[i] = 0
		}
	}
	return makeCausal(taps, early, int(reach))
}

// kernel is a sinc in Blackman's window, at a time t in samples, within kernelHalfLength of zero.
func kernel(t float64) float64 {
	if t == 0 {
		return 1
	}
	cosine := math.Cos(math.Pi * t / kernelHalfLength)
	window := 0.34 + 0.5*cosine + 0.16*cosine*cosine // 0.42 + 0.5·cos(x) + 0.08·cos(2x)
	return window * math.Sin(math.Pi*t) / (math.Pi * t)
}

// makeCausal drops the first taps, of which so many are early: before time zero. It keeps as few of those
// as leave the response as it is, and at most maxDelay. Each that it keeps delays the response by a sample.
func makeCausal(taps []float64, early, maxDelay int) ([]float64, error) {
	first := max(0, early-maxDelay)
	if peak(taps[:first]) > maxEarlyNoise*peak(taps) {
		return nil, errors.New("it begins before time zero: shift it, so that time zero is when the impulse was sent")
	}

	allowance := negligibleEnergy * floats.Dot(taps, taps)
	for first < early && taps[first]*taps[first] <= allowance {
		allowance -= taps[first] * taps[first]
		first++
	}
	return taps[first:], nil
}
