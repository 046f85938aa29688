package wire

import (
	"fmt"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// A design holds the filters that the repeaters of a wire system share in one band of frequencies.
// All its responses are at the frequencies that those repeaters send.
type design struct {
	plant.Design
	medium       Medium
	plan         *group.Plan
	lowHz, topHz float64 // the band of the plan's channels and line pilots
	// froggingCarrierHz turns the band that arrives into the one that is sent. It is zero without frogging.
	froggingCarrierHz float64

	// arrivingDrift is that of the span before a repeater. meanDrift is that of a whole stretch. They
	// differ only with frogging, where half of a stretch carries the other band.
	arrivingDrift, meanDrift drift
	// noiseShape turns white noise of unit power into one repeater's.
	noiseShape dsp.Cepstrum
	// networks has one entry for each regulator: flat, then slope, then curvature.
	networks []network
}

// A drift is the gain of a kilometre of line for a degree of warming, and for wet weather.
type drift struct{ perDegree, wet dsp.Cepstrum }

// newDesign designs the filters of repeaters that send on a plan. With frogging they receive its mirror image.
func (m Medium) newDesign(system plant.System, plan *group.Plan, layout *group.Layout) (*design, error) {
	d := &design{Design: plant.NewDesign(system, layout), plan: plan}
	d.lowHz, d.topHz = plant.OccupiedBand(plan)
	if system.Frogging {
		d.froggingCarrierHz = froggingCarrierHz(plan)
		d.System.Repeater = repeaterForBand(system, plan)
	}

	d.medium = m
	if m == (Medium{}) {
		d.medium = coaxialMedium(system, d.topHz)
	}
	if system.FlatRangeDB != 0 {
		d.medium.RangeDB[0] = system.FlatRangeDB
	}

	d.arrivingDrift = d.designDrift(0)
	d.meanDrift = d.designDrift(0.5)
	d.noiseShape = d.designNoiseShape()
	if err := d.fitAmplifierFilters(); err != nil {
		return nil, fmt.Errorf("system %s: %w", system.Name, err)
	}
	if err := d.designNetworks(); err != nil {
		return nil, fmt.Errorf("system %s: %w", system.Name, err)
	}
	return d, nil
}

// coaxialMedium returns the medium of a coaxial system whose pilots need this package's regulators.
// As in package coax, each serves a few spans, with a range that covers their drift at topHz at the
// highest temperature.
func coaxialMedium(system plant.System, topHz float64) Medium {
	// spareRangeDB is the range that they have beyond that, a design value.
	const spareRangeDB = 2

	stretchKm := plant.CoaxStretchSpans * system.SpanKm
	rangeDB := lossPerDegreeDB(system.Cable, stretchKm, topHz)*plant.MaxWarmingC + spareRangeDB
	return Medium{
		StretchKm:          stretchKm,
		UncompensatedShare: 1,
		RangeDB:            [...]float64{rangeDB, rangeDB, rangeDB},
	}
}

// arrivingHz returns where a frequency that a repeater sends was on the span before it.
func (d *design) arrivingHz(sentHz float64) float64 {
	if !d.System.Frogging {
		return sentHz
	}
	return max(d.froggingCarrierHz-sentHz, 0)
}

// designDrift returns the drift of a kilometre of line, of which sentShare carries the band that the
// repeaters send, and the rest the band that arrives at them.
func (d *design) designDrift(sentShare float64) drift {
	mixBands := func(gainDB plant.GainCurve) dsp.Cepstrum {
		return d.bandShape(func(hz float64) float64 {
			return sentShare*gainDB(hz) + (1-sentShare)*gainDB(d.arrivingHz(hz))
		})
	}
	perDegreeDB := func(hz float64) float64 {
		return -d.medium.UncompensatedShare * lossPerDegreeDB(d.System.Cable, 1, hz)
	}
	wetDB := func(hz float64) float64 { return -d.medium.wetLossDB(1, hz) }
	return drift{perDegree: mixBands(perDegreeDB), wet: mixBands(wetDB)}
}

// designNoiseShape returns the filter from white noise of unit power to one repeater's thermal noise.
// That enters at the repeater's input, so it has the level of the frequency that arrives.
func (d *design) designNoiseShape() dsp.Cepstrum {
	// minHz keeps the law of atmospheric noise away from zero hertz, where it is infinite.
	const minHz = 1e3

	return d.bandShape(func(hz float64) float64 {
		perHz := d.medium.thermalNoise(d.System, max(d.arrivingHz(hz), minHz))
		return level.GainDB(d.WhiteNoiseRMS(perHz))
	})
}

// bandShape returns the minimum-phase filter that follows a gain across the band and a little beyond,
// and is flat further out. A short cepstrum rounds the corners, so the margin keeps them out of the band.
func (d *design) bandShape(gainDB plant.GainCurve) dsp.Cepstrum {
	// marginPeriods is the margin in periods of the cepstrum's finest ripple, a design value.
	const marginPeriods = 1.5

	marginHz := marginPeriods * d.RateHz / plant.CepstrumTerms
	fromHz := max(d.lowHz-marginHz, d.lowHz/2)
	return d.MinimumPhase(gainDB.HeldOutside(fromHz, d.topHz+marginHz))
}

// gainDB returns the gain of a filter at a frequency. The real part of a cepstrum's transform is the
// gain in nepers.
func (d *design) gainDB(filter dsp.Cepstrum, frequencyHz float64) float64 {
	return real(dsp.TapResponse(filter, frequencyHz/d.RateHz)) / plant.NepersPerDB
}

// fitAmplifierFilters makes the filters around the amplifier. It keeps the half-sample filter as short
// as the band allows: at these rates, the one of a coaxial repeater would take longer than the span.
func (d *design) fitAmplifierFilters() error {
	const (
		// toleranceDB is the error allowed to the half-sample filter, a design value.
		toleranceDB = 0.1
		// Its length is rounded up to a multiple of tapStep. The spare taps keep aliases well below the tolerance.
		tapStep = 8
	)

	top := d.topHz / d.RateHz
	halfSample, err := plant.ShortestFit(toleranceDB, 0, top, func(length int) ([]float64, dsp.Response, error) {
		length = (length + tapStep - 1) / tapStep * tapStep
		taps, err := plant.FitHalfSample(length, top)
		return taps, plant.HalfSampleDelay(length), err
	})
	if err != nil {
		return err
	}
	d.HalfSample = halfSample
	return d.FitEmphasis(d.lowHz, d.topHz)
}

// addScaled adds amount times src to dst. For cepstra, that puts so much of one filter in series with another.
func addScaled(dst, src []float64, amount float64) {
	for i, term := range src {
		dst[i] += amount * term
	}
}
