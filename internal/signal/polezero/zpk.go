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
// takes a power of two out of each product after each root, and puts them all back at the end.
func (f ZPK) At(x complex128) complex128 {
	numerator, numeratorExponent := productOfFactors(f.Gain, x, f.Zeros)
	denominator, denominatorExponent := productOfFactors(1, x, f.Poles)
	value := numerator / denominator
	exponent := numeratorExponent - denominatorExponent
	return complex(math.Ldexp(real(value), exponent), math.Ldexp(imag(value), exponent))
}

// productOfFactors returns a gain times x − root for each of some roots, as [splitExponent] would give it.
func productOfFactors(gain, x complex128, roots []complex128) (scaled complex128, exponent int) {
	scaled, exponent = splitExponent(gain)
	for _, root := range roots {
		var taken int
		scaled, taken = splitExponent(scaled * (x - root))
		exponent += taken
	}
	return scaled, exponent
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

// FromSections returns the zeros, the poles and the gain of second-order sections, in the z-plane. Each section
// gives its outer pole first.
func FromSections(sections dsp.Cascade) ZPK {
	f := ZPK{Gain: 1}
	for _, s := range sections {
		numerator := []float64{s.B0, s.B1, s.B2}
		denominator := []float64{1, s.A1, s.A2}
		if s.B2 == 0 && s.A2 == 0 { // it is of the first order
			numerator = numerator[:2]
			denominator = denominator[:2]
		}
		for len(numerator) > 1 && numerator[0] == 0 { // a delay, which is a zero at infinity
			numerator = numerator[1:]
		}

		f.Gain *= complex(numerator[0], 0)
		f.Zeros = append(f.Zeros, lowOrderRoots(numerator)...)
		f.Poles = append(f.Poles, lowOrderRoots(denominator)...)
	}
	return f
}

// lowOrderRoots returns those of a polynomial of at most the second degree, given from its highest power. It finds
// the greater of two with no cancellation, and the other from their product.
func lowOrderRoots(polynomial []float64) []complex128 {
	if len(polynomial) == 1 {
		return nil
	}
	sum := -polynomial[1] / polynomial[0]
	if len(polynomial) == 2 {
		return []complex128{complex(sum, 0)}
	}

	product := polynomial[2] / polynomial[0]
	discriminant := sum*sum/4 - product
	if discriminant < 0 {
		upper := complex(sum/2, math.Sqrt(-discriminant))
		return []complex128{upper, cmplx.Conj(upper)}
	}
	greater := sum/2 + math.Copysign(math.Sqrt(discriminant), sum)
	if greater == 0 {
		return []complex128{0, 0}
	}
	return []complex128{complex(greater, 0), complex(product/greater, 0)}
}

// AnalogueBandPass returns the zeros and poles, in radians a second, of the band-pass filter that has the shape of a
// digital low-pass prototype between two edges. The prototype's edge is at a quarter of its rate. The gain is 1.
//
// It undoes the bilinear transform, s = (z − 1)/(z + 1), and then puts (s² + low·high) / (s·(high − low)) for s.
// That parts each root into two. A zero at infinity becomes one at the origin.
func (f ZPK) AnalogueBandPass(low, high float64) ZPK {
	transform := func(roots []complex128) (moved []complex128) {
		for _, z := range roots {
			if z == -1 {
				moved = append(moved, 0)
				continue
			}
			halfSum := (z - 1) / (z + 1) * complex((high-low)/2, 0)
			halfDifference := cmplx.Sqrt(halfSum*halfSum - complex(low*high, 0))
			moved = append(moved, halfSum+halfDifference, halfSum-halfDifference)
		}
		return moved
	}
	return ZPK{Zeros: transform(f.Zeros), Poles: transform(f.Poles), Gain: 1}
}
