package audio

import (
	"errors"
	"io"
	"math"
	"math/bits"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
)

// VoicePassHz is the band that is kept of a voice when it is resampled to 8 kHz. It is a design value, between the top
// of a channel and the Nyquist frequency.
const VoicePassHz = 3700

const (
	// usableBandShare is the most of a recording's rate that a filter of reasonable length can keep.
	// It is just under the Nyquist frequency, at 0.5.
	usableBandShare = 0.498
	// resampleChunkLength bounds the samples that go into the resampler at a time, and that come
	// out. It is short so that a live stream is not held up.
	resampleChunkLength = 256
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
		keptHz = min(passHz, usableBandShare*float64(r.rateHz))
	}
	resampler, err := dsp.NewResampler(r.rateHz, rateHz, keptHz)
	if err != nil {
		return nil, withName(r.Name(), err)
	}
	if keptHz < passHz {
		r.decoder.in.Warnf("at %d samples a second it gives nothing above %.0f Hz, and the band reaches %.0f Hz",
			r.rateHz, keptHz, passHz)
	}

	in := make([]float32, inputChunkLength(resampleChunkLength, r.rateHz, rateHz))
	var out []float32
	next := func() ([]float32, error) {
		n, err := r.Read(in)
		out = resampler.Process(out[:0], in[:n])
		if errors.Is(err, io.EOF) {
			out = resampler.Flush(out)
		}
		if rateHz < r.rateHz {
			r.decoder.meter.downsampled.add(out)
		}
		return out, err
	}
	return r.atRate(rateHz, next), nil
}

// atRate returns a Reader of the same recording, whose samples come from next at rateHz.
func (r *Reader) atRate(rateHz int, next func() ([]float32, error)) *Reader {
	return &Reader{
		rateHz:  rateHz,
		length:  resampledLength(r.length, r.rateHz, rateHz),
		decoder: r.decoder,
		next:    next,
	}
}

// inputChunkLength returns how many samples to resample at a time, so that neither they nor their
// result are more than limit. It is at least 1.
func inputChunkLength(limit float64, fromHz, toHz int) int {
	inputsPerOutput := float64(fromHz) / float64(toHz)
	return max(1, int(limit*min(1, inputsPerOutput)))
}

// resampledLength returns length·toHz/fromHz, rounded up. It returns source.Unknown if length is,
// or if the result would overflow.
func resampledLength(length int64, fromHz, toHz int) int64 {
	estimate := float64(length) * float64(toHz) / float64(fromHz)
	if length == source.Unknown || estimate > math.MaxInt64/2 {
		return source.Unknown
	}

	// The product may need 128 bits.
	high, low := bits.Mul64(uint64(length), uint64(toHz))
	quotient, remainder := bits.Div64(high, low, uint64(fromHz))
	if remainder > 0 {
		quotient++
	}
	return int64(quotient)
}
