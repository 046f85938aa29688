// Package surface holds the project to its promise: what a release offers keeps working. Tests
// describe the offer in lines, and compare them with a committed listing.
package surface

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/atomicfile"
)

const (
	// updateVariable, set to 1 in the environment, lets Hold add lines.
	updateVariable = "LONGLINES_UPDATE"
	// updateCommand does that for every listing.
	updateCommand = updateVariable + "=1 go test -run Listing ./internal/tools/surface ./cmd/simulate/..."
)

// Hold compares what is offered now with the listing in a file. A line that has gone is always an error.
// A new one is too, unless LONGLINES_UPDATE is 1 and none has gone: then it is added to the file.
func Hold(path string, offered []string) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	listed := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\r' || r == '\n' })
	gone := without(listed, offered)
	added := without(offered, listed)

	mayUpdate := os.Getenv(updateVariable) == "1" && len(gone) == 0
	if mayUpdate && len(added) > 0 {
		all := slices.Concat(listed, added)
		slices.Sort(all)
		return atomicfile.WriteBytes(path, []byte(strings.Join(all, "\n")+"\n"))
	}
	return errors.Join(goneError(path, gone), addedError(path, added))
}

// goneError reports the lines of a listing that are no longer offered. It returns nil if there are none.
func goneError(path string, gone []string) error {
	if len(gone) == 0 {
		return nil
	}
	const format = "these lines of %s are no longer true:\n\t%s\n" +
		"That breaks the promise that what a release offers keeps working " +
		`(docs/contributing.md, "The two promises"). Restore them, and add the new beside the old`
	return fmt.Errorf(format, path, strings.Join(gone, "\n\t"))
}

// addedError reports the lines that are offered but not yet in a listing. It returns nil if there are none.
func addedError(path string, added []string) error {
	if len(added) == 0 {
		return nil
	}
	const format = "these lines are not in %s:\n\t%s\nIf they are meant to last for ever, run\n\t%s"
	return fmt.Errorf(format, path, strings.Join(added, "\n\t"), updateCommand)
}

// without returns the lines that are not among the others, sorted and each once.
func without(lines, others []string) []string {
	excluded := map[string]bool{}
	for _, line := range others {
		excluded[line] = true
	}

	var rest []string
	for _, line := range lines {
		if !excluded[line] {
			rest = append(rest, line)
		}
	}
	slices.Sort(rest)
	return slices.Compact(rest)
}
