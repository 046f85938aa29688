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

const (
	// newFileMode lets everyone read and write a new file, as far as the umask allows.
	newFileMode = 0o666
	// leftoverAge is how long a temporary file must lie unchanged to count as left over. It is a
	// design value.
	leftoverAge = time.Minute
)

// Leftovers counts the temporary files in a folder that nothing has written to for a minute, as a
// kill leaves them, and adds up their size in bytes. They are not removed, since a run that waits
// on a pipe looks the same.
func Leftovers(dir string) (count int, size int64) {
	names, _ := fs.Glob(os.DirFS(dir), Pattern) // The pattern is valid.
	for _, name := range names {
		info, err := os.Stat(filepath.Join(dir, name))
		if err == nil && time.Since(info.ModTime()) > leftoverAge {
			count++
			size += info.Size()
		}
	}
	return count, size
}

// A File is being written. Defer Abort, and call Commit on success.
type File struct {
	*os.File
	finalPath string // the name that it will take; empty for a device or a pipe
}

// Create starts a file. A device or a pipe is written directly, and never replaced.
func Create(path string) (*File, error) {
	earlier, err := os.Stat(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	exists := err == nil
	if exists && !earlier.Mode().IsRegular() {
		return openDirectly(path)
	}

	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved // Replace the file, not the symbolic link to it.
	}
	temporary, err := createTemporary(filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	if exists {
		_ = temporary.Chmod(earlier.Mode().Perm()) // A private file stays private, where the disk has modes.
	}
	return &File{File: temporary, finalPath: path}, nil
}

// openDirectly opens a device or a pipe for writing.
func openDirectly(path string) (*File, error) {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return nil, err
	}
	return &File{File: file}, nil
}

// createTemporary makes a file in dir, with a random name that matches Pattern. It does not use
// os.CreateTemp, which would leave the file readable by its owner alone.
func createTemporary(dir string) (*os.File, error) {
	name := strings.Replace(Pattern, "*", rand.Text(), 1)
	return os.OpenFile(filepath.Join(dir, name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, newFileMode)
}

// Regular reports whether it is an ordinary file, in which a writer can go back.
func (f *File) Regular() bool { return f.finalPath != "" }

// Commit closes the file and gives it its name.
func (f *File) Commit() error {
	if err := f.Close(); err != nil {
		return err
	}
	if !f.Regular() {
		return nil
	}
	return os.Rename(f.Name(), f.finalPath)
}

// Abort removes the file, unless it has been committed.
func (f *File) Abort() {
	f.Close()
	if f.Regular() {
		os.Remove(f.Name()) // After Commit, nothing has the temporary name.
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
	err := replace(path, content)
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err // The temporary name would mean nothing to the user.
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

// replace is WriteBytes, but returns the system's own errors.
func replace(path string, content []byte) error {
	f, err := Create(path)
	if err != nil {
		return err
	}
	defer f.Abort()

	if _, err := f.Write(content); err != nil {
		return err
	}
	return f.Commit()
}
