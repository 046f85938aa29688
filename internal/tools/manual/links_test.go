package manual

import (
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	hyperlink   = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.*)$`)
	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
)

// anchors returns the fragments that GitHub gives to a page's headings.
func (p page) anchors() []string {
	var anchors []string
	for _, m := range heading.FindAllStringSubmatch(p.prose, -1) {
		words := punctuation.ReplaceAllString(strings.ToLower(m[1]), "")
		anchors = append(anchors, strings.ReplaceAll(words, " ", "-"))
	}
	return anchors
}

// brokenHyperlinks returns the targets on a page whose file or heading does not exist. It leaves out other sites.
func brokenHyperlinks(from page, pages []page) (broken []string) {
	for _, m := range hyperlink.FindAllStringSubmatch(from.prose, -1) {
		if strings.Contains(m[1], "://") {
			continue
		}
		file, fragment, _ := strings.Cut(m[1], "#")
		target := from.path
		if file != "" {
			target = path.Join(path.Dir(from.path), file)
		}
		_, err := os.Stat(path.Join(root, target))
		hasAnchor := func(p page) bool { return p.path == target && slices.Contains(p.anchors(), fragment) }
		if err != nil || fragment != "" && !slices.ContainsFunc(pages, hasAnchor) {
			broken = append(broken, m[1])
		}
	}
	return broken
}

func TestTheManualsLinksResolve(t *testing.T) {
	pages := readPages(t)
	for _, p := range pages {
		for _, target := range brokenHyperlinks(p, pages) {
			t.Errorf("%s links to %s, which does not exist", p.path, target)
		}
	}
	planted := parsePage("docs/planted.md", "[a](api.md) [b](absent.md) [c](api.md#absent) [d](../README.md#licence)")
	if got, want := brokenHyperlinks(planted, pages), []string{"absent.md", "api.md#absent"}; !slices.Equal(got, want) {
		t.Errorf("of the planted links, %q are broken; want %q", got, want)
	}
}

func TestTheReadmeLinksToEveryPage(t *testing.T) {
	pages := readPages(t)
	for _, p := range pages[1:] {
		if !strings.Contains(pages[0].prose, "]("+p.path+")") {
			t.Errorf("README.md does not link to %s", p.path)
		}
	}
}
