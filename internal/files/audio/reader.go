package audio

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
)

// A Reader streams a recording, with its channels averaged into one.
type Reader struct {
	rateHz int
	length int64
	file   *decoder
	// next returns the following block of samples, which may be empty, or come with an error.
	next    func() ([]float32, error)
	pending []float32
	err     error
}

// Open opens a sound file, a real SigMF recording, or standard input if path is "-".
func Open(path string) (*Reader, error) { return Raw{}.Open(path) }

// Open is the function Open, but takes a file with no known header as raw samples.
func (raw Raw) Open(path string) (*Reader, error) { return raw.OpenFrom(os.Stdin, path) }

// OpenFrom is Open with a stream that stands for standard input.
func (raw Raw) OpenFrom(stdin io.Reader, path string) (*Reader, error) {
	return raw.open(stdin, path, (*input).asSound)
}

// OpenLine is OpenFrom for a line signal, which may be complex. Read it through [Reader.Tune].
func (raw Raw) OpenLine(stdin io.Reader, path string) (*Reader, error) {
	return raw.open(stdin, path, (*input).asLine)
}

func (raw Raw) open(stdin io.Reader, path string, as use) (*Reader, error) {
	if path == standardStream {
		in := newInput(stdin, standardInput)
		in.useFFmpeg = true
		return in.decode(raw, as)
	}
	path = DataPath(path)
	var sigmf *description
	var warnings []string
	if strings.HasSuffix(path, sigmfData) {
		d, err := readDescription(path, func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) })
		if errors.Is(err, fs.ErrNotExist) && raw.stated() { // The samples have lost their description.
			d, err = description{Raw: raw, path: path}, nil
		}
		if err != nil {
			return nil, fmt.Errorf("%s: cannot use its description, %w", path, named(sigmfMetaPath(path), err))
		}
		sigmf, path = &d, d.path
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, named(path, err)
	}
	in := newInput(f, path)
	in.useFFmpeg, in.sigmf, in.closers = true, sigmf, []func() error{f.Close}
	if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
		in.file, in.size = f, info.Size()
	}
	for _, warning := range warnings {
		in.warnf("%s", warning)
	}
	return in.decode(raw, as)
}

// NewReader reads a stream, which its messages call name. It never runs ffmpeg.
func NewReader(in io.Reader, name string) (*Reader, error) {
	return newInput(in, name).decode(Raw{}, (*input).asSound)
}

// Name returns what the recording is called in messages.
func (r *Reader) Name() string { return r.file.name }

// RateHz returns the rate of the samples that Read delivers.
func (r *Reader) RateHz() int { return r.rateHz }

// Len returns the number of samples in the whole recording, if that is known.
// A stream may still end before its header says.
func (r *Reader) Len() (samples int64, known bool) { return max(r.length, 0), r.length != unknown }

// Warnings returns the faults that did not stop the reading. Ask after the last
// Read, since a stream is not known to be cut short until it ends.
func (r *Reader) Warnings() []string {
	return append(r.file.warnings.all(), r.file.levelWarnings()...)
}

// Read fills dst and returns the number of samples. That is less than len(dst)
// only when the recording ends or fails; the next call then returns 0 with
// io.EOF or the failure.
func (r *Reader) Read(dst []float32) (int, error) {
	n := 0
	for n < len(dst) {
		if len(r.pending) == 0 {
			if r.err != nil {
				break
			}
			r.pending, r.err = r.next()
		}
		copied := copy(dst[n:], r.pending)
		r.pending = r.pending[copied:]
		n += copied
	}
	if n == 0 && len(dst) > 0 {
		return 0, r.err
	}
	return n, nil
}

// Close closes the file, if Open opened one, and ends any ffmpeg that was decoding it.
func (r *Reader) Close() error { return r.file.close() }

func ended(err error) bool { return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) }

// named puts the name that the user knows on an error, in place of any temporary one.
func named(name string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	} else if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		err = linkErr.Err
	}
	return fmt.Errorf("%s: %w", name, err)
}
