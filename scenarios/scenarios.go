// Package scenarios holds the built-in scenarios. Each is a commented TOML file that shows
// one effect and says what to listen for, and is meant to be copied and edited.
//
// Pass what [Text] returns to longlines.Parse. A talker in these files names a built-in
// voice, such as "builtin:neighbour", where a user's scenario would name a recording.
package scenarios

import (
	"embed"
	"fmt"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/spelling"
)

// extension ends the name of each scenario's file, and is no part of the scenario's own name.
const extension = ".toml"

// files holds the scenarios, so that the program needs no folder of its own.
//
//go:embed *.toml
var files embed.FS

// Names lists the built-in scenarios in alphabetical order.
func Names() []string {
	entries, _ := files.ReadDir(".") // An embedded root is always there.
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = strings.TrimSuffix(entry.Name(), extension)
	}
	slices.Sort(names)
	return names
}

// Text returns a scenario's file, with its comments. The name may be in any letter case.
func Text(name string) ([]byte, error) {
	text, err := files.ReadFile(strings.ToLower(name) + extension)
	if err != nil {
		nearest := spelling.Nearest(name, Names())
		return nil, fmt.Errorf("no built-in scenario is called %q: the nearest is %q", name, nearest)
	}
	return text, nil
}
