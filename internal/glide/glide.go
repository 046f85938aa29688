// Package glide moves a control to a new value without a click.
package glide

import "math"

// A Control follows its target in about 100 steps, so that a change makes no
// click. It is two lags in tandem, which start without a corner. The zero value rests at zero.
type Control struct {
	// Target may be changed at any time.
	Target float64

	halfway, value float64
}

// New returns a control that rests at a value.
func New(value float64) Control { return Control{value, value, value} }

// Settle ends the glide at once.
func (g *Control) Settle() { *g = New(g.Target) }

// Next moves on by a step, and returns the value. It reaches the target exactly.
func (g *Control) Next() float64 {
	if g.value != g.Target || g.halfway != g.Target {
		g.move()
	}
	return g.value
}

func (g *Control) move() {
	const timeConstant, arrived = 16, 1e-8
	g.halfway += (g.Target - g.halfway) / timeConstant
	g.value += (g.halfway - g.value) / timeConstant
	if math.Abs(g.Target-g.value)+math.Abs(g.Target-g.halfway) < arrived {
		g.Settle()
	}
}
