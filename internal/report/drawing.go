package report

import (
	"image/png"
	"io"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// pngDPI is the resolution of a PNG file, in pixels an inch.
const pngDPI = 120

// A drawing is something that has been laid out, and is ready to paint on a canvas of its height.
type drawing struct {
	height vg.Length
	paint  func(draw.Canvas)
}

// blank returns an empty drawing of a height.
func blank(height vg.Length) drawing {
	return drawing{height: height, paint: func(draw.Canvas) {}}
}

// stack puts drawings one under another.
func stack(drawings ...drawing) drawing {
	var height vg.Length
	for _, d := range drawings {
		height += d.height
	}
	paint := func(c draw.Canvas) {
		for _, d := range drawings {
			c.Min.Y = c.Max.Y - d.height
			d.paint(c)
			c.Max.Y = c.Min.Y
		}
	}
	return drawing{height: height, paint: paint}
}

// paintWithMargin fills a whole canvas with white, and paints the drawing inside a margin.
func (d drawing) paintWithMargin(canvas vg.CanvasSizer, margin vg.Length) {
	c := draw.New(canvas)
	fillRectangle(c, white, c.Rectangle)
	d.paint(draw.Crop(c, margin, -margin, margin, -margin))
}

// writePNG writes a drawing that was laid out for a width as a PNG file, with a margin round it.
func (d drawing) writePNG(w io.Writer, width, margin vg.Length) error {
	size := vgimg.UseWH(width+2*margin, d.height+2*margin)
	canvas := vgimg.NewWith(size, vgimg.UseDPI(pngDPI))
	d.paintWithMargin(canvas, margin)
	return png.Encode(w, canvas.Image())
}

// svg returns a drawing that was laid out for a width as an SVG file, with a margin round it. It is
// safe as markup, because vgsvg escapes every string that it draws.
func (d drawing) svg(width, margin vg.Length) (string, error) {
	canvas := vgsvg.New(width+2*margin, d.height+2*margin)
	d.paintWithMargin(canvas, margin)

	var file strings.Builder
	if _, err := canvas.WriteTo(&file); err != nil {
		return "", err
	}

	// vgsvg lets a browser shrink its images away from their axes, and calls them JPEG when they are PNG.
	corrections := strings.NewReplacer(
		`<image `, `<image preserveAspectRatio="none" `,
		`="data:image/jpg;`, `="data:image/png;`,
	)
	return corrections.Replace(file.String()), nil
}
