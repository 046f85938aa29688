package filters

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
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

// A Filter is described by its response in the basic band of its place.
type Filter struct {
	// FromHz to ToHz is where the response is known.
	FromHz, ToHz float64
	// LacksGain says that its text gave zeros and poles but no gain, and that its peak has been put at 0 dB.
	LacksGain bool

	place Place
	gain  FrequencyResponse // at positive frequencies, unless the filter is complex
	isOwn bool              // whether it is the user's
	// flatPerChannel gives each channel one gain for all its band: that at the middle of its slot.
	flatPerChannel bool

	// isComplex says that its negative frequencies are its own. Those of a real filter mirror the positive ones.
	isComplex bool
	// isMeasured says that all or part of it is known only by its response, so that poles does not list them all.
	isMeasured bool
	// noiseGain is the RMS noise of that measurement.
	noiseGain float64

	critical      []CriticalFrequency
	poles         []CriticalFrequency
	tapsDurationS float64 // the length of its taps, or zero if it has none
}

// None returns a plain connection.
func None() *Filter {
	return &Filter{gain: unityGain, ToHz: math.Inf(1)}
}

// newFilter returns a real or a complex filter that is known up to half a sample rate, or, if that is zero, at
// any frequency.
func newFilter(gain FrequencyResponse, rateHz float64, isReal bool) *Filter {
	filter := &Filter{gain: gain, ToHz: math.Inf(1), isComplex: !isReal}
	if rateHz > 0 {
		filter.ToHz = rateHz / 2
	}
	if filter.isComplex {
		filter.FromHz = -filter.ToHz
	}
	return filter
}

// Complex returns a filter that has a response from one frequency, which may be negative, to another.
func Complex(gain FrequencyResponse, fromHz, toHz float64) *Filter {
	return &Filter{gain: gain, FromHz: fromHz, ToHz: toHz, isComplex: true}
}

// Gain returns the response at a frequency, which is negative for a signal whose spectrum is inverted.
func (f *Filter) Gain(hz float64) complex128 {
	if hz < 0 && !f.isComplex {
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

// LeastLossDB returns the least loss at many frequencies across a band.
func (f *Filter) LeastLossDB(lowHz, highHz float64) float64 {
	const steps = 1000 // a design value

	peakGain := math.SmallestNonzeroFloat64
	for i := range steps + 1 {
		peakGain = max(peakGain, cmplx.Abs(f.Gain(lowHz+(highHz-lowHz)*float64(i)/steps)))
	}
	return -level.GainDB(peakGain)
}

// Then returns the filter in tandem with another, which may be nil.
func (f *Filter) Then(other *Filter) *Filter {
	if other == nil {
		return f
	}
	if f.isComplex != other.isComplex {
		return f.asComplex().Then(other.asComplex())
	}
	both := *f
	both.gain = func(hz float64) complex128 { return f.gain(hz) * other.gain(hz) }
	both.FromHz = max(f.FromHz, other.FromHz)
	both.ToHz = min(f.ToHz, other.ToHz)
	both.isMeasured = f.isMeasured || other.isMeasured
	both.noiseGain = max(f.noiseGain, other.noiseGain)
	both.critical = slices.Concat(f.critical, other.critical)
	both.poles = slices.Concat(f.poles, other.poles)
	both.tapsDurationS = f.tapsDurationS + other.tapsDurationS
	return &both
}

// asComplex returns the same filter, with a real one's negative frequencies spelt out.
func (f *Filter) asComplex() *Filter {
	if f.isComplex {
		return f
	}
	negate := func(hz float64) float64 { return -hz }
	both := *f
	both.gain = f.Gain
	both.isComplex = true
	both.critical = slices.Concat(f.critical, mapFrequencies(f.critical, negate))
	both.poles = slices.Concat(f.poles, mapFrequencies(f.poles, negate))
	if f.FromHz == 0 {
		both.FromHz = -f.ToHz
	}
	return &both
}

// shifted returns the filter with its response moved up in frequency. One that is known from 0 Hz stays so.
func (f *Filter) shifted(byHz float64) *Filter {
	if byHz == 0 {
		return f
	}
	moved := f.withFrequencies(func(hz float64) float64 { return hz + byHz })
	moved.gain = func(hz float64) complex128 { return f.Gain(hz - byHz) }
	if !f.isMeasured { // a digital filter's response repeats beyond half its rate
		moved.FromHz = f.FromHz
		moved.ToHz = f.ToHz
	}
	return moved
}

// Translated returns the filter as one sideband of a carrier meets it, against the distance from that carrier: its
// baseband equivalent. A lower sideband reverses the phase as well as the frequencies.
func (f *Filter) Translated(carrierHz float64, sense group.Sideband) *Filter {
	moved := f.asComplex().withFrequencies(func(hz float64) float64 { return float64(sense) * (hz - carrierHz) })
	moved.gain = func(audioHz float64) complex128 {
		if sense == group.Lower {
			return cmplx.Conj(f.Gain(carrierHz - audioHz))
		}
		return f.Gain(carrierHz + audioHz)
	}
	return moved
}

// withFrequencies returns a copy of the filter in which a function has moved every frequency that it lists.
func (f *Filter) withFrequencies(move func(hz float64) float64) *Filter {
	moved := *f
	moved.FromHz = min(move(f.FromHz), move(f.ToHz))
	moved.ToHz = max(move(f.FromHz), move(f.ToHz))
	moved.critical = mapFrequencies(f.critical, move)
	moved.poles = mapFrequencies(f.poles, move)
	return &moved
}

// Scaled returns the filter with its response multiplied by a constant.
func (f *Filter) Scaled(gain float64) *Filter {
	constant := func(float64) complex128 { return complex(gain, 0) }
	return f.Then(&Filter{gain: constant, ToHz: math.Inf(1)})
}
