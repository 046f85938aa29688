package plant

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
)

const (
	// NepersPerDB turns a gain into the unit of a cepstrum.
	NepersPerDB = math.Ln10 / 20
	// HalfSampleTaps is the length of the filter that finds the signal between its samples.
	HalfSampleTaps = 48
	// shortHalfSampleTaps are enough while the products lie far below the signal.
	shortHalfSampleTaps = 32
	// ShapeTerms is the length of the cepstra of the cable's responses.
	ShapeTerms = 64
	// MaxSlopeDB bounds what one span's filter applies. Only a lumped line without regulation
	// gets there, long after it has stopped carrying speech.
	MaxSlopeDB = 60
)

// A Design holds the filters that all the repeaters of one system share at one sample rate.
type Design struct {
	System System
	Lanes  int
	RateHz float64

	Emphasis, DeEmphasis []float64 // from flat level to the repeaters' output, and back
	HalfSample           []float64

	shortHalfSample []float64 // nil if there is none
	shortError      float64   // at the top of the band, where it is greatest
}

// NewDesign returns a design that has no filters yet.
func NewDesign(s System, layout *group.Layout) Design {
	return Design{System: s, Lanes: layout.Lanes(), RateHz: float64(layout.RateHz())}
}

// FitEmphasis makes the filters to the repeaters' output level and back.
func (d *Design) FitEmphasis(lowHz, topHz float64) (err error) {
	levelDB := func(hz float64) float64 { return float64(d.System.Levels.At(max(lowHz, min(hz, topHz)))) }
	if d.Emphasis, err = d.fitMinimumPhase(0.05, topHz/d.RateHz, levelDB); err != nil {
		return err
	}
	d.DeEmphasis, err = fitWithin(0.05, 0, topHz/d.RateHz, func(f float64) complex128 { return 1 / dsp.TapResponse(d.Emphasis, f) })
	return err
}

// FitHalfSamples makes the long and the short filter that find the signal between its samples.
func (d *Design) FitHalfSamples(topHz float64) error {
	top, short := topHz/d.RateHz, HalfSampleDelay(shortHalfSampleTaps)
	var errs [2]error
	d.HalfSample, errs[0] = dsp.FitFIR(HalfSampleTaps, 0, top, HalfSampleDelay(HalfSampleTaps))
	d.shortHalfSample, errs[1] = dsp.FitFIR(shortHalfSampleTaps, 0, top, short)
	d.shortError = cmplx.Abs(dsp.TapResponse(d.shortHalfSample, top) - short(top))
	return cmp.Or(errs[:]...)
}

// Shape returns the minimum-phase filter with a gain in decibels. A cable's skin effect
// has minimum phase, and so have the networks that shape the line signal.
func (d *Design) Shape(gainDB func(hz float64) float64) dsp.Cepstrum {
	return dsp.NewCepstrum(ShapeTerms, func(f float64) float64 { return NepersPerDB * gainDB(f*d.RateHz) })
}

// fitWithin returns the shortest filter that follows a response within a tolerance.
func fitWithin(toleranceDB, from, to float64, want dsp.Response) ([]float64, error) {
	return Shortest(toleranceDB, from, to, func(length int) ([]float64, dsp.Response, error) {
		taps, err := dsp.FitFIR(length, from, to, want)
		return taps, want, err
	})
}

// FitGain is fitWithin for a filter whose phase does not matter, which can be much shorter:
// each fit takes its phase from the one before.
func (d *Design) FitGain(toleranceDB, from, to float64, gainDB func(hz float64) float64) ([]float64, error) {
	const rounds = 4
	start := d.Shape(gainDB)
	return Shortest(toleranceDB, from, to, func(length int) (taps []float64, want dsp.Response, err error) {
		phase := start.Response
		want = func(f float64) complex128 { return cmplx.Rect(level.Gain(gainDB(f*d.RateHz)), cmplx.Phase(phase(f))) }
		for i := 0; i < rounds && err == nil; i++ {
			var fitted []float64
			fitted, err = dsp.FitFIR(length, from, to, want)
			taps, phase = fitted, func(f float64) complex128 { return dsp.TapResponse(fitted, f) }
		}
		return taps, want, err
	})
}

// fitMinimumPhase is fitWithin for a gain and the least delay that goes with it. A short filter
// is fitted by its power, which leaves it free outside the band and so spares half the taps.
func (d *Design) fitMinimumPhase(toleranceDB, to float64, gainDB func(hz float64) float64) ([]float64, error) {
	const short, floor = 12, 1e-6
	exact := d.Shape(gainDB)
	return Shortest(toleranceDB, 0, to, func(length int) ([]float64, dsp.Response, error) {
		if length > short {
			taps, err := dsp.FitFIR(length, 0, to, exact.Response)
			return taps, exact.Response, err
		}
		delay := func(f float64) complex128 { return cmplx.Rect(1, -2*math.Pi*f*float64(length-1)) }
		gain := func(f float64) float64 { return level.Gain(gainDB(f * d.RateHz)) }
		power, err := dsp.FitFIR(2*length-1, 0, to, func(f float64) complex128 { return complex(gain(f)*gain(f), 0) * delay(f) })
		factor := d.Shape(func(hz float64) float64 {
			f := hz / d.RateHz
			return level.PowerDB(max(real(dsp.TapResponse(power, f)/delay(f)), floor*gain(f)*gain(f)))
		})
		taps := make([]float64, length)
		factor.Taps(taps)
		return taps, func(f float64) complex128 { return cmplx.Rect(gain(f), cmplx.Phase(factor.Response(f))) }, err
	})
}

// HalfSampleDelay is the response of a symmetric filter of an even length that only delays.
func HalfSampleDelay(taps int) dsp.Response {
	return func(f float64) complex128 { return cmplx.Rect(1, -math.Pi*f*float64(taps-1)) }
}

// Shortest tries longer and longer filters until one is within a tolerance of what it should be.
func Shortest(toleranceDB, from, to float64, fit func(length int) ([]float64, dsp.Response, error)) ([]float64, error) {
	const longest, points = 256, 200
	for length := 2; length <= longest; length = nextLength(length) {
		taps, want, err := fit(length)
		if err != nil {
			return nil, err
		}
		var worst float64
		for i := range points + 1 {
			f := from + (to-from)*float64(i)/points
			worst = max(worst, cmplx.Abs(cmplx.Log(dsp.TapResponse(taps, f)/want(f))))
		}
		if worst <= toleranceDB*NepersPerDB {
			return taps, nil
		}
	}
	return nil, fmt.Errorf("its level diagram is too steep to follow within %g dB", toleranceDB)
}

// nextLength skips the lengths that take the kernel longer than the next multiple of 8 does.
func nextLength(taps int) int {
	if taps < 10 {
		return taps + 1
	}
	return taps/8*8 + 8
}

// Trimmed drops the tail of a response. The nearer a filter is to flat, the sooner that dies away.
func Trimmed(taps []float64, tolerance float64) []float64 {
	length := len(taps)
	for dropped := 0.0; length > 1; length-- {
		if dropped += math.Abs(taps[length-1]); dropped > tolerance*min(taps[0], 1) {
			break
		}
	}
	return taps[:length]
}
