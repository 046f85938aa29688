package plant

import (
	"math"

	"github.com/longlines-fdm/longlines/dsp"
)

// An Amplifier distorts the line signal at the repeaters' own levels.
type Amplifier struct {
	products *dsp.Amplifier
	// curve is its own, and total that of all the repeaters in tandem with it, whose aliases add as their products do.
	curve, total dsp.Nonlinearity
	// ceiling bounds the signal at flat level, far above overload.
	ceiling float64
	// shortBend is how far a tone may be bent, as a share of itself, before the short filter lets by too much.
	shortBend float64
}

// NewAmplifier returns that of a part, which with others makes a total.
func NewAmplifier(d *Design, p, total Part) (*Amplifier, error) {
	const (
		ceilingOverLimit = 4
		// An alias stays 90 dB below the tone that makes it.
		floor = 3e-5
	)
	curveOf := func(p Part) dsp.Nonlinearity {
		c := d.System.Repeater.Nonlinearity()
		return dsp.Nonlinearity{Square: c.Square * p.Second, Cube: c.Cube * p.Third, Limit: c.Limit}
	}
	a := &Amplifier{curve: curveOf(p), total: curveOf(total)}
	a.ceiling = ceilingOverLimit * a.curve.Limit / real(dsp.TapResponse(d.Emphasis, 0))
	var err error
	if a.products, err = dsp.NewAmplifier(d.Emphasis, d.HalfSample, d.DeEmphasis); err == nil && d.shortHalfSample != nil {
		a.products.SetShort(d.shortHalfSample)
		a.shortBend = floor / (aliasShare * d.shortError)
	}
	return a, err
}

// aliasShare is the most that an alias comes to, as a share of the bend times the filter's error. It is measured.
const aliasShare = 0.25

// Process distorts a frame in place.
func (a *Amplifier) Process(frame []float32, set *Setting) {
	if a.shortBend > 0 {
		peak := peakThatBends(driven(a.total, set), a.shortBend)
		a.products.UseShortBelow(peak * peak / 2)
	}
	a.products.Process(frame, driven(a.curve, set), a.ceiling/set.Drive)
}

// driven returns a curve in the present conditions. More drive is the same as bending sooner.
func driven(c dsp.Nonlinearity, set *Setting) dsp.Nonlinearity {
	return dsp.Nonlinearity{
		Square: c.Square * set.SecondOrder * set.Drive,
		Cube:   c.Cube * set.ThirdOrder * set.Drive * set.Drive,
		Limit:  c.Limit / set.Drive,
	}
}

// peakThatBends returns the peak that a curve bends by a share of itself, or one well short of clipping.
func peakThatBends(c dsp.Nonlinearity, share float64) float64 {
	square, cube := math.Abs(c.Square), math.Abs(c.Cube)
	return min(2*share/(square+math.Sqrt(square*square+4*cube*share)), c.Limit/2)
}
