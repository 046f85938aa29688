package batch

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"

	"github.com/longlines-fdm/longlines/internal/files/atomicfile"
	"github.com/longlines-fdm/longlines/internal/files/audio"
)

// sampleBytes is the size of a sample in a spool, where it is a float32.
const sampleBytes = 4

// errSpool marks the failure of a spool, such as a full disk. That is no row's fault, and stops the batch.
var errSpool = errors.New("cannot keep a temporary file")

// A spool is a temporary file of samples. Its places and lengths count samples.
type spool struct {
	dir        string
	file       *os.File
	isUnlinked bool
	bytes      int64
}

// createSpool starts one in a folder.
func createSpool(dir string) (*spool, error) {
	s := &spool{dir: dir}
	var err error
	s.file, err = os.CreateTemp(dir, atomicfile.Pattern)
	if err != nil {
		return nil, s.explain(err)
	}
	// Where an open file can lose its name, not even a kill leaves it behind.
	s.isUnlinked = os.Remove(s.file.Name()) == nil
	return s, nil
}

func (s *spool) length() int64 { return s.bytes / sampleBytes }

// Write appends samples that are already encoded.
func (s *spool) Write(encoded []byte) (int, error) {
	n, err := s.file.Write(encoded)
	s.bytes += int64(n)
	return n, s.explain(err)
}

// add appends samples.
func (s *spool) add(samples []float32) error {
	const samplesAtOnce = 16 * blockFrames

	var encoded []byte
	for part := range slices.Chunk(samples, samplesAtOnce) {
		encoded, _ = audio.F32LE.Encode(encoded[:0], part) // Floats are never clipped.
		if _, err := s.Write(encoded); err != nil {
			return err
		}
	}
	return nil
}

// readAt fills dst, which is at most a block long, from a place. Several goroutines may do so at once.
func (s *spool) readAt(dst []float32, at int64) error {
	var buffer [blockFrames * sampleBytes]byte
	encoded := buffer[:len(dst)*sampleBytes]
	if _, err := s.file.ReadAt(encoded, at*sampleBytes); err != nil {
		return s.explain(err)
	}
	for i := range dst {
		dst[i] = math.Float32frombits(binary.LittleEndian.Uint32(encoded[i*sampleBytes:]))
	}
	return nil
}

// remove deletes the file. Nothing more can be done if that fails.
func (s *spool) remove() {
	_ = s.file.Close()
	if !s.isUnlinked {
		_ = os.Remove(s.file.Name())
	}
}

// explain rewords any failure to name the folder, since the temporary name would mean nothing to the user.
func (s *spool) explain(err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%w in %s: %w", errSpool, s.dir, err)
}

// A spoolSection is a source that plays a part of a spool.
type spoolSection struct {
	spool    *spool
	at, left int64
}

func (s *spool) section(at, length int64) *spoolSection {
	return &spoolSection{spool: s, at: at, left: length}
}

func (s *spoolSection) Read(dst []float32) (int, error) {
	if s.left == 0 {
		return 0, io.EOF
	}
	count := min(int64(len(dst)), s.left, blockFrames)
	if err := s.spool.readAt(dst[:count], s.at); err != nil {
		return 0, err
	}
	s.at += count
	s.left -= count
	return int(count), nil
}
