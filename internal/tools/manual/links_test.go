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
	link        = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.*)$`)
	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
)

// anchors returns the fragments that GitHub gives to a page's headings.
func (p page) anchors() []string {
	var anchors []string
	for _, m := range heading.FindAllStringSubmatch(p.prose, -1) {
		anchors = append(anchors, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(m[1]), ""), " ", "-"))
	}
	return anchors
}

func brokenLinks(from page, pages []page) (broken []string) {
	for _, m := range link.FindAllStringSubmatch(from.prose, -1) {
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
		for _, target := range brokenLinks(p, pages) {
			t.Errorf("%s links to %s, which does not exist", p.path, target)
		}
	}
	planted := parsePage("docs/planted.md", "[a](api.md) [b](absent.md) [c](api.md#absent) [d](../README.md#licence)")
	if got, want := brokenLinks(planted, pages), []string{"absent.md", "api.md#absent"}; !slices.Equal(got, want) {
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
