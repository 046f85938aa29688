package filters

import (
	"math"
	"math/cmplx"
	"slices"
)

// A FrequencyResponse gives the complex gain at a frequency.
type FrequencyResponse = func(hz float64) complex128

// unityGain is the response of a plain connection.
func unityGain(float64) complex128 { return 1 }

// DelayMs returns the group delay of a response, from the slope of its phase by a central difference.
func DelayMs(gain FrequencyResponse, hz float64) float64 {
	// stepHz is small enough that the phase does not wrap for any delay under a second.
	const stepHz = 0.5

	below := gain(hz - stepHz/2)
	above := gain(hz + stepHz/2)
	lagRadians := cmplx.Phase(below * cmplx.Conj(above))
	return 1000 * lagRadians / (2 * math.Pi * stepHz)
}

// A Filter is a real filter, described by its response in the basic band of its place.
type Filter struct {
	// FromHz to ToHz is where the response is known.
	FromHz, ToHz float64

	place Place
	gain  FrequencyResponse // at positive frequencies
	isOwn bool              // whether it is the user's
	// flatPerChannel gives each channel one gain for all its band: that at the middle of its slot.
	flatPerChannel bool

	critical      []CriticalFrequency
	tapsDurationS float64 // the length of its taps, or zero if it has none
}

// None returns a plain connection.
func None() *Filter {
	return &Filter{gain: unityGain, ToHz: math.Inf(1)}
}

// Gain returns the response at a frequency, which is negative for a signal whose spectrum is inverted.
func (f *Filter) Gain(hz float64) complex128 {
	if hz < 0 {
		return cmplx.Conj(f.gain(-hz))
	}
	return f.gain(hz)
}

// Covers reports whether the response is known over a band.
func (f *Filter) Covers(lowHz, highHz float64) bool {
	// roundingHz forgives the rounding of a frequency that was saved as text.
	const roundingHz = 1e-3
	return f.FromHz <= lowHz+roundingHz && highHz <= f.ToHz+roundingHz
}

// Then returns the filter in tandem with another, which may be nil.
func (f *Filter) Then(other *Filter) *Filter {
	if other == nil {
		return f
	}
	both := *f
	both.gain = func(hz float64) complex128 { return f.gain(hz) * other.gain(hz) }
	both.FromHz = max(f.FromHz, other.FromHz)
	both.ToHz = min(f.ToHz, other.ToHz)
	both.critical = slices.Concat(f.critical, other.critical)
	both.tapsDurationS = f.tapsDurationS + other.tapsDurationS
	return &both
}

// Scaled returns the filter with its response multiplied by a constant.
func (f *Filter) Scaled(gain float64) *Filter {
	constant := func(float64) complex128 { return complex(gain, 0) }
	return f.Then(&Filter{gain: constant, ToHz: math.Inf(1)})
}
