package source

import (
	"errors"
	"io"
)

// An EarlyEnd is a fault that ends a recording early, and leaves what came before it usable.
type EarlyEnd string

func (e EarlyEnd) Error() string { return string(e) }

// The usual reasons for an early end.
const (
	ErrCutShort      EarlyEnd = "the file is cut short"
	ErrDamaged       EarlyEnd = "the file is damaged"
	ErrFormatChanges EarlyEnd = "the rate or the number of channels changes"
)

// WarnEarlyEnd warns that only the first so many sample frames of the recording are used.
func (in *Input) WarnEarlyEnd(reason EarlyEnd, length int64, rateHz int) {
	seconds := float64(length) / float64(rateHz)
	in.Warnf("%s; using the first %d samples (%.3f s)", reason, length, seconds)
}

// IsEOF reports whether err is the end of the input, expected or not.
func IsEOF(err error) bool {
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
}

// CatchPanic calls decode, and returns ErrDamaged if it panics, as a library may that has met
// corrupt data.
func CatchPanic(decode func() error) (err error) {
	defer func() {
		if recover() != nil {
			err = ErrDamaged
		}
	}()
	return decode()
}
