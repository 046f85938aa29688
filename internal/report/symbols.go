package report

import (
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/longlines-fdm/longlines/group"
)

// The dimensions of the symbols. They are design values.
const (
	dotRadius  vg.Length = 2
	ringRadius vg.Length = 2.5

	triangleLineWidth vg.Length = 0.5

	arrowLineWidth     vg.Length = 0.8
	arrowHeadLength    vg.Length = 5
	arrowHeadHalfWidth vg.Length = 2
	// arrowShaftInset is how far below the tip the shaft ends, so as not to blunt it.
	arrowShaftInset vg.Length = 3
)

func fillRectangle(c draw.Canvas, colour color.Color, r vg.Rectangle) {
	c.FillPolygon(colour, []vg.Point{r.Min, {X: r.Max.X, Y: r.Min.Y}, r.Max, {X: r.Min.X, Y: r.Max.Y}})
}

// paintDot marks a point of a curve.
func paintDot(c draw.Canvas, colour color.Color, centre vg.Point) {
	c.DrawGlyph(draw.GlyphStyle{Color: colour, Radius: dotRadius, Shape: draw.CircleGlyph{}}, centre)
}

// paintPilotRing marks the nominal level of a pilot in a spectrum.
func paintPilotRing(c draw.Canvas, centre vg.Point) {
	c.DrawGlyph(draw.GlyphStyle{Color: red, Radius: ringRadius, Shape: draw.RingGlyph{}}, centre)
}

// paintPilotArrow paints the Recommendations' symbol for a pilot: an arrow that points up from its foot.
func paintPilotArrow(c draw.Canvas, foot vg.Point, height vg.Length) {
	tip := vg.Point{X: foot.X, Y: foot.Y + height}
	c.StrokeLine2(pen(red, arrowLineWidth), foot.X, foot.Y, tip.X, tip.Y-arrowShaftInset)

	headBaseY := tip.Y - arrowHeadLength
	c.FillPolygon(red, []vg.Point{
		{X: tip.X - arrowHeadHalfWidth, Y: headBaseY},
		{X: tip.X + arrowHeadHalfWidth, Y: headBaseY},
		tip,
	})
}

// paintSideband paints the Recommendations' symbol for a block or a channel: a right triangle in a
// box, tallest on the side where the voice frequencies are highest.
func paintSideband(c draw.Canvas, colour color.Color, box vg.Rectangle, sideband group.Sideband) {
	bottomLeft := box.Min
	bottomRight := vg.Point{X: box.Max.X, Y: box.Min.Y}
	apex := box.Max
	if sideband == group.Lower {
		apex.X = box.Min.X
	}

	outline := []vg.Point{bottomLeft, bottomRight, apex, bottomLeft}
	c.FillPolygon(colour, outline)
	c.StrokeLines(pen(grey, triangleLineWidth), outline)
}
