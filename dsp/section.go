package dsp

import (
	"math"
	"math/cmplx"
)

// A Section is one second-order section of a recursive filter:
//
//	(B0 + B1/z + B2/z²) / (1 + A1/z + A2/z²)
type Section struct{ B0, B1, B2, A1, A2 float64 }

// A Cascade is a recursive filter made of sections in series.
type Cascade []Section

// Response returns the complex gain at a frequency in cycles per sample.
func (c Cascade) Response(frequency float64) complex128 {
	z := cmplx.Rect(1, -2*math.Pi*frequency)
	h := complex(1, 0)
	for _, s := range c {
		h *= (complex(s.B0, 0) + z*(complex(s.B1, 0)+z*complex(s.B2, 0))) /
			(1 + z*(complex(s.A1, 0)+z*complex(s.A2, 0)))
	}
	return h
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
		if !(math.Abs(s.A2) < 1 && math.Abs(s.A1) < 1+s.A2) {
			return false
		}
	}
	return true
}

// Damped returns the filter with every pole and zero drawn towards the origin, by a factor a little
// under 1. That is what lossy coils do: they add a loss in proportion to the group delay.
func (c Cascade) Damped(factor float64) (damped Cascade) {
	for _, s := range c {
		damped = append(damped, Section{s.B0, s.B1 * factor, s.B2 * factor * factor, s.A1 * factor, s.A2 * factor * factor})
	}
	return damped
}
