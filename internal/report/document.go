package report

import (
	"bufio"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"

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

// A Part is [Text], [Code], [Facts], a [Table], a [Finding], an [Audio], [Images] or any [Picture].
type Part interface {
	// writeHTML writes the part, using the templates of the page.
	writeHTML(w io.Writer, page *template.Template) error
}

// Text is a paragraph.
type Text string

// Code is text in a fixed font, with its lines kept.
type Code string

// Facts are headline figures, set side by side.
type Facts []Fact

// A Fact is a name, and a value with its unit.
type Fact struct{ Name, Value string }

// pageTemplate is the head of the page, and a named template for its foot and for each kind of part.
//
//go:embed page.html
var pageTemplate string

// Save writes the document as an HTML file, which takes its name only when it is complete.
func (d Document) Save(path string) error { return atomicfile.Write(path, d.Write) }

// Write writes the document as HTML, a part at a time.
func (d Document) Write(w io.Writer) error {
	page, err := template.New("page").Parse(pageTemplate)
	if err != nil {
		return err
	}

	buffered := bufio.NewWriter(w)
	if err := page.Execute(buffered, d.head()); err != nil {
		return err
	}
	for _, section := range d.Sections {
		if len(section.Parts) == 0 {
			continue
		}
		if err := section.writeHTML(buffered, page); err != nil {
			return err
		}
	}
	if err := page.ExecuteTemplate(buffered, "foot", nil); err != nil {
		return err
	}
	return buffered.Flush()
}

// A headView is the head of a page as its template needs it.
type headView struct {
	Title, Subtitle string
	// Script is empty unless the page has players. ScriptHash is by what the page's security policy allows it.
	Script     template.JS
	ScriptHash string
}

// onePlayerScript pauses every other player when one starts.
const onePlayerScript = `document.addEventListener("play", event => {
  for (const player of document.querySelectorAll("audio")) if (player !== event.target) player.pause();
}, true);`

// head returns the head of the document's page.
func (d Document) head() headView {
	head := headView{Title: d.Title, Subtitle: d.Subtitle}
	for _, section := range d.Sections {
		for _, part := range section.Parts {
			if _, isPlayer := part.(Audio); isPlayer {
				hash := sha256.Sum256([]byte(onePlayerScript))
				head.Script = onePlayerScript
				head.ScriptHash = base64.StdEncoding.EncodeToString(hash[:])
				return head
			}
		}
	}
	return head
}

// writeHTML writes the section's heading and then each of its parts.
func (s Section) writeHTML(w io.Writer, page *template.Template) error {
	if err := page.ExecuteTemplate(w, "section", s); err != nil {
		return err
	}
	for _, part := range s.Parts {
		if err := part.writeHTML(w, page); err != nil {
			return fmt.Errorf("section %q: %w", s.Heading, err)
		}
	}
	_, err := io.WriteString(w, "</section>\n")
	return err
}

func (t Text) writeHTML(w io.Writer, page *template.Template) error {
	return page.ExecuteTemplate(w, "text", t)
}

func (c Code) writeHTML(w io.Writer, page *template.Template) error {
	return page.ExecuteTemplate(w, "code", c)
}

func (f Facts) writeHTML(w io.Writer, page *template.Template) error {
	return page.ExecuteTemplate(w, "facts", f)
}
