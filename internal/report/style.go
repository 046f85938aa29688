package report

import (
	"image/color"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var (
	paper    = color.White
	ink      = color.RGBA{0x1d, 0x26, 0x30, 0xff}
	grey     = color.RGBA{0x55, 0x61, 0x6e, 0xff}
	rule     = color.RGBA{0xdd, 0xe3, 0xe9, 0xff}
	red      = color.RGBA{0xb9, 0x2b, 0x1c, 0xff}
	paleRed  = color.RGBA{0xfa, 0xe3, 0xdf, 0xff}
	blue     = color.RGBA{0x00, 0x66, 0xa8, 0xff}
	orange   = color.RGBA{0xd9, 0x82, 0x00, 0xff}
	paleBlue = color.RGBA{0xb9, 0xd7, 0xec, 0xff}
	mist     = color.RGBA{0xf2, 0xf5, 0xf8, 0xff}

	// Curves avoid red, which is for limits.
	curveColours = [...]color.RGBA{blue, orange, {0x00, 0x8f, 0x68, 0xff}, {0x8a, 0x4f, 0xb0, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, ink}
)

const smallPrint vg.Length = 9

// lettering returns text that starts at its point, and is centred on it in height.
func lettering(size vg.Length, colour color.Color) text.Style {
	return text.Style{
		Color:   colour,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		YAlign:  draw.YCenter,
		Handler: plot.DefaultTextHandler,
	}
}

func centred(style text.Style) text.Style {
	style.XAlign = draw.XCenter
	return style
}

func pen(colour color.Color, width vg.Length) draw.LineStyle {
	return draw.LineStyle{Color: colour, Width: width}
}

func fillBox(c draw.Canvas, colour color.Color, x0, y0, x1, y1 vg.Length) {
	c.FillPolygon(colour, []vg.Point{{X: x0, Y: y0}, {X: x1, Y: y0}, {X: x1, Y: y1}, {X: x0, Y: y1}})
}

// printable replaces what XML cannot hold, and line breaks, with spaces.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, s)
}

// shorten makes a string printable, and cuts it to a width.
func shorten(s string, style text.Style, width vg.Length) string {
	s = printable(s)
	if style.Width(s) <= width {
		return s
	}
	runes := []rune(s)
	n := min(len(runes), int(width/2)) // no letter is narrower than two points
	for n > 0 && style.Width(string(runes[:n])+"…") > width {
		n--
	}
	return string(runes[:max(n, 0)]) + "…"
}

// paragraph wraps text to the width of a picture file.
func paragraph(s string, style text.Style) drawing {
	var lines []string
	for _, word := range strings.Fields(printable(s)) {
		if last := len(lines) - 1; last >= 0 && style.Width(lines[last]+" "+word) <= wideWidth {
			lines[last] += " " + word
		} else {
			lines = append(lines, shorten(word, style, wideWidth))
		}
	}
	leading := 1.6 * style.Font.Size
	return drawing{leading * vg.Length(len(lines)), func(c draw.Canvas) {
		for i, line := range lines {
			c.FillText(style, vg.Point{X: c.Min.X, Y: c.Max.Y - leading*(vg.Length(i)+0.5)}, line)
		}
	}}
}

// A key is one entry of a legend. Its sample paints in a small canvas.
type key struct {
	name   string
	sample func(draw.Canvas)
}

func lineKey(name string, style draw.LineStyle) key {
	return key{name, func(c draw.Canvas) { c.StrokeLine2(style, c.Min.X, c.Center().Y, c.Max.X, c.Center().Y) }}
}

// legend sets keys in rows outside the axes, where they hide no data. It leaves out a key
// with no name, or with the name of an earlier one.
func legend(keys []key, width vg.Length) drawing {
	const sampleWidth, gap, leading = 16, 4, 14
	style := lettering(smallPrint, ink)
	var shown []key
	var places []vg.Point // from the top left
	at, height, seen := vg.Point{}, vg.Length(0), map[string]bool{"": true}
	for _, k := range keys {
		if seen[k.name] {
			continue
		}
		seen[k.name] = true
		k.name = shorten(k.name, style, width-sampleWidth-gap)
		span := sampleWidth + gap + style.Width(k.name)
		if at.X > 0 && at.X+span > width {
			at = vg.Point{Y: at.Y + leading}
		}
		shown, places = append(shown, k), append(places, at)
		at.X, height = at.X+span+3*gap, at.Y+leading+gap
	}
	return drawing{height, func(c draw.Canvas) {
		for i, k := range shown {
			x, y := c.Min.X+places[i].X, c.Max.Y-places[i].Y-leading/2
			k.sample(draw.Canvas{Canvas: c, Rectangle: vg.Rectangle{
				Min: vg.Point{X: x, Y: y - gap}, Max: vg.Point{X: x + sampleWidth, Y: y + gap},
			}})
			c.FillText(style, vg.Point{X: x + sampleWidth + gap, Y: y}, k.name)
		}
	}}
}

func triangle(c draw.Canvas, colour color.Color, left, right, apex, y, height vg.Length) {
	corners := []vg.Point{{X: left, Y: y}, {X: right, Y: y}, {X: apex, Y: y + height}, {X: left, Y: y}}
	c.FillPolygon(colour, corners)
	c.StrokeLines(pen(grey, 0.5), corners)
}

// arrow paints a pilot, from y upward.
func arrow(c draw.Canvas, colour color.Color, x, y, height vg.Length) {
	c.StrokeLine2(pen(colour, 0.8), x, y, x, y+height-3)
	c.FillPolygon(colour, []vg.Point{{X: x - 2, Y: y + height - 5}, {X: x + 2, Y: y + height - 5}, {X: x, Y: y + height}})
}
