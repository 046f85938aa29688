package report

import (
	"bufio"
	"cmp"
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/atomicfile"
)

// A Document is a whole report.
type Document struct {
	Title, Subtitle string
	// Sections appear in order. Those with no parts are left out.
	Sections []Section
}

// A Section is a heading and what stands under it.
type Section struct {
	Heading string
	Verdict Verdict
	Parts   []Part
}

// A Verdict says whether something met its limit. The zero value is no verdict.
type Verdict string

// The verdicts.
const (
	Pass Verdict = "pass"
	Fail Verdict = "fail"
)

// VerdictOf returns Pass or Fail.
func VerdictOf(passed bool) Verdict {
	if passed {
		return Pass
	}
	return Fail
}

// A Part is [Text], [Code], [Facts], a [Table], an [Audio] or any [Picture].
type Part interface {
	html(w io.Writer, page *template.Template) error
}

// Text is a paragraph.
type Text string

// Code is text in a fixed font, with its lines kept.
type Code string

// Facts are headline figures, set side by side.
type Facts []Fact

// A Fact is a name, and a value with its unit.
type Fact struct{ Name, Value string }

// A Table is rows of text. If any row has a verdict, a first column shows them, and the
// failures come first. A column of numbers, with or without units, is aligned to the right.
type Table struct {
	Columns []string
	Rows    []Row
}

// A Row is one line of a [Table].
type Row struct {
	Cells   []string
	Verdict Verdict
}

//go:embed page.html
var pageSource string

// Save writes the document as an HTML file, which takes its name only when it is complete.
func (d Document) Save(path string) error { return atomicfile.Write(path, d.Write) }

// Write writes the document as HTML, a part at a time.
func (d Document) Write(to io.Writer) error {
	w := bufio.NewWriter(to)
	page, err := template.New("page").Parse(pageSource)
	if err != nil {
		return err
	}
	err = page.Execute(w, d)
	for _, s := range d.Sections {
		if err == nil && len(s.Parts) > 0 {
			err = s.html(w, page)
		}
	}
	if err != nil {
		return err
	}
	return cmp.Or(page.ExecuteTemplate(w, "foot", nil), w.Flush())
}

func (s Section) html(w io.Writer, page *template.Template) error {
	if err := page.ExecuteTemplate(w, "section", s); err != nil {
		return err
	}
	for _, part := range s.Parts {
		if err := part.html(w, page); err != nil {
			return fmt.Errorf("section %q: %w", s.Heading, err)
		}
	}
	_, err := io.WriteString(w, "</section>\n")
	return err
}

func (t Text) html(w io.Writer, page *template.Template) error {
	return page.ExecuteTemplate(w, "text", t)
}
func (c Code) html(w io.Writer, page *template.Template) error {
	return page.ExecuteTemplate(w, "code", c)
}
func (f Facts) html(w io.Writer, page *template.Template) error {
	return page.ExecuteTemplate(w, "facts", f)
}

func (t Table) html(w io.Writer, page *template.Template) error {
	var failed, others []Row
	judged := false
	numbers := make([]int, len(t.Columns)) // a column's numbers less its words
	for _, row := range t.Rows {
		if len(row.Cells) != len(t.Columns) {
			return fmt.Errorf("a row has %d cells for %d columns", len(row.Cells), len(t.Columns))
		}
		judged = judged || row.Verdict != ""
		if row.Verdict == Fail {
			failed = append(failed, row)
		} else {
			others = append(others, row)
		}
		for i, cell := range row.Cells {
			if isNumber(cell) {
				numbers[i]++
			} else if cell != "" {
				numbers[i]--
			}
		}
	}
	return page.ExecuteTemplate(w, "table", struct {
		Columns []string
		Rows    []Row
		Numbers []int
		Judged  bool
	}{t.Columns, slices.Concat(failed, others), numbers, judged})
}

// isNumber reports whether a cell is short and begins with a figure.
func isNumber(cell string) bool {
	cell = strings.TrimLeft(cell, "+-−±<>≤≥ ")
	return cell != "" && len(cell) <= 20 && cell[0] >= '0' && cell[0] <= '9'
}
