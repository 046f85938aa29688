package line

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
	nepersPerDB = math.Ln10 / 20

	// halfSampleTaps is the length of the filter that finds the signal between its samples.
	halfSampleTaps = 48
	// shapeTerms is the length of the cepstra of the cable's responses.
	shapeTerms = 64
)

// A design holds the filters that all the repeaters of one system share at one sample rate.
type design struct {
	system System
	lanes  int
	rateHz float64

	emphasis, deEmphasis []float64 // from flat level to the repeaters' output, and back
	halfSample           []float64
	noise                []float64 // from white noise of unit power to one repeater's, at flat level

	// slope is the shape of the cable's loss, scaled to a gain of 1 dB at the pilot.
	// bow is the part of the change with temperature that a regulator of that shape
	// cannot follow: a gain of 1 dB at the bottom of the band, and none at the pilot.
	slope, bow dsp.Cepstrum
	// reflection is what returns from both ends of a span, but for its delay.
	reflection []float64

	pilot              group.Pilot // zero if the plan has no line pilot
	pilotLossDB        float64     // of one kilometre
	pilotCos, pilotSin []float32   // see pickOff
}

func newDesign(system System, plan *group.Plan, layout *group.Layout) (*design, error) {
	d := &design{system: system, lanes: layout.Lanes(), rateHz: float64(layout.RateHz())}
	lowHz, _ := plan.Band()
	topHz := plan.TopHz()
	pilotHz := topHz
	for _, p := range plan.Pilots() {
		if p.Kind == group.KindLine {
			d.pilot, pilotHz = p, p.FrequencyHz
		}
	}
	d.pilotLossDB = system.Cable.LossDB(1, pilotHz)

	inBand := func(gainDB func(hz float64) float64) func(hz float64) float64 {
		return func(hz float64) float64 { return gainDB(max(lowHz, min(hz, topHz))) }
	}
	low, top := lowHz/d.rateHz, topHz/d.rateHz
	noiseDB := inBand(func(hz float64) float64 {
		return level.GainDB(level.Line.RMS(system.thermalNoise(hz)) * math.Sqrt(d.rateHz/2))
	})
	errs := [3]error{d.fitEmphasis(lowHz, topHz)}
	d.noise, errs[1] = d.fitGain(0.4, low, top, noiseDB)
	d.halfSample, errs[2] = dsp.FitFIR(halfSampleTaps, 0, top, halfSampleDelay(halfSampleTaps))
	if err := cmp.Or(errs[:]...); err != nil {
		return nil, fmt.Errorf("system %s: %w", system.Name, err)
	}

	d.slope = d.shape(func(hz float64) float64 { return system.Cable.LossDB(1, hz) / d.pilotLossDB })
	d.bow = d.shape(func(hz float64) float64 { return (1 + math.Cos(math.Pi*min(hz/pilotHz, 1))) / 2 })

	d.reflection = make([]float64, shapeTerms)
	d.shape(func(hz float64) float64 { return -system.Cable.LossDB(2*system.SpanKm, hz) }).Taps(d.reflection)
	scale := level.Gain(-system.MatchingDB) / cmplx.Abs(dsp.TapResponse(d.reflection, low))
	for i := range d.reflection {
		d.reflection[i] *= scale
	}
	return d, nil
}

// fitEmphasis makes the filters to the repeaters' output level and back.
func (d *design) fitEmphasis(lowHz, topHz float64) (err error) {
	levelDB := func(hz float64) float64 { return float64(d.system.Levels.At(max(lowHz, min(hz, topHz)))) }
	if d.emphasis, err = d.fitMinimumPhase(0.05, topHz/d.rateHz, levelDB); err != nil {
		return err
	}
	d.deEmphasis, err = fitWithin(0.05, 0, topHz/d.rateHz, func(f float64) complex128 { return 1 / dsp.TapResponse(d.emphasis, f) })
	return err
}

// shape returns the minimum-phase filter with a gain in decibels. A cable's skin effect
// has minimum phase, and so have the networks that shape the line signal.
func (d *design) shape(gainDB func(hz float64) float64) dsp.Cepstrum {
	return dsp.NewCepstrum(shapeTerms, func(f float64) float64 { return nepersPerDB * gainDB(f*d.rateHz) })
}

// nonlinearity returns one repeater's transfer curve, for its output on the scale that
// [level.Line] has at 0 dBr.
func (r Repeater) nonlinearity() dsp.Nonlinearity {
	// A tone of amplitude a has harmonics of a²/2 and a³/4 times the coefficients.
	a := level.Line.Peak(0)
	return dsp.Nonlinearity{
		Square: 2 / a * level.Gain(-r.SecondHarmonicDB),
		Cube:   -4 / (a * a) * level.Gain(-r.ThirdHarmonicDB),
		Limit:  level.Line.Peak(level.DBm0(r.Overload)),
	}
}
