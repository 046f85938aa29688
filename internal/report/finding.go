package report

import (
	"html/template"
	"io"
	"math"
)

// A Finding is one result that deserves attention: its figures, with a bar for its share of an
// allowance, and beside them a picture.
type Finding struct {
	Title string
	// Source says whose the limit is, such as a clause.
	Source  string
	Verdict Verdict
	// Share fills the bar at 1.
	Share float64
	Facts Facts
	// Picture may be nil.
	Picture Picture
}

// A findingView is a finding as its template needs it.
type findingView struct {
	Finding
	BarPercent int
	View       *pictureView
}

func (f Finding) writeHTML(w io.Writer, page *template.Template) error {
	view := findingView{Finding: f, BarPercent: 100}
	if f.Share < 1 {
		view.BarPercent = int(math.Round(100 * max(f.Share, 0)))
	}
	if f.Picture != nil {
		picture, err := newPictureView(f.Picture, besideWidth)
		if err != nil {
			return err
		}
		picture.Title = f.Title
		view.View = &picture
	}
	return page.ExecuteTemplate(w, "finding", view)
}
