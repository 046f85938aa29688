package report

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// The dimensions of a graph's axes. They are design values.
const (
	// yAxisWidth and xAxisHeight are about what each axis and its labels take from the other's length.
	yAxisWidth  vg.Length = 40
	xAxisHeight vg.Length = 30
	// xTickSpacing and yTickSpacing are the least distances between ticks.
	xTickSpacing vg.Length = 42
	yTickSpacing vg.Length = 17

	tickLength       vg.Length = 3
	axisTitlePadding vg.Length = 3
	// tickNameGap is the least space between the labels of named ticks.
	tickNameGap vg.Length = 2
)

// minTicks is the fewest ticks that an axis asks for, however short it is.
const minTicks = 2

// A graph is a pair of fitted axes.
type graph struct{ x, y Axis }

// A layer paints inside a graph's axes.
type layer func(c draw.Canvas, p *plot.Plot)

// Plot makes a layer a [plot.Plotter].
func (l layer) Plot(c draw.Canvas, p *plot.Plot) { l(c, p) }

// layOut returns a drawing of the axes with layers inside them, the first at the back.
func (g graph) layOut(width, height vg.Length, layers ...layer) drawing {
	p := plot.New()
	p.BackgroundColor = nil
	g.x.configure(&p.X, width-yAxisWidth, xTickSpacing)
	g.y.configure(&p.Y, height-xAxisHeight, yTickSpacing)
	for _, l := range layers {
		p.Add(l)
	}
	return drawing{height: height, paint: p.Draw}
}

// configure gives an axis of gonum's, which is about length long, the range, title and ticks of a
// fitted axis, in the report's style.
func (a Axis) configure(dst *plot.Axis, length, tickSpacing vg.Length) {
	dst.Min = a.Min
	dst.Max = a.Max
	dst.Padding = 0
	if a.Log {
		dst.Scale = plot.LogScale{}
	}
	dst.LineStyle = axisPen()

	dst.Label.TextStyle.Font = sansFont(titleFontSize)
	dst.Label.TextStyle.Color = nearBlack
	dst.Label.Padding = axisTitlePadding
	dst.Label.Text = a.title(dst.Label.TextStyle, length)

	dst.Tick.LineStyle = axisPen()
	dst.Tick.Length = tickLength
	dst.Tick.Label.Font = sansFont(labelFontSize)
	dst.Tick.Label.Color = grey

	ticks := a.ticks(max(minTicks, int(length/tickSpacing)))
	if len(a.Names) > 0 {
		nameWidth := length/vg.Length(len(ticks)) - tickNameGap
		for i := range ticks {
			ticks[i].Label = shorten(ticks[i].Label, dst.Tick.Label, nameWidth)
		}
	}
	dst.Tick.Marker = plot.ConstantTicks(ticks)
}

// paintGrid is the layer that rules a line across the graph at every tick.
func paintGrid(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	for _, tick := range p.X.Tick.Marker.Ticks(p.X.Min, p.X.Max) {
		x := toX(tick.Value)
		c.StrokeLine2(gridPen(), x, c.Min.Y, x, c.Max.Y)
	}
	for _, tick := range p.Y.Tick.Marker.Ticks(p.Y.Min, p.Y.Max) {
		y := toY(tick.Value)
		c.StrokeLine2(gridPen(), c.Min.X, y, c.Max.X, y)
	}
}

// polylines places points on the canvas, and cuts them into separate lines wherever one cannot be
// plotted. Each line is decimated, and none is empty.
func (g graph) polylines(c draw.Canvas, p *plot.Plot, xs, ys []float64) [][]vg.Point {
	toX, toY := p.Transforms(&c)

	var lines [][]vg.Point
	var current []vg.Point
	endLine := func() {
		if len(current) > 0 {
			lines = append(lines, decimate(current))
			current = nil
		}
	}
	for i, x := range xs {
		if g.x.canPlot(x) && g.y.canPlot(ys[i]) {
			current = append(current, vg.Point{X: toX(x), Y: toY(ys[i])})
		} else {
			endLine()
		}
	}
	endLine()
	return lines
}

// decimate reduces a line to what can be seen of it, by M4 aggregation: in each column of the
// canvas it keeps the first, lowest, highest and last points, in their order. Unlike taking every
// nth point, that loses no peak.
func decimate(points []vg.Point) []vg.Point {
	var kept []vg.Point
	for len(points) > 0 {
		column := firstColumn(points)
		points = points[len(column):]

		var lowest, highest int
		for i, point := range column {
			if point.Y < column[lowest].Y {
				lowest = i
			}
			if point.Y > column[highest].Y {
				highest = i
			}
		}
		indices := []int{0, min(lowest, highest), max(lowest, highest), len(column) - 1}
		for _, i := range slices.Compact(indices) {
			kept = append(kept, column[i])
		}
	}
	return kept
}

// firstColumn returns the first of some points, and those after it until one lies a column's width
// to either side.
func firstColumn(points []vg.Point) []vg.Point {
	const columnWidth = 1 // typographic point
	n := 1
	for n < len(points) && math.Abs(float64(points[n].X-points[0].X)) < columnWidth {
		n++
	}
	return points[:n]
}

// simplify leaves out the points of a line that lie too near to the rest of it to be seen, so that a
// family of hundreds of curves makes a page of a reasonable size.
//
// The method is Douglas and Peucker's. If every point lies near the segment between the two ends, that
// segment stands for them all. Otherwise the line is cut at the farthest, and each part is simplified.
func simplify(line []vg.Point) []vg.Point {
	const tolerance = 0.1 // typographic point
	if len(line) <= 2 {
		return line
	}
	first, last := line[0], line[len(line)-1]

	farthest := 0
	greatest := tolerance
	for i, point := range line {
		if distance := distanceToSegment(point, first, last); distance > greatest {
			farthest = i
			greatest = distance
		}
	}
	if farthest == 0 {
		return []vg.Point{first, last}
	}
	return slices.Concat(simplify(line[:farthest+1]), simplify(line[farthest:])[1:])
}

// distanceToSegment returns how far a point lies from the nearest point of the straight line between two others.
func distanceToSegment(point, start, end vg.Point) float64 {
	along := end.Sub(start)
	offset := point.Sub(start)
	if squaredLength := along.Dot(along); squaredLength > 0 {
		share := max(0, min(offset.Dot(along)/squaredLength, 1))
		offset = offset.Sub(along.Scale(share))
	}
	return math.Sqrt(float64(offset.Dot(offset)))
}
