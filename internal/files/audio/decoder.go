package audio

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
)

// minMagnitude is the least sample, where full scale is 1. Anything fainter is read as silence,
// lest it decay into slow subnormals.
const minMagnitude = 1e-20

// A decoder checks the samples of a stream in any format, averages its channels, and meters them.
type decoder struct {
	in     *source.Input
	stream source.Stream
	meter  meter
	// keepsChannels leaves the channels interleaved.
	keepsChannels bool

	decodedLength int64 // sample frames so far
	samples       []float32
}

// next returns the following samples, perhaps with io.EOF or an error that names the file.
func (d *decoder) next() ([]float32, error) {
	interleaved, streamErr := d.stream.Next()
	samples, err := d.mixDown(interleaved)
	if err != nil {
		return nil, err
	}
	if streamErr != nil {
		return samples, d.finish(streamErr)
	}
	return samples, nil
}

// finish turns the error that ended the stream into io.EOF, or into an error for the user.
// A fault that leaves some samples usable becomes a warning.
func (d *decoder) finish(err error) error {
	if failure := d.in.Failure(); failure != nil {
		return withName(d.in.Name, failure)
	}

	reason, endedEarly := errors.AsType[source.EarlyEnd](err)
	isEmpty := d.decodedLength == 0
	switch {
	case endedEarly && isEmpty:
		return withName(d.in.Name, fmt.Errorf("%w, and no samples can be read", reason))
	case endedEarly:
		d.in.WarnEarlyEnd(reason, d.decodedLength, d.stream.RateHz)
		return io.EOF
	case errors.Is(err, io.EOF) && isEmpty:
		return withName(d.in.Name, errors.New("the file is empty: it has a header but no samples"))
	case errors.Is(err, io.EOF):
		return io.EOF
	default:
		return withName(d.in.Name, err)
	}
}

// mixDown returns the mean of the channels of each sample frame, and meters it. It leaves I and Q,
// or channels that are to be kept, side by side. It refuses a sample that is not a number, or is far
// beyond full scale.
func (d *decoder) mixDown(interleaved []float64) ([]float32, error) {
	averaged := d.stream.Channels // how many samples make each one of the result
	if d.stream.IQ || d.keepsChannels {
		averaged = 1
	}
	weight := 1 / float64(averaged)
	count := len(interleaved) / averaged
	d.samples = slices.Grow(d.samples[:0], count)[:count]

	for i := range d.samples {
		var sum float64
		for _, sample := range interleaved[i*averaged:][:averaged] {
			magnitude := math.Abs(sample)
			inRange := magnitude <= source.MaxMagnitude // false for NaN
			if !inRange {
				return nil, d.badSampleError(i*averaged, sample)
			}
			if magnitude > d.meter.channelPeak {
				d.meter.channelPeak = magnitude
			}
			sum += sample
		}
		if math.Abs(sum) < minMagnitude {
			sum = 0
		}
		d.samples[i] = float32(sum * weight)
	}

	d.decodedLength += int64(len(interleaved) / d.stream.Channels)
	d.meter.add(d.samples)
	return d.samples, nil
}

// badSampleError returns the error for a sample that is out of range, at an index in the
// interleaved samples that are being mixed down.
func (d *decoder) badSampleError(index int, sample float64) error {
	position := d.decodedLength + int64(index/d.stream.Channels)
	return fmt.Errorf("%s: sample %d is %g, where full scale is 1: the file is damaged, or its format is misstated",
		d.in.Name, position, sample)
}
