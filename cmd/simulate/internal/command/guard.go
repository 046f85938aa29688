package command

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/longlines-fdm/longlines/internal/files/atomicfile"
	"github.com/longlines-fdm/longlines/internal/files/audio"
)

// checkOutput refuses, before any work is done, a path that could not or must not be
// written. An empty path is an output that is not wanted.
func (a *app) checkOutput(path string, inputs []string) error {
	if path == "" {
		return nil
	}
	if folder, _ := filepath.Split(path); folder != "" {
		if info, err := os.Stat(folder); err != nil || !info.IsDir() {
			return fmt.Errorf("cannot write %s: there is no folder %s", path, folder)
		}
	}
	a.warnOfLeftovers(filepath.Dir(path))
	return refuseToReplace(path, inputs)
}

// refuseToReplace returns an error if path is a folder, is read-only, or is an input under
// whatever name.
func refuseToReplace(path string, inputs []string) error {
	for _, name := range audio.PairFiles(path) {
		info, err := os.Stat(name)
		switch {
		case err != nil:
			continue
		case info.IsDir():
			return fmt.Errorf("cannot write %s: it is a directory, so name a file", name)
		case info.Mode().IsRegular() && info.Mode()&0o222 == 0:
			return fmt.Errorf("cannot write %s: it is read-only, so remove it or choose another name", name)
		}
		if err := refuseSameFile(name, info, inputs); err != nil {
			return err
		}
	}
	return nil
}

func refuseSameFile(name string, output fs.FileInfo, inputs []string) error {
	if output == nil || !output.Mode().IsRegular() {
		return nil
	}
	for _, given := range inputs {
		for _, path := range audio.Files(given) {
			input, err := os.Stat(path)
			if path == standardStream {
				input, err = os.Stdin.Stat()
			}
			if err == nil && os.SameFile(input, output) {
				return fmt.Errorf("writing %s would replace the input %s: send the output somewhere else", name, path)
			}
		}
	}
	return nil
}

// sameOutput reports whether two paths lead to one place, whether or not a file is there yet.
func sameOutput(p, q string) bool {
	resolve := func(path string) string {
		if target, err := filepath.EvalSymlinks(path); err == nil {
			path = target
		} else if folder, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil {
			path = filepath.Join(folder, filepath.Base(path))
		}
		absolute, _ := filepath.Abs(path) // fails only when no relative path can be written
		return absolute
	}
	return p != "" && q != "" && resolve(p) == resolve(q)
}

func (a *app) warnOfLeftovers(dir string) {
	if slices.Contains(a.folders, dir) {
		return
	}
	a.folders = append(a.folders, dir)
	if count, size := atomicfile.Leftovers(dir); count > 0 {
		a.warnf("a killed run seems to have left unfinished files (%d, %.1f MB): you may remove %s",
			count, float64(size)/1e6, filepath.Join(dir, atomicfile.Pattern))
	}
}
