package pcm

import (
	"io"

	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
)

// A Layout describes interleaved samples of a fixed size.
type Layout struct {
	Encoding
	RateHz   int
	Channels int
}

// SampleFrameBytes returns the size of one sample of every channel.
func (l Layout) SampleFrameBytes() int {
	return l.Channels * l.Bytes
}

// Open returns the stream of samples that data holds.
func Open(in *source.Input, layout Layout, data *source.Extent) (source.Stream, error) {
	if err := source.CheckRateAndChannels(float64(layout.RateHz), layout.Channels); err != nil {
		return source.Stream{}, err
	}

	sampleFrameBytes := layout.SampleFrameBytes()
	bufferLength := source.BufferBytes / sampleFrameBytes
	d := &decoder{
		layout:  layout,
		data:    data,
		coded:   make([]byte, bufferLength*sampleFrameBytes),
		samples: make([]float64, bufferLength*layout.Channels),
	}
	stream := source.Stream{RateHz: layout.RateHz, Channels: layout.Channels, Length: source.Unknown, Next: d.next}
	if data.Bytes == source.Unknown {
		return stream, nil
	}

	stream.Length = data.Bytes / int64(sampleFrameBytes)
	// One byte over may be padding, which next will see.
	endsWithinSampleFrame := data.Bytes%int64(sampleFrameBytes) > 1
	if data.CutShort || endsWithinSampleFrame && !data.Exact {
		// The run may be over before the file is, so say it now.
		in.WarnEarlyEnd(source.ErrCutShort, stream.Length, layout.RateHz)
	}
	return stream, nil
}

// A decoder converts an extent to samples, a buffer at a time.
type decoder struct {
	layout       Layout
	data         *source.Extent
	coded        []byte
	partialBytes int // of an incomplete sample frame, at the start of coded
	samples      []float64
}

// next returns the whole sample frames that have arrived. It waits for one only, so that a live
// pipe is not held up.
func (d *decoder) next() ([]float64, error) {
	sampleFrameBytes := d.layout.SampleFrameBytes()
	n, err := io.ReadAtLeast(d.data, d.coded[d.partialBytes:], sampleFrameBytes-d.partialBytes)
	coded := d.coded[:d.partialBytes+n]
	if source.IsEOF(err) {
		return nil, d.endError(coded)
	}
	if err != nil {
		return nil, err
	}

	length := len(coded) / sampleFrameBytes
	samples := d.samples[:length*d.layout.Channels]
	d.layout.Decode(samples, coded)
	d.partialBytes = copy(d.coded, coded[length*sampleFrameBytes:])
	return samples, nil
}

// endError returns io.EOF or ErrCutShort, given the bytes that follow the last whole sample frame.
func (d *decoder) endError(leftover []byte) error {
	// RIFF pads an odd size with one zero.
	isPadding := len(leftover) == 1 && leftover[0] == 0
	endsWithinSampleFrame := len(leftover) > 0 && !isPadding
	if d.data.CutShort || endsWithinSampleFrame && !d.data.Exact {
		return source.ErrCutShort
	}
	return io.EOF
}
