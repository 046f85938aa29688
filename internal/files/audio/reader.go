package audio

import (
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
)

// A Reader streams a recording, with its channels averaged into one.
type Reader struct {
	rateHz int
	length int64 // in samples, or source.Unknown
	// decoder reads the file. Readers from Resample and Tune share it with the one that they wrap.
	decoder *decoder

	// next returns the following samples, which may be none, or come with an error.
	next    func() ([]float32, error)
	pending []float32 // from next, and not yet delivered
	err     error     // from next, to be returned once those have been
}

// Name returns what the recording is called in messages.
func (r *Reader) Name() string { return r.decoder.in.Name }

// RateHz returns the rate of the samples that Read delivers.
func (r *Reader) RateHz() int { return r.rateHz }

// Len returns the number of samples in the whole recording, if that is known.
// A stream may still end before its header says.
func (r *Reader) Len() (samples int64, known bool) {
	return max(r.length, 0), r.length != source.Unknown
}

// Warnings returns the faults that did not stop the reading. Ask after the last
// Read, since a stream is not known to be cut short until it ends.
func (r *Reader) Warnings() []string {
	warnings := r.decoder.in.Warnings()
	if warning := r.decoder.meter.warning(r.decoder.stream.Channels); warning != "" {
		warnings = append(warnings, r.Name()+": "+warning)
	}
	return warnings
}

// Read fills dst and returns the number of samples. That is less than len(dst)
// only when the recording ends or fails; the next call then returns 0 with
// io.EOF or the failure.
func (r *Reader) Read(dst []float32) (int, error) {
	n := 0
	for n < len(dst) && r.refill() {
		copied := copy(dst[n:], r.pending)
		r.pending = r.pending[copied:]
		n += copied
	}
	if n == 0 && len(dst) > 0 {
		return 0, r.err
	}
	return n, nil
}

// refill decodes until some samples are pending, and reports false if there are no more.
func (r *Reader) refill() bool {
	for len(r.pending) == 0 && r.err == nil {
		r.pending, r.err = r.next()
	}
	return len(r.pending) > 0
}

// Close closes the file, if Open opened one, and ends any ffmpeg that was decoding it.
func (r *Reader) Close() error { return r.decoder.in.Close() }
