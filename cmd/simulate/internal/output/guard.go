// Package output keeps the program's outputs from destroying anything, or misleading anyone.
//
// Before any work is done, a [Guard] refuses a path that cannot be written, or that is one of the
// inputs under whatever name. [Recordings] replace earlier files only once they are all complete.
// Afterwards, [Guard.SetAsideEarlierCall] and [RecordFailedCheck] see that what an earlier run left
// is not taken for the result of this one.
package output

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/longlines-fdm/longlines/internal/files/atomicfile"
	"github.com/longlines-fdm/longlines/internal/files/audio"
)

// StandardStream is the path that names standard input or standard output.
const StandardStream = "-"

const (
	// folderPermissions are those of a new folder, before the user's umask.
	folderPermissions = 0o777
	// writePermissions are the bits of a file's mode that let anyone write to it.
	writePermissions = 0o222
	// bytesPerMB is for the sizes in warnings.
	bytesPerMB = 1e6
)

// A Guard checks the outputs of one run of the program, and warns the user of what it finds.
type Guard struct {
	warnf    func(format string, args ...any)
	searched []string // the folders that have been searched for unfinished files
}

// NewGuard returns a guard that gives its warnings to warnf.
func NewGuard(warnf func(format string, args ...any)) *Guard {
	return &Guard{warnf: warnf}
}

// Check refuses, before any work is done, a path that could not or must not be written: one whose
// folder is missing, or that [CheckReplaceable] refuses. An empty path is an output that is not wanted.
func (g *Guard) Check(path string, inputs []string) error {
	if path == "" {
		return nil
	}
	folder, _ := filepath.Split(path)
	if folder != "" && !isFolder(folder) {
		return fmt.Errorf("cannot write %s: there is no folder %s", path, folder)
	}
	g.warnOfUnfinishedFiles(filepath.Dir(path))
	return CheckReplaceable(path, inputs)
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// warnOfUnfinishedFiles tells the user, once for each folder, of temporary files that a killed run has left.
func (g *Guard) warnOfUnfinishedFiles(dir string) {
	if slices.Contains(g.searched, dir) {
		return
	}
	g.searched = append(g.searched, dir)

	count, bytes := atomicfile.Leftovers(dir)
	if count > 0 {
		g.warnf("a killed run seems to have left unfinished files (%d, %.1f MB): you may remove %s",
			count, float64(bytes)/bytesPerMB, filepath.Join(dir, atomicfile.Pattern))
	}
}

// CheckReplaceable returns an error if path is a folder, is read-only, or is one of the inputs under
// whatever name. Both files of a SigMF pair are checked.
func CheckReplaceable(path string, inputs []string) error {
	for _, name := range audio.PairFiles(path) {
		info, err := os.Stat(name)
		if err != nil {
			continue // There is nothing to replace.
		}
		if info.IsDir() {
			return fmt.Errorf("cannot write %s: it is a directory, so name a file", name)
		}
		if info.Mode().IsRegular() && isReadOnly(info) {
			return fmt.Errorf("cannot write %s: it is read-only, so remove it or choose another name", name)
		}
		if err := checkNotAnInput(name, info, inputs); err != nil {
			return err
		}
	}
	return nil
}

func isReadOnly(info fs.FileInfo) bool {
	return info.Mode()&writePermissions == 0
}

// CheckStandardOutput returns an error if the shell has sent standard output to one of the inputs.
func CheckStandardOutput(stdout io.Writer, inputs []string) error {
	file, isFile := stdout.(*os.File)
	if !isFile {
		return nil
	}
	info, err := file.Stat()
	if err != nil {
		return nil // The first write will say what is wrong.
	}
	return checkNotAnInput("standard output", info, inputs)
}

// checkNotAnInput returns an error if an output, which it calls name, is the same file as an input.
// It compares the files themselves, so links and other spellings of a path are found. A device or
// a pipe may be both.
func checkNotAnInput(name string, output fs.FileInfo, inputs []string) error {
	if !output.Mode().IsRegular() {
		return nil
	}
	for _, given := range inputs {
		for _, path := range audio.Files(given) {
			input, err := statInput(path)
			if err == nil && os.SameFile(input, output) {
				return fmt.Errorf("writing %s would replace the input %s: send the output somewhere else", name, path)
			}
		}
	}
	return nil
}

// statInput is [os.Stat] for a path that may name standard input.
func statInput(path string) (fs.FileInfo, error) {
	if path == StandardStream {
		return os.Stdin.Stat()
	}
	return os.Stat(path)
}

// SamePlace reports whether two paths lead to one place, whether or not a file is there yet. An
// empty path leads nowhere.
func SamePlace(first, second string) bool {
	return first != "" && second != "" && canonicalPath(first) == canonicalPath(second)
}

// canonicalPath makes a path absolute, and follows its symbolic links: all of them if the file
// exists, and otherwise those of its folder.
func canonicalPath(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	} else if folder, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil {
		path = filepath.Join(folder, filepath.Base(path))
	}
	absolute, _ := filepath.Abs(path) // fails only when no relative path can be written
	return absolute
}

// MakeFolder makes the folder that --out names, if need be, for a command that writes several files.
func MakeFolder(dir string) error {
	if dir == "" || dir == StandardStream {
		return fmt.Errorf("--out is %q, but there are several files to write: name a folder", dir)
	}
	if err := os.MkdirAll(dir, folderPermissions); err != nil {
		return fmt.Errorf("--out %s: %w", dir, err)
	}
	return nil
}
