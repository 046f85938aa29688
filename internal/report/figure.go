package report

import (
	"fmt"
	"html/template"
	"io"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Figure is a graph of curves, perhaps against a mask.
type Figure struct {
	Title, Caption string
	X, Y           Axis
	Curves         []Curve
	Limits         []Limit
}

// A Curve is a line through points, which are marked if they are few. A value that is not
// finite leaves a gap. A long curve is decimated to what can be seen, and keeps its peaks.
type Curve struct {
	// Name, if given, goes in the legend.
	Name string
	X, Y []float64
	// Dashed suits a prediction beside a measurement. Scatter draws the points alone.
	Dashed, Scatter bool
	// Verdict, if given, makes the curve one of a large family: a thin line in that verdict's colour.
	Verdict Verdict
}

// A Limit is one edge of a mask: a red line, shaded on the forbidden side. Repeat an X to
// make a step. A value that is not finite leaves a gap. With no X and one Y, the limit
// runs right across the figure.
type Limit struct {
	// Name, if given, goes in the legend, once for all the limits that share it.
	Name string
	// Upper forbids what is above the line; otherwise what is below it is forbidden.
	Upper bool
	X, Y  []float64
}

// These are design values.
const (
	// maxMarkedPoints is the most points that a curve may have and still show each.
	maxMarkedPoints = 32

	// xMarginShare and yMarginShare are the parts of the data's range that are left free at each end.
	xMarginShare = 0.015
	yMarginShare = 0.08

	// A figure is figureBaseHeight high, and one point more for every figureWidthPerHeight of its width.
	figureBaseHeight     vg.Length = 160
	figureWidthPerHeight vg.Length = 9

	curveLineWidth  vg.Length = 1.3
	familyLineWidth vg.Length = 0.4
	limitLineWidth  vg.Length = 1
	dashLength      vg.Length = 4
	dashGap         vg.Length = 2.5
)

func (f Figure) writeHTML(w io.Writer, page *template.Template) error {
	return writePicture(w, page, f)
}

func (f Figure) titleAndCaption() (title, caption string) { return f.Title, f.Caption }

// layOut returns the legend, and under it the graph with its axes fitted to the curves and limits.
func (f Figure) layOut(width vg.Length) (drawing, error) {
	xs, ys, err := f.allValues()
	if err != nil {
		return drawing{}, err
	}
	// f is a copy, so the layers below see the fitted axes and the caller does not.
	f.X = f.X.fit(xs, xMarginShare)
	f.Y = f.Y.fit(ys, yMarginShare)

	height := figureBaseHeight + width/figureWidthPerHeight
	plotted := f.graph().layOut(width, height, f.paintMask, paintGrid, f.paintLimits, f.paintCurves)
	return stack(legend(f.legendEntries(), width), plotted), nil
}

func (f Figure) graph() graph { return graph{x: f.X, y: f.Y} }

// allValues returns the coordinates of all the figure's curves and limits, for its axes to fit. It
// refuses any whose values of x and y do not pair up.
func (f Figure) allValues() (xs, ys []float64, err error) {
	for _, curve := range f.Curves {
		if len(curve.X) != len(curve.Y) {
			return nil, nil, fmt.Errorf("curve %q has %d values of x and %d of y",
				curve.Name, len(curve.X), len(curve.Y))
		}
		xs = append(xs, curve.X...)
		ys = append(ys, curve.Y...)
	}
	for _, limit := range f.Limits {
		if len(limit.X) != len(limit.Y) && !limit.isConstant() {
			return nil, nil, fmt.Errorf("limit %q has %d values of x and %d of y",
				limit.Name, len(limit.X), len(limit.Y))
		}
		xs = append(xs, limit.X...)
		ys = append(ys, limit.Y...)
	}
	return xs, ys, nil
}

// legendEntries returns an entry for each curve and then each limit, drawn as it is in the graph.
func (f Figure) legendEntries() []legendEntry {
	var entries []legendEntry
	for i, curve := range f.Curves {
		if curve.Scatter {
			entries = append(entries, dotEntry(curve.Name, curve.pen(i).Color))
		} else {
			style := curve.pen(i)
			style.Width = curveLineWidth
			entries = append(entries, lineEntry(curve.Name, style))
		}
	}
	for _, limit := range f.Limits {
		entries = append(entries, lineEntry(limit.Name, limitPen()))
	}
	return entries
}

// isConstant reports whether the limit is one value that runs right across the figure.
func (l Limit) isConstant() bool { return len(l.X) == 0 && len(l.Y) == 1 }

func limitPen() draw.LineStyle { return pen(red, limitLineWidth) }

// pen returns the style of a curve, given its index in the figure. When the colours run out they
// are used again, dashed every other time round.
func (c Curve) pen(index int) draw.LineStyle {
	switch c.Verdict {
	case Pass:
		return pen(blue, familyLineWidth)
	case Fail:
		return pen(orange, familyLineWidth)
	}

	style := pen(curveColours[index%len(curveColours)], curveLineWidth)
	round := index / len(curveColours)
	if c.Dashed || round%2 == 1 {
		style.Dashes = []vg.Length{dashLength, dashGap}
	}
	return style
}

// paintMask is the layer that shades the forbidden side of each limit, out to the edge of the graph.
func (f Figure) paintMask(c draw.Canvas, p *plot.Plot) {
	for _, limit := range f.Limits {
		edgeY := c.Min.Y
		if limit.Upper {
			edgeY = c.Max.Y
		}
		for _, line := range f.limitPolylines(c, p, limit) {
			first := line[0]
			last := line[len(line)-1]
			backAlongEdge := []vg.Point{{X: last.X, Y: edgeY}, {X: first.X, Y: edgeY}}
			area := slices.Concat(line, backAlongEdge)
			c.FillPolygon(paleRed, c.ClipPolygonXY(area))
		}
	}
}

// paintLimits is the layer that draws each limit as a red line, or as a dot where it is one point.
func (f Figure) paintLimits(c draw.Canvas, p *plot.Plot) {
	for _, limit := range f.Limits {
		for _, line := range f.limitPolylines(c, p, limit) {
			if len(line) == 1 {
				paintDot(c, red, line[0])
			}
			c.StrokeLines(limitPen(), c.ClipLinesXY(line)...)
		}
	}
}

// paintCurves is the layer that draws the curves. It marks the points of a scatter and of a short
// solid curve, and any point that stands alone between gaps.
func (f Figure) paintCurves(c draw.Canvas, p *plot.Plot) {
	for i, curve := range f.Curves {
		style := curve.pen(i)
		shortAndSolid := len(curve.X) <= maxMarkedPoints && !curve.Dashed
		for _, line := range f.graph().polylines(c, p, curve.X, curve.Y) {
			if !curve.Scatter {
				for _, visible := range c.ClipLinesXY(line) {
					c.StrokeLines(style, simplify(visible))
				}
			}
			if curve.Scatter || shortAndSolid || len(line) == 1 {
				for _, point := range line {
					paintDot(c, style.Color, point)
				}
			}
		}
	}
}

// limitPolylines places a limit on the canvas, as one line for each part between gaps.
func (f Figure) limitPolylines(c draw.Canvas, p *plot.Plot, limit Limit) [][]vg.Point {
	if limit.isConstant() {
		xs := []float64{f.X.Min, f.X.Max}
		ys := []float64{limit.Y[0], limit.Y[0]}
		return f.graph().polylines(c, p, xs, ys)
	}
	return f.graph().polylines(c, p, limit.X, limit.Y)
}
