package polezero

import (
	"math/cmplx"

	"github.com/longlines-fdm/longlines/dsp"
)

// SectionRoots returns the zeros and the poles of second-order sections, in the z-plane. It leaves out
// those at the origin and at infinity, which are only delay.
func SectionRoots(sections dsp.Cascade) (zeros, poles []complex128) {
	for _, s := range sections {
		zeros = append(zeros, quadraticRoots(s.B0, s.B1, s.B2)...)
		poles = append(poles, quadraticRoots(1, s.A1, s.A2)...)
	}
	return zeros, poles
}

// quadraticRoots returns the finite roots of a·z² + b·z + c other than zero, the greater first. It finds
// that one with no cancellation, and the other from their product.
func quadraticRoots(a, b, c float64) []complex128 {
	discriminantRoot := cmplx.Sqrt(complex(b*b-4*a*c, 0))
	if b < 0 {
		discriminantRoot = -discriminantRoot
	}
	q := -(complex(b, 0) + discriminantRoot) / 2
	if q == 0 {
		return nil
	}

	var found []complex128
	if a != 0 {
		found = append(found, q/complex(a, 0))
	}
	if c != 0 {
		found = append(found, complex(c, 0)/q)
	}
	return found
}
