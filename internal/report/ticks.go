package report

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// tickDigits is how many significant digits a tick's label may have. It is few enough to hide the
// rounding error in a multiple of the step.
const tickDigits = 11

// ticks returns at most about count labelled ticks for a fitted axis, at round numbers.
func (a Axis) ticks(count int) []plot.Tick {
	if len(a.Names) > 0 {
		return a.namedTicks(count)
	}

	var values []float64
	if a.Log && a.Max >= 10*a.Min {
		values = a.decadeTickValues(count)
	} else {
		values = a.linearTickValues(count)
	}

	var ticks []plot.Tick
	for _, value := range values {
		if value < a.Min || value > a.Max {
			continue
		}
		ticks = append(ticks, plot.Tick{Value: value, Label: tickLabel(value)})
	}
	return ticks
}

// namedTicks returns a tick for each of the axis's names, or for every so many if there are more
// than count.
func (a Axis) namedTicks(count int) []plot.Tick {
	stride := (len(a.Names) + count - 1) / count
	var ticks []plot.Tick
	for i := 0; i < len(a.Names); i += stride {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: a.Names[i]})
	}
	return ticks
}

// decadeTickValues returns about count powers of ten that cover a logarithmic axis. If there is room
// for three ticks a decade, it adds 2 and 5 times each. Some may lie beyond the axis's ends.
func (a Axis) decadeTickValues(count int) []float64 {
	decades := math.Log10(a.Max / a.Min)
	stride := math.Ceil(decades / float64(count))
	subdivide := 3*decades <= float64(count)

	var values []float64
	for exponent := math.Floor(math.Log10(a.Min)); exponent <= math.Log10(a.Max); exponent += stride {
		power := math.Pow(10, exponent)
		values = append(values, power)
		if subdivide {
			values = append(values, 2*power, 5*power)
		}
	}
	return values
}

// linearTickValues returns multiples of a round step that cover the axis, of which at most about
// count lie within it. The rest lie beyond its ends.
func (a Axis) linearTickValues(count int) []float64 {
	step := roundStep((a.Max - a.Min) / float64(count))
	firstMultiple := math.Floor(a.Min / step)

	values := make([]float64, count+2)
	for i := range values {
		values[i] = (firstMultiple + float64(i)) * step
	}
	return values
}

// roundStep returns the least of 1, 2 and 5 times a power of ten that is at least minStep.
func roundStep(minStep float64) float64 {
	decade := math.Pow(10, math.Floor(math.Log10(minStep)))
	for _, multiple := range []float64{1, 2, 5} {
		if multiple*decade >= minStep {
			return multiple * decade
		}
	}
	return 10 * decade
}

// tickLabel prints a value with a true minus sign.
func tickLabel(value float64) string {
	if value == 0 { // negative zero too
		return "0"
	}
	label := strconv.FormatFloat(value, 'g', tickDigits, 64)
	return strings.Replace(label, "-", "−", 1)
}
