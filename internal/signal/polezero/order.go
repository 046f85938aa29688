package polezero

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines/dsp"
)

const (
	// gridPoints is the number of frequencies at which responses are compared.
	gridPoints = 512
	// leastGain keeps the logarithm of a gain finite at a zero.
	leastGain = 1e-12
)

// gridFrequency returns a frequency of the grid, in cycles per sample.
func gridFrequency(point int) float64 { return (float64(point) + 0.5) / (2 * gridPoints) }

// Order arranges sections for low round-off noise, by a greedy search.
//
// Floating-point rounding between two sections is in proportion to the signal there, and is then
// amplified by the sections that follow. So the search takes next the section that leaves least the
// product of two peak gains: that of the sections up to it, and that of the sections after it.
func Order(sections dsp.Cascade) dsp.Cascade {
	sections = slices.Clone(sections)
	logGains := make([][]float64, len(sections))
	before := make([]float64, gridPoints)
	after := make([]float64, gridPoints)
	for i := range sections {
		logGains[i] = make([]float64, gridPoints)
		for point := range gridPoints {
			logGains[i][point] = cmplx.Abs(sections[i : i+1].Response(gridFrequency(point)))
		}
		floor := leastGain * floats.Max(logGains[i]) // whatever the section's scale
		for point, gain := range logGains[i] {
			logGains[i][point] = math.Log(gain + floor)
		}
		floats.Add(after, logGains[i])
	}
	var ordered dsp.Cascade
	trial := make([]float64, gridPoints)
	for len(sections) > 0 {
		costs := make([]float64, len(sections))
		for i, logGain := range logGains {
			costs[i] = floats.Max(floats.AddTo(trial, before, logGain))
			costs[i] += floats.Max(floats.SubTo(trial, after, logGain))
		}
		next := floats.MinIdx(costs)
		floats.Add(before, logGains[next])
		floats.Sub(after, logGains[next])
		ordered = append(ordered, sections[next])
		sections = slices.Delete(sections, next, next+1)
		logGains = slices.Delete(logGains, next, next+1)
	}
	return ordered
}
