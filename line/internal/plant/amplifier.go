package plant

import "github.com/longlines-fdm/longlines/dsp"

// An Amplifier distorts the line signal at the repeaters' own levels.
type Amplifier struct {
	products *dsp.Amplifier
	curve    dsp.Nonlinearity
	// ceiling bounds the signal at flat level, far above overload.
	ceiling float64
}

// NewAmplifier returns that of a part.
func NewAmplifier(d *Design, p Part) (*Amplifier, error) {
	const ceilingOverLimit = 4
	a := &Amplifier{curve: d.System.Repeater.Nonlinearity()}
	a.curve.Square *= p.Second
	a.curve.Cube *= p.Third
	a.ceiling = ceilingOverLimit * a.curve.Limit / real(dsp.TapResponse(d.Emphasis, 0))
	var err error
	a.products, err = dsp.NewAmplifier(d.Emphasis, d.HalfSample, d.DeEmphasis)
	return a, err
}

// Process distorts a frame in place.
func (a *Amplifier) Process(frame []float32, set *Setting) {
	// More drive is the same as a curve that bends sooner.
	curve := dsp.Nonlinearity{
		Square: a.curve.Square * set.Second * set.Drive,
		Cube:   a.curve.Cube * set.Third * set.Drive * set.Drive,
		Limit:  a.curve.Limit / set.Drive,
	}
	a.products.Process(frame, curve, a.ceiling/set.Drive)
}
