package dsp

import (
	"math"
	"math/cmplx"
)

// halfCycle is half a cycle in the units of an Oscillator's phase.
const halfCycle = 0x1p63

// An Oscillator is a numerically controlled oscillator. Its phase is a 64-bit integer
// fraction of a cycle, so it gathers no rounding error however long it runs. The
// zero value stands still at phase zero.
type Oscillator struct {
	phase uint64 // in units of 2⁻⁶⁴ of a cycle, so that it wraps by itself
	step  uint64 // that each sample adds
}

// NewOscillator returns an oscillator at phase zero. The frequency may be negative.
func NewOscillator(frequency float64) Oscillator { return Oscillator{step: phaseUnits(frequency)} }

// phaseUnits returns the fractional part of a number of cycles, in units of 2⁻⁶⁴.
func phaseUnits(cycles float64) uint64 {
	fraction := math.Remainder(cycles, 1) // from -½ to ½
	// In full units, +½ would overflow an int64. So the conversion is at half the scale.
	halved := int64(math.Round(fraction * halfCycle))
	return uint64(halved) << 1
}

// SetFrequency changes the frequency with no jump in phase.
func (o *Oscillator) SetFrequency(frequency float64) { o.step = phaseUnits(frequency) }

// Skip moves on by n samples, or back if n is negative.
func (o *Oscillator) Skip(n int64) { o.phase += uint64(n) * o.step }

// Phasor returns exp(j·phase).
func (o *Oscillator) Phasor() complex128 {
	radians := float64(int64(o.phase)) * (math.Pi / halfCycle)
	sin, cos := math.Sincos(radians)
	return complex(cos, sin)
}

// Next returns exp(j·phase) and moves on by one sample.
func (o *Oscillator) Next() complex128 {
	p := o.Phasor()
	o.phase += o.step
	return p
}

// unitPhasor returns exp(2πj·cycles). It drops the whole cycles first, so that a large angle loses no accuracy.
func unitPhasor(cycles float64) complex128 {
	return cmplx.Rect(1, 2*math.Pi*math.Remainder(cycles, 1))
}
