package report

import (
	"fmt"
	"html/template"
	"image/png"
	"io"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/longlines-fdm/longlines/internal/files/atomicfile"
)

// A Picture is a part that [Save] can also write alone.
type Picture interface {
	Part
	words() (title, caption string)
	// layOut fits the picture, without its words, to a width.
	layOut(width vg.Length) (drawing, error)
}

// A drawing is a picture that is ready to paint on a canvas of its height.
type drawing struct {
	height vg.Length
	paint  func(draw.Canvas)
}

// A page holds each picture at two widths, so that its lettering is legible on a telephone.
const (
	wideWidth   vg.Length = 720
	narrowWidth vg.Length = 320
)

const (
	margin vg.Length = 10 // round a picture in a file of its own
	pngDPI int       = 120
)

// CheckPictureName reports whether [Save] knows the format that a file name asks for.
// Call it before a long measurement.
func CheckPictureName(path string) error {
	if ext := strings.ToLower(filepath.Ext(path)); ext != ".svg" && ext != ".png" {
		return fmt.Errorf("cannot draw %q: end the name in .svg or .png", path)
	}
	return nil
}

// Save writes pictures, one under another, as SVG or PNG according to the file's name.
// The file takes that name only when it is complete.
func Save(path string, pictures ...Picture) error {
	if err := CheckPictureName(path); err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		var rows []drawing
		for _, p := range pictures {
			d, err := p.layOut(wideWidth)
			if err != nil {
				return err
			}
			title, caption := p.words()
			rows = append(rows, paragraph(title, lettering(12, ink)), d, paragraph(caption, lettering(smallPrint, grey)))
		}
		all := stack(rows...)
		if strings.EqualFold(filepath.Ext(path), ".png") {
			canvas := vgimg.NewWith(vgimg.UseWH(wideWidth+2*margin, all.height+2*margin), vgimg.UseDPI(pngDPI))
			all.paintWithin(canvas, margin)
			return png.Encode(w, canvas.Image())
		}
		svg, err := all.svg(wideWidth, margin)
		if err == nil {
			_, err = io.WriteString(w, svg)
		}
		return err
	})
}

func (d drawing) paintWithin(canvas vg.CanvasSizer, margin vg.Length) {
	c := draw.New(canvas)
	fillBox(c, paper, c.Min.X, c.Min.Y, c.Max.X, c.Max.Y)
	d.paint(draw.Crop(c, margin, -margin, margin, -margin))
}

// svg is safe as markup because vgsvg escapes every string that it letters.
func (d drawing) svg(width, margin vg.Length) (string, error) {
	canvas := vgsvg.New(width+2*margin, d.height+2*margin)
	d.paintWithin(canvas, margin)
	var b strings.Builder
	_, err := canvas.WriteTo(&b)
	// vgsvg calls its PNG images JPEG, and lets a browser shrink them away from their axes.
	return strings.NewReplacer(
		`<image `, `<image preserveAspectRatio="none" `, `="data:image/jpg;`, `="data:image/png;`,
	).Replace(b.String()), err
}

// stack puts drawings one under another.
func stack(rows ...drawing) drawing {
	var height vg.Length
	for _, row := range rows {
		height += row.height
	}
	return drawing{height, func(c draw.Canvas) {
		for _, row := range rows {
			c.Min.Y = c.Max.Y - row.height
			row.paint(c)
			c.Max.Y = c.Min.Y
		}
	}}
}

func pictureHTML(w io.Writer, page *template.Template, p Picture) error {
	wide, err := inlineSVG(p, wideWidth)
	if err != nil {
		return err
	}
	narrow, err := inlineSVG(p, narrowWidth)
	if err != nil {
		return err
	}
	title, caption := p.words()
	return page.ExecuteTemplate(w, "picture", struct {
		Title, Caption string
		Wide, Narrow   template.HTML
	}{title, caption, wide, narrow})
}

func inlineSVG(p Picture, width vg.Length) (template.HTML, error) {
	d, err := p.layOut(width)
	if err != nil {
		return "", err
	}
	const edge = 2 // keeps the outermost strokes whole
	svg, err := d.svg(width, edge)
	_, body, _ := strings.Cut(svg, "<svg") // HTML has no use for the XML declaration.
	return template.HTML("<svg" + body), err
}
