package plant

import (
	"math"

	"github.com/longlines-fdm/longlines/dsp"
)

// An Amplifier distorts the line signal at the repeaters' own levels.
//
// Its products are made at twice the sample rate, for which a half-sample filter interpolates the
// signal. That filter's error lets a little of them alias. While the signal is weak the products are
// small, and a shorter, cheaper filter keeps the aliases below the floor just as well.
type Amplifier struct {
	design     *Design
	distortion *dsp.Amplifier
	trace      *AmplifierTrace // nil unless the line is traced
	// curve is the stage's own. tandemCurve is that of all the repeaters in tandem with it, whose
	// aliases add as their products do.
	curve, tandemCurve dsp.Nonlinearity
	// ceiling bounds the signal at flat level, far above overload.
	ceiling float64
	// shortFilterDistortion is the most distortion, as a share of a tone's amplitude, at which the
	// short filter may serve. It is zero if there is no short filter.
	shortFilterDistortion float64
}

// NewAmplifier returns the amplifier of a stage. tandem is the sum of all the stages, itself included.
func NewAmplifier(d *Design, stage, tandem StageSpec) (*Amplifier, error) {
	const (
		// aliasFloor keeps an alias 90 dB below the tone that makes it.
		aliasFloor = 3e-5
		// aliasShare is the most that an alias comes to, as a share of the distortion times the
		// filter's error. It is measured.
		aliasShare = 0.25
	)

	distortion, err := d.newDistortion()
	if err != nil {
		return nil, err
	}

	a := &Amplifier{
		design:      d,
		distortion:  distortion,
		curve:       d.Curve(stage),
		tandemCurve: d.Curve(tandem),
		ceiling:     d.Ceiling(),
	}
	if d.shortHalfSample != nil {
		a.shortFilterDistortion = aliasFloor / (aliasShare * d.shortHalfSampleError)
	}
	return a, nil
}

// newDistortion returns a nonlinearity between the design's filters.
func (d *Design) newDistortion() (*dsp.Amplifier, error) {
	distortion, err := dsp.NewAmplifier(d.Emphasis, d.HalfSample, d.DeEmphasis)
	if err != nil {
		return nil, err
	}
	if d.shortHalfSample != nil {
		distortion.SetShort(d.shortHalfSample)
	}
	return distortion, nil
}

// StartTrace has the amplifier add its products to the sources. It must be the last part of its element with a delay.
func (a *Amplifier) StartTrace(place TracePlace) (*AmplifierTrace, error) {
	twin, err := a.design.newDistortion()
	if err != nil {
		return nil, err
	}
	a.trace = NewAmplifierTrace(twin, len(a.design.HalfSample)-1, place)
	return a.trace, nil
}

// Ceiling returns the peak at flat level to which the signal is clipped before it meets the emphasis. It is far above
// overload, and only keeps a gross excess from growing in a chain of filters that do not cancel exactly.
func (d *Design) Ceiling() float64 {
	// ceilingOverLimit puts the ceiling 12 dB above the peak at which a repeater clips: a design value.
	const ceilingOverLimit = 4

	leastEmphasisGain := real(dsp.TapResponse(d.Emphasis, 0))
	return ceilingOverLimit * d.System.Repeater.Nonlinearity().Limit / leastEmphasisGain
}

// Curve returns the transfer curve of a stage: that of one repeater, with the stage's weights.
func (d *Design) Curve(stage StageSpec) dsp.Nonlinearity {
	repeater := d.System.Repeater.Nonlinearity()
	return dsp.Nonlinearity{
		Square: repeater.Square * stage.SecondOrderWeight,
		Cube:   repeater.Cube * stage.ThirdOrderWeight,
		Limit:  repeater.Limit,
	}
}

// Process distorts a frame in place.
func (a *Amplifier) Process(frame []float32, setting *Setting, workspace *Workspace) {
	var shortBelowPower float64
	if a.shortFilterDistortion > 0 {
		peak := peakAtDistortion(DrivenCurve(a.tandemCurve, setting), a.shortFilterDistortion)
		shortBelowPower = peak * peak / 2 // that of a tone
	}
	curve := DrivenCurve(a.curve, setting)
	if a.trace != nil {
		a.trace.twin.UseShortBelow(shortBelowPower)
		a.trace.Prepare(frame, curve.Square, workspace)
	}

	a.distortion.UseShortBelow(shortBelowPower)
	a.distortion.Process(frame, curve, a.ceiling/setting.Drive)
	if a.trace != nil {
		a.trace.Part(frame, workspace)
	}
}

// DrivenCurve returns a transfer curve f as it acts in a frame's setting. The drive g raises the signal
// before the curve and lowers it after, which gives f(g·x)/g. Each order of product has its own switch.
func DrivenCurve(curve dsp.Nonlinearity, setting *Setting) dsp.Nonlinearity {
	return dsp.Nonlinearity{
		Square: curve.Square * setting.SecondOrder * setting.Drive,
		Cube:   curve.Cube * setting.ThirdOrder * setting.Drive * setting.Drive,
		Limit:  curve.Limit / setting.Drive,
	}
}

// peakAtDistortion returns the amplitude x at which a curve departs from a straight line by a share
// of x, but at most half the amplitude that clips. It is the positive root of
// |Square|·x + |Cube|·x² = share, in the form of the quadratic formula that allows Cube to be zero.
func peakAtDistortion(curve dsp.Nonlinearity, share float64) float64 {
	square := math.Abs(curve.Square)
	cube := math.Abs(curve.Cube)
	root := 2 * share / (square + math.Sqrt(square*square+4*cube*share))
	return min(root, curve.Limit/2)
}
