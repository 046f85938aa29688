// Package atomicfile writes a file under a temporary name and then renames it, so that a
// failure or a kill leaves the earlier file whole.
package atomicfile

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// Pattern matches the temporary names.
const Pattern = ".longlines-*.tmp"

// Leftovers counts the temporary files in a folder that nothing has written to for a minute,
// as a kill leaves them. They are not removed, since a run that waits on a pipe looks the same.
func Leftovers(dir string) (count int, size int64) {
	names, _ := fs.Glob(os.DirFS(dir), Pattern) // the pattern is valid
	for _, name := range names {
		if info, err := os.Stat(filepath.Join(dir, name)); err == nil && time.Since(info.ModTime()) > time.Minute {
			count, size = count+1, size+info.Size()
		}
	}
	return count, size
}

// A File is being written. Defer Abort, and call Commit on success.
type File struct {
	*os.File
	final string // the name that it will take; empty for a device or a pipe
}

// Create starts a file. A device or a pipe is written directly, and never replaced.
func Create(path string) (*File, error) {
	earlier, err := os.Stat(path)
	if err == nil && !earlier.Mode().IsRegular() {
		f, err := os.OpenFile(path, os.O_WRONLY, 0)
		return &File{File: f}, err
	} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved // Replace the file, not the link to it.
	}
	// os.CreateTemp would leave the file readable by its owner alone.
	temporary := filepath.Join(filepath.Dir(path), strings.Replace(Pattern, "*", rand.Text(), 1))
	f, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil && earlier != nil {
		_ = f.Chmod(earlier.Mode().Perm()) // A private file stays private, where the disk has modes.
	}
	return &File{f, path}, err
}

// Regular reports whether it is an ordinary file, in which a writer can go back.
func (f *File) Regular() bool { return f.final != "" }

// Commit closes the file and gives it its name.
func (f *File) Commit() error {
	if err := f.Close(); err != nil || !f.Regular() {
		return err
	}
	return os.Rename(f.Name(), f.final)
}

// Abort removes the file, unless it has been committed.
func (f *File) Abort() {
	f.Close()
	if f.Regular() {
		os.Remove(f.Name())
	}
}

// Write replaces a file with what write makes, or leaves it as it was.
func Write(path string, write func(io.Writer) error) error {
	var content bytes.Buffer
	if err := write(&content); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return WriteBytes(path, content.Bytes())
}

// WriteBytes is Write for content that is already made.
func WriteBytes(path string, content []byte) error {
	f, err := Create(path)
	if err == nil {
		defer f.Abort()
		if _, err = f.Write(content); err == nil {
			err = f.Commit()
		}
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err // The temporary name would mean nothing to the user.
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}
