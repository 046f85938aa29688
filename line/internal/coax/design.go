package coax

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// A design holds the filters that all the repeaters of one system share at one sample rate.
type design struct {
	plant.Design
	noiseTaps []float64 // from white noise of unit power to one repeater's, at flat level
	// reflectionTaps give what returns from both ends of a span, but for its delay and sign.
	reflectionTaps []float64

	// slope is the shape of the cable's loss, scaled to a gain of 1 dB at the pilot.
	slope dsp.Cepstrum
	// slopeTail is that shape less its first few terms, and has no gain at the pilot. The loss rises as the root
	// of frequency, so steeply at zero hertz that these later terms die away slowly.
	slopeTail dsp.Cepstrum
	// lowBand is the shape of that part of the change with temperature that a regulator of the slope
	// cannot follow: a gain of about 1 dB at the bottom of the band, and none at the pilot.
	lowBand dsp.Cepstrum

	pilot            group.Pilot // the main line pilot, or the zero value if the plan has none
	pilotLossDBPerKm float64
	pickOff          pickOff // unset if there is no pilot
}

// newDesign designs the filters for a system that carries a plan. If the plan has no line pilot, the
// top of its band takes the pilot's place as the reference for the shapes.
func newDesign(system plant.System, plan *group.Plan, layout *group.Layout) (*design, error) {
	d := &design{Design: plant.NewDesign(system, layout)}
	lowHz, _ := plan.Band()
	topHz := plan.TopHz()
	if err := d.fitRepeaterFilters(lowHz, topHz); err != nil {
		return nil, fmt.Errorf("system %s: %w", system.Name, err)
	}
	d.reflectionTaps = d.designReflection(lowHz)

	pilotHz := topHz
	if pilot, ok := plant.FindLinePilot(plan, group.RoleFlat); ok {
		pilotHz = pilot.FrequencyHz
		d.pilot = pilot
		d.pickOff = newPickOff(pilot, d.FrameSamples, d.RateHz)
	}
	d.pilotLossDBPerKm = system.Cable.LossDB(1, pilotHz)
	d.slope = d.MinimumPhase(func(hz float64) float64 { return system.Cable.LossDB(1, hz) / d.pilotLossDBPerKm })
	d.slopeTail = cepstrumTail(d.slope, pilotHz/d.RateHz)
	d.lowBand = d.MinimumPhase(func(hz float64) float64 { return lowBandShape(hz, pilotHz) })
	return d, nil
}

// hasPilot reports whether the line has a main pilot, and so regulators.
func (d *design) hasPilot() bool { return d.pilot.FrequencyHz > 0 }

// cepstrumTail returns a cepstrum without its first headTerms terms, at the level that gives it no gain at a frequency
// in cycles a sample.
func cepstrumTail(whole dsp.Cepstrum, frequency float64) dsp.Cepstrum {
	tail := slices.Clone(whole)
	clear(tail[:headTerms])
	tail[0] = -real(dsp.TapResponse(tail, frequency))
	return tail
}

// fitRepeaterFilters makes the filters around the amplifier, and the one that gives white noise the
// spectrum of a repeater's thermal noise, for a band.
func (d *design) fitRepeaterFilters(lowHz, topHz float64) error {
	// noiseToleranceDB is the error allowed in the spectrum of the noise, a design value.
	const noiseToleranceDB = 0.4

	if err := d.FitEmphasis(lowHz, topHz); err != nil {
		return err
	}
	if err := d.FitHalfSamples(topHz); err != nil {
		return err
	}

	noiseDB := plant.GainCurve(func(hz float64) float64 {
		perHz := d.System.ThermalNoise(hz, d.System.Repeater.NoiseFigureDB)
		return level.GainDB(d.WhiteNoiseRMS(perHz))
	})
	var err error
	d.noiseTaps, err = d.FitGain(noiseToleranceDB, lowHz/d.RateHz, topHz/d.RateHz, noiseDB.HeldOutside(lowHz, topHz))
	return err
}

// designReflection returns the filter for a signal that is reflected at both ends of a span. It has
// crossed the span twice more than the direct signal, so it has the shape of that loss. At lowHz, the
// bottom of the band, it is down by N of G.332 §5.
func (d *design) designReflection(lowHz float64) []float64 {
	roundTripKm := 2 * d.System.SpanKm
	roundTrip := d.MinimumPhase(func(hz float64) float64 { return -d.System.Cable.LossDB(roundTripKm, hz) })
	taps := make([]float64, plant.CepstrumTerms)
	roundTrip.Taps(taps)

	gainAtBottom := cmplx.Abs(dsp.TapResponse(taps, lowHz/d.RateHz))
	scale := level.Gain(-d.System.MatchingDB) / gainAtBottom
	for i := range taps {
		taps[i] *= scale
	}
	return taps
}

// lowBandShape is a raised cosine that falls from 1 at zero hertz to 0 at the main pilot, and stays there.
func lowBandShape(hz, pilotHz float64) float64 {
	return (1 + math.Cos(math.Pi*min(hz/pilotHz, 1))) / 2
}

// driftDB returns how much more a length of cable loses at the pilot when it is warmer.
func (d *design) driftDB(lengthKm, warmingC float64) float64 {
	return lengthKm * d.pilotLossDBPerKm * plant.LossPerDegree * warmingC
}
