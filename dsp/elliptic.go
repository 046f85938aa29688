package dsp

import (
	"fmt"
	"math"
	"math/cmplx"
)

const (
	// maxEllipticOrder bounds the design. It is a design value, above what float64 can do for most ripples.
	maxEllipticOrder = 40
	// ellipticToleranceDB is how far the finished filter's loss at its edge may be from the ripple. More shows
	// that rounding has spoilt the design.
	ellipticToleranceDB = 1e-3
	// landenSteps is enough to take any modulus that a float64 can tell from 1 down to zero.
	landenSteps = 16
)

// Elliptic designs the low-pass filter that cuts off most sharply for its
// order. Up to edge, in cycles per sample, its loss swings between 0 and
// rippleDB; in the stop band it is never less than rejectionDB.
//
// Sections come in order of rising Q, each pair of poles with the zeros
// nearest to it, which keeps the signal between sections in bounds. An odd
// order begins with a first-order section.
//
// It is an error unless the order is from 1 to 40, the edge is between 0 and 0.5
// and 0 < rippleDB < rejectionDB <= 200, or if the filter is too sharp for float64.
func Elliptic(order int, edge, rippleDB, rejectionDB float64) (Cascade, error) {
	if order < 1 || order > maxEllipticOrder {
		return nil, fmt.Errorf("elliptic filter of order %d: choose an order from 1 to %d", order, maxEllipticOrder)
	}
	if !isValidEdge(edge) {
		return nil, fmt.Errorf("elliptic filter with its edge at %g: choose between 0 and 0.5 cycles per sample", edge)
	}
	if !(rippleDB > 0 && rippleDB < rejectionDB && rejectionDB <= maxRejectionDB) {
		return nil, fmt.Errorf("elliptic filter with %g dB ripple and %g dB rejection: "+
			"choose 0 < ripple < rejection <= %d dB", rippleDB, rejectionDB, maxRejectionDB)
	}

	c := ellipticSections(order, edge, rippleFactor(rippleDB), rippleFactor(rejectionDB))
	edgeLossDB := -20 * math.Log10(cmplx.Abs(c.Response(edge)))
	accurate := math.Abs(edgeLossDB-rippleDB) < ellipticToleranceDB
	if !c.Stable() || !accurate {
		return nil, fmt.Errorf("elliptic filter of order %d with its edge at %g, %g dB ripple and %g dB rejection "+
			"is too sharp to compute: lower the order or raise the rejection", order, edge, rippleDB, rejectionDB)
	}
	return c, nil
}

// ellipticSections designs Cauer's filter, given the ripple factors ε of its pass band and its stop band.
//
// The poles and zeros of the analogue prototype have closed forms in Jacobi's elliptic function sn, whose modulus
// is the filter's selectivity k. For u at equal steps through a quarter period, a zero is j/(k·sn(u)) and a pole
// is j·sn(u + jv), where v sets the ripple. The bilinear transform then takes them to the z-plane.
func ellipticSections(order int, edge, passEpsilon, stopEpsilon float64) Cascade {
	n := float64(order)
	discrimination := passEpsilon / stopEpsilon
	discriminationComplement := complementaryModulus(discrimination)
	selectivity, selectivityComplement := solveDegreeEquation(order, discrimination, discriminationComplement)
	jacobi := newLandenSequence(selectivity, selectivityComplement)
	v := newLandenSequence(discrimination, discriminationComplement).inverseImaginarySn(1/passEpsilon) / n

	transform := newBilinear(edge)
	var c Cascade
	for i := (order + 1) % 2; i < order; i += 2 {
		u := float64(i) / n
		pole := transform.toDigital(1i * jacobi.sn(complex(u, v)))
		if i == 0 {
			c = append(c, firstOrderLowPass(real(pole)))
			continue
		}
		zero := transform.toDigital(1i / (complex(selectivity, 0) * jacobi.sn(complex(u, 0))))
		a1, a2 := conjugatePairCoefficients(pole)
		gain := (1 + a1 + a2) / (2 - 2*real(zero)) // which gives unit gain at zero frequency
		if i == 1 {
			// An even order starts from a trough of the ripple.
			gain /= math.Hypot(1, passEpsilon)
		}
		c = append(c, Section{B0: gain, B1: -2 * real(zero) * gain, B2: gain, A1: a1, A2: a2})
	}
	return c
}

// solveDegreeEquation returns the selectivity k that an elliptic filter of an order can have, which is its pass edge
// over its stop edge, and the complement of k. k1 is the discrimination: the ratio of its ripple factors.
//
// The exact solution is a product: k' = k1'ⁿ · Π sn⁴(i/n, k1'), over the odd i below the order n.
func solveDegreeEquation(order int, k1, k1Complement float64) (k, kComplement float64) {
	n := float64(order)
	jacobi := newLandenSequence(k1Complement, k1)
	kComplement = math.Pow(k1Complement, n)
	for i := 1; i < order; i += 2 {
		sn := real(jacobi.sn(complex(float64(i)/n, 0)))
		kComplement *= math.Pow(sn, 4)
	}
	return complementaryModulus(kComplement), kComplement
}

// complementaryModulus returns √(1 - k²), in a form that keeps its accuracy for a k near 1.
func complementaryModulus(k float64) float64 { return math.Sqrt((1 - k) * (1 + k)) }

// A landenSequence is an elliptic modulus followed by its descending Landen transformations. They fall
// quadratically to zero, where Jacobi's sn is the ordinary sine.
type landenSequence [landenSteps]float64

// newLandenSequence returns the sequence of the modulus k. It takes the complementary modulus too, since either
// may be so near 1 that the other cannot be recovered from it.
func newLandenSequence(k, complement float64) landenSequence {
	var l landenSequence
	for i := range l {
		l[i] = k
		root := k / (1 + complement)
		k = root * root
		complement = 2 * math.Sqrt(complement) / (1 + complement)
	}
	return l
}

// sn returns Jacobi's elliptic sine of u quarter periods. It starts from the ordinary sine, at the end of the
// sequence, and climbs back to the first modulus by Gauss's transformation.
func (l landenSequence) sn(u complex128) complex128 {
	w := cmplx.Sin(u * math.Pi / 2)
	for i := len(l) - 1; i > 0; i-- {
		k := complex(l[i], 0)
		w = (1 + k) * w / (1 + k*w*w)
	}
	return w
}

// inverseImaginarySn returns the v, in quarter periods, for which sn(jv) = jy. It undoes each step of sn, down
// to the ordinary sine, which on the imaginary axis is sinh.
func (l landenSequence) inverseImaginarySn(y float64) float64 {
	for i := 1; i < len(l); i++ {
		y *= 2 / ((1 + l[i]) * (1 + math.Hypot(1, l[i-1]*y)))
	}
	return math.Asinh(y) * 2 / math.Pi
}
