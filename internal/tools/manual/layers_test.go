package manual

import (
	"os"
	"os/exec"
	"path"
	"slices"
	"strings"
	"testing"
)

func TestTheDiagramMatchesTheImports(t *testing.T) {
	const module = "github.com/longlines-fdm/"
	page, err := os.ReadFile(root + "/docs/architecture.md")
	if err != nil {
		t.Fatal(err)
	}
	_, diagram, _ := strings.Cut(string(page), "```text")
	diagram, _, _ = strings.Cut(diagram, "```")
	// place returns the name under which a package stands, and its row.
	place := func(importPath string) (string, int) {
		name := strings.TrimPrefix(strings.TrimPrefix(importPath, module), "longlines/")
		for ; name != "."; name = path.Dir(name) {
			for row, text := range strings.Split(diagram, "\n") {
				if slices.Contains(strings.Fields(text), name) {
					return name, row
				}
			}
		}
		t.Errorf("the diagram lacks %s", importPath)
		return "", 0
	}
	listed, err := exec.CommandContext(t.Context(), "go", "list", "-C", root, "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...").Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(listed)) {
		paths := strings.Fields(line)
		if strings.Contains(paths[0], "internal/tools") {
			continue
		}
		name, row := place(paths[0])
		for _, imported := range paths[1:] {
			if strings.HasPrefix(imported, module) {
				if other, otherRow := place(imported); other != name && otherRow <= row {
					t.Errorf("%s imports %s, which is not below it", paths[0], imported)
				}
			}
		}
	}
}
