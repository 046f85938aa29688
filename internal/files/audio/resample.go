package audio

import (
	"errors"
	"io"
	"math"
	"math/bits"

	"github.com/longlines-fdm/longlines/dsp"
)

const (
	// usableBand is the most of a recording's rate that a filter of reasonable length can keep.
	usableBand = 0.498
	// resampleBlock bounds a block on both sides of the resampler. It is short
	// so that a live stream is not held up.
	resampleBlock = 256
)

// Resample returns a Reader that delivers r at rateHz, keeping the band up to
// passHz and adding no delay. If r is too slow to hold that band, it keeps what
// there is, with a warning. Call it before the first Read, and then use only the
// new Reader: closing that closes r.
func (r *Reader) Resample(rateHz int, passHz float64) (*Reader, error) {
	if rateHz == r.rateHz {
		return r, nil
	}
	keptHz := passHz
	if r.rateHz < rateHz {
		keptHz = min(passHz, usableBand*float64(r.rateHz))
	}
	resampler, err := dsp.NewResampler(r.rateHz, rateHz, keptHz)
	if err != nil {
		return nil, named(r.Name(), err)
	}
	if keptHz < passHz {
		r.file.warnf("at %d samples a second it gives nothing above %.0f Hz, and the band reaches %.0f Hz", r.rateHz, keptHz, passHz)
	}
	in := make([]float32, max(1, int(resampleBlock*min(1, float64(r.rateHz)/float64(rateHz)))))
	var out []float32
	next := func() ([]float32, error) {
		n, err := r.Read(in)
		out = resampler.Process(out[:0], in[:n])
		if errors.Is(err, io.EOF) {
			out = resampler.Flush(out)
		}
		if rateHz < r.rateHz {
			r.file.kept.add(out)
		}
		return out, err
	}
	return &Reader{rateHz: rateHz, length: resampledLength(r.length, r.rateHz, rateHz), file: r.file, next: next}, nil
}

// resampledLength is length·toHz/fromHz, rounded up, or unknown if that overflows.
func resampledLength(length int64, fromHz, toHz int) int64 {
	if length == unknown || float64(length)*float64(toHz)/float64(fromHz) > math.MaxInt64/2 {
		return unknown
	}
	hi, lo := bits.Mul64(uint64(length), uint64(toHz))
	quotient, remainder := bits.Div64(hi, lo, uint64(fromHz))
	return int64(quotient + min(remainder, 1))
}
