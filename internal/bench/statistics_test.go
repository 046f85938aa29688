package bench

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTheMedianLiesBetweenOrderStatistics(t *testing.T) {
	// By the binomial distribution, the second and ninth of ten miss the median 2·(1+10)/1024 of the time.
	for _, c := range []struct {
		values []float64
		want   Interval
	}{
		{[]float64{7}, Interval{7, 7, 7, 0}},
		{[]float64{3, 1, 2}, Interval{2, 1, 3, 0.75}},
		{[]float64{6, 5, 4, 3, 2, 1}, Interval{3.5, 1, 6, 1 - 2.0/64}},
		{[]float64{10, 9, 8, 7, 6, 5, 4, 3, 2, 1}, Interval{5.5, 2, 9, 1 - 22.0/1024}},
	} {
		got := medianInterval(c.values)
		miss := math.Abs(got.Median-c.want.Median) + math.Abs(got.Confidence-c.want.Confidence)
		if !(miss < 1e-9) || got.Low != c.want.Low || got.High != c.want.High {
			t.Errorf("%v: got %+v, want %+v", c.values, got, c.want)
		}
	}
}

func TestTheRatioIsBoundedAtTheCriticalValueOfU(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	// The critical values are those of the usual table for the two-sided Mann-Whitney test at 5 %.
	for _, c := range []struct{ before, after, critical int }{{4, 4, 0}, {5, 5, 2}, {6, 10, 11}, {10, 10, 23}, {20, 20, 127}} {
		draw := func(count int) (values []float64) {
			for range count {
				values = append(values, 1+random.Float64())
			}
			return values
		}
		before, after := draw(c.before), draw(c.after)
		var ratios []float64
		for i := range c.before * c.after {
			ratios = append(ratios, after[i%c.after]/before[i/c.after])
		}
		slices.Sort(ratios)

		got := ratioInterval(before, after)
		if got.Low != ratios[c.critical] || got.High != ratios[len(ratios)-1-c.critical] {
			t.Errorf("%+v: the bounds are ratios %d and %d", c, slices.Index(ratios, got.Low), slices.Index(ratios, got.High))
		}
	}
}
