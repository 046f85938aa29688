package report

import (
	"bytes"
	"fmt"
	"html/template"
	"io"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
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
	pngDPI           = 120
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
	return writeFile(path, func(w io.Writer) error {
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
		width, height := wideWidth+2*margin, all.height+2*margin
		var canvas vg.CanvasWriterTo = vgsvg.New(width, height)
		if strings.EqualFold(filepath.Ext(path), ".png") {
			canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(pngDPI))}
		}
		c := draw.New(canvas)
		fillBox(c, paper, c.Min.X, c.Min.Y, c.Max.X, c.Max.Y)
		all.paint(draw.Crop(c, margin, -margin, margin, -margin))
		_, err := canvas.WriteTo(w)
		return err
	})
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

func pictureHTML(page *template.Template, p Picture) (template.HTML, error) {
	wide, err := inlineSVG(p, wideWidth)
	if err != nil {
		return "", err
	}
	narrow, err := inlineSVG(p, narrowWidth)
	if err != nil {
		return "", err
	}
	title, caption := p.words()
	return fill(page, "picture", struct {
		Title, Caption string
		Wide, Narrow   template.HTML
	}{title, caption, wide, narrow})
}

// inlineSVG is safe as markup because vgsvg escapes every string that it letters.
func inlineSVG(p Picture, width vg.Length) (template.HTML, error) {
	d, err := p.layOut(width)
	if err != nil {
		return "", err
	}
	const edge = 2 // keeps the outermost strokes whole
	canvas := vgsvg.New(width+2*edge, d.height+2*edge)
	d.paint(draw.Crop(draw.New(canvas), edge, -edge, edge, -edge))
	var b bytes.Buffer
	if _, err := canvas.WriteTo(&b); err != nil {
		return "", err
	}
	_, body, _ := strings.Cut(b.String(), "<svg") // HTML has no use for the XML declaration.
	return template.HTML("<svg" + body), nil
}
