package batch

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/output"
)

// An inputSet holds the real paths of those inputs that lie in the folder of the results, and so could be replaced.
// It is usually empty.
type inputSet map[string]bool

// listInputs goes through the table once. It counts the rows, and finds the inputs that are at risk.
func (c Config) listInputs() (rows int, inputs inputSet) {
	inputs = inputSet{}
	dir := realPath(c.Dir)
	add := func(path string) {
		path = realPath(path)
		if strings.HasPrefix(path, dir) {
			inputs[path] = true
		}
	}

	for _, path := range slices.Concat(c.ScenarioFiles, c.Table.files) {
		add(path)
	}
	for r := range c.Table.rows {
		rows++
		for _, file := range r.speech {
			add(file.path)
		}
		for i, column := range c.Table.columns {
			if column.dir != "" {
				add(locateSound(column.dir, r.cells[i]).path)
			}
		}
	}
	return rows, inputs
}

// realPath returns a file's absolute path with no symbolic links, in lower case since many disks ignore the case. It is
// empty if there is no such file.
func realPath(path string) string {
	if path == "" {
		return ""
	}
	// The working folder may itself be reached through a link, so the links are followed before and after.
	for _, resolve := range []func(string) (string, error){filepath.EvalSymlinks, filepath.Abs, filepath.EvalSymlinks} {
		var err error
		path, err = resolve(path)
		if err != nil {
			return ""
		}
	}
	return strings.ToLower(path)
}

// checkReplaceable refuses to write to an input, a read-only file, or anything but an ordinary file.
func (inputs inputSet) checkReplaceable(path string) error {
	info, err := os.Lstat(path)
	switch {
	case err != nil:
		return nil // There is nothing to replace.
	case inputs[realPath(path)]:
		return fmt.Errorf("writing %s would replace an input: give --out another folder", path)
	case info.Mode()&fs.ModeType&^fs.ModeDir != 0:
		return fmt.Errorf("cannot write %s: it is a link or a device, so remove it", path)
	default:
		return output.CheckReplaceable(path, nil)
	}
}
