package call

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/files/atomicfile"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/level"
)

// copies are the listening copies. Their gain is known only at the end of the call, so until
// then the samples wait in a temporary file, a chunk of each signal in turn.
type copies struct {
	dir      string
	sinks    []longlines.Sink
	file     *os.File
	waiting  *bufio.Writer
	raw      [chunkFrames * sampleBytes]byte
	loudness []Loudness
}

const sampleBytes = 4

func newCopies(dir string, sinks []longlines.Sink) (*copies, error) {
	c := &copies{dir: dir, sinks: sinks, loudness: make([]Loudness, len(sinks))}
	var err error
	if c.file, err = os.CreateTemp(dir, atomicfile.Pattern); err != nil {
		return nil, c.named(err)
	}
	c.waiting = bufio.NewWriter(c.file)
	return c, nil
}

// write takes a chunk of each signal. Only the last of a call may be short.
func (c *copies) write(signals [][]float32) error {
	for i, samples := range signals {
		c.loudness[i].Write(samples)
		raw, _ := audio.F32LE.Encode(c.raw[:0], samples)
		if _, err := c.waiting.Write(raw); err != nil {
			return c.named(err)
		}
	}
	return nil
}

// finish delivers the copies of a call of so many frames, and returns their gain.
func (c *copies) finish(frames int64) (gainDB float64, err error) {
	if err := c.waiting.Flush(); err != nil {
		return 0, c.named(err)
	}
	gainDB = ListeningGainDB(c.loudness...)
	gain, waited := float32(level.Gain(gainDB)), bufio.NewReader(io.NewSectionReader(c.file, 0, math.MaxInt64))
	for samples := make([]float32, chunkFrames); frames > 0; frames -= chunkFrames {
		samples = samples[:min(frames, chunkFrames)]
		for _, sink := range c.sinks {
			if _, err := io.ReadFull(waited, c.raw[:len(samples)*sampleBytes]); err != nil {
				return 0, c.named(err)
			}
			for i, x := range audio.F32LE.Decode(samples[:0], c.raw[:len(samples)*sampleBytes]) {
				samples[i] = gain * x
			}
			if err := sink.Write(samples); err != nil {
				return 0, err
			}
		}
	}
	return gainDB, nil
}

// remove ends the temporary file. Nothing more can be done if that fails.
func (c *copies) remove() { _ = cmp.Or(c.file.Close(), os.Remove(c.file.Name())) }

func (c *copies) named(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err // The temporary name would mean nothing to the user.
	}
	return fmt.Errorf("cannot write the listening copies in %s: %w", c.dir, err)
}
