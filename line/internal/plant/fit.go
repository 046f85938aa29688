package plant

import (
	"fmt"
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

// A line runs its filters hundreds of times over, so this file finds the shortest that will do.
// Frequencies with no unit in their names are in cycles a sample.

// A Fitter designs an FIR filter of a length. It returns the taps, and the response that they should have.
type Fitter func(length int) (taps []float64, target dsp.Response, err error)

// ShortestFit tries longer and longer filters, and returns the first that is within a tolerance of
// its target between two frequencies.
func ShortestFit(toleranceDB, from, to float64, fit Fitter) ([]float64, error) {
	// maxTaps is the longest filter that is tried, a design value.
	const maxTaps = 256

	for length := 2; length <= maxTaps; length = nextLength(length) {
		taps, target, err := fit(length)
		if err != nil {
			return nil, err
		}
		if peakErrorNepers(taps, target, from, to) <= toleranceDB*NepersPerDB {
			return taps, nil
		}
	}
	return nil, fmt.Errorf("its level diagram is too steep to follow within %g dB", toleranceDB)
}

// peakErrorNepers returns a filter's greatest error between two frequencies. The error is the size of
// the complex logarithm of response over target, so a radian of phase counts as much as a neper of gain.
func peakErrorNepers(taps []float64, target dsp.Response, from, to float64) float64 {
	// intervals divide the band for the search, a design value.
	const intervals = 200

	var peak float64
	for i := range intervals + 1 {
		f := from + (to-from)*float64(i)/intervals
		ratio := dsp.TapResponse(taps, f) / target(f)
		peak = max(peak, cmplx.Abs(cmplx.Log(ratio)))
	}
	return peak
}

// nextLength returns the next length of filter that is worth trying. Above 10 taps it skips to a
// multiple of 8, since the lengths between take the kernel longer than that does.
func nextLength(length int) int {
	if length < 10 {
		return length + 1
	}
	return length/8*8 + 8
}

// FitInverse returns the shortest least-squares filter that undoes another, in gain and phase, within a
// tolerance from zero up to a frequency.
func FitInverse(toleranceDB, to float64, taps []float64) ([]float64, error) {
	inverse := func(f float64) complex128 { return 1 / dsp.TapResponse(taps, f) }
	return ShortestFit(toleranceDB, 0, to, func(length int) ([]float64, dsp.Response, error) {
		fitted, err := dsp.FitFIR(length, 0, to, inverse)
		return fitted, inverse, err
	})
}

// FitGain returns the shortest filter that follows a gain within a tolerance between two
// frequencies, with whatever phase suits it.
//
// The method is magnitude least squares by variable exchange: fit the wanted gain with a trial phase,
// take the phase of the result as the next trial, and repeat. The first trial is the minimum phase.
// A filter that is free to choose its phase can be much shorter than one that is not.
func (d *Design) FitGain(toleranceDB, from, to float64, gainDB GainCurve) ([]float64, error) {
	// iterations is how many fits are made at each length, a design value.
	const iterations = 4

	minimumPhase := d.MinimumPhase(gainDB)
	return ShortestFit(toleranceDB, from, to, func(length int) ([]float64, dsp.Response, error) {
		var taps []float64
		target := d.withPhaseOf(gainDB, minimumPhase.Response)
		for range iterations {
			fitted, err := dsp.FitFIR(length, from, to, target)
			if err != nil {
				return nil, nil, err
			}
			taps = fitted
			target = d.withPhaseOf(gainDB, func(f float64) complex128 { return dsp.TapResponse(fitted, f) })
		}
		return taps, target, nil
	})
}

// withPhaseOf returns the response that has a given gain, and the phase of another response.
func (d *Design) withPhaseOf(gainDB GainCurve, other dsp.Response) dsp.Response {
	return func(f float64) complex128 {
		return cmplx.Rect(level.Gain(gainDB(f*d.RateHz)), cmplx.Phase(other(f)))
	}
}

// fitMinimumPhase returns the shortest minimum-phase filter that follows a gain within a tolerance,
// from zero up to a frequency.
//
// A long filter is fitted by least squares to the minimum-phase response of the whole curve. That
// phase depends on the gain outside the band too. A short filter is designed by spectral
// factorisation instead, which leaves it free outside the band and so spares half the taps.
func (d *Design) fitMinimumPhase(toleranceDB, to float64, gainDB GainCurve) ([]float64, error) {
	// maxFactorisedTaps is the longest filter that counts as short, a design value.
	const maxFactorisedTaps = 12

	exact := d.MinimumPhase(gainDB)
	return ShortestFit(toleranceDB, 0, to, func(length int) ([]float64, dsp.Response, error) {
		if length <= maxFactorisedTaps {
			return d.fitSpectralFactor(length, to, gainDB)
		}
		taps, err := dsp.FitFIR(length, 0, to, exact.Response)
		return taps, exact.Response, err
	})
}

// fitSpectralFactor designs a minimum-phase filter of a length, for a gain from zero up to a frequency.
// It returns the taps and the response that they should have.
//
// The squared gain of n taps is the response of their autocorrelation, a linear-phase filter of
// 2n - 1 taps. That is fitted by least squares, and its minimum-phase factor is then taken by way of
// the cepstrum (Kolmogorov's method).
func (d *Design) fitSpectralFactor(length int, to float64, gainDB GainCurve) ([]float64, dsp.Response, error) {
	// powerFloor, 60 dB below the wanted power, stands in where the fit is negative and has no logarithm.
	const powerFloor = 1e-6

	gain := func(f float64) float64 { return level.Gain(gainDB(f * d.RateHz)) }
	delay := func(f float64) complex128 { return cmplx.Rect(1, -2*math.Pi*f*float64(length-1)) }
	delayedPower := func(f float64) complex128 { return complex(gain(f)*gain(f), 0) * delay(f) }
	autocorrelation, err := dsp.FitFIR(2*length-1, 0, to, delayedPower)
	if err != nil {
		return nil, nil, err
	}

	factor := d.MinimumPhase(func(hz float64) float64 {
		f := hz / d.RateHz
		fittedPower := real(dsp.TapResponse(autocorrelation, f) / delay(f))
		return level.PowerDB(max(fittedPower, powerFloor*gain(f)*gain(f)))
	})
	taps := make([]float64, length)
	factor.Taps(taps)
	return taps, d.withPhaseOf(gainDB, factor.Response), nil
}

// TruncateTail shortens a minimum-phase impulse response as far as it can while the taps that it drops
// sum, in size, to no more than a tolerance. That sum bounds the change of gain at any frequency. For
// a filter with a loss, the tolerance shrinks with the first tap, the geometric mean of its gain.
// The nearer a filter is to flat, the sooner its tail dies away.
func TruncateTail(taps []float64, tolerance float64) []float64 {
	allowed := tolerance * min(taps[0], 1)

	length := len(taps)
	var dropped float64
	for length > 1 {
		dropped += math.Abs(taps[length-1])
		if dropped > allowed {
			break
		}
		length--
	}
	return taps[:length]
}
