package report

import (
	"fmt"
	"html/template"
	"image"
	"image/color"
	"io"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Spectrogram shows level as colour, against time and frequency.
type Spectrogram struct {
	Title, Caption string
	// Columns of equal length span Seconds. Each holds levels from 0 Hz to TopHz.
	Columns        [][]float64
	Seconds, TopHz float64
	// Level gives the range of the colours, and their unit.
	Level Axis
}

// spectrogramShades is the number of colours. Few keep the embedded image small.
const spectrogramShades = 32

// The dimensions of a spectrogram. They are design values.
const (
	spectrogramHeight vg.Length = 130
	// colourBarRoom is the width at the right that the colour bar has, with its labels and title.
	colourBarRoom vg.Length = 50
	// colourBarGap is the part of that which parts the bar from the graph.
	colourBarGap   vg.Length = 5
	colourBarWidth vg.Length = 7
	// colourBarLabelOffset is from the left of the bar to its labels.
	colourBarLabelOffset vg.Length = 10
	// colourBarTitleInset is from the right of the picture to the middle of the bar's title.
	colourBarTitleInset vg.Length = 6

	colourBarTicks = 5
)

// spectrogramPalette returns the colours from the lowest level to the highest, by linear
// interpolation between five stops. They run from white through blue to black, so that silence
// costs no ink.
func spectrogramPalette() color.Palette {
	stops := []color.RGBA{
		{R: 255, G: 255, B: 255},
		{R: 190, G: 228, B: 205},
		{R: 65, G: 172, B: 196},
		{R: 34, G: 84, B: 168},
		{R: 8, G: 16, B: 56},
	}
	lastStop := len(stops) - 1

	palette := make(color.Palette, spectrogramShades)
	for i := range palette {
		position := float64(i) / (spectrogramShades - 1) * float64(lastStop)
		below := min(int(position), lastStop-1)
		palette[i] = blend(stops[below], stops[below+1], position-float64(below))
	}
	return palette
}

// blend returns the opaque colour that lies a fraction of the way from one colour to another.
func blend(from, to color.RGBA, fraction float64) color.RGBA {
	component := func(a, b uint8) uint8 {
		return uint8(float64(a) + fraction*(float64(b)-float64(a)))
	}
	return color.RGBA{R: component(from.R, to.R), G: component(from.G, to.G), B: component(from.B, to.B), A: 0xff}
}

func (s Spectrogram) writeHTML(w io.Writer, page *template.Template) error {
	return writePicture(w, page, s)
}

func (s Spectrogram) titleAndCaption() (title, caption string) { return s.Title, s.Caption }

// layOut returns the levels as an image inside axes, with a colour bar at the right.
func (s Spectrogram) layOut(width vg.Length) (drawing, error) {
	if len(s.Columns) == 0 || len(s.Columns[0]) == 0 {
		return drawing{}, fmt.Errorf("spectrogram %q is empty", s.Title)
	}
	s.Level = s.Level.fit(nil, 0)
	levels := s.image()

	timeAxis := Axis{Label: "Time", Unit: "s", Max: s.Seconds}
	frequencyAxis := Axis{Label: "Frequency", Unit: "kHz", Max: s.TopHz / kilohertz}
	axes := graph{x: timeAxis.fit(nil, 0), y: frequencyAxis.fit(nil, 0)}

	// The bar is as tall as the area inside the axes, which is known only once they are painted.
	var insideAxes draw.Canvas
	plotted := axes.layOut(width-colourBarRoom, spectrogramHeight, func(c draw.Canvas, _ *plot.Plot) {
		c.DrawImage(c.Rectangle, levels)
		insideAxes = c
	})
	paint := func(c draw.Canvas) {
		plotted.paint(draw.Crop(c, 0, -colourBarRoom, 0, 0))

		bar := insideAxes
		bar.Min.X = c.Max.X - colourBarRoom + colourBarGap
		bar.Max.X = c.Max.X
		s.paintColourBar(bar)
	}
	return drawing{height: spectrogramHeight, paint: paint}, nil
}

// image returns a pixel for each level, with 0 Hz at the bottom. The axis of levels must be fitted.
// A level below its range, or NaN, keeps the first colour.
func (s Spectrogram) image() *image.Paletted {
	bins := len(s.Columns[0])
	img := image.NewPaletted(image.Rect(0, 0, len(s.Columns), bins), spectrogramPalette())
	for x, column := range s.Columns {
		for bin, level := range column {
			fraction := s.Level.fraction(level)
			if fraction > 0 {
				shade := math.Round(min(fraction, 1) * (spectrogramShades - 1))
				img.SetColorIndex(x, bins-1-bin, uint8(shade))
			}
		}
	}
	return img
}

// paintColourBar paints the palette from bottom to top, and beside it the ticks and title of the
// axis of levels.
func (s Spectrogram) paintColourBar(c draw.Canvas) {
	// Each shade extends under the next, so that no seam shows between them.
	shadeHeight := c.Size().Y / spectrogramShades
	for i, colour := range spectrogramPalette() {
		bottom := c.Min.Y + shadeHeight*vg.Length(i)
		top := min(c.Max.Y, c.Min.Y+shadeHeight*vg.Length(i+2))
		fillRectangle(c, colour, vg.Rectangle{
			Min: vg.Point{X: c.Min.X, Y: bottom},
			Max: vg.Point{X: c.Min.X + colourBarWidth, Y: top},
		})
	}

	labelStyle := textStyle(labelFontSize, grey)
	for _, tick := range s.Level.ticks(colourBarTicks) {
		y := c.Y(s.Level.fraction(tick.Value))
		c.FillText(labelStyle, vg.Point{X: c.Min.X + colourBarLabelOffset, Y: y}, tick.Label)
	}

	titleStyle := textStyle(titleFontSize, nearBlack)
	titleStyle.XAlign = draw.XCenter
	titleStyle.Rotation = math.Pi / 2
	titleCentre := vg.Point{X: c.Max.X - colourBarTitleInset, Y: c.Center().Y}
	c.FillText(titleStyle, titleCentre, s.Level.title(titleStyle, c.Size().Y))
}
