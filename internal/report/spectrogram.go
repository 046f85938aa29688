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

// Few shades keep the embedded image small.
const shades = 32

// heat runs from white through blue to black, so that silence costs no ink.
func heat() color.Palette {
	stops := [][3]float64{{255, 255, 255}, {190, 228, 205}, {65, 172, 196}, {34, 84, 168}, {8, 16, 56}}
	palette := make(color.Palette, shades)
	for i := range palette {
		at := float64(i) / (shades - 1) * float64(len(stops)-1)
		low := min(int(at), len(stops)-2)
		mix := func(j int) uint8 { return uint8(stops[low][j] + (at-float64(low))*(stops[low+1][j]-stops[low][j])) }
		palette[i] = color.RGBA{mix(0), mix(1), mix(2), 0xff}
	}
	return palette
}

func (s Spectrogram) html(w io.Writer, page *template.Template) error {
	return pictureHTML(w, page, s)
}

func (s Spectrogram) words() (title, caption string) { return s.Title, s.Caption }

func (s Spectrogram) layOut(width vg.Length) (drawing, error) {
	if len(s.Columns) == 0 || len(s.Columns[0]) == 0 {
		return drawing{}, fmt.Errorf("spectrogram %q is empty", s.Title)
	}
	s.Level = s.Level.fit(nil, 0)
	rows := len(s.Columns[0])
	img := image.NewPaletted(image.Rect(0, 0, len(s.Columns), rows), heat())
	for x, column := range s.Columns {
		for y, level := range column {
			if share := (level - s.Level.Min) / (s.Level.Max - s.Level.Min); share > 0 {
				img.SetColorIndex(x, rows-1-y, uint8(math.Round(min(share, 1)*(shades-1))))
			}
		}
	}
	const barWidth, height = 50, 130
	x := Axis{Label: "Time", Unit: "s", Max: s.Seconds}.fit(nil, 0)
	y := Axis{Label: "Frequency", Unit: "kHz", Max: s.TopHz / 1000}.fit(nil, 0)
	var inside draw.Canvas
	graph := axes(x, y, width-barWidth, height, func(c draw.Canvas, _ *plot.Plot) {
		c.DrawImage(c.Rectangle, img)
		inside = c
	})
	return drawing{height, func(c draw.Canvas) {
		graph.paint(draw.Crop(c, 0, -barWidth, 0, 0))
		inside.Min.X, inside.Max.X = c.Max.X-barWidth+5, c.Max.X
		s.paintBar(inside)
	}}, nil
}

func (s Spectrogram) paintBar(c draw.Canvas) {
	step := c.Size().Y / shades
	for i, colour := range heat() {
		fillBox(c, colour, c.Min.X, c.Min.Y+step*vg.Length(i), c.Min.X+7, min(c.Max.Y, c.Min.Y+step*vg.Length(i+2)))
	}
	style := lettering(smallPrint, grey)
	for _, t := range s.Level.ticks(5) {
		y := c.Y((t.Value - s.Level.Min) / (s.Level.Max - s.Level.Min))
		c.FillText(style, vg.Point{X: c.Min.X + 10, Y: y}, t.Label)
	}
	style = centred(lettering(10, ink))
	style.Rotation = math.Pi / 2
	c.FillText(style, vg.Point{X: c.Max.X - 6, Y: c.Center().Y}, s.Level.title(style, c.Size().Y))
}
