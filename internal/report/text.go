package report

import (
	"strings"
	"unicode"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// These are design values.
const (
	// minLetterWidth is less than the width of any letter.
	minLetterWidth vg.Length = 2
	// lineSpacing is the distance between the lines of a paragraph, against the size of its font.
	lineSpacing = 1.6
	// labelGap is the least space between the labels of a labelRow.
	labelGap vg.Length = 3
)

// printable replaces what XML cannot hold, and line breaks, with spaces.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, s)
}

// shorten makes a string printable. If it is wider than width, it is cut and ends in an ellipsis.
func shorten(s string, style text.Style, width vg.Length) string {
	s = printable(s)
	if style.Width(s) <= width {
		return s
	}

	// Measuring is slow, so start from the most letters that could fit.
	runes := []rune(s)
	kept := min(len(runes), int(width/minLetterWidth))
	for kept > 0 && style.Width(string(runes[:kept])+"…") > width {
		kept--
	}
	return string(runes[:max(kept, 0)]) + "…"
}

// paragraph returns a drawing of text, wrapped to the width of a picture file.
func paragraph(s string, style text.Style) drawing {
	lines := wrap(s, style, wideWidth)
	lineHeight := lineSpacing * style.Font.Size
	paint := func(c draw.Canvas) {
		for i, line := range lines {
			middleY := c.Max.Y - lineHeight*(vg.Length(i)+0.5)
			c.FillText(style, vg.Point{X: c.Min.X, Y: middleY}, line)
		}
	}
	return drawing{height: lineHeight * vg.Length(len(lines)), paint: paint}
}

// wrap breaks text into lines, each with as many words as fit a width. A word that is too wide for
// a line of its own is cut short.
func wrap(s string, style text.Style, width vg.Length) []string {
	var lines []string
	for _, word := range strings.Fields(printable(s)) {
		last := len(lines) - 1
		if last >= 0 && style.Width(lines[last]+" "+word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, shorten(word, style, width))
		}
	}
	return lines
}

// A labelRow is a row of labels at one height, which leaves out any that would touch an earlier
// one. So the labels that matter most should be put first.
type labelRow struct {
	canvas draw.Canvas
	style  text.Style
	y      vg.Length
	taken  []labelExtent
}

// A labelExtent is the room that a label takes in its row.
type labelExtent struct{ left, right vg.Length }

// put centres a label on x, or as near as the canvas allows, and reports whether it had room.
func (r *labelRow) put(label string, x vg.Length) bool {
	width := r.style.Width(label)
	left := min(x-width/2, r.canvas.Max.X-width)
	left = max(left, r.canvas.Min.X)
	right := left + width

	for _, other := range r.taken {
		if left < other.right+labelGap && other.left < right+labelGap {
			return false
		}
	}
	r.taken = append(r.taken, labelExtent{left: left, right: right})
	r.canvas.FillText(r.style, vg.Point{X: left, Y: r.y}, label)
	return true
}
