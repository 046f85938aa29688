package dsp

import (
	"math"
	"math/cmplx"
)

// A Section is one second-order section of a recursive filter:
//
//	(B0 + B1/z + B2/z²) / (1 + A1/z + A2/z²)
type Section struct{ B0, B1, B2, A1, A2 float64 }

// A Cascade is a recursive filter made of second-order sections in series. It may have any number.
// With none, it passes a signal unchanged.
type Cascade []Section

// Response returns the complex gain at a frequency in cycles per sample.
func (c Cascade) Response(frequency float64) complex128 {
	delay := cmplx.Rect(1, -2*math.Pi*frequency) // 1/z
	gain := complex(1, 0)
	for _, s := range c {
		numerator := complex(s.B0, 0) + delay*(complex(s.B1, 0)+delay*complex(s.B2, 0))
		denominator := 1 + delay*(complex(s.A1, 0)+delay*complex(s.A2, 0))
		gain *= numerator / denominator
	}
	return gain
}

// GroupDelay returns the group delay in samples, at a frequency in cycles per sample. It is not
// defined at a zero on the unit circle, where the phase jumps.
func (c Cascade) GroupDelay(frequency float64) float64 {
	w := cmplx.Rect(1, -2*math.Pi*frequency)
	// A polynomial p in the delay w has the group delay Re(w·p'/p).
	delayOf := func(p0, p1, p2 float64) float64 {
		first := complex(p1, 0) * w
		second := complex(p2, 0) * w * w
		return real((first + 2*second) / (complex(p0, 0) + first + second))
	}
	var samples float64
	for _, s := range c {
		samples += delayOf(s.B0, s.B1, s.B2) - delayOf(1, s.A1, s.A2)
	}
	return samples
}

// Stable reports whether every pole lies inside the unit circle.
func (c Cascade) Stable() bool {
	for _, s := range c {
		insideStabilityTriangle := math.Abs(s.A2) < 1 && math.Abs(s.A1) < 1+s.A2
		if !insideStabilityTriangle {
			return false
		}
	}
	return true
}

// Damped returns the filter with every pole and zero drawn towards the origin, by a factor a little
// under 1. That is what lossy coils do: they add a loss in proportion to the group delay.
func (c Cascade) Damped(factor float64) (damped Cascade) {
	for _, s := range c {
		damped = append(damped, Section{
			B0: s.B0,
			B1: s.B1 * factor,
			B2: s.B2 * factor * factor,
			A1: s.A1 * factor,
			A2: s.A2 * factor * factor,
		})
	}
	return damped
}

// newSection returns the section whose numerator is b and whose denominator is a. Each is a polynomial in 1/z, from
// its constant term.
func newSection(b, a [3]float64) Section {
	return Section{B0: b[0] / a[0], B1: b[1] / a[0], B2: b[2] / a[0], A1: a[1] / a[0], A2: a[2] / a[0]}
}

// isFirstOrder reports whether the section has only one pole and one zero.
func (s Section) isFirstOrder() bool { return s.B2 == 0 && s.A2 == 0 }

// scaled returns the section with its gain multiplied by a factor.
func (s Section) scaled(factor float64) Section {
	return Section{B0: s.B0 * factor, B1: s.B1 * factor, B2: s.B2 * factor, A1: s.A1, A2: s.A2}
}
