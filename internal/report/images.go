package report

import (
	"bytes"
	"encoding/base64"
	"html/template"
	"image"
	"image/png"
	"io"
)

// An Image is a photograph or the like, with its title.
type Image struct {
	Title string
	image.Image
}

// Images stand side by side, if the page is wide enough.
type Images []Image

// An imageView is an image as its template needs it.
type imageView struct {
	Title  string
	Source template.URL
}

// writeHTML puts each image inside the page, as a PNG file in a data URL.
func (images Images) writeHTML(w io.Writer, page *template.Template) error {
	var views []imageView
	for _, img := range images {
		var file bytes.Buffer
		if err := png.Encode(&file, img.Image); err != nil {
			return err
		}
		dataURL := "data:image/png;base64," + base64.StdEncoding.EncodeToString(file.Bytes())
		views = append(views, imageView{Title: img.Title, Source: template.URL(dataURL)})
	}
	return page.ExecuteTemplate(w, "images", views)
}
