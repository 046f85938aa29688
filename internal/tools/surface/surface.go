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
	updateVariable = "LONGLINES_UPDATE"
	updateCommand  = updateVariable + "=1 go test -run Listing ./internal/tools/surface ./cmd/simulate/..."
)

// Hold compares what is offered now with the listing in a file. A line that has gone is always
// an error. A new one is too, unless LONGLINES_UPDATE is 1: then it is added to the file.
func Hold(path string, offered []string) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	listed := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\r' || r == '\n' })
	var errGone, errNew error
	if gone := without(listed, offered); len(gone) > 0 {
		errGone = fmt.Errorf("these lines of %s are no longer true:\n\t%s\n"+
			`That breaks the promise that what a release offers keeps working (docs/contributing.md, "The two promises"). `+
			"Restore them, and add the new beside the old", path, strings.Join(gone, "\n\t"))
	}
	switch added := without(offered, listed); {
	case len(added) == 0:
	case os.Getenv(updateVariable) == "1" && errGone == nil:
		all := slices.Sorted(slices.Values(append(listed, added...)))
		errNew = atomicfile.WriteBytes(path, []byte(strings.Join(all, "\n")+"\n"))
	default:
		errNew = fmt.Errorf("these lines are not in %s:\n\t%s\nIf they are meant to last for ever, run\n\t%s",
			path, strings.Join(added, "\n\t"), updateCommand)
	}
	return errors.Join(errGone, errNew)
}

// without returns the lines that are not among the others, in order and each once.
func without(lines, others []string) []string {
	others = slices.Sorted(slices.Values(others))
	return slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(lines))), func(line string) bool {
		_, found := slices.BinarySearch(others, line)
		return found
	})
}
