package audio

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"

	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
	"github.com/longlines-fdm/longlines/internal/files/audio/pcm"
	"github.com/longlines-fdm/longlines/internal/files/audio/sigmf"
	"github.com/longlines-fdm/longlines/internal/files/audio/wav"
)

// A Writer streams a mono recording. Defer Abort, and call Close on success.
type Writer struct {
	name     string
	rateHz   int
	encoding pcm.Encoding
	data     *target
	buffer   *bufio.Writer // in front of data
	metadata *target       // nil unless the recording is SigMF

	writtenSamples int64
	clippedSamples int64
	peak           float32
	err            error // the first failure, which every later call returns
	closed         bool  // by Close or by Abort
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
		return nil, withName(path, err)
	}
	w.setTarget(data)

	if sigmf.IsDataPath(path) {
		err = w.writeSigMFMetadata(format)
	} else {
		err = w.writeOpenWAVHeader()
	}
	if err != nil {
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
	w.setTarget(&target{Writer: out})
	if err := w.writeOpenWAVHeader(); err != nil {
		return nil, err
	}
	return w, nil
}

// newWriter checks the rate and the format, and returns a Writer that has no target yet.
func newWriter(name string, rateHz int, format Format) (*Writer, error) {
	if rateHz < 1 || rateHz > source.MaxRateHz {
		return nil, fmt.Errorf("%s: cannot write at %d Hz: choose a rate from 1 to %d Hz",
			name, rateHz, source.MaxRateHz)
	}
	encoding, err := format.encoding()
	if err != nil {
		return nil, withName(name, err)
	}
	return &Writer{name: name, rateHz: rateHz, encoding: encoding}, nil
}

func (w *Writer) setTarget(data *target) {
	w.data = data
	w.buffer = bufio.NewWriterSize(data, source.BufferBytes)
}

// writeOpenWAVHeader writes a header that leaves the length open. In a regular file, Close replaces it.
func (w *Writer) writeOpenWAVHeader() error {
	_, err := w.buffer.Write(wav.Header(w.encoding, w.rateHz, source.Unknown))
	return err
}

// writeSigMFMetadata writes the other file of the pair, which Close commits with the samples.
func (w *Writer) writeSigMFMetadata(format Format) error {
	datatype, err := format.sigmfDatatype()
	if err != nil {
		return withName(w.name, err)
	}
	text, err := sigmf.Describe(datatype, w.rateHz)
	if err != nil {
		return withName(w.name, err)
	}

	path := sigmf.MetaPath(w.name)
	w.metadata, err = createTarget(path)
	if err != nil {
		return withName(path, err)
	}
	if _, err := w.metadata.Write(text); err != nil {
		return withName(path, err)
	}
	return nil
}

// Write appends samples. After one failure, every Write and Close fails.
func (w *Writer) Write(samples []float32) error {
	if w.err != nil {
		return w.err
	}
	if err := w.write(samples); err != nil {
		w.err = withName(w.name, err)
	}
	return w.err
}

// write is Write, but does not name or remember its error.
func (w *Writer) write(samples []float32) error {
	if w.closed {
		return fs.ErrClosed
	}
	if i := slices.IndexFunc(samples, isNotFinite); i >= 0 {
		return fmt.Errorf("sample %d is %g, which cannot be written", w.writtenSamples+int64(i), samples[i])
	}
	for _, sample := range samples {
		if sample > w.peak || -sample > w.peak {
			w.peak = max(sample, -sample)
		}
	}

	if err := w.encode(samples); err != nil {
		return err
	}
	if w.data.isRegularFile() {
		return nil
	}
	return w.buffer.Flush() // Someone may be listening.
}

// isNotFinite reports whether a sample is infinite or NaN.
func isNotFinite(sample float32) bool {
	isFinite := sample >= -math.MaxFloat32 && sample <= math.MaxFloat32
	return !isFinite
}

// encode converts samples straight into the free part of the buffer, so that nothing is allocated,
// and flushes that whenever it is full.
func (w *Writer) encode(samples []float32) error {
	for len(samples) > 0 {
		if w.buffer.Available() < w.encoding.Bytes {
			if err := w.buffer.Flush(); err != nil {
				return err
			}
		}

		n := min(len(samples), w.buffer.Available()/w.encoding.Bytes)
		coded, clipped := w.encoding.Encode(w.buffer.AvailableBuffer(), samples[:n])
		if _, err := w.buffer.Write(coded); err != nil {
			return err
		}
		w.writtenSamples += int64(n)
		w.clippedSamples += clipped
		samples = samples[n:]
	}
	return nil
}

// Clipped returns how many samples were beyond the full scale of an integer format.
func (w *Writer) Clipped() int64 { return w.clippedSamples }

// PeakDB returns the greatest sample so far, before any clipping, in dB above full scale.
func (w *Writer) PeakDB() float64 { return 20 * math.Log10(float64(w.peak)) }

// Flush writes out what is held back, so that a full disk is found before any of a set of
// files is closed and replaces an earlier one.
func (w *Writer) Flush() error {
	if w.err != nil || w.closed {
		return w.err
	}
	if err := w.buffer.Flush(); err != nil {
		w.err = withName(w.name, err)
	}
	return w.err
}

// Close completes the file and gives it its name. If that fails, it removes the file.
func (w *Writer) Close() error {
	if w.closed {
		return w.err
	}
	if w.err == nil {
		if err := w.commit(); err != nil {
			w.err = withName(w.name, err)
		}
	}
	if w.err != nil {
		w.Abort()
	}
	w.closed = true
	return w.err
}

// commit writes out all that remains, and gives the recording's files their names.
func (w *Writer) commit() error {
	if err := w.buffer.Flush(); err != nil {
		return err
	}
	switch {
	case w.metadata != nil:
		if err := w.metadata.commit(); err != nil {
			return err
		}
	case w.data.isRegularFile():
		if err := w.completeWAV(); err != nil {
			return err
		}
	}
	return w.data.commit()
}

// completeWAV pads the samples of a regular file to an even size, as RIFF requires, and goes back
// to put their length in the header.
func (w *Writer) completeWAV() error {
	dataBytes := w.writtenSamples * int64(w.encoding.Bytes)
	padding := make([]byte, dataBytes%2)
	if _, err := w.data.Write(padding); err != nil {
		return err
	}
	header := wav.Header(w.encoding, w.rateHz, w.writtenSamples)
	_, err := w.data.file.WriteAt(header, 0)
	return err
}

// Abort removes an unfinished file. After Close it does nothing.
func (w *Writer) Abort() {
	if w.closed {
		return
	}
	w.closed = true
	if w.err == nil {
		w.err = withName(w.name, fs.ErrClosed)
	}

	w.data.abort()
	if w.metadata != nil {
		w.metadata.abort()
	}
}
