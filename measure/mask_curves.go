package measure

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines/channel"
)

// lossDB returns a point's loss.
func lossDB(point ResponsePoint) float64 { return point.LossDB }

// gainDB returns a point's gain.
func gainDB(point ResponsePoint) float64 { return -point.LossDB }

// delayMs returns a point's group delay, or NaN if too little passes to measure it.
func delayMs(point ResponsePoint) float64 {
	if point.LossDB > deepestLossDB {
		return math.NaN()
	}
	return point.DelayMs
}

// quantityLabels are the words for a quantity: in the name of a limit, in a curve's title, and on its vertical axis.
type quantityLabels struct {
	name, title string
	axis        Axis
}

// labels returns the words for a quantity that a mask can limit.
func (q quantity) labels() quantityLabels {
	switch q {
	case relativeLoss:
		return quantityLabels{name: "loss", title: "Loss", axis: Axis{Label: "Loss", Unit: "dB"}}
	case relativeDelay:
		return quantityLabels{name: "delay", title: "Group delay", axis: Axis{Label: "Delay above the least", Unit: "ms"}}
	case absoluteLoss:
		return quantityLabels{name: "absolute loss", title: "Absolute loss", axis: Axis{Label: "Loss", Unit: "dB"}}
	case ripple:
		return quantityLabels{name: "ripple", title: "Ripple", axis: Axis{Label: "Loss above the least", Unit: "dB"}}
	case phaseError:
		return quantityLabels{name: "phase error", title: "Phase error", axis: Axis{Label: "Phase error", Unit: "deg"}}
	default:
		return quantityLabels{name: "absolute delay", title: "Absolute group delay", axis: Axis{Label: "Delay", Unit: "ms"}}
	}
}

// isOfOneBand reports whether the quantity is reckoned within a band, so that each band has a curve of its own.
func (q quantity) isOfOneBand() bool { return q == ripple || q == phaseError }

// curve returns one quantity of the response against frequency, with the edges that limit it. A quantity that is of one
// band has one edge.
func (r StageResponse) curve(q quantity, edges []Edge) Curve {
	labels := q.labels()
	curve := Curve{Title: labels.title + ": " + r.label(), XAxis: frequencyAxis(), YAxis: labels.axis, Edges: edges}
	if q.isOfOneBand() {
		curve.Title += fmt.Sprintf(", %.9g to %.9g Hz", edges[0].From, edges[0].To)
	}

	switch q {
	case relativeDelay, absoluteDelay:
		r.addDelays(&curve)
		if q == relativeDelay {
			floats.AddConst(-r.leastDelayMs(), curve.Y)
		}
	case ripple:
		r.addRipple(&curve)
	case phaseError:
		r.addPhaseErrors(&curve)
	default:
		for _, point := range r.Points {
			curve.add(point.FrequencyHz, point.LossDB)
		}
		if q == relativeLoss && r.Stage.isChannel() {
			curve.YAxis.Label = "Loss against 800 Hz"
			floats.AddConst(-r.At(channel.ReferenceHz).LossDB, curve.Y)
		}
	}
	return curve
}

// addDelays adds the response's group delay to a curve, as NaN where too little passes to measure it. A stop band's
// delay is of no interest, so the points cover only the pass band and the curve's edges.
func (r StageResponse) addDelays(curve *Curve) {
	wanted := r.passBand()
	for _, edge := range curve.Edges {
		wanted.fromHz = min(wanted.fromHz, edge.From)
		wanted.toHz = max(wanted.toHz, edge.To)
	}
	for _, point := range r.withoutNulls().pointsAround(wanted) {
		curve.add(point.FrequencyHz, delayMs(point))
	}
}

// pointsAround returns the points in a range, and the next beyond each end that is not itself a point. So a curve of
// them can be interpolated at those ends.
func (r StageResponse) pointsAround(within frequencyRange) []ResponsePoint {
	start, isPoint := r.indexOf(within.fromHz)
	if !isPoint {
		start = max(start-1, 0)
	}
	last, _ := r.indexOf(within.toHz)
	return r.Points[start:min(last+1, len(r.Points))]
}

// withoutNulls returns the response without the calculated points that lie at the very bottom of a notch. They have no
// delay or phase, but unlike a deep stop band they are too narrow to leave a part of a band unmeasured.
func (r StageResponse) withoutNulls() StageResponse {
	var kept []ResponsePoint
	for start := 0; start < len(r.Points); {
		end := start + 1
		isDeep := r.Points[start].LossDB > deepestLossDB
		for isDeep && end < len(r.Points) && r.Points[end].LossDB > deepestLossDB {
			end++
		}
		firstHz, lastHz := r.Points[start].FrequencyHz, r.Points[end-1].FrequencyHz
		isNull := isDeep && lastHz-firstHz < responseStepHz && r.isCalculatedAt(firstHz)
		if !isNull {
			kept = append(kept, r.Points[start:end]...)
		}
		start = end
	}
	r.Points = kept
	return r
}

// leastDelayMs returns the least group delay that could be measured in the pass band, or +Inf if none could.
func (r StageResponse) leastDelayMs() float64 {
	leastMs := math.Inf(1)
	for _, point := range r.pointsIn(r.passBand()) {
		if point.LossDB <= deepestLossDB {
			leastMs = min(leastMs, point.DelayMs)
		}
	}
	return leastMs
}

// addRipple adds to a curve the loss above the least along its one edge. The highest point is then the ripple, peak to
// peak.
func (r StageResponse) addRipple(curve *Curve) {
	edge := curve.Edges[0]
	for _, point := range r.pointsAround(edge.frequencies()) {
		curve.add(point.FrequencyHz, point.LossDB)
	}

	leastDB := min(curve.interpolate(edge.From).y, curve.interpolate(edge.To).y)
	for _, point := range r.pointsIn(edge.frequencies()) {
		leastDB = min(leastDB, point.LossDB)
	}
	floats.AddConst(-leastDB, curve.Y)
}

// addPhaseErrors adds to a curve the distance of the phase from the best straight line along its one edge, as NaN where
// too little passes to measure it.
func (r StageResponse) addPhaseErrors(curve *Curve) {
	edge := curve.Edges[0]
	points := r.withoutNulls().pointsAround(edge.frequencies())
	for i, phaseDeg := range unwrappedPhasesDeg(points) {
		if points[i].LossDB > deepestLossDB {
			phaseDeg = math.NaN()
		}
		curve.add(points[i].FrequencyHz, phaseDeg)
	}

	along, err := curve.pointsBetween(edge.From, edge.To, r.isCalculatedAt)
	if err != nil {
		return // Judging the curve will report it.
	}
	var fitted Curve
	for _, point := range along {
		fitted.add(point.x, point.y)
	}
	curve.Y = bestStraightLine(fitted.X, fitted.Y).errors(curve.X, curve.Y)
	for i, errorDeg := range curve.Y {
		curve.Y[i] = math.Abs(errorDeg)
	}
}
