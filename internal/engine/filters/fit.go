package filters

import (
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
}

// newGrid samples a response for fitting, over the 8 kHz that are centred on a band. A lane filter is
// complex, so all of those are distinct frequencies.
//
// The desired response is delayed by one frame, the modelling delay. A response with less delay than
// its loss implies is not causal, and without that frame no stable filter would come near it.
func newGrid(response FrequencyResponse, lowHz, highHz float64) []gridPoint {
	const (
		// The tolerance falls more slowly than the gain, as this power of it: deep in a stop band,
		// an error of half a decibel will do.
		toleranceExponent = 0.65
		// Below lowestGain, which is -80 dB, the tolerance falls no further.
		lowestGain = 1e-4
	)
	grid := make([]gridPoint, channel.RateHz/gridStepHz)
	hz := (lowHz + highHz - channel.RateHz) / 2
	for i := range grid {
		unitDelay := cmplx.Rect(1, -2*math.Pi*hz/channel.RateHz)
		desired := response(hz) * unitDelay
		grid[i] = gridPoint{
			hz:        hz,
			unitDelay: unitDelay,
			desired:   desired,
			tolerance: fitTolerance * math.Pow(max(cmplx.Abs(desired), lowestGain), toleranceExponent),
			inBand:    lowHz <= hz && hz <= highHz,
		}
		hz += gridStepHz
	}
	relaxOutOfBand(grid, lowHz, highHz)
	return grid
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
		relaxed := point.tolerance * level.Gain(skirtDBPerHz*distanceHz)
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
func measureFit(filter dsp.LaneFilter, grid []gridPoint) fitError {
	var worst fitError
	var previousQuotient complex128
	for i, point := range grid {
		actual := filter.Response(point.hz / channel.RateHz)
		gainError := cmplx.Abs(actual - point.desired)
		worst.toleranceRatio = max(worst.toleranceRatio, gainError/point.tolerance)

		limitRatio := gainError / (measuredFactor*point.tolerance + errorFloor)
		if !(limitRatio <= worst.limitRatio) { // which is also true of NaN
			worst.limitRatio = limitRatio
			worst.worstHz = point.hz
			worst.relativeDB = level.GainDB(gainError / cmplx.Abs(point.desired))
		}

		// The error in group delay is the slope of the error in phase.
		quotient := actual / point.desired
		if i > 0 && point.inPassBand() && grid[i-1].inPassBand() {
			phaseStep := math.Abs(cmplx.Phase(quotient / previousQuotient))
			delayErrorMs := 1000 * phaseStep / (2 * math.Pi * gridStepHz)
			worst.toleranceRatio = max(worst.toleranceRatio, delayErrorMs/delayToleranceMs)
		}
		previousQuotient = quotient
	}
	return worst
}

// inPassBand reports whether enough signal passes at the point for its group delay to matter.
func (p gridPoint) inPassBand() bool {
	// leastGain is -20 dB, a design value.
	const leastGain = 0.1
	return p.inBand && cmplx.Abs(p.desired) > leastGain
}

// fitPath returns a lane filter with the response of a path over a voice band, and the error of the fit.
func fitPath(p path, lowHz, highHz float64) (dsp.LaneFilter, fitError) {
	// A user's filter at a channel's place may be there to stop a pilot or a neighbour. So the fit
	// follows it this far beyond the band, if it can.
	const extensionHz = 600

	if p.hasOnlyChannelCoefficients() {
		filter, residual := fitResponse(p.gain, lowHz-extensionHz, highHz+extensionHz)
		if residual.meetsTolerance() {
			return filter, residual
		}
	}
	return fitResponse(p.gain, lowHz, highHz)
}

// fitResponse returns the lane filter of lowest order that matches a response, delayed by one frame,
// over a band. If none meets the tolerance, it returns the best that it has found.
//
// The order that a response needs is not known beforehand, so it runs [vectorFit] at orders that grow
// by a third each time. A noisy response never meets the tolerance, and the search for one ends when
// an acceptable fit has stopped improving.
func fitResponse(response FrequencyResponse, lowHz, highHz float64) (dsp.LaneFilter, fitError) {
	const (
		// maxOrder bounds the cost of the search, and of running the filter.
		maxOrder = 120
		// The search gives up after maxStalls orders in a row have brought no improvement.
		maxStalls = 2
		// It always tries the orders below minOrderToGiveUp, whose errors do not fall steadily.
		minOrderToGiveUp = 16
	)
	grid := newGrid(response, lowHz, highHz)
	passesAnything := slices.ContainsFunc(grid, func(point gridPoint) bool { return point.desired != 0 })
	if !passesAnything {
		return dsp.LaneFilter{}, fitError{}
	}

	var best dsp.LaneFilter
	bestResidual := fitError{toleranceRatio: math.Inf(1), limitRatio: math.Inf(1)}
	stalls := 0
	for order := 0; order <= maxOrder; order = max(order+1, order*4/3) {
		if order >= minOrderToGiveUp && stalls >= maxStalls && bestResidual.isAcceptable() {
			break
		}

		filter := vectorFit(order, decimateGrid(grid, order), lowHz, highHz)
		residual := measureFit(filter, grid)
		if residual.meetsTolerance() {
			return filter, residual
		}

		stalls++
		if residual.improvesOn(bestResidual) {
			best = filter
			bestResidual = residual
			stalls = 0
		}
	}
	return best, bestResidual
}

// decimateGrid returns as many evenly spaced points as a fit of some order needs. A few poles need few
// points, and fit faster with them.
func decimateGrid(grid []gridPoint, order int) []gridPoint {
	// strideScale is a design value, which takes every 12th point at order 0 and all of them from order 11.
	const strideScale = 24

	stride := max(strideScale/(order+2), 1)
	var decimated []gridPoint
	for i := 0; i < len(grid); i += stride {
		decimated = append(decimated, grid[i])
	}
	return decimated
}
