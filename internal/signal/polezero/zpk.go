package polezero

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
)

// A ZPK is the rational function Gain·Π(x − zero) / Π(x − pole), where x is s or z.
type ZPK struct {
	Zeros, Poles []complex128
	Gain         complex128
}

// At returns the function's value. The products of a hundred roots may overflow where their ratio does not, so it
// takes a power of two out of the result after each root, and puts them all back at the end.
func (f ZPK) At(x complex128) complex128 {
	value, exponent := splitExponent(f.Gain)
	for i := range max(len(f.Zeros), len(f.Poles)) {
		if i < len(f.Zeros) {
			value *= x - f.Zeros[i]
		}
		if i < len(f.Poles) {
			value /= x - f.Poles[i]
		}
		var taken int
		value, taken = splitExponent(value)
		exponent += taken
	}
	return complex(math.Ldexp(real(value), exponent), math.Ldexp(imag(value), exponent))
}

// splitExponent returns x as a power of two times a number that is far from overflow and from underflow.
func splitExponent(x complex128) (scaled complex128, exponent int) {
	const safeRange = 1e100

	size := math.Abs(real(x)) + math.Abs(imag(x))
	if 1/safeRange < size && size < safeRange {
		return x, 0
	}
	_, exponent = math.Frexp(size)
	return complex(math.Ldexp(real(x), -exponent), math.Ldexp(imag(x), -exponent)), exponent
}

// Real returns the function with each complex root followed by its exact conjugate, and reports whether it is that
// of a real filter: whether its gain is real, and every complex root has a conjugate to within the rounding of a
// printed number. Of each pair it keeps the upper, of which ngspice prints one digit more.
func (f ZPK) Real() (paired ZPK, isReal bool) {
	zeros, zerosArePaired := pairConjugates(f.Zeros)
	poles, polesArePaired := pairConjugates(f.Poles)
	if !zerosArePaired || !polesArePaired || !isNearlyReal(f.Gain) {
		return f, false
	}
	return ZPK{Zeros: zeros, Poles: poles, Gain: complex(real(f.Gain), 0)}, true
}

// conjugateTolerance is how far, against its size, a root may lie from the conjugate of its partner.
const conjugateTolerance = 1e-4

// isNearlyReal reports whether a number is its own conjugate, to within conjugateTolerance.
func isNearlyReal(x complex128) bool { return 2*math.Abs(imag(x)) <= conjugateTolerance*cmplx.Abs(x) }

// pairConjugates returns roots with each complex one followed by its conjugate, and whether they all had one.
func pairConjugates(roots []complex128) (paired []complex128, ok bool) {
	lower := slices.DeleteFunc(slices.Clone(roots), func(root complex128) bool { return imag(root) >= 0 })
	var unpaired []complex128
	for _, root := range roots {
		if imag(root) < 0 {
			continue
		}
		partner := nearestRoot(lower, cmplx.Conj(root))
		hasPartner := imag(root) > 0 && partner >= 0 &&
			cmplx.Abs(lower[partner]-cmplx.Conj(root)) <= conjugateTolerance*cmplx.Abs(root)
		if hasPartner {
			paired = append(paired, root, cmplx.Conj(root))
			lower = slices.Delete(lower, partner, partner+1)
		} else {
			unpaired = append(unpaired, root)
		}
	}

	for _, root := range slices.Concat(unpaired, lower) {
		if !isNearlyReal(root) {
			return nil, false
		}
		paired = append(paired, complex(real(root), 0))
	}
	return paired, true
}

// nearestRoot returns the index of the root that is nearest to a point, or -1 if there is none.
func nearestRoot(roots []complex128, point complex128) int {
	nearest := -1
	for i, root := range roots {
		if nearest < 0 || cmplx.Abs(root-point) < cmplx.Abs(roots[nearest]-point) {
			nearest = i
		}
	}
	return nearest
}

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
