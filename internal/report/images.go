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

func (images Images) html(w io.Writer, page *template.Template) error {
	type inline struct {
		Title  string
		Source template.URL
	}
	var all []inline
	for _, each := range images {
		var file bytes.Buffer
		if err := png.Encode(&file, each.Image); err != nil {
			return err
		}
		all = append(all, inline{each.Title, template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(file.Bytes()))})
	}
	return page.ExecuteTemplate(w, "images", all)
}
