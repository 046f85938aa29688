package filters

import (
	"context"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
)

// maxVectorOrder bounds the cost of vector fitting, and of running its filter.
const maxVectorOrder = 120

// A fitGoal is what is asked of the fit of a path.
type fitGoal struct {
	// lowHz to highHz is the voice band, where the fit must hold.
	lowHz, highHz float64
	// passesWholeSlot says that the channel has a band-pass sideband filter, which may let in a pilot.
	passesWholeSlot bool
	// distinctPaths is how many like it there are to fit, at other frequencies.
	distinctPaths int
}

// A fitResult is a lane filter that has a response, delayed by one frame, and its error.
type fitResult struct {
	filter   dsp.LaneFilter
	residual fitError
	// hasStalled says that it is acceptable, and that higher orders have stopped improving on it.
	hasStalled bool
}

// fitPath returns the fit of a path. It follows the path beyond the voice band too, where that may be heard and
// takes few poles.
func fitPath(ctx context.Context, p path, goal fitGoal) fitResult {
	const (
		// A user's filter at a channel's place may be there to stop a pilot or a neighbour. So the fit
		// follows it this far beyond the band, if it can.
		extensionHz = 600
		// maxWholeSlotOrder is a design value. The edge of a through filter needs more, and is not followed.
		maxWholeSlotOrder = 8
	)
	own := p.own()
	gridOver := func(lowHz, highHz float64) grid {
		if own == nil {
			return newGrid(p.gain, lowHz, highHz)
		}
		return newGrid(p.gain, lowHz, highHz, own.sharpFrequencies(lowHz, highHz)...)
	}

	extended := fitResult{residual: worstFitError()}
	if p.hasOnlyChannelCoefficients() {
		extended = fitGrid(ctx, gridOver(goal.lowHz-extensionHz, goal.highHz+extensionHz), own, goal)
	} else if goal.passesWholeSlot {
		extended = fitByOrder(ctx, gridOver(-crossoverHz, nyquistHz), maxWholeSlotOrder)
	}
	if extended.residual.meetsTolerance() {
		return extended
	}
	return fitGrid(ctx, gridOver(goal.lowHz, goal.highHz), own, goal)
}

// sharpFrequencies returns the frequencies to add to a grid if the filter has a pole in a band that is too sharp for
// vector fitting, and otherwise none.
func (f *Filter) sharpFrequencies(lowHz, highHz float64) []float64 {
	isSharp := func(pole CriticalFrequency) bool {
		return lowHz < pole.Hz && pole.Hz < highHz && pole.BandwidthHz < gridStepHz
	}
	if !slices.ContainsFunc(f.poles, isSharp) {
		return nil
	}
	return f.resonanceFrequencies(lowHz, highHz, gridStepHz)
}

// fitGrid returns the fit of a grid, by whichever method suits the user's filters on its path, which may be nil.
//
// Vector fitting needs the fewest poles, but its time grows as the square of their number. So it is tried as far as
// all the paths together can afford, and then the user's own poles are, and only then the higher orders.
func fitGrid(ctx context.Context, g grid, own *Filter, goal fitGoal) fitResult {
	const (
		// orderBudget is the affordable order, squared, times the number of paths: about half a second.
		orderBudget = 9000
		// Poles at the origin may outlast the user's taps by maxSpareFrames, and be at most maxAtOrigin.
		maxSpareFrames = 48
		maxAtOrigin    = 520
	)
	if own == nil {
		return fitByOrder(ctx, g, maxVectorOrder)
	}

	affordableOrder := int(math.Sqrt(orderBudget / float64(max(goal.distinctPaths, 1))))
	if slices.ContainsFunc(g.points, func(point gridPoint) bool { return point.isAdded }) {
		affordableOrder = 0 // it cannot follow so sharp a pole
	}
	vector := fitByOrder(ctx, g, affordableOrder)
	isFinished := vector.hasStalled || vector.residual.meetsTolerance()
	if isFinished {
		return vector
	}

	atOrigin := min(int(own.tapsDurationS*channel.RateHz)+maxSpareFrames, maxAtOrigin)
	linear := fitKnownPoles(ctx, g.points, own.lanePoles(g.lowHz, g.highHz), atOrigin)
	if linear.residual.meetsTolerance() || own.isMeasured && linear.residual.isAcceptable() {
		return linear
	}

	vector = fitByOrder(ctx, g, maxVectorOrder)
	if linear.residual.improvesOn(vector.residual) {
		return linear
	}
	return vector
}

// fitByOrder returns the lane filter of lowest order that matches a grid. If none up to an order meets the
// tolerance, it returns the best that it has found.
//
// The order that a response needs is not known beforehand, so it runs [vectorFit] at orders that grow
// by a third each time. A noisy response never meets the tolerance, and the search for one ends when
// an acceptable fit has stopped improving.
func fitByOrder(ctx context.Context, g grid, maxOrder int) fitResult {
	const (
		// The search gives up after maxStalls orders in a row have brought no improvement.
		maxStalls = 2
		// It always tries the orders below minOrderToGiveUp, whose errors do not fall steadily.
		minOrderToGiveUp = 16
	)
	passesAnything := slices.ContainsFunc(g.points, func(point gridPoint) bool { return point.desired != 0 })
	if !passesAnything {
		return fitResult{}
	}

	best := fitResult{residual: worstFitError()}
	stalls := 0
	for order := 0; order <= maxOrder && ctx.Err() == nil; order = max(order+1, order*4/3) {
		if order >= minOrderToGiveUp && stalls >= maxStalls && best.residual.isAcceptable() {
			best.hasStalled = true
			break
		}

		filter := vectorFit(ctx, order, decimateGrid(g.points, order), g.lowHz, g.highHz)
		attempt := fitResult{filter: filter, residual: measureFit(filter, g.points)}
		if attempt.residual.meetsTolerance() {
			return attempt
		}

		stalls++
		if attempt.residual.improvesOn(best.residual) {
			best = attempt
			stalls = 0
		}
	}
	return best
}

// decimateGrid returns as many evenly spaced points as a fit of some order needs. A few poles need few
// points, and fit faster with them.
func decimateGrid(points []gridPoint, order int) []gridPoint {
	// strideScale is a design value, which takes every 12th point at order 0 and all of them from order 11.
	const strideScale = 24

	stride := max(strideScale/(order+2), 1)
	decimated := make([]gridPoint, 0, len(points)/stride+1)
	for i := 0; i < len(points); i += stride {
		decimated = append(decimated, points[i])
	}
	return decimated
}
