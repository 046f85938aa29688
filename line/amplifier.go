package line

import "github.com/longlines-fdm/longlines/dsp"

// An amplifier distorts the line signal at the repeaters' own levels.
type amplifier struct {
	*dsp.Amplifier
	curve dsp.Nonlinearity
	// ceiling bounds the signal at flat level, far above overload.
	ceiling float64
}

func newAmplifier(d *design, p part) (*amplifier, error) {
	const ceilingOverLimit = 4
	a := &amplifier{curve: d.system.Repeater.nonlinearity()}
	a.curve.Square *= p.second
	a.curve.Cube *= p.third
	a.ceiling = ceilingOverLimit * a.curve.Limit / real(dsp.TapResponse(d.emphasis, 0))
	var err error
	a.Amplifier, err = dsp.NewAmplifier(d.emphasis, d.halfSample, d.deEmphasis)
	return a, err
}

func (a *amplifier) process(frame []float32, set *setting) {
	// More drive is the same as a curve that bends sooner.
	curve := dsp.Nonlinearity{
		Square: a.curve.Square * set.second * set.drive,
		Cube:   a.curve.Cube * set.third * set.drive * set.drive,
		Limit:  a.curve.Limit / set.drive,
	}
	a.Process(frame, curve, a.ceiling/set.drive)
}
