package coax

import (
	"math"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// These are design values.
const (
	// maxSpanTaps is the length of a span's impulse response before it is truncated.
	maxSpanTaps = 2 * plant.CepstrumTerms
	// headTerms is how many terms of a cepstrum give the broad shape of a response: as many as an equaliser's error
	// has.
	headTerms = 5
	// lineGainTolerance is the error in gain that the filters of all the spans may make together: 0.009 dB.
	lineGainTolerance = 1e-3
	// lowBandShare is the part of a cable's change with temperature that has not the shape of its loss.
	lowBandShare = 0.001
)

// shapes is how many decibels a response has of each of the design's shapes.
type shapes struct {
	slopeDB     float64 // the gain at the pilot, of a shape that follows the cable's loss
	slopeTailDB float64 // more of that shape's later cepstral terms alone; -slopeDB takes them all out
	lowBandDB   float64
}

// distanceDB bounds the difference in gain between two responses.
func (s shapes) distanceDB(other shapes) float64 {
	// tailShare bounds the gain of a slope's tail at any frequency, against the slope's at the pilot.
	const tailShare = 0.25

	slope := math.Abs(s.slopeDB - other.slopeDB)
	tail := tailShare * math.Abs(s.slopeTailDB-other.slopeTailDB)
	lowBand := math.Abs(s.lowBandDB - other.lowBandDB)
	return slope + tail + lowBand
}

// A response is that of some spans of cable, their equalisers and their regulators' networks, in series.
// The nominal loss and its equaliser cancel, which leaves the equalisers' error, the change with temperature,
// and the regulators' correction.
//
// All of these have minimum phase, so the product is the sum of their cepstra. The taps are computed
// afresh from that sum whenever it has moved by a part of the tolerance.
type response struct {
	design *design
	spec   plant.StageSpec // the sum of the spans
	// tolerance is the error in gain that the filter may make: its share of the line's.
	tolerance float64

	current     shapes  // what the filter now has
	regulatorDB float64 // the main regulator's part of current.slopeDB

	// These are scratch space for impulseResponse.
	cepstrum dsp.Cepstrum
	taps     []float64
}

// newResponse returns the response of one of filterCount filters in tandem.
func newResponse(d *design, spec plant.StageSpec, filterCount int) response {
	return response{
		design:    d,
		spec:      spec,
		tolerance: lineGainTolerance / float64(filterCount),
		current:   shapes{slopeDB: math.Inf(1)}, // far from any slope, so that the first frame designs the filter
		cepstrum:  make(dsp.Cepstrum, plant.CepstrumTerms),
		taps:      make([]float64, maxSpanTaps),
	}
}

// corrected returns the net gain of the spans at a temperature: the regulators' correction, less the added loss.
// Only driftingKm of them drift in slope.
func (r *response) corrected(correction shapes, driftingKm, warmingC float64) shapes {
	slopeDB := correction.slopeDB - r.design.driftDB(driftingKm, warmingC)
	return shapes{
		slopeDB:   max(-plant.MaxStageGainDB, min(slopeDB, plant.MaxStageGainDB)),
		lowBandDB: correction.lowBandDB - lowBandShare*r.design.driftDB(r.spec.LengthKm, warmingC),
	}
}

// moveTo takes new shapes, of which regulatorDB is the main regulator's, if they are far enough from its current
// ones to need new taps. It reports whether they are.
func (r *response) moveTo(wanted shapes, regulatorDB float64) bool {
	if wanted.distanceDB(r.current)*plant.NepersPerDB <= r.tolerance/4 {
		return false
	}
	r.current = wanted
	r.regulatorDB = regulatorDB
	return true
}

// impulseResponse returns the taps for its current shapes and the equalisers' error, before any are dropped.
// They last until the next call.
func (r *response) impulseResponse() []float64 {
	const (
		// shortTaps hold all of a response that has nothing but a head, and small amounts of that.
		shortTaps = 3 * headTerms
		// smallLowBandDB is the most of the low-band shape whose later terms are negligible.
		smallLowBandDB = 0.05
	)

	taps := r.taps
	hasNoTail := r.current.slopeTailDB == -r.current.slopeDB
	if hasNoTail && math.Abs(r.current.lowBandDB) < smallLowBandDB {
		taps = taps[:shortTaps]
	}

	d := r.design
	cepstrum := r.cepstrum[:min(len(taps), len(r.cepstrum))]
	for i := range cepstrum {
		cepstrum[i] = r.current.slopeDB*d.slope[i] + r.current.lowBandDB*d.lowBand[i] + r.current.slopeTailDB*d.slopeTail[i]
	}
	r.spec.AddEqualiserError(cepstrum)
	cepstrum.Taps(taps)
	return taps
}
