// Package smoothing moves a parameter to a new value without a click.
package smoothing

import "math"

const (
	// timeConstantSteps is that of each of the two lags.
	timeConstantSteps = 16
	// settledError is the distance from the target at which a parameter jumps to it, so that the
	// exponential tail ends and never becomes subnormal.
	settledError = 1e-8
)

// A Parameter follows its target in about 100 steps. It passes through two first-order lags in
// tandem, so that both the value and its slope are continuous. The zero value rests at zero.
type Parameter struct {
	// Target may be changed at any time.
	Target float64

	firstLag float64
	value    float64
}

// New returns a parameter that rests at a value.
func New(value float64) Parameter {
	return Parameter{Target: value, firstLag: value, value: value}
}

// Settle puts the parameter at its target at once.
func (p *Parameter) Settle() { *p = New(p.Target) }

// Next advances by one step, and returns the value. It reaches the target exactly.
func (p *Parameter) Next() float64 {
	if !p.IsSettled() {
		p.advance()
	}
	return p.value
}

// IsSettled reports whether the parameter rests at its target.
func (p *Parameter) IsSettled() bool { return p.value == p.Target && p.firstLag == p.Target }

func (p *Parameter) advance() {
	p.firstLag += (p.Target - p.firstLag) / timeConstantSteps
	p.value += (p.firstLag - p.value) / timeConstantSteps
	if math.Abs(p.Target-p.value)+math.Abs(p.Target-p.firstLag) < settledError {
		p.Settle()
	}
}
