package audio

import (
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// A target is where output goes: a temporary file that will be renamed, or a
// device, pipe or stream that is written directly.
type target struct {
	io.Writer
	file  *os.File // nil for a stream that the caller owns
	final string   // the name that a temporary file will take, else empty
}

func createTarget(path string) (*target, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		f, err := os.OpenFile(path, os.O_WRONLY, 0)
		return &target{Writer: f, file: f}, err
	} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved // Replace the file, not the link to it.
	}
	// os.CreateTemp would leave the file readable by its owner alone.
	temporary := filepath.Join(filepath.Dir(path), ".longlines-"+rand.Text()+".tmp")
	f, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	return &target{Writer: f, file: f, final: path}, err
}

func (t *target) temporary() bool { return t.final != "" }

func (t *target) commit() error {
	if t.file == nil {
		return nil
	}
	if err := t.file.Close(); err != nil || !t.temporary() {
		return err
	}
	return os.Rename(t.file.Name(), t.final)
}

func (t *target) abort() {
	if t.file != nil {
		t.file.Close()
	}
	if t.temporary() {
		os.Remove(t.file.Name())
	}
}
