package checkreport

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/measure"
)

// maxNamedCurves is as many as have colours of their own. The curves of a larger family are coloured by verdict.
const maxNamedCurves = 6

// A family is one curve as each point has it.
type family []member

// A member is one point's curve.
type member struct {
	measure.Curve
	label  string
	passes bool
}

// merged returns a copy of one point's curves, in which a curve that was judged more than once is there once, with
// all its edges.
func merged(curves []measure.Curve) []measure.Curve {
	var distinct []measure.Curve
	for _, curve := range curves {
		i := slices.IndexFunc(distinct, func(earlier measure.Curve) bool {
			return earlier.Title == curve.Title && floats.Same(earlier.X, curve.X) && floats.Same(earlier.Y, curve.Y) &&
				floats.Same(earlier.Before, curve.Before)
		})
		if i < 0 {
			distinct = append(distinct, curve)
		} else {
			distinct[i].Edges = slices.Concat(distinct[i].Edges, curve.Edges)
		}
	}
	return distinct
}

// familyOf returns the curves that have a title. Each passes if it meets those of its edges that count.
func (s Summary) familyOf(title string, counts func(measure.Edge) bool) family {
	var members family
	for _, point := range s.Points {
		for _, curve := range point.Curves {
			if curve.Title != title {
				continue
			}
			fails := slices.ContainsFunc(curve.Edges, func(edge measure.Edge) bool { return counts(edge) && !edge.Pass })
			members = append(members, member{Curve: curve, label: point.Label, passes: !fails})
		}
	}
	return members
}

// Figures draws each curve whole, for all the points, against its limits. Those that fail come first.
func (s Summary) Figures() []report.Figure {
	var failing, passing []report.Figure
	drawn := map[string]bool{}
	for _, point := range s.Points {
		for _, curve := range point.Curves {
			if drawn[curve.Title] || len(curve.X) == 0 {
				continue
			}
			drawn[curve.Title] = true

			members := s.familyOf(curve.Title, func(measure.Edge) bool { return true })
			figure := members.figure(curve)
			figure.Title = curve.Title
			if curve.Before == nil {
				figure.Y.Min, figure.Y.Max = members.maskScale()
			}
			if members.passCount() < len(members) {
				failing = append(failing, figure)
			} else {
				passing = append(passing, figure)
			}
		}
	}
	return slices.Concat(failing, passing)
}

// limitFigure draws the part of a curve that one limit is on, for all the points. A change from a baseline is drawn
// as the difference, which would not show beside the whole. ok is false if the limit has no curve.
func (s Summary) limitFigure(standing Standing) (figure report.Figure, ok bool) {
	curve, edge, ok := findEdge(s.Points[standing.worstIndex].Curves, standing.Result)
	if !ok {
		return report.Figure{}, false
	}
	members := s.familyOf(curve.Title, func(other measure.Edge) bool { return isSameLimit(other.Limit, edge.Limit) })

	if curve.Before != nil {
		curve = asChange(curve)
		for i := range members {
			members[i].Curve = asChange(members[i].Curve)
		}
	}
	figure = members.figure(curve)
	figure.X.Min, figure.X.Max = rangeAbout(curve, edge)
	figure.Y.Min, figure.Y.Max = members.scaleAbout(curve, edge)
	return figure, true
}

// findEdge returns the edge that a result was judged by, and its curve. Of several alike, as for the two directions,
// it prefers one with the result's own value, and then one whose title ends in the result's own place.
func findEdge(curves []measure.Curve, result measure.Result) (curve measure.Curve, edge measure.Edge, ok bool) {
	place := result.Where[strings.LastIndex(result.Where, ",")+1:]
	bestScore := -1
	for _, candidateCurve := range curves {
		for _, candidate := range candidateCurve.Edges {
			if !isSameLimit(candidate.Limit, result.Limit) || candidate.Pass != result.Pass {
				continue
			}
			score := 0
			if candidate.Value == result.Value {
				score += 2
			}
			if strings.HasSuffix(candidateCurve.Title, place) {
				score++
			}
			if score > bestScore {
				bestScore = score
				curve = candidateCurve
				edge = candidate
			}
		}
	}
	return curve, edge, bestScore >= 0
}

// isSameLimit reports whether two limits differ in no more than their values.
func isSameLimit(x, y measure.Limit) bool {
	x.Value = y.Value
	return x == y
}

// asChange returns a comparison with a baseline as the change from it.
func asChange(curve measure.Curve) measure.Curve {
	curve.Y = floats.SubTo(make([]float64, len(curve.Y)), curve.Y, curve.Before)
	curve.Before = slices.Clone(curve.Before)
	floats.Scale(0, curve.Before) // which keeps the gaps
	curve.YAxis.Label = "Change of " + strings.ToLower(curve.YAxis.Label)
	return curve
}

// passCount returns how many of the family pass.
func (f family) passCount() int {
	var count int
	for _, m := range f {
		if m.passes {
			count++
		}
	}
	return count
}

// figure draws the family against the limits of one of its curves: its mask, or its baseline if it has one.
func (f family) figure(limited measure.Curve) report.Figure {
	figure := report.Figure{
		X:      report.Axis{Label: limited.XAxis.Label, Unit: limited.XAxis.Unit},
		Y:      report.Axis{Label: limited.YAxis.Label, Unit: limited.YAxis.Unit},
		Curves: f.curves(),
	}
	if limited.Before == nil {
		figure.Limits = maskLimits(limited)
		return figure
	}
	figure.Curves = append(figure.Curves, report.Curve{Name: "baseline", X: limited.X, Y: limited.Before, Dashed: true})
	figure.Limits = toleranceLimits(limited)
	return figure
}

// curves returns the family's curves. A few are named after their points. Many are named and coloured by their
// verdicts, with those that fail in front.
func (f family) curves() []report.Curve {
	if len(f) == 1 && f[0].label == "" {
		return []report.Curve{{Name: "measured", X: f[0].X, Y: f[0].Y}}
	}

	var behind, inFront []report.Curve
	passed := f.passCount()
	for _, m := range f {
		curve := report.Curve{Name: m.label, X: m.X, Y: m.Y}
		switch {
		case len(f) <= maxNamedCurves:
			behind = append(behind, curve)
		case m.passes:
			curve.Name = fmt.Sprintf("%d pass", passed)
			curve.Verdict = report.Pass
			behind = append(behind, curve)
		default:
			curve.Name = fmt.Sprintf("%d fail", len(f)-passed)
			curve.Verdict = report.Fail
			inFront = append(inFront, curve)
		}
	}
	return slices.Concat(behind, inFront)
}

// toleranceLimits returns the lines about its baseline that a curve must keep within: one on each side, or only the
// lower if the curve has only a least value.
func toleranceLimits(curve measure.Curve) []report.Limit {
	lower := floats.SubTo(make([]float64, len(curve.X)), curve.Before, curve.Allowed)
	limits := []report.Limit{{Name: "tolerance", X: curve.X, Y: lower}}
	if curve.Edges[0].Bound == measure.AtMost {
		upper := floats.AddTo(make([]float64, len(curve.X)), curve.Before, curve.Allowed)
		limits = append(limits, report.Limit{Name: "tolerance", Upper: true, X: curve.X, Y: upper})
	}
	return limits
}

// maskLimits returns a line for each edge of a curve's mask, cut to the range that was measured.
func maskLimits(curve measure.Curve) []report.Limit {
	// A limit at one frequency is drawn this share of the axis to each side, so that it shows.
	const pointHalfWidth = 0.005
	firstX, lastX := slices.Min(curve.X), slices.Max(curve.X)
	halfWidth := pointHalfWidth * (lastX - firstX)

	var limits []report.Limit
	for _, edge := range curve.Edges {
		from, to := max(edge.From, firstX), min(edge.To, lastX)
		if from == to {
			from -= halfWidth
			to += halfWidth
		}
		limits = append(limits, report.Limit{
			Name:  "limit",
			Upper: edge.Bound == measure.AtMost,
			X:     []float64{from, to},
			Y:     []float64{edge.At(from), edge.At(to)},
		})
	}
	return limits
}

// A valueRange is the least and the greatest of some finite values.
type valueRange struct{ least, most float64 }

// emptyRange returns the range of no values.
func emptyRange() valueRange { return valueRange{least: math.Inf(1), most: math.Inf(-1)} }

// include widens the range to hold those of some values that are finite.
func (r *valueRange) include(values ...float64) {
	for _, value := range values {
		if !math.IsNaN(value) && !math.IsInf(value, 0) {
			r.least = min(r.least, value)
			r.most = max(r.most, value)
		}
	}
}

// widened returns the ends of the range with a share of its height added to each, or of one unit if it has none.
func (r valueRange) widened(share float64) (bottom, top float64) {
	height := r.most - r.least
	if height == 0 {
		height = 1
	}
	return r.least - share*height, r.most + share*height
}

// maskScale returns the range of a figure's vertical axis, so that a deep stop band does not flatten
// the pass band. The range holds zero, the limits and the points that break them, with half as much
// again on each side. Both ends are zero, which fits the axis to the data, if the whole curves are not
// much taller than that.
func (f family) maskScale() (bottom, top float64) {
	// maxExcess lets the limits take up as little as a tenth of the figure. It is a design value.
	const maxExcess = 5

	whole := emptyRange()
	var limited valueRange
	for _, m := range f {
		whole.include(m.Y...)
		for _, edge := range m.Edges {
			limited.include(edge.At(edge.From), edge.At(edge.To))
			for i, x := range m.X {
				if breaks(edge, x, m.Y[i]) {
					limited.include(m.Y[i])
				}
			}
		}
	}

	bottom, top = limited.widened(0.5)
	if len(f[0].Edges) > 0 && whole.most-whole.least > maxExcess*(top-bottom) {
		return bottom, top
	}
	return 0, 0
}

// breaks reports whether a point lies along an edge, and on its forbidden side.
func breaks(edge measure.Edge, x, y float64) bool {
	if x < edge.From || x > edge.To {
		return false
	}
	if edge.Bound == measure.AtMost {
		return y > edge.At(x)
	}
	return y < edge.At(x)
}

// closeUpShare is what a close-up of a fault shows on each side of it, against the width of its edge.
const closeUpShare = 0.02

// rangeAbout returns the horizontal range of a plot of one edge: the edge's own, and a little of the curve each side.
// If the curve breaks the limit only in one small part of the edge, it is the range about that part.
func rangeAbout(curve measure.Curve, edge measure.Edge) (left, right float64) {
	const (
		// sideShare is what is shown on each side, against the width of the edge.
		sideShare = 0.15
		// leastSideShare is the least that is shown there, against the width of the curve.
		leastSideShare = 0.02
	)
	firstX, lastX := slices.Min(curve.X), slices.Max(curve.X)
	from, to := max(edge.From, firstX), min(edge.To, lastX)
	side := max(sideShare*(to-from), leastSideShare*(lastX-firstX))

	broken := emptyRange()
	for i, x := range curve.X {
		if breaks(edge, x, curve.Y[i]) {
			broken.include(x)
		}
	}
	closeSide := closeUpShare * (to - from)
	if broken.least <= broken.most && broken.most-broken.least < closeSide {
		from, to = broken.least, broken.most
		side = closeSide
	}
	return max(from-side, firstX), min(to+side, lastX)
}

// scaleAbout returns the vertical range of a plot of one edge of a curve. It holds the limit, and what the family
// does along it, but for the depths of any nulls.
func (f family) scaleAbout(curve measure.Curve, edge measure.Edge) (bottom, top float64) {
	const (
		// deepestShownDB is how far a loss is shown above the least along a stop band.
		deepestShownDB = 30
		// marginShare is left free above and below, against the height of the rest.
		marginShare = 0.2
	)
	values := emptyRange()
	for _, m := range f {
		for i, x := range m.X {
			if edge.From <= x && x <= edge.To {
				values.include(m.Y[i])
			}
		}
	}

	limits := emptyRange()
	limits.include(edge.At(edge.From), edge.At(edge.To))
	if curve.Before != nil && edge.Bound == measure.AtMost {
		limits.include(-edge.Value)
	}
	if edge.Bound == measure.AtLeast && edge.Unit == "dB" {
		values.most = min(values.most, max(values.least, limits.most)+deepestShownDB)
	}
	values.include(limits.least, limits.most)
	return values.widened(marginShare)
}
