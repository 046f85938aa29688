package dsp

import (
	"fmt"
	"math"
	"math/cmplx"
)

// HighPass turns a low-pass filter into the high-pass filter with the same edge, in cycles per
// sample. It is Constantinides' spectral transformation: each delay becomes a first-order all-pass
// filter, which reverses the frequency axis and leaves the edge where it is. The result has as many
// sections. It is an error unless the edge lies between 0 and 0.5.
func (c Cascade) HighPass(edge float64) (Cascade, error) {
	if !isValidEdge(edge) {
		return nil, fmt.Errorf("dsp: high-pass filter with its edge at %g: choose between 0 and 0.5 cycles per sample",
			edge)
	}
	// With w for a delay, the substitution is w → (alpha - w) / (1 - alpha·w).
	alpha := math.Cos(2 * math.Pi * edge)
	highPass := make(Cascade, len(c))
	for i, s := range c {
		// substitute gives the new numerator of p0 + p1·w + p2·w². The denominators cancel within the section.
		substitute := func(p0, p1, p2 float64) [3]float64 {
			if s.isFirstOrder() {
				return [3]float64{p0 + p1*alpha, -p0*alpha - p1}
			}
			return [3]float64{
				p0 + p1*alpha + p2*alpha*alpha,
				-2*alpha*(p0+p2) - p1*(1+alpha*alpha),
				p0*alpha*alpha + p1*alpha + p2,
			}
		}
		highPass[i] = newSection(substitute(s.B0, s.B1, s.B2), substitute(1, s.A1, s.A2))
	}
	return highPass, nil
}

// BandPass turns a low-pass filter with its edge at edge into a band-pass filter of twice the
// order, with its edges at low and high. All three are in cycles per sample. It is an error
// unless they lie between 0 and 0.5 with low below high, or if a section has a B0 of zero.
//
// It is Constantinides' spectral transformation: each delay becomes a second-order all-pass
// filter, so each pole or zero becomes two, one towards each edge of the new band.
func (c Cascade) BandPass(edge, low, high float64) (Cascade, error) {
	if !isValidEdge(edge) || !isValidEdge(low) || !isValidEdge(high) || low >= high {
		return nil, fmt.Errorf("dsp: band-pass filter from %g to %g, of a low-pass with its edge at %g: "+
			"choose each between 0 and 0.5 cycles per sample, with low below high", low, high, edge)
	}
	centre := math.Cos(math.Pi*(high+low)) / math.Cos(math.Pi*(high-low))
	width := math.Tan(math.Pi*edge) / math.Tan(math.Pi*(high-low))
	allPass := secondOrderAllPass{d1: -2 * centre * width / (width + 1), d2: (width - 1) / (width + 1)}

	var bandPass Cascade
	for i, s := range c {
		if s.B0 == 0 {
			return nil, fmt.Errorf("dsp: section %d needs B0 other than zero", i+1)
		}
		if s.isFirstOrder() {
			numerator := allPass.substituteReal(-s.B1 / s.B0)
			denominator := allPass.substituteReal(-s.A1)
			bandPass = append(bandPass, newSection(numerator, denominator).scaled(s.B0))
			continue
		}
		numerators := allPass.substitutePair(s.B1/s.B0, s.B2/s.B0)
		denominators := allPass.substitutePair(s.A1, s.A2)
		bandPass = append(bandPass,
			newSection(numerators[0], denominators[0]).scaled(s.B0),
			newSection(numerators[1], denominators[1]))
	}
	return bandPass, nil
}

// A secondOrderAllPass is -(d2 + d1·w + w²) / (1 + d1·w + d2·w²), where w is a delay.
type secondOrderAllPass struct{ d1, d2 float64 }

// substitute puts the all-pass filter for w in the factor 1 - root·w, and returns the numerator
// of the result. The denominators cancel between a section's zeros and its poles.
func (a secondOrderAllPass) substitute(root complex128) [3]complex128 {
	d1 := complex(a.d1, 0)
	d2 := complex(a.d2, 0)
	return [3]complex128{1 + root*d2, d1 * (1 + root), d2 + root}
}

// substituteReal is substitute for a real root, which gives a real quadratic.
func (a secondOrderAllPass) substituteReal(root float64) [3]float64 {
	p := a.substitute(complex(root, 0))
	return [3]float64{real(p[0]), real(p[1]), real(p[2])}
}

// substitutePair puts the all-pass filter for w in 1 + p1·w + p2·w². It returns the numerator of the result, which
// is of the fourth degree, as two real quadratics.
func (a secondOrderAllPass) substitutePair(p1, p2 float64) [2][3]float64 {
	roots := quadraticRoots(1, complex(p1, 0), complex(p2, 0))
	rootsAreReal := p1*p1 >= 4*p2
	if rootsAreReal {
		return [2][3]float64{a.substituteReal(real(roots[0])), a.substituteReal(real(roots[1]))}
	}
	// One root of a conjugate pair gives two new roots, and the other gives their conjugates.
	p := a.substitute(roots[0])
	images := quadraticRoots(p[0], p[1], p[2])
	if math.Abs(cmplx.Phase(images[0])) > math.Abs(cmplx.Phase(images[1])) {
		// The lower comes first, so that zeros are paired with the poles on their own side of the band.
		images[0], images[1] = images[1], images[0]
	}
	gain := cmplx.Abs(p[0])
	var quadratics [2][3]float64
	for i, z := range images {
		quadratics[i] = [3]float64{gain, -2 * real(z) * gain, real(z*cmplx.Conj(z)) * gain}
	}
	return quadratics
}

// quadraticRoots solves a·z² + b·z + c = 0.
func quadraticRoots(a, b, c complex128) [2]complex128 {
	root := cmplx.Sqrt(b*b - 4*a*c)
	return [2]complex128{(-b + root) / (2 * a), (-b - root) / (2 * a)}
}
