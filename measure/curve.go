package measure

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// An Axis is a quantity and its unit.
type Axis struct{ Label, Unit string }

// frequencyAxis returns the horizontal axis of a response.
func frequencyAxis() Axis { return Axis{Label: "Frequency", Unit: "Hz"} }

// A Curve is what was measured, and the limits that it must keep to.
type Curve struct {
	Title        string
	XAxis, YAxis Axis
	X, Y         []float64
	Edges        []Edge
	// In a comparison with a baseline, the edges limit the change. Before is then the baseline, and
	// Allowed the change that each point may have. An edge that is [AtLeast] limits only a fall.
	Before, Allowed []float64
}

// An Edge is a limit over a range of a curve, ends included.
type Edge struct {
	Limit
	From, To float64
	Pass     bool
	// Slope is the change of a sloping limit for each unit of X. Its Value is that at From.
	Slope float64
}

// At returns the value of the limit at x.
func (e Edge) At(x float64) float64 {
	if e.Slope == 0 {
		return e.Value // even if the range is infinite
	}
	return e.Value + e.Slope*(x-e.From)
}

// limitAt returns the edge's limit with its value at x. That of a slope is rounded, to be read.
func (e Edge) limitAt(x float64) Limit {
	const places = 4
	limit := e.Limit
	if e.Slope != 0 {
		limit.Value = roundTo(e.At(x), places)
	}
	return limit
}

// frequencies returns the range of an edge of a response.
func (e Edge) frequencies() frequencyRange { return frequencyRange{fromHz: e.From, toHz: e.To} }

// A curvePoint is one point of a curve. Its y is NaN if it could not be measured.
type curvePoint struct{ x, y float64 }

// add appends a point to the curve.
func (c *Curve) add(x, y float64) {
	c.X = append(c.X, x)
	c.Y = append(c.Y, y)
}

// judgeCurve adds a curve to the report, with the result of the worst point against each of its edges. It is an error
// if any part of an edge's range was not measured.
func (r *Report) judgeCurve(curve Curve) error {
	return r.judgeCurveWith(curve, func(float64) bool { return false })
}

// judgeCurveWith is [Report.judgeCurve] for a curve of which some points are calculated.
func (r *Report) judgeCurveWith(curve Curve, isCalculatedAt func(x float64) bool) error {
	for i, edge := range curve.Edges {
		points, err := curve.pointsBetween(edge.From, edge.To, isCalculatedAt)
		if err != nil {
			return fmt.Errorf("%s, %s: %w", edge.Clause, edge.Name, err)
		}
		margin := func(point curvePoint) float64 { return edge.limitAt(point.x).margin(point.y) }
		worst := slices.MinFunc(points, func(a, b curvePoint) int { return cmp.Compare(margin(a), margin(b)) })

		where := fmt.Sprintf("%.9g %s", roundTo(worst.x, 2), curve.XAxis.Unit)
		result := r.judge(edge.limitAt(worst.x), worst.y, where)
		if isCalculatedAt(worst.x) {
			result.setBasis(Calculation)
		}
		curve.Edges[i].Pass = result.Pass
	}
	r.Curves = append(r.Curves, curve)
	return nil
}

// pointsBetween returns the points in a range of a curve whose X rises, and an interpolated one at each end of that
// range. It returns an error if the range reaches beyond the curve, or holds a point that could not be measured.
func (c Curve) pointsBetween(from, to float64, isCalculatedAt func(x float64) bool) ([]curvePoint, error) {
	if err := c.checkCovers(from, to, isCalculatedAt); err != nil {
		return nil, err
	}

	points := []curvePoint{c.interpolate(from)}
	for i, x := range c.X {
		if from < x && x < to {
			points = append(points, curvePoint{x: x, y: c.Y[i]})
		}
	}
	points = append(points, c.interpolate(to))

	unmeasured := selectWhere(points, func(point curvePoint) bool { return math.IsNaN(point.y) })
	if len(unmeasured) > 0 {
		return nil, fmt.Errorf("too little passes to measure it from %.9g to %.9g %s: leave that part out",
			unmeasured[0].x, unmeasured[len(unmeasured)-1].x, c.XAxis.Unit)
	}
	return points, nil
}

// checkCovers returns an error that names the part of a range which lies beyond the curve, if any does. A curve
// stands for one step beyond each of its ends, so that one from 10 to 3990 Hz covers 0 to 4000 Hz. Points that
// were calculated between the readings do not shorten that step.
func (c Curve) checkCovers(from, to float64, isCalculatedAt func(x float64) bool) error {
	if len(c.X) == 0 {
		return fmt.Errorf("%.9g to %.9g %s cannot be measured", from, to, c.XAxis.Unit)
	}
	last := len(c.X) - 1
	if c.X[0] <= from && to <= c.X[last] {
		return nil
	}
	grid := slices.DeleteFunc(slices.Clone(c.X), isCalculatedAt)
	if len(grid) < 2 { // the whole curve is calculated
		grid = c.X
	}
	gridLast := len(grid) - 1
	lowest := c.X[0] - (grid[min(1, gridLast)] - grid[0])
	highest := c.X[last] + (grid[gridLast] - grid[max(gridLast-1, 0)])

	switch {
	case to > highest:
		from = max(from, c.X[last])
	case from < lowest:
		to = min(to, c.X[0])
	default:
		return nil
	}
	unit := c.XAxis.Unit
	return fmt.Errorf("%.9g to %.9g %s cannot be measured: keep within %.9g to %.9g %s",
		from, to, unit, c.X[0], c.X[last], unit)
}

// interpolate returns the point at x on the straight line between the curve's nearest points. Beyond an end of the
// curve, it returns that end.
func (c Curve) interpolate(x float64) curvePoint {
	x = max(c.X[0], min(x, c.X[len(c.X)-1]))
	i, isPoint := slices.BinarySearch(c.X, x)
	if isPoint {
		return curvePoint{x: x, y: c.Y[i]}
	}
	rise := c.Y[i] - c.Y[i-1]
	run := c.X[i] - c.X[i-1]
	return curvePoint{x: x, y: c.Y[i-1] + rise*(x-c.X[i-1])/run}
}
