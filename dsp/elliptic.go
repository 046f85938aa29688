package dsp

import (
	"fmt"
	"math"
	"math/cmplx"
)

const (
	maxEllipticOrder = 40
	// maxRejectionDB is about as much as float64 arithmetic can design for.
	maxRejectionDB = 200
)

// Elliptic designs the low-pass filter that cuts off most sharply for its
// order. Up to edge, in cycles per sample, its loss swings between 0 and
// rippleDB; in the stop band it is never less than rejectionDB.
//
// Sections come in order of rising Q, each pair of poles with the zeros
// nearest to it, which keeps the signal between sections in bounds. An odd
// order begins with a first-order section.
func Elliptic(order int, edge, rippleDB, rejectionDB float64) (Cascade, error) {
	switch {
	case order < 1 || order > maxEllipticOrder:
		return nil, fmt.Errorf("elliptic filter of order %d: choose an order from 1 to %d", order, maxEllipticOrder)
	case !(edge > 0 && edge < 0.5):
		return nil, fmt.Errorf("elliptic filter with its edge at %g: choose between 0 and 0.5 cycles per sample", edge)
	case !(rippleDB > 0 && rippleDB < rejectionDB && rejectionDB <= maxRejectionDB):
		return nil, fmt.Errorf("elliptic filter with %g dB ripple and %g dB rejection: choose 0 < ripple < rejection <= %d dB",
			rippleDB, rejectionDB, maxRejectionDB)
	}
	n := float64(order)
	epsPass := math.Sqrt(math.Expm1(rippleDB * math.Ln10 / 10))
	epsStop := math.Sqrt(math.Expm1(rejectionDB * math.Ln10 / 10))
	k1 := epsPass / epsStop
	k1c := math.Sqrt((1 - k1) * (1 + k1))

	// The degree equation gives the selectivity k: pass edge over stop edge.
	kc := math.Pow(k1c, n)
	complement := newLanden(k1c, k1)
	for i := 1; i < order; i += 2 {
		kc *= math.Pow(real(complement.sn(complex(float64(i)/n, 0))), 4)
	}
	k := math.Sqrt((1 - kc) * (1 + kc))
	jacobi := newLanden(k, kc)
	damping := newLanden(k1, k1c).arcsnImaginary(1/epsPass) / n

	// Analogue roots go through the bilinear transform, warped to keep the edge.
	warp := complex(math.Tan(math.Pi*edge), 0)
	digital := func(s complex128) complex128 { return (1 + warp*s) / (1 - warp*s) }

	var c Cascade
	for i := (order + 1) % 2; i < order; i += 2 {
		u := float64(i) / n
		pole := digital(1i * jacobi.sn(complex(u, damping)))
		if i == 0 {
			gain := (1 - real(pole)) / 2
			c = append(c, Section{B0: gain, B1: gain, A1: -real(pole)})
			continue
		}
		zero := digital(1i / (complex(k, 0) * jacobi.sn(complex(u, 0))))
		a1, a2 := -2*real(pole), real(pole*cmplx.Conj(pole))
		gain := (1 + a1 + a2) / (2 - 2*real(zero))
		if i == 1 { // An even order starts from a trough of the ripple.
			gain /= math.Hypot(1, epsPass)
		}
		c = append(c, Section{B0: gain, B1: -2 * real(zero) * gain, B2: gain, A1: a1, A2: a2})
	}
	lossDB := -20 * math.Log10(cmplx.Abs(c.Response(edge)))
	if !c.Stable() || !(math.Abs(lossDB-rippleDB) < 1e-3) {
		return nil, fmt.Errorf("elliptic filter of order %d with its edge at %g, %g dB ripple and %g dB rejection is too sharp to compute: lower the order or raise the rejection",
			order, edge, rippleDB, rejectionDB)
	}
	return c, nil
}

// A landen is a modulus followed by its descending Landen transformations.
// They fall quadratically to zero, where Jacobi's sn is the ordinary sine.
type landen [16]float64

// newLanden takes the complementary modulus too, since either may be so near 1
// that the other cannot be recovered from it.
func newLanden(k, complement float64) (l landen) {
	for i := range l {
		l[i] = k
		k /= 1 + complement
		k, complement = k*k, 2*math.Sqrt(complement)/(1+complement)
	}
	return l
}

// sn is Jacobi's elliptic sine of u quarter periods.
func (l landen) sn(u complex128) complex128 {
	w := cmplx.Sin(u * math.Pi / 2)
	for i := len(l) - 1; i > 0; i-- {
		k := complex(l[i], 0)
		w = (1 + k) * w / (1 + k*w*w)
	}
	return w
}

// arcsnImaginary returns the v for which sn(jv) = jy.
func (l landen) arcsnImaginary(y float64) float64 {
	for i := 1; i < len(l); i++ {
		y *= 2 / ((1 + l[i]) * (1 + math.Hypot(1, l[i-1]*y)))
	}
	return math.Asinh(y) * 2 / math.Pi
}
