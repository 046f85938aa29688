package dsp

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
)

// A Cepstrum is the logarithm of a minimum-phase filter, as a power series in 1/z.
// Adding cepstra puts filters in series, and scaling one scales its decibels, so it
// suits a filter whose shape is fixed and whose amount varies.
type Cepstrum []float64

// cepstrumPointsPerTerm is how many frequencies are sampled for each term, at least. So many keep the later terms from
// aliasing onto those that are kept. It is a design value.
const cepstrumPointsPerTerm = 8

// NewCepstrum returns the first terms for the filter of least delay whose gain, in
// nepers, is logGain. More terms follow finer detail. It calls logGain from 0 to 0.5,
// and panics if terms is negative.
//
// This is the homomorphic method. The inverse transform of the logarithm of a gain is
// even in time. Folding its negative times onto the positive ones makes it causal and
// leaves the gain as it was, and a causal cepstrum is that of a minimum-phase filter.
func NewCepstrum(terms int, logGain func(frequency float64) float64) Cepstrum {
	size := 2 * NextFFTSize(cepstrumPointsPerTerm*terms)
	spectrum := make([]complex128, size/2+1)
	for k := range spectrum {
		frequency := float64(k) / float64(size)
		folded := 2 * logGain(frequency)
		spectrum[k] = complex(folded/float64(size), 0) // the transform does not scale
	}
	c := fourier.NewFFT(size).Sequence(nil, spectrum)
	c[0] /= 2 // nothing folds onto time zero
	return c[:terms:terms]
}

// Response returns the complex gain at a frequency. With no terms it is 1.
func (c Cepstrum) Response(frequency float64) complex128 { return cmplx.Exp(TapResponse(c, frequency)) }

// Taps fills dst, which may have any length, with the start of the impulse response.
// It panics if the cepstrum has no terms, unless dst is empty.
func (c Cepstrum) Taps(dst []float64) {
	if len(dst) == 0 {
		return
	}
	// H = exp(C) gives H' = C'·H, and so n·h[n] = Σ k·c[k]·h[n-k], which yields each tap from the earlier ones.
	dst[0] = math.Exp(c[0])
	for n := 1; n < len(dst); n++ {
		var sum, k float64
		for i, term := range c[1:min(n+1, len(c))] {
			k++ // i+1, counted as a float to save converting it
			sum += k * term * dst[n-1-i]
		}
		dst[n] = sum / float64(n)
	}
}
