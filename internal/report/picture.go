package report

import (
	"fmt"
	"html/template"
	"io"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/longlines-fdm/longlines/internal/files/atomicfile"
)

// A Picture is a part that [Save] can also write alone.
type Picture interface {
	Part
	titleAndCaption() (title, caption string)
	// layOut fits the picture, without its title and caption, to a width.
	layOut(width vg.Length) (drawing, error)
}

// A page holds each picture at two widths, so that its lettering is legible on a telephone.
// A file of its own has the wide one.
const (
	wideWidth   vg.Length = 720
	narrowWidth vg.Length = 320
	// besideWidth takes the place of the wide one for a picture with text beside it.
	besideWidth vg.Length = 480
)

const (
	// fileMargin is the space round the pictures in a file of their own.
	fileMargin vg.Length = 10
	// inlineMargin is that round a picture in a page. It keeps the outermost strokes whole.
	inlineMargin vg.Length = 2
)

// CheckPictureName reports whether [Save] knows the format that a file name asks for.
// Call it before a long measurement.
func CheckPictureName(path string) error {
	extension := strings.ToLower(filepath.Ext(path))
	if extension != ".svg" && extension != ".png" {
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
		all, err := layOutForFile(pictures)
		if err != nil {
			return err
		}
		if strings.EqualFold(filepath.Ext(path), ".png") {
			return all.writePNG(w, wideWidth, fileMargin)
		}
		svg, err := all.svg(wideWidth, fileMargin)
		if err != nil {
			return err
		}
		_, err = io.WriteString(w, svg)
		return err
	})
}

// layOutForFile returns one drawing of all the pictures, each with its title above and its caption below.
func layOutForFile(pictures []Picture) (drawing, error) {
	var drawings []drawing
	for _, picture := range pictures {
		body, err := picture.layOut(wideWidth)
		if err != nil {
			return drawing{}, err
		}
		title, caption := picture.titleAndCaption()
		drawings = append(drawings,
			paragraph(title, textStyle(headingFontSize, nearBlack)),
			body,
			paragraph(caption, textStyle(labelFontSize, grey)))
	}
	return stack(drawings...), nil
}

// A pictureView is a picture as its template needs it.
type pictureView struct {
	Title, Caption string
	Wide, Narrow   template.HTML
}

// writePicture writes a picture into a page as SVG, at both widths. The page's style shows one.
func writePicture(w io.Writer, page *template.Template, picture Picture) error {
	view, err := newPictureView(picture, wideWidth)
	if err != nil {
		return err
	}
	return page.ExecuteTemplate(w, "picture", view)
}

// newPictureView draws a picture at a width for a wide screen, and at that for a narrow one.
func newPictureView(picture Picture, width vg.Length) (pictureView, error) {
	wide, err := inlineSVG(picture, width)
	if err != nil {
		return pictureView{}, err
	}
	narrow, err := inlineSVG(picture, narrowWidth)
	if err != nil {
		return pictureView{}, err
	}
	title, caption := picture.titleAndCaption()
	return pictureView{Title: title, Caption: caption, Wide: wide, Narrow: narrow}, nil
}

// inlineSVG draws a picture at a width, as an svg element for an HTML page.
func inlineSVG(picture Picture, width vg.Length) (template.HTML, error) {
	body, err := picture.layOut(width)
	if err != nil {
		return "", err
	}
	svg, err := body.svg(width, inlineMargin)
	if err != nil {
		return "", err
	}
	// HTML has no use for the XML declaration that comes first.
	_, element, _ := strings.Cut(svg, "<svg")
	return template.HTML("<svg" + element), nil
}
