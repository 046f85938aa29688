// Package linefile streams recordings through a lone terminal, with no line behind it.
//
// A [Sender] modulates voices into a line signal, and a [Receiver] demodulates channels from a
// recording of one. Both work a chunk at a time, in fixed memory. The terminal's delay is not
// removed, so each runs on after its input has ended, until the filters are empty.
package linefile

import (
	"errors"
	"io"

	"github.com/longlines-fdm/longlines/internal/files/audio"
)

// chunkFrames, 4 ms, is how much goes through the terminal at once. It is a design value.
const chunkFrames = 32

// readFull fills dst unless the recording ends, which is no error. It returns the samples read.
func readFull(dst []float32, recording *audio.Reader) (int, error) {
	n, err := recording.Read(dst)
	if err == nil && n < len(dst) {
		// Only the next read tells whether a short one was the end or a failure.
		_, err = recording.Read(dst[n:])
	}
	if errors.Is(err, io.EOF) {
		return n, nil
	}
	return n, err
}
