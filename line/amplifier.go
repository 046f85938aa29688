package line

import (
	"cmp"

	"github.com/longlines-fdm/longlines/dsp"
)

// amplifierDelay is the delay of an amplifier in samples: two half-sample filters.
const amplifierDelay = halfSampleTaps - 1

// An amplifier distorts the line signal at the repeaters' own levels.
//
// Third-order products reach three times the top of the band, so they are made at twice
// the sample rate: once on the samples, and once between them. Only what the amplifier
// adds takes that way, and is filtered back down; the signal itself is merely delayed,
// and so crosses hundreds of repeaters without gathering the filters' errors.
type amplifier struct {
	curve                dsp.Nonlinearity
	emphasis, deEmphasis *dsp.FIR
	up, down             *dsp.FIR
	signal, even         *dsp.Delay
	// ceiling bounds the signal at flat level, far above overload. The filters do not
	// cancel a gross excess exactly, and what is left would grow from stage to stage.
	ceiling float64
}

func newAmplifier(d *design, p part) (*amplifier, error) {
	a := &amplifier{
		curve:  d.system.Repeater.nonlinearity(),
		signal: dsp.NewDelay(amplifierDelay), even: dsp.NewDelay(amplifierDelay),
	}
	a.curve.Square *= p.second
	a.curve.Cube *= p.third
	const ceilingOverLimit = 4
	a.ceiling = ceilingOverLimit * a.curve.Limit / real(dsp.TapResponse(d.emphasis, 0))

	// The two phases are averaged.
	halved := make([]float64, len(d.deEmphasis))
	for i, tap := range d.deEmphasis {
		halved[i] = tap / 2
	}
	var errs [4]error
	a.emphasis, errs[0] = dsp.NewFIR(d.emphasis)
	a.deEmphasis, errs[1] = dsp.NewFIR(halved)
	a.up, errs[2] = dsp.NewFIR(d.halfSample)
	a.down, errs[3] = dsp.NewFIR(d.halfSample)
	return a, cmp.Or(errs[:]...)
}

func (a *amplifier) process(frame []float32, set *setting, w *workspace) {
	// More drive is the same as a curve that bends sooner.
	curve := dsp.Nonlinearity{
		Square: a.curve.Square * set.second * set.drive,
		Cube:   a.curve.Cube * set.third * set.drive * set.drive,
		Limit:  a.curve.Limit / set.drive,
	}
	w.Clip(w.even, frame, float32(a.ceiling/set.drive))
	a.signal.Process(frame, w.even)

	a.emphasis.Process(w.even, w.even)
	a.up.Process(w.odd, w.even)
	w.Distortion(w.even, w.even, curve)
	w.Distortion(w.odd, w.odd, curve)
	a.even.Process(w.sum, w.even)
	a.down.Add(w.sum, w.odd)
	a.deEmphasis.Add(frame, w.sum)
}
