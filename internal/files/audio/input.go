package audio

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"
)

// maxReplayBytes is how much of the start of a pipe is kept, in case ffmpeg must read it again.
const maxReplayBytes = 16 << 20

// An input is the bytes of a recording, and what has gone wrong with them so far.
type input struct {
	*bufio.Reader
	source    *source
	name      string
	file      *os.File // nil unless it is a regular file
	size      int64    // or unknown
	useFFmpeg bool
	sigmf     *description // nil unless it is SigMF
	closers   []func() error
	warnings  *warningList
}

// A source counts the bytes that are read, and keeps the first of them.
type source struct {
	io.Reader
	count   int64
	kept    []byte
	keeping bool
	failure error // of the disk or the pipe, which a decoder might take for damage
}

func (s *source) Read(dst []byte) (int, error) {
	n, err := s.Reader.Read(dst)
	s.count += int64(n)
	if s.keeping && s.count <= maxReplayBytes {
		s.kept = append(s.kept, dst[:n]...)
	} else {
		s.forget()
	}
	if err != nil && !ended(err) {
		s.failure = err
	}
	return n, err
}

func (s *source) forget() { s.keeping, s.kept = false, nil }

func newInput(r io.Reader, name string) *input {
	s := &source{Reader: r, keeping: true}
	return &input{Reader: bufio.NewReaderSize(s, blockBytes), source: s, name: name, size: unknown, warnings: &warningList{}}
}

// offset returns how many bytes have been consumed.
func (in *input) offset() int64 { return in.source.count - int64(in.Buffered()) }

// head returns up to n bytes without consuming them.
func (in *input) head(n int) []byte {
	head, _ := in.Peek(n) // The source remembers a failure.
	return head
}

// take consumes n bytes. Those past the end of the file are zero.
func (in *input) take(n int) ([]byte, error) {
	taken := make([]byte, n)
	_, err := io.ReadFull(in, taken)
	return taken, err
}

func (in *input) skip(n int64) error {
	_, err := io.CopyN(io.Discard, in, n)
	return err
}

// A skipper passes over some bytes when its turn comes in an io.MultiReader.
type skipper struct {
	in    *input
	bytes int64
}

func (s skipper) Read([]byte) (int, error) { return 0, cmp.Or(s.in.skip(s.bytes), io.EOF) }

// chunkHeader reads the name and size of a chunk of WAV or AIFF.
func (in *input) chunkHeader(order binary.ByteOrder) (id string, size int64, err error) {
	header, err := in.take(8)
	return string(header[:4]), int64(order.Uint32(header[4:])), err
}

// chunkBody consumes a chunk and returns as much as any known one needs, padded with zeros.
func (in *input) chunkBody(size int64) ([]byte, error) {
	body := make([]byte, 40)
	copy(body, in.head(int(min(size, int64(len(body))))))
	err := in.skip(size)
	// Chunks of odd size should be padded with a zero, but some writers forget.
	if pad := in.head(1); err == nil && size%2 == 1 && len(pad) == 1 && pad[0] <= ' ' {
		err = in.skip(1)
	}
	return body, err
}

// replay returns the whole input again, or nil if too much of a pipe has gone by.
func (in *input) replay() io.Reader {
	switch {
	case in.file != nil:
		return io.NewSectionReader(in.file, 0, in.size)
	case in.source.keeping:
		return io.MultiReader(bytes.NewReader(in.source.kept), in.source.Reader)
	}
	return nil
}

func (in *input) warnf(format string, args ...any) {
	in.warnings.add(in.name + ": " + fmt.Sprintf(format, args...))
}

// A warningList is shared with the goroutine that feeds ffmpeg.
type warningList struct {
	mutex sync.Mutex
	texts []string
}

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

func (in *input) close() (err error) {
	for _, closer := range slices.Backward(in.closers) {
		err = errors.Join(err, closer())
	}
	in.closers = nil
	return err
}
