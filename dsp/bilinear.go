package dsp

import (
	"math"
	"math/cmplx"
)

// This file holds what the designs from an analogue prototype share: Butterworth's, Chebyshev's and the elliptic.

// maxRejectionDB is about as much as float64 arithmetic can design for.
const maxRejectionDB = 200

// A bilinear is the bilinear transform from the s-plane to the z-plane. It is prewarped, so that the edge of an
// analogue prototype, at 1 rad/s, lands exactly on that of the digital filter.
type bilinear struct{ warp complex128 }

// newBilinear returns the transform for a digital filter's edge, in cycles per sample.
func newBilinear(edge float64) bilinear { return bilinear{warp: complex(math.Tan(math.Pi*edge), 0)} }

// toDigital returns the pole or zero that an analogue one becomes.
func (b bilinear) toDigital(s complex128) complex128 { return (1 + b.warp*s) / (1 - b.warp*s) }

// rippleFactor returns the ε for which a power gain of 1/(1 + ε²) is the given loss.
func rippleFactor(lossDB float64) float64 { return math.Sqrt(math.Expm1(lossDB * math.Ln10 / 10)) }

// firstOrderLowPass returns the section with one real pole, a zero at z = -1, and unit gain at zero frequency.
func firstOrderLowPass(pole float64) Section {
	gain := (1 - pole) / 2
	return Section{B0: gain, B1: gain, A1: -pole}
}

// conjugatePairCoefficients returns those of 1 + a1/z + a2/z², whose roots are the one given and its conjugate.
func conjugatePairCoefficients(root complex128) (a1, a2 float64) {
	return -2 * real(root), real(root * cmplx.Conj(root))
}
