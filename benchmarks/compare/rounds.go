package main

import (
	"fmt"
	"slices"
)

// A contender is one program on one piece of work.
type contender struct {
	name    string
	measure func() (speed float64, err error)
}

// A contest sets the first contender, the simulator, against the others.
type contest struct {
	group      string // by which -only picks it
	work       string
	unit       string // of the speeds, in which more is faster
	point      point
	contenders []contender
}

// A result is one contender's speeds over the rounds.
type result struct {
	Work    string  `json:"work"`
	Program string  `json:"program"`
	Unit    string  `json:"unit"`
	Median  float64 `json:"median"`
	Least   float64 `json:"least"`
	Most    float64 `json:"most"`
	// Ratio is the median, over the rounds, of the simulator's speed over this one. The simulator itself has none.
	Ratio float64 `json:"ratio,omitempty"`

	point point // only a contest's first peer is drawn
}

// run measures each contender once a round, and returns a result for each. It interleaves them, and takes ratios within
// a round, so that a change in the machine's speed meets them all.
func (c contest) run(rounds int) ([]result, error) {
	speeds := make([][]float64, len(c.contenders))
	ratios := make([][]float64, len(c.contenders))
	for round := range rounds {
		for i, contender := range c.contenders {
			speed, err := contender.measure()
			if err != nil {
				return nil, fmt.Errorf("%s, %s: %w", c.work, contender.name, err)
			}
			speeds[i] = append(speeds[i], speed)
			ratios[i] = append(ratios[i], speeds[0][round]/speed)
		}
	}

	results := make([]result, len(c.contenders))
	for i, contender := range c.contenders {
		results[i] = result{
			Work:    c.work,
			Program: contender.name,
			Unit:    c.unit,
			Median:  median(speeds[i]),
			Least:   slices.Min(speeds[i]),
			Most:    slices.Max(speeds[i]),
		}
		if i > 0 {
			results[i].Ratio = median(ratios[i])
		}
	}
	if len(results) > 1 {
		results[1].point = c.point
	}
	return results, nil
}

// median returns the middle value, or the mean of the middle two.
func median(x []float64) float64 {
	sorted := slices.Sorted(slices.Values(x))
	return (sorted[(len(x)-1)/2] + sorted[len(x)/2]) / 2
}
