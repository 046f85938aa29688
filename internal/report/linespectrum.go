package report

import (
	"fmt"
	"html/template"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/longlines-fdm/longlines/group"
)

// A LineSpectrum is a measured spectrum under the blocks and pilots of its plan.
type LineSpectrum struct {
	Title, Caption string
	Plan           *group.Plan
	// Channel is picked out in colour. With Close, only the smallest block that holds it is shown.
	Channel int
	Close   bool
	// LevelsDBm0 are BinHz apart, from 0 Hz.
	LevelsDBm0 []float64
	BinHz      float64
}

const spectrumFloorDBm0 = -110

func (s LineSpectrum) html(page *template.Template) (template.HTML, error) {
	return pictureHTML(page, s)
}

func (s LineSpectrum) words() (title, caption string) { return s.Title, s.Caption }

func (s LineSpectrum) layOut(width vg.Length) (drawing, error) {
	path := blocksOf(s.Plan).towards(s.Channel)
	b := path[0]
	if s.Close && len(path) > 1 {
		b = path[len(path)-2]
	}
	pilots, low, high := b.pilots(s.Plan)
	low, high = max(0, low-(high-low)/50), high+(high-low)/50
	x, unitHz := Axis{Label: "Line frequency", Unit: "kHz"}, 1e3
	if high-low > 2e6 {
		x.Unit, unitHz = "MHz", 1e6
	}
	x.Min, x.Max = low/unitHz, high/unitHz

	var curve Curve
	for i, level := range s.LevelsDBm0 {
		if hz := float64(i) * s.BinHz; hz >= low && hz <= high {
			curve.X, curve.Y = append(curve.X, hz/unitHz), append(curve.Y, max(level, spectrumFloorDBm0))
		}
	}
	y := Axis{Label: "Level", Unit: "dBm0"}.fit(curve.Y, 0.03)
	y.Min, y.Max = 10*math.Floor(y.Min/10), max(0, y.Max)

	const strip vg.Length = 44 // above the axes, for the plan
	graph := axes(x, y, width, 135+width/16, grid, func(c draw.Canvas, p *plot.Plot) {
		toUnits, toY := p.Transforms(&c)
		toX := func(hz float64) vg.Length { return toUnits(hz / unitHz) }
		c.StrokeLines(pen(blue, 0.7), Figure{X: x, Y: y}.runs(c, p, curve.X, curve.Y)...)
		b.paintTriangles(c, toX, c.Max.Y+15, 14, s.Channel)
		labels := shelf{canvas: c, y: c.Max.Y + strip - 5}
		for _, pilot := range pilots {
			at := toX(pilot.FrequencyHz)
			ring(c, vg.Point{X: at, Y: toY(max(y.Min, float64(pilot.Level)))})
			if pilot.Block == b.Name {
				arrow(c, red, at, c.Max.Y+15, 19)
				labels.put(pilotName(pilot), lettering(smallPrint, red), at)
			}
		}
	})
	keys := legend([]key{
		{b.contents(), func(c draw.Canvas) { triangle(c, paleBlue, c.Min.X, c.Max.X, c.Max.X, c.Min.Y, 8) }},
		{fmt.Sprint("holds channel ", s.Channel), func(c draw.Canvas) { fillBox(c, orange, c.Min.X, c.Min.Y, c.Max.X, c.Max.Y) }},
		{"a pilot's nominal level", func(c draw.Canvas) { ring(c, c.Center()) }},
	}, width)
	return stack(keys, drawing{strip, func(draw.Canvas) {}}, graph), nil
}

func ring(c draw.Canvas, at vg.Point) {
	c.DrawGlyph(draw.GlyphStyle{Color: red, Radius: 2.5, Shape: draw.RingGlyph{}}, at)
}
