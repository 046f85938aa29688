package manual

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const root = "../../.."

// A page is a Markdown file, parted into its fenced blocks and the rest.
type page struct {
	path   string // from the top of the repository, with slashes
	prose  string
	blocks []block
}

// A block is fenced code.
type block struct {
	line     int
	language string
	file     string // the word after the language, if the page's commands use the block as a file
	text     string
	shown    string // the text block that directly follows, which is this one's output
}

func readPages(t *testing.T) []page {
	t.Helper()
	paths, err := filepath.Glob(root + "/docs/*.md")
	generated, _ := filepath.Glob(root + "/docs/reference/*.md")
	if paths = append(paths, generated...); err != nil || len(generated) == 0 {
		t.Fatalf("no pages in docs: %v", err)
	}
	var pages []page
	for _, path := range append([]string{root + "/README.md"}, paths...) {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		pages = append(pages, parsePage(strings.TrimPrefix(filepath.ToSlash(path), root+"/"), string(text)))
	}
	return pages
}

var fenced = regexp.MustCompile("(?ms)^```(\\w*) ?(\\S*)\n(.*?)^```$")

func parsePage(path, text string) page {
	text = strings.ReplaceAll(text, "\r\n", "\n")
	p, end := page{path: path}, 0
	for _, m := range fenced.FindAllStringSubmatchIndex(text, -1) {
		between := text[end:m[0]]
		p.prose, end = p.prose+between, m[1]
		b := block{
			line:     1 + strings.Count(text[:m[0]], "\n"),
			language: text[m[2]:m[3]], file: text[m[4]:m[5]], text: text[m[6]:m[7]],
		}
		if b.language == "text" && len(p.blocks) > 0 && strings.TrimSpace(between) == "" {
			p.blocks[len(p.blocks)-1].shown = b.text
		} else {
			p.blocks = append(p.blocks, b)
		}
	}
	p.prose += text[end:]
	return p
}
