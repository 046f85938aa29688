package plant

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
)

const (
	// NepersPerDB turns a gain into the unit of a cepstrum.
	NepersPerDB = math.Ln10 / 20
	// CepstrumTerms is the length of the cepstra of the cable's responses, a design value.
	CepstrumTerms = 64
	// MaxStageGainDB bounds the gain or loss that one stage's filter applies. Only a lumped line
	// without regulation gets there, long after it has stopped carrying speech.
	MaxStageGainDB = 60

	// HalfSampleTaps is the length of the filter that interpolates the signal between its samples.
	// The amplifier has a kernel for this length.
	HalfSampleTaps = 48
	// shortHalfSampleTaps are enough while the products lie far below the signal. The amplifier has
	// a kernel for this length too.
	shortHalfSampleTaps = 32
)

// A GainCurve gives a gain in decibels at each frequency.
type GainCurve func(hz float64) float64

// HeldOutside returns the curve between two frequencies, continued flat beyond them.
func (gainDB GainCurve) HeldOutside(lowHz, highHz float64) GainCurve {
	return func(hz float64) float64 { return gainDB(max(lowHz, min(hz, highHz))) }
}

// A Design holds the filters that all the repeaters of one system share at one sample rate.
type Design struct {
	System       System
	FrameSamples int
	RateHz       float64

	Emphasis, DeEmphasis []float64 // from flat level to the repeaters' output, and back
	HalfSample           []float64 // interpolates midway between samples

	shortHalfSample      []float64 // nil if there is none
	shortHalfSampleError float64   // at the top of the band, where it is greatest
}

// NewDesign returns a design that has no filters yet.
func NewDesign(system System, layout *group.Layout) Design {
	return Design{System: system, FrameSamples: layout.Lanes(), RateHz: float64(layout.RateHz())}
}

// FitEmphasis makes the filter from flat level to the repeaters' output level, for a band. It then
// fits the de-emphasis to the inverse of that filter, so that the two cancel in phase as well as gain.
func (d *Design) FitEmphasis(lowHz, topHz float64) error {
	// toleranceDB is the error allowed to each filter, a design value.
	const toleranceDB = 0.05

	top := topHz / d.RateHz
	levelDB := GainCurve(func(hz float64) float64 { return float64(d.System.Levels.At(hz)) })
	emphasis, err := d.fitMinimumPhase(toleranceDB, top, levelDB.HeldOutside(lowHz, topHz))
	if err != nil {
		return err
	}

	deEmphasis, err := FitInverse(toleranceDB, top, emphasis)
	if err != nil {
		return err
	}

	d.Emphasis = emphasis
	d.DeEmphasis = deEmphasis
	return nil
}

// FitHalfSamples makes the long and the short filter that interpolate the signal between its samples.
func (d *Design) FitHalfSamples(topHz float64) error {
	top := topHz / d.RateHz
	long, err := FitHalfSample(HalfSampleTaps, top)
	if err != nil {
		return err
	}
	short, err := FitHalfSample(shortHalfSampleTaps, top)
	if err != nil {
		return err
	}

	ideal := HalfSampleDelay(shortHalfSampleTaps)
	d.HalfSample = long
	d.shortHalfSample = short
	d.shortHalfSampleError = cmplx.Abs(dsp.TapResponse(short, top) - ideal(top))
	return nil
}

// FitHalfSample returns the least-squares fractional-delay filter of an even length, for the band up to
// top cycles a sample. Its delay is a whole number of samples and a half.
func FitHalfSample(length int, top float64) ([]float64, error) {
	return dsp.FitFIR(length, 0, top, HalfSampleDelay(length))
}

// HalfSampleDelay returns the response that a symmetric filter of an even length has if it only
// delays: by (length - 1)/2 samples.
func HalfSampleDelay(length int) dsp.Response {
	return func(f float64) complex128 { return cmplx.Rect(1, -math.Pi*f*float64(length-1)) }
}

// MinimumPhase returns the minimum-phase filter with a given gain, as its cepstrum. A cable's skin
// effect has minimum phase, and so have the networks that shape the line signal.
func (d *Design) MinimumPhase(gainDB GainCurve) dsp.Cepstrum {
	return dsp.NewCepstrum(CepstrumTerms, func(f float64) float64 { return NepersPerDB * gainDB(f*d.RateHz) })
}

// WhiteNoiseRMS returns the r.m.s. value of white noise at the design's rate that has a level in each hertz.
func (d *Design) WhiteNoiseRMS(perHz level.DBm0) float64 {
	return level.Line.RMS(perHz) * math.Sqrt(d.RateHz/2)
}
