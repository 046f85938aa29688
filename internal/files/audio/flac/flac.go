// Package flac decodes the Free Lossless Audio Codec (RFC 9639).
//
// A file is the marker "fLaC", metadata, and FLAC frames of a few thousand samples, each of which
// can be decoded alone. A FLAC frame has a subframe for each channel. That holds a linear predictor
// and, in Rice codes, the residual: what the predictor misses of each sample.
package flac

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/internal/files/audio/internal/container"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
)

const (
	// marker begins a file.
	marker = "fLaC"
	// metadataHeaderBytes is the size of the header of a metadata block: a flag that marks the last,
	// 7 bits of type and 24 of size (section 8.1).
	metadataHeaderBytes = 4
	// streamInfoType is the type of the STREAMINFO metadata block, which must come first.
	streamInfoType = 0
	// streamInfoBytes is the size of its body (section 8.2).
	streamInfoBytes = 34
)

// A format is what STREAMINFO says of every FLAC frame, and what a FLAC frame says of itself.
type format struct {
	rateHz   int
	channels int
	bitDepth int
}

// continues reports whether samples of this format can go on a stream of another. Their bit depths
// may differ, since all are scaled alike.
func (f format) continues(other format) bool {
	return f.rateHz == other.rateHz && f.channels == other.channels
}

// A decoder reads a file, or several that are joined, one FLAC frame at a time.
type decoder struct {
	in         *source.Input
	output     format // of the stream that is delivered
	streamInfo format // of the file that is being read
	remaining  int64  // of the sample frames that STREAMINFO promised; not above zero if it did not
	frame      frame
	samples    []float64
}

// Open reads the metadata, and returns the samples.
func Open(in *source.Input) (source.Stream, error) {
	d := &decoder{in: in}
	if err := d.readMetadata(); err != nil {
		return source.Stream{}, err
	}

	d.output = d.streamInfo
	first, ok := peekFrameFormat(in, d.streamInfo)
	if ok && !first.continues(d.streamInfo) {
		in.Warnf("its header and its frames disagree; using the frames' rate of %d Hz and %d channels",
			first.rateHz, first.channels)
		d.output = first
	}
	if err := source.CheckRateAndChannels(float64(d.output.rateHz), d.output.channels); err != nil {
		return source.Stream{}, err
	}

	length := d.remaining
	if length == 0 {
		length = source.Unknown
	}
	return source.Stream{RateHz: d.output.rateHz, Channels: d.output.channels, Length: length, Next: d.next}, nil
}

// readMetadata consumes the marker and all the metadata, and notes what STREAMINFO says.
// It allocates nothing for pictures or comments.
func (d *decoder) readMetadata() error {
	head, err := d.in.Take(len(marker) + metadataHeaderBytes + streamInfoBytes)
	if err != nil {
		return err
	}
	header := parseMetadataHeader(head[len(marker):])
	if header.blockType != streamInfoType || header.bodyBytes != streamInfoBytes {
		return fmt.Errorf("%w: it begins as FLAC, but has no STREAMINFO block", source.ErrDamaged)
	}

	for !header.isLast {
		next, err := d.in.Take(metadataHeaderBytes)
		if err != nil {
			return err
		}
		header = parseMetadataHeader(next)
		if err := d.in.Skip(header.bodyBytes); err != nil {
			return err
		}
	}

	d.streamInfo, d.remaining = parseStreamInfo(head[len(marker)+metadataHeaderBytes:])
	return nil
}

// A metadataHeader begins a metadata block.
type metadataHeader struct {
	isLast    bool
	blockType int
	bodyBytes int64
}

func parseMetadataHeader(b []byte) metadataHeader {
	word := binary.BigEndian.Uint32(b)
	return metadataHeader{
		isLast:    word>>31 == 1,
		blockType: int(word >> 24 & (1<<7 - 1)),
		bodyBytes: int64(word & (1<<24 - 1)),
	}
}

// parseStreamInfo reads the body of STREAMINFO. The length that it returns is in sample frames,
// or 0 if the file does not know it.
func parseStreamInfo(body []byte) (f format, length int64) {
	// After ten bytes of bounds on the size of a FLAC frame come 20 bits of rate, 3 of channels less
	// one, 5 of bit depth less one, and 36 of length.
	word := binary.BigEndian.Uint64(body[10:])
	f = format{
		rateHz:   int(word >> 44),
		channels: int(word>>41&(1<<3-1)) + 1,
		bitDepth: int(word>>36&(1<<5-1)) + 1,
	}
	length = int64(word & (1<<36 - 1))

	// An encoder that is fed from a pipe may derive the length from a size that was made up.
	if container.IsPlaceholder(length%(1<<32), float64(f.rateHz), 1) {
		return f, 0
	}
	return f, length
}

// next returns the samples of the next FLAC frame.
func (d *decoder) next() ([]float64, error) {
	head := d.in.Head(len(marker))
	if source.Matches(head, marker) { // Another file is joined on.
		if err := d.readMetadata(); err != nil {
			return nil, source.ErrDamaged
		}
		return nil, nil
	}
	atEndOrTag := len(head) == 0 || source.MatchesAny(head, "TAG", "APE", "ID3")
	if atEndOrTag && d.remaining <= 0 {
		return nil, io.EOF
	}

	err := d.frame.decode(d.in, d.streamInfo)
	switch {
	case errors.Is(err, source.ErrDamaged) && len(d.in.Head(1)) > 0:
		return nil, source.ErrDamaged
	case err != nil:
		return nil, source.ErrCutShort
	case !d.frame.continues(d.output):
		return nil, source.ErrFormatChanges
	}

	d.remaining -= int64(d.frame.length)
	return d.interleave(), nil
}

// interleave returns the samples of the FLAC frame just decoded, with full scale at ±1.
func (d *decoder) interleave() []float64 {
	channels := d.frame.channels
	count := d.frame.length * channels
	d.samples = slices.Grow(d.samples[:0], count)[:count]

	scale := math.Ldexp(1, 1-d.frame.bitDepth)
	for channel := range channels {
		for i, sample := range d.frame.channel(channel) {
			d.samples[i*channels+channel] = float64(sample) * scale
		}
	}
	return d.samples
}
