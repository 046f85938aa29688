// Package source holds what the decoders of all formats share. Each takes an [Input], the bytes
// of a file or a pipe, reads the header, and returns a [Stream] of samples.
//
// A pipe cannot seek, so a decoder looks ahead with [Input.Head] before it consumes anything.
// A fault that spoils only the rest of a recording is an [EarlyEnd], and one that can be read
// past is a warning on the Input.
package source

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"
)

const (
	// Unknown stands for a length or a size that cannot be told.
	Unknown = -1
	// BufferBytes is how much is read or written at a time, and so how far a decoder can look
	// ahead. It is a design value.
	BufferBytes = 1 << 16
	// maxReplayBytes is how much of the start of a pipe is kept, in case ffmpeg must read it again.
	maxReplayBytes = 16 << 20
)

// An Input is the bytes of a recording, and what has gone wrong with them so far.
type Input struct {
	*bufio.Reader
	// Name is what messages call the recording.
	Name string
	// File is nil unless the input is a regular file, which can be read at any offset.
	File *os.File
	// FileBytes is the size of File, or Unknown.
	FileBytes int64
	// MayRunFFmpeg allows a format that has no decoder here to be handed to ffmpeg.
	MayRunFFmpeg bool

	unbuffered *trackingReader
	closers    []func() error
	warnings   *warningList
}

// New returns an Input that reads r as a pipe.
func New(r io.Reader, name string) *Input {
	unbuffered := &trackingReader{reader: r, replayable: true}
	return &Input{
		Reader:     bufio.NewReaderSize(unbuffered, BufferBytes),
		Name:       name,
		FileBytes:  Unknown,
		unbuffered: unbuffered,
		warnings:   &warningList{},
	}
}

// Open opens a file, a device or a named pipe.
func Open(path string) (*Input, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	in := New(file, path)
	in.OnClose(file.Close)

	info, err := file.Stat()
	if err == nil && info.Mode().IsRegular() {
		in.File = file
		in.FileBytes = info.Size()
	}
	return in, nil
}

// Offset returns how many bytes have been consumed.
func (in *Input) Offset() int64 {
	return in.unbuffered.bytesRead - int64(in.Buffered())
}

// Head returns up to n bytes without consuming them. They are valid until the next read.
func (in *Input) Head(n int) []byte {
	head, _ := in.Peek(n) // Failure reports any error later.
	return head
}

// Take consumes n bytes. It returns n even with an error: those past the end of the file are zero.
func (in *Input) Take(n int) ([]byte, error) {
	taken := make([]byte, n)
	_, err := io.ReadFull(in, taken)
	return taken, err
}

// Skip consumes n bytes and discards them.
func (in *Input) Skip(n int64) error {
	_, err := io.CopyN(io.Discard, in, n)
	return err
}

// Skipper returns an empty reader that skips n bytes of the input when its turn comes in an
// io.MultiReader.
func (in *Input) Skipper(n int64) io.Reader {
	return skipper{in: in, bytes: n}
}

type skipper struct {
	in    *Input
	bytes int64
}

func (s skipper) Read([]byte) (int, error) {
	if err := s.in.Skip(s.bytes); err != nil {
		return 0, err
	}
	return 0, io.EOF
}

// Failure returns the last error of the disk or the pipe, which a decoder might take for damage.
func (in *Input) Failure() error {
	return in.unbuffered.failure
}

// Replay returns the whole input again from its start, or nil if too much of a pipe has gone by.
func (in *Input) Replay() io.Reader {
	switch {
	case in.File != nil:
		return io.NewSectionReader(in.File, 0, in.FileBytes)
	case in.unbuffered.replayable:
		return io.MultiReader(bytes.NewReader(in.unbuffered.kept), in.unbuffered.reader)
	default:
		return nil
	}
}

// DisableReplay frees the bytes that were kept for Replay, and keeps no more.
func (in *Input) DisableReplay() {
	in.unbuffered.disableReplay()
}

// OnClose adds a function for Close to call.
func (in *Input) OnClose(closer func() error) {
	in.closers = append(in.closers, closer)
}

// Close calls the functions that were given to OnClose, the latest first, and each only once.
func (in *Input) Close() error {
	var err error
	for _, closer := range slices.Backward(in.closers) {
		err = errors.Join(err, closer())
	}
	in.closers = nil
	return err
}

// Warnf records a fault that does not stop the reading, after the name of the input.
func (in *Input) Warnf(format string, args ...any) {
	in.warnings.add(in.Name + ": " + fmt.Sprintf(format, args...))
}

// Warnings returns each warning so far, once.
func (in *Input) Warnings() []string {
	return in.warnings.all()
}

// ShareWarnings makes this input add its warnings to those of another.
func (in *Input) ShareWarnings(other *Input) {
	in.warnings = other.warnings
}

// A trackingReader counts the bytes that are read, keeps the first of them for a replay, and
// remembers any error other than the end of the data.
type trackingReader struct {
	reader     io.Reader
	bytesRead  int64
	replayable bool
	kept       []byte // all that has been read, while it is replayable
	failure    error
}

func (r *trackingReader) Read(dst []byte) (int, error) {
	n, err := r.reader.Read(dst)
	r.bytesRead += int64(n)

	if r.replayable && r.bytesRead <= maxReplayBytes {
		r.kept = append(r.kept, dst[:n]...)
	} else {
		r.disableReplay()
	}
	if err != nil && !IsEOF(err) {
		r.failure = err
	}
	return n, err
}

func (r *trackingReader) disableReplay() {
	r.replayable = false
	r.kept = nil
}

// A warningList has a lock because it is shared with the goroutine that feeds ffmpeg.
type warningList struct {
	mutex sync.Mutex
	texts []string
}

// add appends a warning, unless the same one is there already.
func (l *warningList) add(text string) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if !slices.Contains(l.texts, text) {
		l.texts = append(l.texts, text)
	}
}

func (l *warningList) all() []string {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return slices.Clone(l.texts)
}
