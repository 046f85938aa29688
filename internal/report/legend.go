package report

import (
	"fmt"
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/longlines-fdm/longlines/group"
)

// The dimensions of a legend. They are design values.
const (
	legendSymbolWidth  vg.Length = 16
	legendSymbolHeight vg.Length = 8
	legendLineHeight   vg.Length = 14
	// legendGap lies between a symbol and its name, and under the legend.
	legendGap vg.Length = 4
	// legendEntryGap lies between one entry and the next.
	legendEntryGap vg.Length = 12
	// A pilot's arrow is a little taller than the other symbols, and starts a little below them.
	legendArrowHeight vg.Length = 11
	legendArrowDrop   vg.Length = 1
)

// A legendEntry is a name, and the symbol that stands for it.
type legendEntry struct {
	name string
	// paintSymbol is given a canvas of the symbol's size.
	paintSymbol func(draw.Canvas)
}

// A placedEntry is an entry with its distances from the top left of the legend.
type placedEntry struct {
	legendEntry
	fromLeft, fromTop vg.Length
}

// legend returns a drawing of entries in lines of a width. It goes outside the axes, where it hides
// no data. It leaves out an entry with no name, or with the name of an earlier one.
func legend(entries []legendEntry, width vg.Length) drawing {
	style := textStyle(labelFontSize, nearBlack)

	var placed []placedEntry
	var fromLeft, fromTop, height vg.Length
	seen := map[string]bool{}
	for _, entry := range entries {
		if entry.name == "" || seen[entry.name] {
			continue
		}
		seen[entry.name] = true

		entry.name = shorten(entry.name, style, width-legendSymbolWidth-legendGap)
		entryWidth := legendSymbolWidth + legendGap + style.Width(entry.name)
		if fromLeft > 0 && fromLeft+entryWidth > width {
			fromLeft = 0
			fromTop += legendLineHeight
		}
		placed = append(placed, placedEntry{legendEntry: entry, fromLeft: fromLeft, fromTop: fromTop})
		fromLeft = fromLeft + entryWidth + legendEntryGap
		height = fromTop + legendLineHeight + legendGap
	}

	paint := func(c draw.Canvas) {
		for _, entry := range placed {
			left := c.Min.X + entry.fromLeft
			middleY := c.Max.Y - entry.fromTop - legendLineHeight/2
			box := vg.Rectangle{
				Min: vg.Point{X: left, Y: middleY - legendSymbolHeight/2},
				Max: vg.Point{X: left + legendSymbolWidth, Y: middleY + legendSymbolHeight/2},
			}
			entry.paintSymbol(draw.Canvas{Canvas: c, Rectangle: box})
			c.FillText(style, vg.Point{X: box.Max.X + legendGap, Y: middleY}, entry.name)
		}
	}
	return drawing{height: height, paint: paint}
}

// lineEntry returns an entry whose symbol is a short line.
func lineEntry(name string, style draw.LineStyle) legendEntry {
	return legendEntry{name: name, paintSymbol: func(c draw.Canvas) {
		y := c.Center().Y
		c.StrokeLine2(style, c.Min.X, y, c.Max.X, y)
	}}
}

// dotEntry returns an entry whose symbol is a dot.
func dotEntry(name string, colour color.Color) legendEntry {
	return legendEntry{name: name, paintSymbol: func(c draw.Canvas) {
		paintDot(c, colour, c.Center())
	}}
}

// sidebandEntry returns an entry whose symbol is the triangle of an erect or an inverted block.
func sidebandEntry(name string, sideband group.Sideband) legendEntry {
	return legendEntry{name: name, paintSymbol: func(c draw.Canvas) {
		paintSideband(c, paleBlue, c.Rectangle, sideband)
	}}
}

// channelEntry returns the entry that explains the colour of the blocks that hold a numbered channel.
func channelEntry(channel int) legendEntry {
	return legendEntry{name: fmt.Sprint("holds channel ", channel), paintSymbol: func(c draw.Canvas) {
		fillRectangle(c, orange, c.Rectangle)
	}}
}

// pilotArrowEntry returns the entry that explains the arrows in a frequency plan.
func pilotArrowEntry() legendEntry {
	return legendEntry{name: "pilot", paintSymbol: func(c draw.Canvas) {
		foot := vg.Point{X: c.Center().X, Y: c.Min.Y - legendArrowDrop}
		paintPilotArrow(c, foot, legendArrowHeight)
	}}
}

// pilotRingEntry returns the entry that explains the rings in a spectrum.
func pilotRingEntry() legendEntry {
	return legendEntry{name: "a pilot's nominal level", paintSymbol: func(c draw.Canvas) {
		paintPilotRing(c, c.Center())
	}}
}
