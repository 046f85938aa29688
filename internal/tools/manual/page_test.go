package manual

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const root = "../../.."

// A page is a Markdown file, parted into its fenced listings and the rest.
type page struct {
	path     string // from the top of the repository, with slashes
	prose    string
	listings []listing
}

// A listing is fenced code.
type listing struct {
	line     int
	language string
	file     string // the word after the language, if the page's commands use the listing as a file
	text     string
	shown    string // the text listing that directly follows, which is this one's output
}

// readPages returns the README, and then every page in docs.
func readPages(t *testing.T) []page {
	t.Helper()
	paths := []string{root + "/README.md"}
	for _, pattern := range []string{"/docs/*.md", "/docs/reference/*.md"} {
		found, err := filepath.Glob(root + pattern)
		if err != nil || len(found) == 0 {
			t.Fatalf("no pages in %s: %v", pattern, err)
		}
		paths = append(paths, found...)
	}

	var pages []page
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		pages = append(pages, parsePage(strings.TrimPrefix(filepath.ToSlash(path), root+"/"), string(text)))
	}
	return pages
}

// fenced matches a listing. Its groups are the language, the word after that, and the text.
var fenced = regexp.MustCompile("(?ms)^```(\\w*) ?(\\S*)\n(.*?)^```$")

// parsePage parts Markdown into its listings and its prose.
func parsePage(path, text string) page {
	text = strings.ReplaceAll(text, "\r\n", "\n")
	p := page{path: path}
	previousEnd := 0
	for _, m := range fenced.FindAllStringSubmatchIndex(text, -1) {
		between := text[previousEnd:m[0]]
		p.prose += between
		previousEnd = m[1]

		l := listing{
			line:     1 + strings.Count(text[:m[0]], "\n"),
			language: text[m[2]:m[3]],
			file:     text[m[4]:m[5]],
			text:     text[m[6]:m[7]],
		}
		followsListing := len(p.listings) > 0 && strings.TrimSpace(between) == ""
		if l.language == "text" && followsListing {
			p.listings[len(p.listings)-1].shown = l.text
		} else {
			p.listings = append(p.listings, l)
		}
	}
	p.prose += text[previousEnd:]
	return p
}
