package filters

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

// This file fits a band-pass sideband filter to two lanes.
//
// Call x the audio frequency, which is negative in the unwanted sideband. A voice has components from -4 to 4 kHz,
// and one lane carries only 4 kHz cleanly. So the voice goes through two lane filters: W for the channel's own lane,
// and U for that of the slot on the other side of the carrier. The bank passes each with the response P of its
// prototype, which reaches into the slots beside it. What comes out on the line at x is
//
//	W(x)·P(x − 2000) + U(x)·P(x + 2000)
//
// and W and U repeat every 8 kHz. That must be the filter's response from -4 to 4 kHz, and nothing beyond. So the two
// are fitted together, by one weighted least-squares problem, and they cross over at the carrier with no gap: a pilot
// there is heard as the filter lets it be. A receiver is the transpose, and has the same fit.
//
// The poles are known beforehand, so the problem is linear. They are the filter's own, mapped to 8 kHz, and some more
// at the origin, which are FIR taps. Those realise a cut-off at ±4 kHz that the filter itself does not have, and add
// delay. The worse the filter's stop band, the steeper that cut-off must be, and the longer is the modelling delay.

// The tolerances of the fit, against the filter's greatest gain. They are design values.
const (
	// From wantedLowHz to wantedHighHz, which holds every plan's voice band, the tolerance is that of any other fit.
	wantedLowHz  = 200
	wantedHighHz = 3450
	// stopBandTolerance is the error that the fit aims for elsewhere, against the gain there: 0.2 dB. It is at most
	// maxStopBandError in the unwanted sideband.
	stopBandTolerance = 0.025
	maxStopBandError  = 0.004
	// edgeTolerance takes its place beyond edgeHz on either side: 0.4 dB.
	edgeTolerance = 0.05
	edgeHz        = 3700
	// Beyond 4 kHz the response falls away, as that of a converter's anti-aliasing filter does, to imageTolerance at
	// imageFromHz, which is the image of the top of the voice band. That is -96 dB.
	imageTolerance = 1.6e-5
	imageFromHz    = channel.RateHz - channel.HighHz

	// The filters of groups and higher stages are fitted to each lane's own slot. So from crossoverHz into the other
	// one, a lane may carry only crossoverFactor times the tolerance.
	crossoverHz     = 300
	crossoverFactor = 40
)

// nyquistHz is the highest frequency that a voice has.
const nyquistHz = channel.RateHz / 2

// A sidebandFit is the two lane filters that stand for a sideband filter, both against its audio frequency.
type sidebandFit struct {
	wanted, unwanted dsp.LaneFilter
	// delayFrames is the modelling delay: their delay beyond the filter's own.
	delayFrames int
}

// A sidebandEquation asks that the two lanes, each through a gain, add up to something at one frequency.
type sidebandEquation struct {
	gridPoint
	wantedGain, unwantedGain float64
}

// fitSideband returns the fit of a sideband filter. It tries more and more poles at the origin, and
// with each number takes the least delay that meets the tolerance.
func fitSideband(ctx context.Context, sideband *Sideband) (sidebandFit, error) {
	// maxTapsMs bounds the time that the fit takes, which grows as the cube of the filter's length.
	const maxTapsMs = 65

	filter := sideband.Baseband()
	if tapsMs := 1000 * filter.tapsDurationS; tapsMs > maxTapsMs {
		return sidebandFit{}, fmt.Errorf("the taps of the filter at %v last %.0f ms: use at most %d ms",
			filter.place, tapsMs, maxTapsMs)
	}
	wantedPoles, unwantedPoles, err := sidebandPoles(ctx, filter)
	if err != nil {
		return sidebandFit{}, err
	}

	var best sidebandFit
	bestResidual := worstFitError()
	for _, extraPoles := range []int{8, 16, 32, 64} {
		fits, residuals, err := solveSideband(ctx, filter, wantedPoles, unwantedPoles, extraPoles)
		if err != nil {
			return sidebandFit{}, err
		}

		hasImproved := false
		for i, residual := range residuals {
			if residual.meetsTolerance() {
				return fits[i], nil
			}
			if residual.improvesOn(bestResidual) {
				best = fits[i]
				bestResidual = residual
				hasImproved = true
			}
		}
		if !hasImproved && bestResidual.isAcceptable() {
			break
		}
	}

	// Only a measurement has noise to excuse a fit that misses its tolerance by much.
	const exactLimitFactor = 2
	isClose := filter.isMeasured || bestResidual.toleranceRatio <= exactLimitFactor*peakErrorFactor
	if !bestResidual.isAcceptable() || !isClose {
		worstHz := sideband.CarrierHz + float64(sideband.Sense)*bestResidual.worstHz
		return sidebandFit{}, fmt.Errorf("the filter at %v, near %.0f Hz, cannot be fitted: %s",
			filter.place, worstHz, bestResidual)
	}
	return best, nil
}

// sidebandPoles returns the poles that each lane needs to follow a filter. Those of a measured response are found by
// vector fitting.
func sidebandPoles(ctx context.Context, filter *Filter) (wanted, unwanted []complex128, err error) {
	if !filter.isMeasured {
		return filter.lanePoles(-crossoverHz, imageFromHz), filter.lanePoles(-imageFromHz, crossoverHz), nil
	}
	// maxOrder is enough for any band-pass filter that is built, and bounds the time that a noisy one takes.
	const maxOrder = 40

	noiseTolerance := filter.noiseTolerance()
	polesOver := func(lowHz, highHz float64) []complex128 {
		g := newGrid(filter.Gain, lowHz, highHz)
		for i, point := range g.points {
			g.points[i].tolerance = max(point.tolerance, noiseTolerance)
		}
		return fitByOrder(ctx, g, maxOrder).filter.Poles
	}
	return polesOver(-crossoverHz, nyquistHz), polesOver(-nyquistHz, crossoverHz), ctx.Err()
}

// solveSideband fits both lanes, with some more poles at the origin, once for each of several delays from the least.
// Only the right-hand side depends on the delay, so one factorisation serves them all.
func solveSideband(
	ctx context.Context, filter *Filter, wantedPoles, unwantedPoles []complex128, extraPoles int,
) ([]sidebandFit, []fitError, error) {
	tapsFrames := int(math.Ceil(filter.tapsDurationS * channel.RateHz))
	atOrigin := make([]complex128, tapsFrames+extraPoles)
	wantedPoles = slices.Concat(atOrigin, wantedPoles)
	unwantedPoles = slices.Concat(atOrigin, unwantedPoles)
	equations := sidebandEquations(filter, max(len(wantedPoles), len(unwantedPoles)))

	wantedColumns := newMatrix(len(wantedPoles)+1, len(equations))
	unwantedColumns := newMatrix(len(unwantedPoles)+1, len(equations))
	// The edges ring for about as long after their middle as before it.
	rightSides := newMatrix(extraPoles/2+1, len(equations))
	for i, e := range equations {
		setKautzRow(wantedColumns, i, wantedPoles, e.unitDelay, e.wantedGain/e.tolerance)
		setKautzRow(unwantedColumns, i, unwantedPoles, e.unitDelay, e.unwantedGain/e.tolerance)
		delayed := e.desired / complex(e.tolerance, 0)
		for _, rightSide := range rightSides {
			rightSide[i] = delayed
			delayed *= e.unitDelay
		}
	}

	solutions := leastSquares(ctx, slices.Concat(wantedColumns, unwantedColumns), rightSides...)
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	var fits []sidebandFit
	var residuals []fitError
	for delayFrames, taps := range solutions {
		fits = append(fits, sidebandFit{
			wanted:      dsp.LaneFilter{Poles: wantedPoles, Taps: taps[:len(wantedColumns)]},
			unwanted:    dsp.LaneFilter{Poles: unwantedPoles, Taps: taps[len(wantedColumns):]},
			delayFrames: delayFrames,
		})
		// The solver has overwritten each right-hand side with its residual.
		residuals = append(residuals, measureSidebandFit(equations, rightSides[delayFrames], delayFrames))
	}
	return fits, residuals, nil
}

// measureSidebandFit returns the worst error of a fit, from the weighted residual of each equation.
func measureSidebandFit(equations []sidebandEquation, residuals []complex128, delayFrames int) fitError {
	var meter fitMeter
	for i, e := range equations {
		point := e.gridPoint
		for range delayFrames {
			point.desired *= point.unitDelay
		}
		meter.add(point, point.desired-residuals[i]*complex(point.tolerance, 0))
	}
	return meter.worst
}

// sidebandEquations returns what is asked of two lanes that have some number of poles: what they make on the
// line together, in order of frequency, and how little each must carry of the other's slot.
func sidebandEquations(filter *Filter, poles int) []sidebandEquation {
	const (
		// The equations are at most maxStepHz apart, and there are pointsPerPole in each 8 kHz.
		maxStepHz     = 25
		pointsPerPole = 1.6
		// reachHz is how far the bank's prototype reaches from the middle of a slot.
		reachHz = 6000
	)
	bankGain := func(fromMiddleHz float64) float64 {
		if math.Abs(fromMiddleHz) >= reachHz {
			return 0
		}
		return dsp.BankResponse(fromMiddleHz / channel.RateHz)
	}

	stepHz := min(maxStepHz, channel.RateHz/(pointsPerPole*float64(poles)))
	frequenciesHz := filter.resonanceFrequencies(-nyquistHz, nyquistHz, stepHz)
	const endHz = slotMiddleHz + reachHz
	steps := 2 * int(math.Ceil(endHz/stepHz/2)) // even, so that ±4 kHz are among the points
	for step := -steps; step <= steps; step++ {
		frequenciesHz = append(frequenciesHz, endHz*float64(step)/float64(steps))
	}
	slices.Sort(frequenciesHz)
	bounds := newSidebandBounds(filter, frequenciesHz)

	var onLine, wantedStrays, unwantedStrays []sidebandEquation
	for _, hz := range frequenciesHz {
		point := bounds.point(hz)
		onLine = append(onLine, sidebandEquation{
			gridPoint:    point,
			wantedGain:   bankGain(hz - slotMiddleHz),
			unwantedGain: bankGain(hz + slotMiddleHz),
		})

		if crossoverHz <= math.Abs(hz) && math.Abs(hz) <= slotMiddleHz {
			stray := sidebandEquation{
				gridPoint: gridPoint{hz: hz, unitDelay: point.unitDelay, tolerance: crossoverFactor * point.tolerance},
			}
			if hz < 0 {
				stray.wantedGain = 1
				wantedStrays = append(wantedStrays, stray)
			} else {
				stray.unwantedGain = 1
				unwantedStrays = append(unwantedStrays, stray)
			}
		}
	}
	// In this order, each lane's columns have their zeros at one end, where the solver skips them.
	return slices.Concat(unwantedStrays, onLine, wantedStrays)
}

// sidebandBounds say what a fit of a sideband filter must make at each frequency, and how closely.
type sidebandBounds struct {
	filter *Filter
	// peakGain is the filter's greatest up to ±4 kHz. lowerEdgeGain and upperEdgeGain are its greatest beyond edgeHz.
	peakGain, lowerEdgeGain, upperEdgeGain float64
	noiseTolerance                         float64
}

// newSidebandBounds reads a filter's greatest gains at some frequencies.
func newSidebandBounds(filter *Filter, frequenciesHz []float64) sidebandBounds {
	// leastPeakGain, which is -200 dB, keeps the tolerance above zero for a filter that passes nothing.
	const leastPeakGain = 1e-10

	bounds := sidebandBounds{filter: filter, peakGain: leastPeakGain, noiseTolerance: filter.noiseTolerance()}
	for _, hz := range frequenciesHz {
		if math.Abs(hz) > nyquistHz {
			continue
		}
		gain := cmplx.Abs(filter.Gain(hz))
		bounds.peakGain = max(bounds.peakGain, gain)
		if hz < -edgeHz {
			bounds.lowerEdgeGain = max(bounds.lowerEdgeGain, gain)
		} else if hz > edgeHz {
			bounds.upperEdgeGain = max(bounds.upperEdgeGain, gain)
		}
	}
	return bounds
}

// point returns the desired response at a frequency, with its tolerance.
func (b sidebandBounds) point(hz float64) gridPoint {
	point := gridPoint{hz: hz, unitDelay: unitDelayAt(hz)}
	if math.Abs(hz) > nyquistHz {
		point.tolerance = b.imageBound(hz)
		return point
	}

	point.desired = b.filter.Gain(hz)
	gain := max(cmplx.Abs(point.desired)/b.peakGain, lowestGain)
	switch {
	case math.Abs(hz) > edgeHz:
		point.tolerance = edgeTolerance * gain
	case wantedLowHz <= hz && hz <= wantedHighHz:
		point.tolerance = toleranceAt(gain)
		point.inBand = true
	case hz < -crossoverHz:
		point.tolerance = min(stopBandTolerance*gain, maxStopBandError)
	default:
		point.tolerance = stopBandTolerance * gain
	}
	point.tolerance = max(point.tolerance*b.peakGain, b.noiseTolerance)
	return point
}

// imageBound returns the most that may pass at a frequency beyond ±4 kHz: up to imageFromHz a margin more than the
// filter passes at that edge, and beyond it next to nothing.
func (b sidebandBounds) imageBound(hz float64) float64 {
	// edgeMarginDB allows for a skirt that is still rising at the edge.
	const edgeMarginDB = 6

	floor := imageTolerance * b.peakGain
	if math.Abs(hz) >= imageFromHz {
		return floor
	}
	edgeGain := b.upperEdgeGain
	if hz < 0 {
		edgeGain = b.lowerEdgeGain
	}
	return max(level.Gain(edgeMarginDB)*edgeGain, floor)
}

// delayed returns the fit with a longer modelling delay.
func (f sidebandFit) delayed(toFrames int) sidebandFit {
	return sidebandFit{
		wanted:      delayedBy(f.wanted, toFrames-f.delayFrames),
		unwanted:    delayedBy(f.unwanted, toFrames-f.delayFrames),
		delayFrames: toFrames,
	}
}

// detuned returns the fit of a filter that is a few hertz higher. The modelling delay keeps its phase.
func (f sidebandFit) detuned(byHz float64) sidebandFit {
	return sidebandFit{
		wanted:      movedUp(f.wanted, byHz, f.delayFrames),
		unwanted:    movedUp(f.unwanted, byHz, f.delayFrames),
		delayFrames: f.delayFrames,
	}
}
