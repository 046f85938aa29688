package report

import (
	"fmt"
	"html/template"
	"io"
	"math"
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
// finite leaves a gap. A long curve is thinned to what can be seen, and keeps its peaks.
type Curve struct {
	// Name, if given, goes in the legend.
	Name string
	X, Y []float64
	// Dashed suits a prediction beside a measurement. Scatter draws the points alone.
	Dashed, Scatter bool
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

const markedPoints = 32 // the most that a curve may have and still show each

func (f Figure) html(w io.Writer, page *template.Template) error { return pictureHTML(w, page, f) }
func (f Figure) words() (title, caption string)                  { return f.Title, f.Caption }

func (f Figure) layOut(width vg.Length) (drawing, error) {
	var xs, ys []float64
	for _, c := range f.Curves {
		if len(c.X) != len(c.Y) {
			return drawing{}, fmt.Errorf("curve %q has %d values of x and %d of y", c.Name, len(c.X), len(c.Y))
		}
		xs, ys = append(xs, c.X...), append(ys, c.Y...)
	}
	for _, l := range f.Limits {
		if len(l.X) != len(l.Y) && !l.across() {
			return drawing{}, fmt.Errorf("limit %q has %d values of x and %d of y", l.Name, len(l.X), len(l.Y))
		}
		xs, ys = append(xs, l.X...), append(ys, l.Y...)
	}
	f.X, f.Y = f.X.fit(xs, 0.015), f.Y.fit(ys, 0.08)

	var keys []key
	for i, c := range f.Curves {
		keys = append(keys, key{c.Name, func(dst draw.Canvas) {
			if c.Scatter {
				dot(dst, c.pen(i), dst.Center())
			} else {
				lineKey("", c.pen(i)).sample(dst)
			}
		}})
	}
	for _, l := range f.Limits {
		keys = append(keys, lineKey(l.Name, pen(red, 1)))
	}
	return stack(legend(keys, width), axes(f.X, f.Y, width, 160+width/9, f.paintMask, grid, f.paintLines)), nil
}

func (l Limit) across() bool { return len(l.X) == 0 && len(l.Y) == 1 }

func (c Curve) pen(index int) draw.LineStyle {
	style := pen(curveColours[index%len(curveColours)], 1.3)
	if c.Dashed || index/len(curveColours)%2 == 1 {
		style.Dashes = []vg.Length{4, 2.5}
	}
	return style
}

func dot(c draw.Canvas, style draw.LineStyle, at vg.Point) {
	c.DrawGlyph(draw.GlyphStyle{Color: style.Color, Radius: 2, Shape: draw.CircleGlyph{}}, at)
}

func (f Figure) paintMask(c draw.Canvas, p *plot.Plot) {
	for _, l := range f.Limits {
		edge := c.Min.Y
		if l.Upper {
			edge = c.Max.Y
		}
		for _, run := range f.limitRuns(c, p, l) {
			area := slices.Concat(run, []vg.Point{{X: run[len(run)-1].X, Y: edge}, {X: run[0].X, Y: edge}})
			c.FillPolygon(paleRed, c.ClipPolygonXY(area))
		}
	}
}

func (f Figure) paintLines(c draw.Canvas, p *plot.Plot) {
	for _, l := range f.Limits {
		for _, run := range f.limitRuns(c, p, l) {
			if len(run) == 1 {
				dot(c, pen(red, 1), run[0])
			}
			c.StrokeLines(pen(red, 1), c.ClipLinesXY(run)...)
		}
	}
	for i, curve := range f.Curves {
		for _, run := range f.runs(c, p, curve.X, curve.Y) {
			if !curve.Scatter {
				c.StrokeLines(curve.pen(i), c.ClipLinesXY(run)...)
			}
			if curve.Scatter || len(run) == 1 || len(curve.X) <= markedPoints && !curve.Dashed {
				for _, at := range run {
					dot(c, curve.pen(i), at)
				}
			}
		}
	}
}

func (f Figure) limitRuns(c draw.Canvas, p *plot.Plot, l Limit) [][]vg.Point {
	if l.across() {
		return f.runs(c, p, []float64{f.X.Min, f.X.Max}, []float64{l.Y[0], l.Y[0]})
	}
	return f.runs(c, p, l.X, l.Y)
}

// runs places points on the canvas, and cuts them at the gaps into lines that are not empty.
func (f Figure) runs(c draw.Canvas, p *plot.Plot, xs, ys []float64) [][]vg.Point {
	toX, toY := p.Transforms(&c)
	runs := [][]vg.Point{nil}
	for i, x := range xs {
		if last := len(runs) - 1; f.X.holds(x) && f.Y.holds(ys[i]) {
			runs[last] = append(runs[last], vg.Point{X: toX(x), Y: toY(ys[i])})
		} else if runs[last] != nil {
			runs = append(runs, nil)
		}
	}
	for i := range runs {
		runs[i] = thin(runs[i])
	}
	return slices.DeleteFunc(runs, func(run []vg.Point) bool { return len(run) == 0 })
}

// thin keeps the first, lowest, highest and last of the points in each column of the canvas.
func thin(points []vg.Point) []vg.Point {
	var kept []vg.Point
	for len(points) > 0 {
		n, low, high := 0, 0, 0
		for ; n < len(points) && (n == 0 || math.Abs(float64(points[n].X-points[0].X)) < 1); n++ {
			if points[n].Y < points[low].Y {
				low = n
			}
			if points[n].Y > points[high].Y {
				high = n
			}
		}
		for _, i := range slices.Compact([]int{0, min(low, high), max(low, high), n - 1}) {
			kept = append(kept, points[i])
		}
		points = points[n:]
	}
	return kept
}
