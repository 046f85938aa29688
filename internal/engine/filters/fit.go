package filters

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

// A fit is judged against two bounds, whose figures are design values. The search for an order ends
// at the first fit that is within the tolerance. If none is, the best is still accepted within the
// limit, which is wider.
const (
	// fitTolerance is the error that a fit aims for, relative to unit gain: 0.013 dB.
	fitTolerance = 0.0015
	// delayToleranceMs is the same for group delay.
	delayToleranceMs = 0.008
	// peakErrorFactor is how many times the tolerance the worst error may be. Least squares minimises
	// the mean error, so its worst one stands out.
	peakErrorFactor = 1.7

	// measuredFactor sets the limit. A measured response is noisy, so its fit may miss by this many
	// times the tolerance.
	measuredFactor = 8
	// errorFloor is added to the limit at any gain: 70 dB below unity.
	errorFloor = 3e-4
)

// gridStepHz is the spacing of the frequencies at which a response is fitted and judged.
const gridStepHz = 10

// A gridPoint is the desired response at one audio frequency.
type gridPoint struct {
	hz        float64
	unitDelay complex128 // z⁻¹ at that frequency
	desired   complex128
	tolerance float64 // of the complex error; its reciprocal is the point's weight in least squares
	inBand    bool
	isAdded   bool // for a resonance, between two points of the even grid
}

// lowestGain, which is -80 dB, is where the tolerance stops falling with the gain.
const lowestGain = 1e-4

// toleranceAt returns the error that a fit aims for where the response has some gain.
func toleranceAt(gain float64) float64 {
	// The tolerance falls more slowly than the gain, as this power of it: deep in a stop band,
	// an error of half a decibel will do.
	const exponent = 0.65
	return fitTolerance * math.Exp(exponent*math.Log(max(gain, lowestGain)))
}

// A grid is a response, sampled for fitting over a band.
type grid struct {
	points        []gridPoint
	lowHz, highHz float64
}

// newGrid samples a response over the 8 kHz that are centred on a band, evenly and at any further frequencies
// within the band. A lane filter is complex, so all of those are distinct frequencies.
//
// The desired response is delayed by one frame, the modelling delay. A response with less delay than
// its loss implies is not causal, and without that frame no stable filter would come near it.
func newGrid(response FrequencyResponse, lowHz, highHz float64, addedHz ...float64) grid {
	pointAt := func(hz float64) gridPoint {
		unitDelay := unitDelayAt(hz)
		desired := response(hz) * unitDelay
		return gridPoint{
			hz:        hz,
			unitDelay: unitDelay,
			desired:   desired,
			tolerance: toleranceAt(cmplx.Abs(desired)),
			inBand:    lowHz <= hz && hz <= highHz,
		}
	}

	const evenPoints = channel.RateHz / gridStepHz
	points := make([]gridPoint, 0, evenPoints+len(addedHz))
	firstHz := (lowHz + highHz - channel.RateHz) / 2
	for i := range evenPoints {
		points = append(points, pointAt(firstHz+float64(i*gridStepHz)))
	}
	for _, hz := range addedHz {
		point := pointAt(hz)
		point.isAdded = true
		points = append(points, point)
	}
	if len(addedHz) > 0 {
		slices.SortFunc(points, func(a, b gridPoint) int { return cmp.Compare(a.hz, b.hz) })
	}

	relaxOutOfBand(points, lowHz, highHz)
	return grid{points: points, lowHz: lowHz, highHz: highHz}
}

// relaxOutOfBand widens the tolerance with the distance from the band, since the modem's own filter
// hides ever more of the error there. In the end the fit's gain need only be kept from growing, so the
// tolerance stops at about the greatest gain in the band.
func relaxOutOfBand(grid []gridPoint, lowHz, highHz float64) {
	const (
		// skirtDBPerHz stands for the slope of the modem's filter beyond its edges.
		skirtDBPerHz = 0.2
		// harmlessGain, which is -40 dB, is allowed even beside a band that passes less.
		harmlessGain = 1e-2
	)
	var peakGain float64
	for _, point := range grid {
		if point.inBand {
			peakGain = max(peakGain, cmplx.Abs(point.desired))
		}
	}

	for i, point := range grid {
		if point.inBand {
			continue
		}
		distanceHz := max(lowHz-point.hz, point.hz-highHz)
		relaxed := point.tolerance * math.Exp(skirtDBPerHz*distanceHz*math.Ln10/20)
		ceiling := max(peakGain, cmplx.Abs(point.desired), harmlessGain)
		grid[i].tolerance = min(relaxed, ceiling)
	}
}

// A fitError is the worst error of a fit. The zero value is that of a perfect one.
type fitError struct {
	// toleranceRatio is the worst ratio of an error, in gain or in group delay, to its tolerance.
	toleranceRatio float64
	// limitRatio is the worst ratio of the error in gain to its limit.
	limitRatio float64
	// worstHz is the audio frequency of that, and relativeDB the error there against the desired gain.
	worstHz    float64
	relativeDB float64
}

// worstFitError returns an error on which any fit improves.
func worstFitError() fitError { return fitError{toleranceRatio: math.Inf(1), limitRatio: math.Inf(1)} }

// meetsTolerance reports whether the fit is so good that more poles would be wasted.
func (e fitError) meetsTolerance() bool { return e.toleranceRatio <= peakErrorFactor }

// isAcceptable reports whether the fit is within its limit, and so may be used.
func (e fitError) isAcceptable() bool { return e.limitRatio <= 1 }

// improvesOn reports whether a fit of higher order should replace the best so far. Until a fit is
// acceptable, any progress counts. After that, more poles must earn their cost.
func (e fitError) improvesOn(best fitError) bool {
	// worthwhileRatio is the share of the error that they may leave: a design value.
	const worthwhileRatio = 0.8

	isMuchCloser := e.toleranceRatio < worthwhileRatio*best.toleranceRatio
	if best.isAcceptable() {
		return isMuchCloser && e.isAcceptable()
	}
	return isMuchCloser || e.limitRatio < best.limitRatio
}

// String tells the user why a fit is not acceptable.
func (e fitError) String() string {
	return fmt.Sprintf("at %.0f Hz of the channel, the best fit's error is only %.0f dB below the response. "+
		"A response must be smooth, and its phase that of a real filter, which falls as the frequency rises",
		e.worstHz, -e.relativeDB)
}

// measureFit compares a filter with the desired response at every point of a grid.
func measureFit(filter dsp.LaneFilter, points []gridPoint) fitError {
	var meter fitMeter
	for _, point := range points {
		meter.add(point, filter.Response(point.hz/channel.RateHz))
	}
	return meter.worst
}

// A fitMeter finds the worst error of a fit, a point at a time.
type fitMeter struct {
	worst fitError
	// previousQuotient is the fit's response over the desired one at previousHz, or zero outside the pass band.
	previousQuotient complex128
	previousHz       float64
}

// add takes the fit's response at the next point, in order of frequency.
func (m *fitMeter) add(point gridPoint, actual complex128) {
	gainError := cmplx.Abs(actual - point.desired)
	m.worst.toleranceRatio = max(m.worst.toleranceRatio, gainError/point.tolerance)

	limitRatio := gainError / (measuredFactor*point.tolerance + errorFloor)
	if !(limitRatio <= m.worst.limitRatio) { // which is also true of NaN
		m.worst.limitRatio = limitRatio
		m.worst.worstHz = point.hz
		m.worst.relativeDB = level.GainDB(gainError / cmplx.Abs(point.desired))
	}

	if !point.inPassBand() {
		m.previousQuotient = 0
		return
	}
	stepHz := point.hz - m.previousHz
	if m.previousQuotient != 0 && stepHz < gridStepHz/2 {
		return // over so short a step, the slope would be that of rounding or of a measurement's noise
	}

	// The error in group delay is the slope of the error in phase.
	quotient := actual / point.desired
	if m.previousQuotient != 0 {
		phaseStep := math.Abs(cmplx.Phase(quotient * cmplx.Conj(m.previousQuotient)))
		delayErrorMs := 1000 * phaseStep / (2 * math.Pi * stepHz)
		m.worst.toleranceRatio = max(m.worst.toleranceRatio, delayErrorMs/delayToleranceMs)
	}
	m.previousQuotient = quotient
	m.previousHz = point.hz
}

// inPassBand reports whether enough signal passes at the point for its group delay to matter.
func (p gridPoint) inPassBand() bool {
	// leastGain is -20 dB, a design value.
	const leastGain = 0.1
	return p.inBand && cmplx.Abs(p.desired) > leastGain
}
