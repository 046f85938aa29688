package audio

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"
	"strings"
)

// A Format is the way that a Writer stores samples. The zero value means F32.
type Format string

// The formats: 32-bit floating point, which never clips, and signed integers.
const (
	F32 Format = "f32"
	S16 Format = "s16"
	S24 Format = "s24"
	S32 Format = "s32"
)

// ParseFormat checks a format named by the user.
func ParseFormat(name string) (Format, error) {
	format := cmp.Or(Format(name), F32)
	_, err := format.encoding()
	return format, err
}

func (f Format) encoding() (encoding, error) {
	switch f {
	case F32, "":
		return encoding{kind: floating, bytes: 4}, nil
	case S16:
		return encoding{kind: signed, bytes: 2}, nil
	case S24:
		return encoding{kind: signed, bytes: 3}, nil
	case S32:
		return encoding{kind: signed, bytes: 4}, nil
	}
	return encoding{}, fmt.Errorf("unknown sample format %q: choose %s, %s, %s or %s", f, F32, S16, S24, S32)
}

// A Writer streams a mono recording. Defer Abort, and call Close on success.
type Writer struct {
	name     string
	rateHz   int
	encoding encoding
	data     *target
	meta     *target // SigMF only
	out      *bufio.Writer

	samples, clipped int64
	peak             float32
	err              error
	done             bool
}

// Create starts a WAV file, which becomes RF64 if it outgrows 4 GB; or a SigMF
// recording, if path names either of its pair. Nothing appears under that name until
// Close. Standard output ("-"), a device or a named pipe is written directly.
func Create(path string, rateHz int, format Format) (*Writer, error) {
	switch path {
	case "":
		return nil, errors.New("the output file has no name: give one, or - for standard output")
	case standardStream:
		return NewWriter(os.Stdout, "standard output", rateHz, format)
	}
	path = DataPath(path)
	if err := checkOutputName(path); err != nil {
		return nil, err
	}
	w, err := newWriter(path, rateHz, format)
	if err != nil {
		return nil, err
	}
	data, err := createTarget(path)
	if err != nil {
		return nil, named(path, err)
	}
	if !strings.HasSuffix(path, sigmfData) {
		return w.startWAV(data)
	}
	w.data, w.out = data, bufio.NewWriterSize(data, blockBytes)
	if err := w.describe(cmp.Or(format, F32)); err != nil {
		w.Abort()
		return nil, err
	}
	return w, nil
}

// NewWriter starts a WAV stream, which its messages call name. Its header
// leaves the length open, as is usual in a pipe.
func NewWriter(out io.Writer, name string, rateHz int, format Format) (*Writer, error) {
	w, err := newWriter(name, rateHz, format)
	if err != nil {
		return nil, err
	}
	return w.startWAV(&target{Writer: out})
}

func newWriter(name string, rateHz int, format Format) (*Writer, error) {
	if rateHz < 1 || rateHz > maxRateHz {
		return nil, fmt.Errorf("%s: cannot write at %d Hz: choose a rate from 1 to %d Hz", name, rateHz, maxRateHz)
	}
	e, err := format.encoding()
	if err != nil {
		return nil, named(name, err)
	}
	return &Writer{name: name, rateHz: rateHz, encoding: e}, nil
}

func (w *Writer) startWAV(data *target) (*Writer, error) {
	w.data, w.out = data, bufio.NewWriterSize(data, blockBytes)
	_, err := w.out.Write(wavHeader(w.encoding, w.rateHz, unknown))
	return w, err
}

// describe writes the metadata of a SigMF recording.
func (w *Writer) describe(format Format) error {
	text, err := sigmfDescription(format, w.rateHz)
	if err != nil {
		return named(w.name, err)
	}
	path := sigmfMetaPath(w.name)
	meta, err := createTarget(path)
	if err == nil {
		w.meta = meta
		_, err = meta.Write(text)
	}
	if err != nil {
		return named(path, err)
	}
	return nil
}

// Write appends samples. After one failure, every Write and Close fails.
func (w *Writer) Write(samples []float32) error {
	if w.err == nil {
		if err := w.write(samples); err != nil {
			w.err = named(w.name, err)
		}
	}
	return w.err
}

func (w *Writer) write(samples []float32) error {
	if w.done {
		return fs.ErrClosed
	}
	if i := slices.IndexFunc(samples, notFinite); i >= 0 {
		return fmt.Errorf("sample %d is %g, which cannot be written", w.samples+int64(i), samples[i])
	}
	for _, v := range samples {
		if v > w.peak || -v > w.peak {
			w.peak = max(v, -v)
		}
	}
	for len(samples) > 0 {
		if w.out.Available() < w.encoding.bytes {
			if err := w.out.Flush(); err != nil {
				return err
			}
		}
		n := min(len(samples), w.out.Available()/w.encoding.bytes)
		raw, clipped := w.encoding.encode(w.out.AvailableBuffer(), samples[:n])
		if _, err := w.out.Write(raw); err != nil {
			return err
		}
		w.samples, w.clipped, samples = w.samples+int64(n), w.clipped+clipped, samples[n:]
	}
	if w.data.temporary() {
		return nil
	}
	return w.out.Flush() // Someone may be listening.
}

func notFinite(v float32) bool { return !(v >= -math.MaxFloat32 && v <= math.MaxFloat32) }

// Clipped returns how many samples were beyond the full scale of an integer format.
func (w *Writer) Clipped() int64 { return w.clipped }

// PeakDB returns the greatest sample so far, before any clipping, in dB above full scale.
func (w *Writer) PeakDB() float64 { return 20 * math.Log10(float64(w.peak)) }

// Flush writes out what is held back, so that a full disk is found before any of a set of
// files is closed and replaces an earlier one.
func (w *Writer) Flush() error {
	if w.err == nil && !w.done {
		if err := w.out.Flush(); err != nil {
			w.err = named(w.name, err)
		}
	}
	return w.err
}

// Close completes the file and gives it its name. If that fails, it removes the file.
func (w *Writer) Close() error {
	if w.err == nil && !w.done {
		if err := w.finish(); err != nil {
			w.err = named(w.name, err)
		} else {
			w.done = true
		}
	}
	w.Abort()
	return w.err
}

func (w *Writer) finish() error {
	if err := w.out.Flush(); err != nil {
		return err
	}
	switch {
	case w.meta != nil:
		if err := w.meta.commit(); err != nil {
			return err
		}
	case w.data.temporary():
		padding := make([]byte, w.samples*int64(w.encoding.bytes)%2)
		if _, err := w.data.Write(padding); err != nil {
			return err
		}
		if _, err := w.data.file.WriteAt(wavHeader(w.encoding, w.rateHz, w.samples), 0); err != nil {
			return err
		}
	}
	return w.data.commit()
}

// Abort removes an unfinished file. After Close it does nothing.
func (w *Writer) Abort() {
	if w.done {
		return
	}
	w.done, w.err = true, cmp.Or(w.err, named(w.name, fs.ErrClosed))
	w.data.abort()
	if w.meta != nil {
		w.meta.abort()
	}
}
