// Package checkreport ranks the results of checks, and makes their report.
//
// It treats a single check as a sweep of one point. [Summarise] follows each limit through all the points,
// and ranks the limits: first by how many points miss them, and then by how much of their allowance the
// worst point uses. [Summary.Sections] leads with the first of those, each beside its plot.
package checkreport

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/measure"
)

// A Point is the check of one scenario.
type Point struct {
	// Label names it within a sweep, as in "seed=2". It is empty for a single check.
	Label string
	measure.Report
	// Failure, if it is not nil, is why the check could not be made.
	Failure error
}

// Passes reports whether the point was checked, and meets every limit.
func (p Point) Passes() bool {
	return p.Failure == nil && len(p.Failures()) == 0
}

// A Standing is how the points have fared against one limit.
type Standing struct {
	// Result is that of the point with the least margin, which WorstPoint names.
	measure.Result
	WorstPoint string `json:"worst_point"`
	// Missed counts the points that miss the limit, and MissedAlone those of them that miss no other.
	Missed      int `json:"missed"`
	MissedAlone int `json:"missed_alone"`

	worstIndex int // of that point
}

// A Summary is the points of a check, and their standing against each limit.
type Summary struct {
	Points []Point
	// Standings are ranked, the most troublesome limit first.
	Standings []Standing
}

// A limitID is what a limit has in common at every point. Its value may vary, with the length of the route
// or with the place of the worst point along a slope.
type limitID struct {
	kind, clause, name string
	bound              measure.Bound
	// repeat counts the earlier limits of a point that are alike in all the rest.
	repeat int
}

// Summarise ranks the limits that some points were checked against.
func Summarise(points ...Point) Summary {
	points = slices.Clone(points)
	for i := range points {
		points[i].Curves = merged(points[i].Curves)
	}

	var standings []Standing
	indexOfLimit := map[limitID]int{}
	for i, point := range points {
		missesOnlyOne := len(point.Failures()) == 1
		repeats := map[limitID]int{}
		for _, result := range point.Results {
			first := limitID{kind: result.Kind, clause: result.Clause, name: result.Name, bound: result.Bound}
			id := first
			id.repeat = repeats[first]
			repeats[first]++

			if _, known := indexOfLimit[id]; !known {
				indexOfLimit[id] = len(standings)
				standings = append(standings, Standing{Result: result, WorstPoint: point.Label, worstIndex: i})
			}
			standing := &standings[indexOfLimit[id]]
			if result.Margin < standing.Margin || math.IsNaN(result.Margin) {
				standing.Result = result
				standing.WorstPoint = point.Label
				standing.worstIndex = i
			}
			standing.count(result, missesOnlyOne)
		}
	}

	slices.SortStableFunc(standings, func(x, y Standing) int {
		return cmp.Or(
			cmp.Compare(y.Missed, x.Missed),
			cmp.Compare(y.MissedAlone, x.MissedAlone),
			cmp.Compare(y.rankedShare(), x.rankedShare()),
		)
	})
	return Summary{Points: points, Standings: standings}
}

// count adds one point's result to the counts of those that miss the limit.
func (s *Standing) count(result measure.Result, missesOnlyOne bool) {
	if result.Pass {
		return
	}
	s.Missed++
	if missesOnlyOne {
		s.MissedAlone++
	}
}

// rankedShare is the share of its allowance by which a limit is ranked. Where the meter found nothing above
// its floor, nothing is known to be used.
func (s Standing) rankedShare() float64 {
	if s.Basis == measure.FloorBound && s.Pass {
		return 0
	}
	return UsedShare(s.Result)
}

// isSweep reports whether the points are those of a sweep, rather than a single check.
func (s Summary) isSweep() bool { return s.Points[0].Label != "" }

// UsedShare returns how much of its limit's allowance a result uses, so that limits in different units can be
// ranked. It is 1 on the limit, and more beyond it.
//
// A limit that zero would meet with room to spare, such as ±0.5 dB or 10000 pW0p, allows a quantity, and the share
// is that of the quantity. Any other limit in decibels, such as a level or a least rejection, allows a power, and
// the share is that of the power: a margin of 3 dB uses half.
func UsedShare(result measure.Result) float64 {
	allowance := result.Value
	if result.Bound == measure.AtLeast {
		allowance = -result.Value
	}
	isLevel := strings.HasPrefix(result.Unit, "dBm")

	switch {
	case allowance > 0 && !isLevel:
		return max(0, result.Measured/result.Value)
	case strings.HasPrefix(result.Unit, "dB"):
		return math.Pow(10, -result.Margin/10)
	case result.Value*result.Measured > 0: // such as a least bandwidth
		return result.Value / result.Measured
	case result.Pass:
		return 0
	default:
		return math.Inf(1)
	}
}
