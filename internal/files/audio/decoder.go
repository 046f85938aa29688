package audio

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
)

const (
	// Floating-point files may exceed full scale, but not so far that their power overflows.
	loudest = 1 << 32
	// Anything fainter is read as silence, lest it decay into slow subnormals.
	faintest = 1e-20
)

// A stream is the samples of a recording, in whatever format they were.
type stream struct {
	rateHz, channels int
	frames           int64 // as far as the header tells, or unknown
	// In a complex recording, the two channels are I and Q about centreHz.
	iq       bool
	centreHz float64
	// received marks a sound file that an SDR program made, whose centreHz may be known.
	received bool
	// mayReplay marks a stream that may yet turn out to need ffmpeg.
	mayReplay bool
	// next returns some whole frames, perhaps with an error. A stream ends with io.EOF or a flaw.
	next func() ([]float64, error)
}

// A flaw ends a recording early, and leaves what came before it usable.
type flaw string

func (f flaw) Error() string { return string(f) }

const (
	cutShort flaw = "the file is cut short"
	damaged  flaw = "the file is damaged"
	reshaped flaw = "the rate or the number of channels changes"
)

func (in *input) warnFlaw(f flaw, frames int64, rateHz int) {
	in.warnf("%s; using the first %d samples (%.3f s)", f, frames, float64(frames)/float64(rateHz))
}

// checkShape comes before anything is allocated on a header's word.
func checkShape(rateHz float64, channels int) error {
	if !(rateHz >= minRateHz && rateHz <= maxRateHz) {
		return fmt.Errorf("it claims %.12g samples a second: the rate must be from %d to %d Hz", rateHz, minRateHz, maxRateHz)
	}
	if channels < 1 || channels > maxChannels {
		return fmt.Errorf("it claims %d channels: there must be from 1 to %d", channels, maxChannels)
	}
	return nil
}

// shielded turns the panic of a library that has met corrupt data into an error.
func shielded(decode func() error) (err error) {
	defer func() {
		if recover() != nil {
			err = damaged
		}
	}()
	return decode()
}

// A decoder checks a stream's samples and averages its channels.
type decoder struct {
	*input
	stream
	meter
	decoded int64 // frames
	block   []float32
	kept    remainder
}

// A use fits a stream to what it is wanted for.
type use func(*input, stream, Raw) (stream, error)

// decode reads the header and the first samples, so that a file that is bad from the start
// is refused before any work is done. If it fails, it closes the input.
func (in *input) decode(raw Raw, as use) (*Reader, error) {
	s, err := in.recognise(raw)
	if err == nil {
		s, err = as(in, s, raw)
	}
	if err != nil {
		in.close()
		return nil, named(in.name, err)
	}
	d := &decoder{input: in, stream: s}
	r := &Reader{rateHz: s.rateHz, length: s.frames, file: d, next: d.read}
	for len(r.pending) == 0 && r.err == nil {
		r.pending, r.err = d.read()
	}
	if r.err != nil && !errors.Is(r.err, io.EOF) {
		in.close()
		return nil, r.err
	}
	return r, nil
}

func (d *decoder) read() ([]float32, error) {
	interleaved, err := d.next()
	block, badSample := d.mixDown(interleaved)
	switch f, flawed := errors.AsType[flaw](err); {
	case badSample != nil:
		return block, badSample
	case err == nil:
		return block, nil
	case d.source.failure != nil:
		err = d.source.failure
	case flawed && d.decoded == 0:
		err = fmt.Errorf("%w, and no samples can be read", f)
	case flawed:
		d.warnFlaw(f, d.decoded, d.rateHz)
		return block, io.EOF
	case errors.Is(err, io.EOF) && d.decoded == 0:
		err = errors.New("the file is empty: it has a header but no samples")
	case errors.Is(err, io.EOF):
		return block, io.EOF
	}
	return block, named(d.name, err)
}

// mixDown leaves I and Q side by side.
func (d *decoder) mixDown(interleaved []float64) ([]float32, error) {
	width := d.channels
	if d.iq {
		width = 1
	}
	count, share := len(interleaved)/width, 1/float64(width)
	d.block = slices.Grow(d.block[:0], count)[:count]
	for i := range d.block {
		var sum float64
		for _, v := range interleaved[i*width:][:width] {
			size := math.Abs(v)
			if !(size <= loudest) {
				return nil, fmt.Errorf("%s: sample %d is %g, where full scale is 1: the file is damaged, or its format is misstated",
					d.name, d.decoded+int64(i*width/d.channels), v)
			}
			if size > d.channelPeak {
				d.channelPeak = size
			}
			sum += v
		}
		if math.Abs(sum) < faintest {
			sum = 0
		}
		d.block[i] = float32(sum * share)
	}
	d.decoded += int64(len(interleaved) / d.channels)
	d.measure(d.block)
	return d.block, nil
}
