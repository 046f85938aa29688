package radio

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// A sidebandFilter passes one band of positive frequencies of a complex envelope. It is an elliptic
// low-pass filter moved up to the middle of the band, which makes its coefficients complex.
type sidebandFilter struct {
	design   dsp.SidebandFilter
	sections []complexBiquad
}

// A complexBiquad is a second-order section with complex coefficients, in transposed direct form II.
type complexBiquad struct {
	b0, b1, b2, a1, a2 complex128
	s1, s2             complex128 // its state
}

// newSidebandFilter returns a filter for the band from lowHz to highHz, with no loss at 800 Hz. order
// and rippleDB are those of its low-pass prototype.
func newSidebandFilter(order int, lowHz, highHz, rippleDB float64) (*sidebandFilter, error) {
	const rejectionDB = 60 // a design value

	halfWidth := (highHz - lowHz) / 2 / channel.RateHz
	centre := (lowHz + highHz) / 2 / channel.RateHz
	lowPass, err := dsp.Elliptic(order, halfWidth, rippleDB, rejectionDB)
	if err != nil {
		return nil, err
	}
	design := dsp.SidebandFilter{LowPass: slices.Clone(lowPass), Centre: centre}

	trim := 1 / cmplx.Abs(design.Response(channel.ReferenceHz*plant.FrameSeconds))
	first := &design.LowPass[0]
	first.B0 *= trim
	first.B1 *= trim
	first.B2 *= trim

	// To move a response up by the frequency ω, multiply each coefficient of z⁻ᵏ by exp(jωk).
	shift1 := unitPhasor(centre)
	shift2 := unitPhasor(2 * centre)
	f := &sidebandFilter{design: design}
	for _, s := range design.LowPass {
		f.sections = append(f.sections, complexBiquad{
			b0: complex(s.B0, 0),
			b1: scaled(shift1, s.B1),
			b2: scaled(shift2, s.B2),
			a1: scaled(shift1, s.A1),
			a2: scaled(shift2, s.A2),
		})
	}
	return f, nil
}

// next filters one sample.
func (f *sidebandFilter) next(x complex128) complex128 {
	for i := range f.sections {
		s := &f.sections[i]
		y := flushToZero(s.b0*x + s.s1)
		s.s1 = s.b1*x - s.a1*y + s.s2
		s.s2 = s.b2*x - s.a2*y
		x = y
	}
	return x
}

// delaySamples returns the group delay at 1 kHz, in samples of a line with frames of a length. It is
// the slope of the phase, by a central difference over one hertz.
func (f *sidebandFilter) delaySamples(frameSamples int) int {
	// These are in cycles a frame.
	const (
		frequency = 1000 * plant.FrameSeconds
		step      = 1 * plant.FrameSeconds
	)

	above := f.design.Response(frequency + step/2)
	below := f.design.Response(frequency - step/2)
	delayFrames := -cmplx.Phase(above/below) / (2 * math.Pi * step)
	return int(math.Round(delayFrames * float64(frameSamples)))
}

// psophometricNoise returns what a psophometer reads of noise that is spread evenly over a band. It
// averages the weighting's power across the band by the midpoint rule.
func psophometricNoise(unweighted level.DBm0, lowHz, highHz float64) level.PW0p {
	const points = 100 // some 27 Hz apart, over which the weighting is smooth

	var meanWeight float64
	for i := range points {
		hz := lowHz + (highHz-lowHz)*(float64(i)+0.5)/points
		meanWeight += level.PowerRatio(level.Psophometric(hz)) / points
	}
	return level.DBm0p(unweighted).PW0p() * level.PW0p(meanWeight)
}
