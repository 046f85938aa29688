package checkreport

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/sheet"
	"github.com/longlines-fdm/longlines/measure"
)

// A Yield is the share of some points that meet every limit.
type Yield struct {
	Points  int     `json:"points"`
	Passed  int     `json:"passed"`
	Percent float64 `json:"percent"`
	// LowPercent to HighPercent holds the true share with 95 % confidence, if the points are a random sample.
	LowPercent  float64 `json:"low_percent"`
	HighPercent float64 `json:"high_percent"`
}

// YieldOf returns the yield of one or more points. One that could not be checked does not pass.
//
// The interval is Wilson's score interval: the shares from which the observed one lies within z standard
// deviations. Unlike the observed share ± z deviations, it has a width when all or none of the points pass.
func YieldOf(points []Point) Yield {
	// z leaves 2.5 % in each tail of the normal distribution.
	const z = 1.959964

	yield := Yield{Points: len(points)}
	for _, point := range points {
		if point.Passes() {
			yield.Passed++
		}
	}

	n := float64(yield.Points)
	passed := float64(yield.Passed)
	centre := (passed + z*z/2) / (n + z*z)
	halfWidth := z * math.Sqrt(passed*(n-passed)/n+z*z/4) / (n + z*z)

	yield.Percent = 100 * passed / n
	yield.LowPercent = max(0, 100*(centre-halfWidth))
	yield.HighPercent = min(100, 100*(centre+halfWidth))
	return yield
}

// String gives the counts, the share and its interval.
func (y Yield) String() string {
	return fmt.Sprintf("%d of %d points pass: %.1f %% (%s with 95 %% confidence)",
		y.Passed, y.Points, y.Percent, y.interval())
}

func (y Yield) interval() string { return fmt.Sprintf("%.1f to %.1f %%", y.LowPercent, y.HighPercent) }

// A ValueYield is the yield of those points of a grid at which one key has one value.
type ValueYield struct {
	Setting string `json:"setting"`
	Yield
}

// YieldsByValue returns the yield at each value of each key of a grid but the seed, whose values are only a sample.
// A sweep of one key has none. The summary must have a point for each of the sweep's.
func (s Summary) YieldsByValue(sweep measure.Sweep) []ValueYield {
	if len(sweep.Keys) == 1 {
		return nil
	}

	var yields []ValueYield
	for axis, key := range sweep.Keys {
		if key == "seed" {
			continue
		}
		var values []string // in the order of the sweep
		pointsWith := map[string][]Point{}
		for i, point := range sweep.Points {
			value := point.Values[axis]
			if pointsWith[value] == nil {
				values = append(values, value)
			}
			pointsWith[value] = append(pointsWith[value], s.Points[i])
		}
		for _, value := range values {
			yields = append(yields, ValueYield{Setting: key + "=" + value, Yield: YieldOf(pointsWith[value])})
		}
	}
	return yields
}

// Costliest returns the limit that most points miss, or nil if none misses any.
func (s Summary) Costliest() *Standing {
	if len(s.Standings) == 0 || s.Standings[0].Missed == 0 {
		return nil
	}
	return &s.Standings[0]
}

// Headline says in a sentence how many checks pass, or for a sweep how many points.
func (s Summary) Headline() string {
	if s.isSweep() {
		return YieldOf(s.Points).String() + "."
	}
	checks := len(s.Points[0].Results)
	return fmt.Sprintf("%d of %d checks pass.", checks-len(s.Points[0].Failures()), checks)
}

// Remarks returns the sentences that qualify the headline: what was not checked and, for a sweep, which limit
// costs most.
func (s Summary) Remarks() []string {
	var remarks []string
	var unchecked int
	for _, point := range s.Points {
		if point.Failure != nil {
			unchecked++
		}
		for _, remark := range skipRemarks(point.Skipped) {
			if !slices.Contains(remarks, remark) {
				remarks = append(remarks, remark)
			}
		}
	}

	if unchecked > 0 {
		remarks = append(remarks, fmt.Sprintf("%d of the points could not be checked, and so do not pass.", unchecked))
	}
	if costliest := s.Costliest(); costliest != nil && s.isSweep() {
		remarks = append(remarks, fmt.Sprintf("The limit that costs most is %s, %s, %s. "+
			"It fails %d of the points, and is the only fault of %d.",
			costliest.Clause, costliest.Name, sheet.FormatLimit(costliest.Limit), costliest.Missed, costliest.MissedAlone))
	}
	return remarks
}

// skipRemarks says what was not checked. Consecutive kinds that were skipped for one reason share a sentence.
func skipRemarks(skips []measure.Skip) []string {
	var remarks, kinds []string
	for i, skip := range skips {
		kinds = append(kinds, skip.Kind)
		nextHasSameReason := i+1 < len(skips) && skips[i+1].Reason == skip.Reason
		if !nextHasSameReason {
			remarks = append(remarks, fmt.Sprintf("Not checked: %s, since %s.", strings.Join(kinds, ", "), skip.Reason))
			kinds = nil
		}
	}
	return remarks
}
