package report

import (
	"bytes"
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/atomicfile"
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
	html(page *template.Template) (template.HTML, error)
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

// Write writes the document as HTML.
func (d Document) Write(w io.Writer) error {
	page, err := template.New("page").Parse(pageSource)
	if err != nil {
		return err
	}
	type section struct {
		Section
		Body []template.HTML
	}
	var sections []section
	for _, s := range d.Sections {
		if len(s.Parts) == 0 {
			continue
		}
		body := make([]template.HTML, len(s.Parts))
		for i, part := range s.Parts {
			if body[i], err = part.html(page); err != nil {
				return fmt.Errorf("section %q: %w", s.Heading, err)
			}
		}
		sections = append(sections, section{s, body})
	}
	return page.Execute(w, struct {
		Title, Subtitle string
		Sections        []section
	}{d.Title, d.Subtitle, sections})
}

// fill runs one of the page's templates, which escapes the data.
func fill[T any](page *template.Template, name string, data T) (template.HTML, error) {
	var b bytes.Buffer
	err := page.ExecuteTemplate(&b, name, data)
	return template.HTML(b.String()), err
}

func (t Text) html(page *template.Template) (template.HTML, error)  { return fill(page, "text", t) }
func (c Code) html(page *template.Template) (template.HTML, error)  { return fill(page, "code", c) }
func (f Facts) html(page *template.Template) (template.HTML, error) { return fill(page, "facts", f) }

func (t Table) html(page *template.Template) (template.HTML, error) {
	var failed, others []Row
	judged := false
	numbers := make([]int, len(t.Columns)) // a column's numbers less its words
	for _, row := range t.Rows {
		if len(row.Cells) != len(t.Columns) {
			return "", fmt.Errorf("a row has %d cells for %d columns", len(row.Cells), len(t.Columns))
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
	return fill(page, "table", struct {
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
