package live

import (
	"errors"
	"fmt"
	"io"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
)

const (
	// maxRecordingMinutes bounds a recording, which is held in memory so that it can repeat.
	maxRecordingMinutes = 60

	// pauseFrames is the least silence between two playings, in which the last echo is heard: 1 s.
	pauseFrames = channel.RateHz
)

// ErrTooLong is wrapped by the error for a recording that is too long to hold.
var ErrTooLong = errors.New("the recording is too long")

// Record reads the whole of a source. The result is not nil, even if it is empty.
func Record(source longlines.Source) ([]float32, error) {
	return RecordUpTo(source, maxRecordingMinutes)
}

// RecordUpTo is Record for a source that may last only so many minutes.
func RecordUpTo(source longlines.Source, minutes int) ([]float32, error) {
	samples := []float32{}
	chunk := make([]float32, channel.RateHz)
	for len(samples) <= minutes*60*channel.RateHz {
		n, err := source.Read(chunk)
		samples = append(samples, chunk[:n]...)
		if errors.Is(err, io.EOF) {
			return samples, nil
		}
		if err != nil {
			return nil, err
		}
	}
	return nil, fmt.Errorf("%w: cut it to %d minutes, or use the command call", ErrTooLong, minutes)
}

// A loopedRecording plays a recording at the start of each period, and silence for the rest of it.
type loopedRecording struct {
	samples      []float32
	periodFrames int64
	// nextFrame is where Read goes on from, counted from the start of the first period.
	nextFrame int64
}

// newLoopedRecording returns a source that begins at startFrame. It keeps in step with a conversation
// of the given period, unless the recording and a pause do not fit in that.
func newLoopedRecording(samples []float32, periodFrames, startFrame int64) *loopedRecording {
	return &loopedRecording{
		samples:      samples,
		periodFrames: max(periodFrames, int64(len(samples))+pauseFrames),
		nextFrame:    startFrame,
	}
}

// once returns a source that plays the recording one time, and then ends.
func (r *loopedRecording) once() longlines.Source { return &sampleReader{rest: r.samples} }

// A sampleReader is a source of samples that are in memory.
type sampleReader struct{ rest []float32 }

// Read gives the next samples, or io.EOF if there are none.
func (r *sampleReader) Read(dst []float32) (int, error) {
	if len(r.rest) == 0 {
		return 0, io.EOF
	}
	n := copy(dst, r.rest)
	r.rest = r.rest[n:]
	return n, nil
}

// Read fills dst with the next samples. It never fails and never ends.
func (r *loopedRecording) Read(dst []float32) (int, error) {
	r.readAt(dst, r.nextFrame)
	r.nextFrame += int64(len(dst))
	return len(dst), nil
}

// readAt fills dst with the samples from a frame on. It changes nothing, so goroutines may share it.
func (r *loopedRecording) readAt(dst []float32, frame int64) {
	for i := range dst {
		position := (frame + int64(i)) % r.periodFrames
		if position < int64(len(r.samples)) {
			dst[i] = r.samples[position]
		} else {
			dst[i] = 0
		}
	}
}
