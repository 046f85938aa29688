package bench

import (
	"math"
	"slices"
	"sort"

	"golang.org/x/perf/benchmath"
)

// Times of runs are not normally distributed: other work on the machine lengthens some of them, by any amount.
// So these statistics use only the order of the values.

// confidence is that of every interval for which there are enough runs.
const confidence = 0.95

// An Interval is an estimate, and the bounds between which the true value lies with some confidence.
type Interval struct {
	Median     float64 `json:"median"`
	Low        float64 `json:"low"`
	High       float64 `json:"high"`
	Confidence float64 `json:"confidence"`
}

// newSample returns a sample of a copy of some values, each times a factor.
func newSample(values []float64, factor float64) *benchmath.Sample {
	scaled := make([]float64, len(values))
	for i, value := range values {
		scaled[i] = factor * value
	}
	return benchmath.NewSample(scaled, &benchmath.DefaultThresholds)
}

// medianInterval returns the median of one or more values, between the two order statistics that bound it.
//
// Fewer than six values cannot give the usual confidence. Their interval is their whole range, which misses the true
// median only if all of them fall on one side of it.
func medianInterval(values []float64) Interval {
	summary := benchmath.AssumeNothing.Summary(newSample(values, 1), confidence)
	if math.IsInf(summary.Lo, 0) || math.IsInf(summary.Hi, 0) {
		allOnOneSide := math.Pow(2, float64(1-len(values)))
		return Interval{
			Median:     summary.Center,
			Low:        slices.Min(values),
			High:       slices.Max(values),
			Confidence: 1 - allOnOneSide,
		}
	}
	return Interval{Median: summary.Center, Low: summary.Lo, High: summary.Hi, Confidence: summary.Confidence}
}

// median returns that of one or more values.
func median(values []float64) float64 { return medianInterval(values).Median }

// ratioInterval returns the factor by which the values after a change exceed those before it. Each side needs at
// least MinRunsToJudge positive values.
//
// It is the Hodges-Lehmann estimate: the median of the ratios of all pairs. The interval holds every factor for which
// the Mann-Whitney test cannot tell the values after from those before times that factor. The test's result changes
// only where the factor passes one of the ratios, so a binary search among those finds the lower bound, and the upper
// one lies as many places from the other end.
func ratioInterval(before, after []float64) Interval {
	var ratios []float64
	for _, old := range before {
		for _, now := range after {
			ratios = append(ratios, now/old)
		}
	}
	slices.Sort(ratios)

	afterSample := newSample(after, 1)
	rank := sort.Search((len(ratios)-1)/2, func(i int) bool {
		justAbove := (ratios[i] + ratios[i+1]) / 2
		comparison := benchmath.AssumeNothing.Compare(newSample(before, justAbove), afterSample)
		return comparison.P > 1-confidence
	})
	return Interval{
		Median:     (ratios[(len(ratios)-1)/2] + ratios[len(ratios)/2]) / 2,
		Low:        ratios[rank],
		High:       ratios[len(ratios)-1-rank],
		Confidence: confidence,
	}
}
