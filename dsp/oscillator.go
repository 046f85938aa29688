package dsp

import "math"

// An Oscillator turns at a steady frequency. Its phase is a 64-bit integer
// fraction of a cycle, so it gathers no rounding error however long it runs. The
// zero value stands still at phase zero.
type Oscillator struct{ phase, step uint64 }

// NewOscillator returns an oscillator at phase zero.
func NewOscillator(frequency float64) Oscillator { return Oscillator{step: turns(frequency)} }

// turns returns the fractional part of a number of cycles, in units of 2⁻⁶⁴.
func turns(cycles float64) uint64 {
	return uint64(int64(math.Round(math.Remainder(cycles, 1)*0x1p63))) << 1
}

// SetFrequency changes the frequency with no jump in phase.
func (o *Oscillator) SetFrequency(frequency float64) { o.step = turns(frequency) }

// Skip moves on by n samples.
func (o *Oscillator) Skip(n int64) { o.phase += uint64(n) * o.step }

// Phasor returns exp(j·phase).
func (o *Oscillator) Phasor() complex128 {
	sin, cos := math.Sincos(float64(int64(o.phase)) * (math.Pi / 0x1p63))
	return complex(cos, sin)
}

// Next returns exp(j·phase) and moves on by one sample.
func (o *Oscillator) Next() complex128 {
	p := o.Phasor()
	o.phase += o.step
	return p
}
