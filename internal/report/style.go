package report

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// The colours of all pictures.
var (
	white     = color.White
	nearBlack = color.RGBA{R: 0x1d, G: 0x26, B: 0x30, A: 0xff}
	grey      = color.RGBA{R: 0x55, G: 0x61, B: 0x6e, A: 0xff}
	lightGrey = color.RGBA{R: 0xdd, G: 0xe3, B: 0xe9, A: 0xff}
	paleGrey  = color.RGBA{R: 0xf2, G: 0xf5, B: 0xf8, A: 0xff}
	red       = color.RGBA{R: 0xb9, G: 0x2b, B: 0x1c, A: 0xff}
	paleRed   = color.RGBA{R: 0xfa, G: 0xe3, B: 0xdf, A: 0xff}
	blue      = color.RGBA{R: 0x00, G: 0x66, B: 0xa8, A: 0xff}
	skyBlue   = color.RGBA{R: 0x56, G: 0xb4, B: 0xe9, A: 0xff}
	paleBlue  = color.RGBA{R: 0xb9, G: 0xd7, B: 0xec, A: 0xff}
	orange    = color.RGBA{R: 0xd9, G: 0x82, B: 0x00, A: 0xff}
	green     = color.RGBA{R: 0x00, G: 0x8f, B: 0x68, A: 0xff}
	purple    = color.RGBA{R: 0x8a, G: 0x4f, B: 0xb0, A: 0xff}
)

// curveColours are those of a figure's curves, in turn. They avoid red, which is for limits.
var curveColours = [...]color.RGBA{blue, orange, green, purple, skyBlue, nearBlack}

// The sizes of text.
const (
	headingFontSize vg.Length = 12 // a picture's title
	titleFontSize   vg.Length = 10 // the title of an axis, or of a part of a picture
	labelFontSize   vg.Length = 9  // ticks, legends, captions and labels
	smallFontSize   vg.Length = 8  // the crowded frequencies under a plan
)

// The widths of the lines that several kinds of picture share.
const (
	axisLineWidth vg.Length = 0.6
	gridLineWidth vg.Length = 0.5
)

func sansFont(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

// textStyle returns the style of text that starts at its point, and is centred on it in height.
func textStyle(size vg.Length, colour color.Color) text.Style {
	return text.Style{
		Color:   colour,
		Font:    sansFont(size),
		YAlign:  draw.YCenter,
		Handler: plot.DefaultTextHandler,
	}
}

// pen returns the style of a solid line.
func pen(colour color.Color, width vg.Length) draw.LineStyle {
	return draw.LineStyle{Color: colour, Width: width}
}

func axisPen() draw.LineStyle { return pen(grey, axisLineWidth) }

func gridPen() draw.LineStyle { return pen(lightGrey, gridLineWidth) }
