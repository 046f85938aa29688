package audio

import (
	"io"

	"github.com/longlines-fdm/longlines/internal/files/atomicfile"
)

// A target is where output goes: a file, or a stream that the caller owns.
type target struct {
	io.Writer
	file *atomicfile.File // nil for a stream
}

func createTarget(path string) (*target, error) {
	f, err := atomicfile.Create(path)
	return &target{f, f}, err
}

func (t *target) temporary() bool { return t.file != nil && t.file.Regular() }

func (t *target) commit() error {
	if t.file == nil {
		return nil
	}
	return t.file.Commit()
}

func (t *target) abort() {
	if t.file != nil {
		t.file.Abort()
	}
}
