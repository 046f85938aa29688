package report

import (
	"math"
	"strings"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// An Axis is one scale of a [Figure].
type Axis struct {
	// Label and Unit are lettered as "Loss (dB)".
	Label, Unit string
	// Min and Max fix the range. Unless Min is below Max, it fits the data.
	Min, Max float64
	// Log makes the scale logarithmic.
	Log bool
	// Names, if given, letter the values 0, 1, 2… in place of numbers.
	Names []string
}

// These bounds keep the range of an axis, and any ratio or difference of its ends, finite.
const (
	// maxPlottable bounds the size of a value on any axis.
	maxPlottable = 1e100
	// minLogPlottable bounds a value on a logarithmic axis from below.
	minLogPlottable = 1e-100
	// maxLogExponent bounds the ends of a logarithmic axis, as a power of ten either way. It is a
	// decade beyond the values.
	maxLogExponent = 101
)

// Values count as all the same if they differ by no more than the sum of these.
const (
	sameValueRelative = 1e-9
	sameValueAbsolute = 1e-12
)

// canPlot reports whether a value has a place on the axis's kind of scale. NaN and the infinities have none.
func (a Axis) canPlot(value float64) bool {
	inRange := math.Abs(value) < maxPlottable
	if a.Log {
		return inRange && value > minLogPlottable
	}
	return inRange
}

// fit returns the axis with its range settled. A valid range stays, and named values get equal
// room. Otherwise the range is that of the values, widened at each end by marginShare of itself.
func (a Axis) fit(values []float64, marginShare float64) Axis {
	if a.Min < a.Max && a.canPlot(a.Min) && a.canPlot(a.Max) {
		return a
	}
	if len(a.Names) > 0 {
		a.Min = -0.5
		a.Max = float64(len(a.Names)) - 0.5
		a.Log = false
		return a
	}

	low, high := a.extremes(values)
	margin := marginShare * (high - low)
	allTheSame := high-low <= sameValueRelative*math.Abs(high)+sameValueAbsolute
	if allTheSame { // take 1 %, or one unit if that is more
		margin = max(1, math.Abs(high)/100)
	}
	a.Min = low - margin
	a.Max = high + margin
	if a.Log {
		a.Min = math.Pow(10, max(a.Min, -maxLogExponent))
		a.Max = math.Pow(10, min(a.Max, maxLogExponent))
	}
	return a
}

// extremes returns the least and greatest of the values that can be plotted, or their common
// logarithms on a logarithmic axis. If there are none, it returns 0 and 1.
func (a Axis) extremes(values []float64) (low, high float64) {
	low = math.Inf(1)
	high = math.Inf(-1)
	for _, value := range values {
		if !a.canPlot(value) {
			continue
		}
		if a.Log {
			value = math.Log10(value)
		}
		low = min(low, value)
		high = max(high, value)
	}
	if low > high {
		return 0, 1
	}
	return low, high
}

// fraction returns how far along a fitted linear axis a value lies: 0 at Min, and 1 at Max.
func (a Axis) fraction(value float64) float64 { return (value - a.Min) / (a.Max - a.Min) }

// title returns the label and then the unit. The label is cut short if both would be longer than length.
func (a Axis) title(style text.Style, length vg.Length) string {
	unit := ""
	if a.Unit != "" {
		unit = printable(" (" + a.Unit + ")")
	}
	return shorten(a.Label, style, length-style.Width(unit)) + unit
}

// UnitOf returns the unit that ends the name of a key or a column, such as "dB" for "loss_db".
// It returns "" if none does.
func UnitOf(name string) string {
	lastWord := name[strings.LastIndex(name, "_")+1:]
	switch lastWord {
	case "hz":
		return "Hz"
	case "db":
		return "dB"
	case "dbm0":
		return "dBm0"
	case "dbm0p":
		return "dBm0p"
	case "pw0p":
		return "pW0p"
	case "ms":
		return "ms"
	case "deg":
		return "degrees"
	case "km":
		return "km"
	case "c":
		return "°C"
	case "mv":
		return "mV"
	}
	return ""
}
