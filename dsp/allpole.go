package dsp

import (
	"fmt"
	"math"
)

// maxAllPoleOrder bounds the designs of [Butterworth] and [Chebyshev]. It is a design value.
const maxAllPoleOrder = 100

// Butterworth designs the maximally flat low-pass filter. It loses 3.01 dB at edge, in cycles per
// sample. Sections come in order of rising Q, and an odd order begins with a first-order section.
// It is an error unless the order is from 1 to 100, and the edge between 0 and 0.5.
func Butterworth(order int, edge float64) (Cascade, error) {
	if err := checkAllPole("Butterworth", order, edge); err != nil {
		return nil, err
	}
	return polesOnEllipse(order, edge, 1, 1), nil
}

// Chebyshev designs the low-pass filter of type I. Up to edge, in cycles per sample, its loss
// swings between 0 and rippleDB, and above that it rises steadily. Its sections, its order and its
// edge are as for [Butterworth]. It is an error unless the ripple is above 0 and at most 200 dB.
func Chebyshev(order int, edge, rippleDB float64) (Cascade, error) {
	if err := checkAllPole("Chebyshev", order, edge); err != nil {
		return nil, err
	}
	if !(rippleDB > 0 && rippleDB <= maxRejectionDB) {
		return nil, fmt.Errorf("dsp: Chebyshev filter with %g dB ripple: choose 0 < ripple <= %d dB",
			rippleDB, maxRejectionDB)
	}
	epsilon := rippleFactor(rippleDB)
	spread := math.Asinh(1/epsilon) / float64(order)
	c := polesOnEllipse(order, edge, math.Sinh(spread), math.Cosh(spread))
	if order%2 == 0 {
		// An even order starts from a trough of the ripple.
		c[0] = c[0].scaled(1 / math.Hypot(1, epsilon))
	}
	return c, nil
}

// checkAllPole returns an error, which names the kind of filter, if its order or its edge is out of range.
func checkAllPole(name string, order int, edge float64) error {
	if order < 1 || order > maxAllPoleOrder {
		return fmt.Errorf("dsp: %s filter of order %d: choose an order from 1 to %d", name, order, maxAllPoleOrder)
	}
	if !isValidEdge(edge) {
		return fmt.Errorf("dsp: %s filter with its edge at %g: choose between 0 and 0.5 cycles per sample", name, edge)
	}
	return nil
}

// polesOnEllipse designs a low-pass filter with unit gain at zero frequency. The poles of its
// analogue prototype, whose edge is at 1 rad/s, lie at equal angles on the left half of an ellipse
// with the given semi-axes: a circle for Butterworth's filter. The bilinear transform takes them to
// the z-plane, prewarped so that the edge stays in place, and puts every zero at z = -1.
func polesOnEllipse(order int, edge, realAxis, imaginaryAxis float64) Cascade {
	transform := newBilinear(edge)
	var c Cascade
	for i := (order + 1) % 2; i < order; i += 2 {
		sin, cos := math.Sincos(math.Pi / 2 * float64(i) / float64(order))
		pole := transform.toDigital(complex(-realAxis*cos, imaginaryAxis*sin))
		if i == 0 {
			c = append(c, firstOrderLowPass(real(pole)))
			continue
		}
		a1, a2 := conjugatePairCoefficients(pole)
		gain := (1 + a1 + a2) / 4
		c = append(c, Section{B0: gain, B1: 2 * gain, B2: gain, A1: a1, A2: a2})
	}
	return c
}
