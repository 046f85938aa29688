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

// createTarget starts a file, which takes its name when it is committed.
func createTarget(path string) (*target, error) {
	file, err := atomicfile.Create(path)
	if err != nil {
		return nil, err
	}
	return &target{Writer: file, file: file}, nil
}

// isRegularFile reports whether the target is an ordinary file. Nobody reads such a file until it
// is committed, and its header can be rewritten.
func (t *target) isRegularFile() bool {
	return t.file != nil && t.file.Regular()
}

// commit closes a file and gives it its name. It leaves a stream open.
func (t *target) commit() error {
	if t.file == nil {
		return nil
	}
	return t.file.Commit()
}

// abort removes a file that has not been committed. It leaves a stream open.
func (t *target) abort() {
	if t.file != nil {
		t.file.Abort()
	}
}
