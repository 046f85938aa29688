package report

import (
	"fmt"
	"html/template"
	"io"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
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

func (s LineSpectrum) html(w io.Writer, page *template.Template) error {
	return pictureHTML(w, page, s)
}

func (s LineSpectrum) words() (title, caption string) { return s.Title, s.Caption }

func (s LineSpectrum) layOut(width vg.Length) (drawing, error) {
	path := blocksOf(s.Plan).towards(s.Channel)
	b := path[0]
	if s.Close && len(path) > 1 {
		b = path[len(path)-2]
	}
	drawn := b // One block across the whole picture would say nothing.
	for len(drawn.children) == 1 && len(drawn.children[0].children) > 0 {
		drawn = drawn.children[0]
	}
	pilots, low, high := b.pilots(s.Plan)
	margin := max((high-low)/50, 500)
	low, high = max(low/2, low-margin), high+margin
	x, unitHz := Axis{Label: "Line frequency", Unit: "kHz"}, 1e3
	if high-low > 2e6 {
		x.Unit, unitHz = "MHz", 1e6
	}
	x.Min, x.Max = low/unitHz, high/unitHz

	var curve Curve
	for i, db := range s.LevelsDBm0 {
		if hz := float64(i) * s.BinHz; hz >= low && hz <= high {
			curve.X, curve.Y = append(curve.X, hz/unitHz), append(curve.Y, max(db, spectrumFloorDBm0))
		}
	}
	y := Axis{Label: "Level", Unit: "dBm0"}.fit(curve.Y, 0.03)
	y.Min, y.Max = max(spectrumFloorDBm0, 10*math.Floor(y.Min/10)), max(0, y.Max)

	keys := []key{
		{drawn.contents(), func(c draw.Canvas) { triangle(c, paleBlue, c.Min.X, c.Max.X, c.Max.X, c.Min.Y, 8) }},
		channelKey(s.Channel),
	}
	if len(pilots) > 0 {
		keys = append(keys, key{"a pilot's nominal level", func(c draw.Canvas) { ring(c, c.Center()) }})
	}
	// Where bins are too many to tell apart, they are drawn pale, behind their mean.
	var mean Curve
	fine := pen(blue, 0.9)
	if n := len(curve.X) / int(width/2); n > 4 {
		mean, fine = meanPower(curve, n), pen(paleBlue, 1.2)
		keys = append(keys, lineKey("every frequency", fine), lineKey(fmt.Sprintf("mean over %.3g kHz", float64(n)*s.BinHz/1000), pen(blue, 0.9)))
	}

	const strip vg.Length = 44 // above the axes, for the plan
	graph := axes(x, y, width, 135+width/16, grid, func(c draw.Canvas, p *plot.Plot) {
		toUnits, toY := p.Transforms(&c)
		toX := func(hz float64) vg.Length { return toUnits(hz / unitHz) }
		scales := Figure{X: x, Y: y}
		c.StrokeLines(fine, scales.runs(c, p, curve.X, curve.Y)...)
		c.StrokeLines(pen(blue, 0.9), scales.runs(c, p, mean.X, mean.Y)...)
		drawn.paintTriangles(c, toX, c.Max.Y+15, 14, s.Channel)
		labels := labelRow{canvas: c, y: c.Max.Y + strip - 5}
		for _, pilot := range pilots {
			at := toX(pilot.FrequencyHz)
			ring(c, vg.Point{X: at, Y: toY(max(y.Min, float64(pilot.Level)))})
			if pilot.Block == b.Name {
				arrow(c, red, at, c.Max.Y+15, 18)
				labels.put(pilotName(pilot), lettering(smallPrint, red), at)
			}
		}
	})
	return stack(legend(keys, width), drawing{strip, func(draw.Canvas) {}}, graph), nil
}

// meanPower averages a curve of decibels, in power, n points at a time.
func meanPower(c Curve, n int) (mean Curve) {
	for i := 0; i+n <= len(c.X); i += n {
		var sum float64
		for _, db := range c.Y[i : i+n] {
			sum += level.PowerRatio(db)
		}
		mean.X, mean.Y = append(mean.X, c.X[i+n/2]), append(mean.Y, level.PowerDB(sum/float64(n)))
	}
	return mean
}

func ring(c draw.Canvas, at vg.Point) {
	c.DrawGlyph(draw.GlyphStyle{Color: red, Radius: 2.5, Shape: draw.RingGlyph{}}, at)
}
