package measure

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// minimise returns where, between low and high, a function with one minimum there is least.
//
// The method is golden-section search, which needs no derivative and so also finds a cusp, such as a null's. Two inner
// points divide the range in the golden ratio. The part beyond the worse is dropped, and the better is then an inner
// point of what is left.
func minimise(f func(float64) float64, low, high float64) float64 {
	// steps narrow the range to 4e-9 of its width.
	const steps = 40

	left := high - (high-low)/math.Phi
	right := low + (high-low)/math.Phi
	atLeft, atRight := f(left), f(right)
	for range steps {
		if atLeft <= atRight {
			high = right
			right, atRight = left, atLeft
			left = high - (high-low)/math.Phi
			atLeft = f(left)
		} else {
			low = left
			left, atLeft = right, atRight
			right = low + (high-low)/math.Phi
			atRight = f(right)
		}
	}
	if atLeft <= atRight {
		return left
	}
	return right
}

// A straightLine is y = intercept + slope·x.
type straightLine struct{ intercept, slope float64 }

// errors returns how far each of some points lies above the line.
func (l straightLine) errors(xs, ys []float64) []float64 {
	errors := floats.AddScaledTo(make([]float64, len(xs)), ys, -l.slope, xs)
	floats.AddConst(-l.intercept, errors)
	return errors
}

// worstError returns the greatest distance of any of some points from the line.
func (l straightLine) worstError(xs, ys []float64) float64 {
	return floats.Norm(l.errors(xs, ys), math.Inf(1))
}

// bestStraightLine returns the line whose greatest error is least, for one or more points in order of x. That is the
// minimax line. Unlike the line of least squares, it does not depend on where the points crowd.
//
// The spread of the errors is a convex function of the slope, and the best intercept lies in the middle of that spread.
func bestStraightLine(xs, ys []float64) straightLine {
	last := len(xs) - 1
	width := xs[last] - xs[0]
	if width == 0 {
		return straightLine{intercept: ys[0]}
	}
	spread := func(slope float64) float64 {
		errors := straightLine{slope: slope}.errors(xs, ys)
		return floats.Max(errors) - floats.Min(errors)
	}

	// A slope further than this from the chord's would part the two ends by more than the chord's whole spread.
	chordSlope := (ys[last] - ys[0]) / width
	reach := spread(chordSlope) / width
	slope := minimise(spread, chordSlope-reach, chordSlope+reach)

	errors := straightLine{slope: slope}.errors(xs, ys)
	return straightLine{intercept: (floats.Max(errors) + floats.Min(errors)) / 2, slope: slope}
}

// unwrappedPhasesDeg returns the continuous phase at each of some points, which are in order of frequency. It takes the
// multiple of 360° that comes nearest to the step which the group delay predicts, so a step may be of any size.
func unwrappedPhasesDeg(points []ResponsePoint) []float64 {
	phasesDeg := make([]float64, len(points))
	for i, point := range points {
		if i == 0 {
			phasesDeg[0] = point.PhaseDeg
			continue
		}
		previous := points[i-1]
		meanDelayMs := (previous.DelayMs + point.DelayMs) / 2
		predictedDeg := phasesDeg[i-1] - lagDeg(point.FrequencyHz-previous.FrequencyHz, meanDelayMs)
		phasesDeg[i] = predictedDeg + math.Remainder(point.PhaseDeg-predictedDeg, 360)
	}
	return phasesDeg
}

// lagDeg returns the lag of phase that a delay gives to a frequency.
func lagDeg(hz, delayMs float64) float64 { return 360 * hz * delayMs / 1000 }
