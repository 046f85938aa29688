package dsp

import "math"

// A Glide is a control that follows its target in about 100 steps, so that a change makes no
// click. It is two lags in tandem, which start without a corner. The zero value rests at zero.
type Glide struct {
	// Target may be changed at any time.
	Target float64

	halfway, value float64
}

// NewGlide returns a control that rests at a value.
func NewGlide(value float64) Glide { return Glide{value, value, value} }

// Settle ends the glide at once.
func (g *Glide) Settle() { *g = NewGlide(g.Target) }

// Next moves on by a step, and returns the value. It reaches the target exactly.
func (g *Glide) Next() float64 {
	if g.value != g.Target || g.halfway != g.Target {
		g.move()
	}
	return g.value
}

func (g *Glide) move() {
	const timeConstant, arrived = 16, 1e-8
	g.halfway += (g.Target - g.halfway) / timeConstant
	g.value += (g.halfway - g.value) / timeConstant
	if math.Abs(g.Target-g.value)+math.Abs(g.Target-g.halfway) < arrived {
		g.Settle()
	}
}
