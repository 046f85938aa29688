package filterfile

import (
	"cmp"
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// gridPoints is the number of frequencies at which sections are compared.
const gridPoints = 512

// A quadratic is a real factor of at most the second order, and its root of greatest size.
type quadratic struct {
	terms []float64
	root  complex128
}

// factor turns b and a stable a, with a[0] = 1, into sections.
func factor(b, a []float64) ([][6]float64, error) {
	if len(b) <= 3 && len(a) <= 3 {
		return [][6]float64{sectionOf(b, a)}, nil
	}
	errInexact := errors.New("b and a cannot be factored into sections with an error 80 dB down: save the design as second-order sections")
	// A first term that is only rounding would put a zero out near infinity.
	delay := slices.IndexFunc(b, func(x float64) bool { return math.Abs(x) > 1e-13*floats.Norm(b, math.Inf(1)) })
	if delay < 0 {
		return nil, errors.New("b is zero throughout: give a filter that passes something")
	}
	zeros, foundZeros := quadratics(b[delay:], delay)
	poles, foundPoles := quadratics(a, 0)
	if !foundZeros || !foundPoles {
		return nil, errInexact
	}
	// The sharpest poles have the first pick of the zeros, which then best cancel their peaks.
	var sections [][6]float64
	for _, p := range poles {
		terms := []float64{1}
		if len(zeros) > 0 {
			nearest := 0
			for i, z := range zeros {
				if cmplx.Abs(z.root-p.root) < cmplx.Abs(zeros[nearest].root-p.root) {
					nearest = i
				}
			}
			terms = zeros[nearest].terms
			zeros = slices.Delete(zeros, nearest, nearest+1)
		}
		sections = append(sections, sectionOf(terms, p.terms))
	}
	for _, z := range zeros {
		sections = append(sections, sectionOf(z.terms, []float64{1}))
	}
	sections = quietOrder(sections)
	floats.Scale(b[delay], sections[0][:3])

	var peak, miss float64
	for i := range gridPoints {
		want, got := gainAt(b, a, i), complex(1, 0)
		for _, s := range sections {
			got *= gainAt(s[:3], s[3:], i)
		}
		peak, miss = max(peak, cmplx.Abs(want)), max(miss, cmplx.Abs(got-want))
	}
	if !finite(peak) || !(miss <= 1e-4*peak) {
		return nil, errInexact
	}
	return sections, nil
}

// quadratics factors p/p[0], delayed by some samples, with the greatest roots first.
func quadratics(p []float64, delay int) (factors []quadratic, found bool) {
	var roots []complex128
	if n := len(p) - 1; n > 0 {
		companion := mat.NewDense(n, n, nil)
		companion.SetRow(0, divided(p[1:], -p[0]))
		for i := 1; i < n; i++ {
			companion.Set(i, i-1, 1)
		}
		var eigen mat.Eigen
		if !eigen.Factorize(companion, mat.EigenNone) {
			return nil, false
		}
		roots = eigen.Values(nil)
	}
	slices.SortFunc(roots, func(x, y complex128) int { return cmp.Compare(cmplx.Abs(y), cmplx.Abs(x)) })
	single := -1 // a factor of the first order that waits for another
	addLinear := func(c0, c1 float64, root complex128) {
		if single < 0 {
			single, factors = len(factors), append(factors, quadratic{[]float64{c0, c1}, root})
			return
		}
		t := factors[single].terms
		factors[single].terms, single = []float64{t[0] * c0, t[0]*c1 + t[1]*c0, t[1] * c1}, -1
	}
	for _, z := range roots {
		if imag(z) > 0 {
			factors = append(factors, quadratic{[]float64{1, -2 * real(z), real(z * cmplx.Conj(z))}, z})
		} else if imag(z) == 0 {
			addLinear(1, -real(z), z)
		}
	}
	for range delay {
		addLinear(0, 1, cmplx.Inf())
	}
	return factors, true
}

// quietOrder takes next the section that leaves least the product of two peak gains: that up to
// it, which the signal has, and that after it, which its rounding will have.
func quietOrder(sections [][6]float64) (ordered [][6]float64) {
	levels := make([][]float64, len(sections))
	before, after := make([]float64, gridPoints), make([]float64, gridPoints)
	for i, s := range sections {
		for k := range gridPoints {
			levels[i] = append(levels[i], math.Log(cmplx.Abs(gainAt(s[:3], s[3:], k))+1e-12))
		}
		floats.Add(after, levels[i])
	}
	trial := make([]float64, gridPoints)
	for len(sections) > 0 {
		costs := make([]float64, len(sections))
		for i, level := range levels {
			costs[i] = floats.Max(floats.AddTo(trial, before, level)) + floats.Max(floats.SubTo(trial, after, level))
		}
		next := floats.MinIdx(costs)
		floats.Add(before, levels[next])
		floats.Sub(after, levels[next])
		ordered = append(ordered, sections[next])
		sections, levels = slices.Delete(sections, next, next+1), slices.Delete(levels, next, next+1)
	}
	return ordered
}

func gainAt(b, a []float64, point int) complex128 {
	z := cmplx.Rect(1, -math.Pi*(float64(point)+0.5)/gridPoints)
	value := func(p []float64) (sum complex128) {
		for _, x := range slices.Backward(p) {
			sum = sum*z + complex(x, 0)
		}
		return sum
	}
	return value(b) / value(a)
}
