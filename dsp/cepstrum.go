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

// NewCepstrum returns the first terms for the filter of least delay whose gain, in
// nepers, is logGain. More terms follow finer detail.
func NewCepstrum(terms int, logGain func(frequency float64) float64) Cepstrum {
	n := NextFFTSize(8*terms) * 2
	logs := make([]complex128, n/2+1)
	for k := range logs {
		logs[k] = complex(2*logGain(float64(k)/float64(n))/float64(n), 0)
	}
	c := fourier.NewFFT(n).Sequence(nil, logs)
	c[0] /= 2
	return c[:terms:terms]
}

// Response returns the complex gain at a frequency.
func (c Cepstrum) Response(frequency float64) complex128 { return cmplx.Exp(TapResponse(c, frequency)) }

// Taps fills dst with the start of the impulse response.
func (c Cepstrum) Taps(dst []float64) {
	// H = exp(C) gives H' = C'·H, which yields each tap from the earlier ones.
	for n := range dst {
		if n == 0 {
			dst[0] = math.Exp(c[0])
			continue
		}
		var sum, k float64
		for i, term := range c[1:min(n+1, len(c))] {
			k++
			sum += k * term * dst[n-1-i]
		}
		dst[n] = sum / float64(n)
	}
}
