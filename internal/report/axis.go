package report

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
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

// holds reports whether a value has a place on the axis. The bound keeps ranges finite.
func (a Axis) holds(v float64) bool { return math.Abs(v) < 1e100 && (!a.Log || v > 1e-100) }

// fit returns the axis with its range settled. It leaves a share of the span free at each end.
func (a Axis) fit(values []float64, spare float64) Axis {
	if a.Min < a.Max && a.holds(a.Min) && a.holds(a.Max) {
		return a
	}
	if len(a.Names) > 0 {
		a.Min, a.Max, a.Log = -0.5, float64(len(a.Names))-0.5, false
		return a
	}
	low, high := math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if a.holds(v) {
			if a.Log {
				v = math.Log10(v)
			}
			low, high = min(low, v), max(high, v)
		}
	}
	if low > high {
		low, high = 0, 1
	}
	pad := spare * (high - low)
	if high-low <= 1e-9*math.Abs(high)+1e-12 {
		pad = max(1, math.Abs(high)/100)
	}
	a.Min, a.Max = low-pad, high+pad
	if a.Log {
		a.Min, a.Max = math.Pow(10, max(a.Min, -101)), math.Pow(10, min(a.Max, 101))
	}
	return a
}

// ticks returns at most about count marks, at round numbers.
func (a Axis) ticks(count int) []plot.Tick {
	var ticks []plot.Tick
	add := func(v float64) {
		if v < a.Min || v > a.Max {
			return
		}
		label := strconv.FormatFloat(v, 'g', 11, 64)
		if v == 0 {
			label = "0"
		}
		ticks = append(ticks, plot.Tick{Value: v, Label: strings.Replace(label, "-", "−", 1)})
	}
	switch {
	case len(a.Names) > 0:
		for i := 0; i < len(a.Names); i += (len(a.Names) + count - 1) / count {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: a.Names[i]})
		}
	case a.Log && a.Max >= 10*a.Min:
		decades := math.Log10(a.Max / a.Min)
		for e := math.Floor(math.Log10(a.Min)); e <= math.Log10(a.Max); e += math.Ceil(decades / float64(count)) {
			add(math.Pow(10, e))
			if 3*decades <= float64(count) {
				add(2 * math.Pow(10, e))
				add(5 * math.Pow(10, e))
			}
		}
	default:
		step := roundStep((a.Max - a.Min) / float64(count))
		for i := range count + 2 {
			add((math.Floor(a.Min/step) + float64(i)) * step)
		}
	}
	return ticks
}

// roundStep returns the least of 1, 2 and 5 times a power of ten that reaches x.
func roundStep(x float64) float64 {
	decade := math.Pow(10, math.Floor(math.Log10(x)))
	for _, m := range []float64{1, 2, 5} {
		if m*decade >= x {
			return m * decade
		}
	}
	return 10 * decade
}

// title returns the label, cut to a length if need be, and then the unit.
func (a Axis) title(style text.Style, length vg.Length) string {
	unit := ""
	if a.Unit != "" {
		unit = printable(" (" + a.Unit + ")")
	}
	return shorten(a.Label, style, length-style.Width(unit)) + unit
}

// apply sets up an axis of gonum's that is about length long.
func (a Axis) apply(dst *plot.Axis, length, tickSpacing vg.Length) {
	dst.Min, dst.Max, dst.Padding = a.Min, a.Max, 0
	if a.Log {
		dst.Scale = plot.LogScale{}
	}
	dst.LineStyle, dst.Tick.LineStyle, dst.Tick.Length = pen(grey, 0.6), pen(grey, 0.6), 3
	dst.Label.TextStyle.Font, dst.Label.TextStyle.Color = lettering(10, ink).Font, ink
	dst.Tick.Label.Font, dst.Tick.Label.Color = lettering(smallPrint, ink).Font, grey
	dst.Label.Padding = 3
	dst.Label.Text = a.title(dst.Label.TextStyle, length)

	ticks := a.ticks(max(2, int(length/tickSpacing)))
	if len(a.Names) > 0 {
		for i := range ticks {
			ticks[i].Label = shorten(ticks[i].Label, dst.Tick.Label, length/vg.Length(len(ticks))-2)
		}
	}
	dst.Tick.Marker = plot.ConstantTicks(ticks)
}

// A layer paints inside the axes.
type layer func(c draw.Canvas, p *plot.Plot)

func (l layer) Plot(c draw.Canvas, p *plot.Plot) { l(c, p) }

// axes returns a drawing of two fitted axes with layers inside them, the first at the back.
func axes(x, y Axis, width, height vg.Length, layers ...layer) drawing {
	p := plot.New()
	p.BackgroundColor = nil
	x.apply(&p.X, width-40, 42)
	y.apply(&p.Y, height-30, 17)
	for _, l := range layers {
		p.Add(l)
	}
	return drawing{height, p.Draw}
}

func grid(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	for _, t := range p.X.Tick.Marker.Ticks(p.X.Min, p.X.Max) {
		c.StrokeLine2(pen(rule, 0.5), toX(t.Value), c.Min.Y, toX(t.Value), c.Max.Y)
	}
	for _, t := range p.Y.Tick.Marker.Ticks(p.Y.Min, p.Y.Max) {
		c.StrokeLine2(pen(rule, 0.5), c.Min.X, toY(t.Value), c.Max.X, toY(t.Value))
	}
}

// UnitOf returns the unit that ends the name of a key or a column, if one does.
func UnitOf(name string) string {
	return map[string]string{
		"hz": "Hz", "db": "dB", "dbm0": "dBm0", "dbm0p": "dBm0p", "pw0p": "pW0p", "ms": "ms", "deg": "degrees", "km": "km", "c": "°C", "mv": "mV",
	}[name[strings.LastIndex(name, "_")+1:]]
}
