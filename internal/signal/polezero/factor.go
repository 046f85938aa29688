// Package polezero finds the poles and zeros of a filter, and arranges them as second-order
// sections that keep their accuracy in float32.
package polezero

import (
	"cmp"
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/longlines-fdm/longlines/dsp"
)

const (
	// negligibleTerm is the size, against the greatest, below which a leading term is only
	// rounding. Kept, it would put a zero out near infinity.
	negligibleTerm = 1e-13
	// factorTolerance is the greatest error of the sections' response, against its peak: -80 dB.
	factorTolerance = 1e-4
)

// ErrInexact reports that the roots of a polynomial are too sensitive to be found in float64.
var ErrInexact = errors.New(
	"b and a cannot be factored into sections with an error 80 dB down: save the design as second-order sections")

// A quadratic is a real factor of at most the second order, from its term with no delay.
type quadratic struct {
	terms [3]float64
	root  complex128 // the one of greatest magnitude
}

// Factor turns the filter b/a into sections. Each polynomial starts from its term with no delay,
// a[0] is 1, and a is stable. It finds the roots, pairs poles with zeros, orders the sections, and
// then checks their response against that of the polynomials.
func Factor(b, a []float64) (dsp.Cascade, error) {
	if len(b) <= 3 && len(a) <= 3 {
		var numerator, denominator [3]float64
		copy(numerator[:], b)
		copy(denominator[:], a)
		return dsp.Cascade{newSection(numerator, denominator)}, nil
	}
	greatest := floats.Norm(b, math.Inf(1))
	delay := slices.IndexFunc(b, func(term float64) bool { return math.Abs(term) > negligibleTerm*greatest })
	if delay < 0 {
		return nil, errors.New("b is zero throughout: give a filter that passes something")
	}
	zeros, err := roots(b[delay:])
	if err != nil {
		return nil, err
	}
	poles, err := roots(a)
	if err != nil {
		return nil, err
	}
	sections := Order(pair(quadratics(zeros, delay), quadratics(poles, 0)))
	sections[0].B0 *= b[delay]
	sections[0].B1 *= b[delay]
	sections[0].B2 *= b[delay]
	if !matches(sections, b, a) {
		return nil, ErrInexact
	}
	return sections, nil
}

// roots returns those of a polynomial in z that is given from its highest power. They are the
// eigenvalues of its companion matrix, as in MATLAB and NumPy.
func roots(polynomial []float64) ([]complex128, error) {
	degree := len(polynomial) - 1
	if degree == 0 {
		return nil, nil
	}
	companion := mat.NewDense(degree, degree, nil)
	for i := range degree {
		companion.Set(0, i, -polynomial[i+1]/polynomial[0])
		if i > 0 {
			companion.Set(i, i-1, 1)
		}
	}
	var eigen mat.Eigen
	if !eigen.Factorize(companion, mat.EigenNone) {
		return nil, ErrInexact
	}
	return eigen.Values(nil), nil
}

// quadratics gathers roots, and some samples of plain delay, into real factors with the greatest
// roots first. A complex root goes with its conjugate, and a real one with the next real one.
func quadratics(roots []complex128, delay int) []quadratic {
	roots = slices.Clone(roots)
	slices.SortFunc(roots, func(x, y complex128) int { return cmp.Compare(cmplx.Abs(y), cmplx.Abs(x)) })
	var factors []quadratic
	unpaired := -1 // the index of a first-order factor
	addFirstOrder := func(c0, c1 float64, root complex128) {
		if unpaired < 0 {
			unpaired = len(factors)
			factors = append(factors, quadratic{terms: [3]float64{c0, c1}, root: root})
			return
		}
		t := factors[unpaired].terms
		factors[unpaired].terms = [3]float64{t[0] * c0, t[0]*c1 + t[1]*c0, t[1] * c1}
		unpaired = -1
	}
	for _, z := range roots {
		if imag(z) > 0 {
			factors = append(factors, quadratic{terms: [3]float64{1, -2 * real(z), real(z * cmplx.Conj(z))}, root: z})
		} else if imag(z) == 0 {
			addFirstOrder(1, -real(z), z)
		}
	}
	for range delay {
		addFirstOrder(0, 1, cmplx.Inf())
	}
	return factors
}

// pair gives each factor of the denominator the nearest zeros that are left, by Jackson's rule.
// The poles of highest Q choose first, since their peaks most need cancelling.
func pair(zeros, poles []quadratic) dsp.Cascade {
	one := [3]float64{1}
	var sections dsp.Cascade
	for _, pole := range poles {
		if len(zeros) == 0 {
			sections = append(sections, newSection(one, pole.terms))
			continue
		}
		nearest := 0
		for i, zero := range zeros {
			if cmplx.Abs(zero.root-pole.root) < cmplx.Abs(zeros[nearest].root-pole.root) {
				nearest = i
			}
		}
		sections = append(sections, newSection(zeros[nearest].terms, pole.terms))
		zeros = slices.Delete(zeros, nearest, nearest+1)
	}
	for _, zero := range zeros {
		sections = append(sections, newSection(zero.terms, one))
	}
	if len(sections) == 0 {
		return dsp.Cascade{{B0: 1}}
	}
	return sections
}

func newSection(b, a [3]float64) dsp.Section {
	return dsp.Section{B0: b[0], B1: b[1], B2: b[2], A1: a[1], A2: a[2]}
}

// matches reports whether the sections have the response of b/a.
func matches(sections dsp.Cascade, b, a []float64) bool {
	var peak, worstError float64
	for point := range gridPoints {
		frequency := gridFrequency(point)
		want := dsp.TapResponse(b, frequency) / dsp.TapResponse(a, frequency)
		peak = max(peak, cmplx.Abs(want))
		worstError = max(worstError, cmplx.Abs(sections.Response(frequency)-want))
	}
	return !math.IsInf(peak, 0) && worstError <= factorTolerance*peak
}
