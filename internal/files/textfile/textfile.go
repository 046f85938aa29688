// Package textfile reads text, numbers and paths as people type them and editors save them.
//
// [Read] fetches a file of bounded size, and [Decode] makes plain UTF-8 of it, whatever its encoding.
// [Number] reads a number in the styles of several countries, and refuses one that could mean two
// things. An [Error] carries the line and the key of a fault.
package textfile

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
)

// MaxBytes bounds the size of a scenario, a plan, a mask or a file of coefficients.
const MaxBytes = 1 << 20

// ErrTooLarge is the refusal of a file that has over [MaxBytes].
var ErrTooLarge = tooLargeError("the file", MaxBytes)

func tooLargeError(name string, maxBytes int) error {
	return fmt.Errorf("%s is too large: it may have at most %d bytes", name, maxBytes)
}

// An Error is a fault in a file that says where it is. The text of Err already names the key.
type Error struct {
	// Key is dotted, and counts the tables of a list from 1, as in "talker.2". It may be empty.
	Key string
	// Line is zero if it is not known.
	Line int
	Err  error
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.Err.Error()
	}
	return fmt.Sprintf("line %d: %v", e.Line, e.Err)
}

func (e *Error) Unwrap() error { return e.Err }

// LineErrorf returns an [Error] that has a line and no key.
func LineErrorf(line int, format string, args ...any) error {
	return &Error{Line: line, Err: fmt.Errorf(format, args...)}
}

// Read returns a file's bytes, unless it has over maxBytes. It stops just past that limit, so an
// endless file is safe.
func Read(path string, maxBytes int) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()

	if info, err := file.Stat(); err == nil && info.Size() > int64(maxBytes) {
		return nil, tooLargeError(path, maxBytes)
	}
	// A pipe or a device states no size.
	data, err := io.ReadAll(io.LimitReader(file, int64(maxBytes)+1))
	if len(data) > maxBytes {
		return nil, tooLargeError(path, maxBytes)
	}
	return data, err
}

// Locate returns the path of a file that another file in dir names. Backslashes separate
// folders on every system, unless a file really has them in its name.
func Locate(dir, name string) string {
	asWritten := resolve(dir, name)
	if _, err := os.Stat(asWritten); err == nil {
		return asWritten
	}
	return resolve(dir, strings.ReplaceAll(name, `\`, string(filepath.Separator)))
}

// resolve puts dir before a name that is not absolute. It does not use filepath.Join, which would
// misread "symlink/..", and could leave "-", which is standard input.
func resolve(dir, name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	if dir == "" {
		dir = "."
	}
	return dir + string(filepath.Separator) + name
}
