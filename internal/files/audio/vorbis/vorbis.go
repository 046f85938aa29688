// Package vorbis reads Ogg Vorbis, and leaves the other codecs that Ogg carries to ffmpeg.
//
// The oggvorbis library does the decoding. It believes every count in a stream's headers, and would
// allocate gigabytes or loop for ever on a false one, so this package checks them first. It also
// follows a chain of bitstreams, and finds the length of one that was cut from a broadcast.
package vorbis

import (
	"errors"
	"fmt"
	"io"

	"github.com/jfreymuth/oggvorbis"

	"github.com/longlines-fdm/longlines/internal/files/audio/ffmpeg"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
	"github.com/longlines-fdm/longlines/internal/files/audio/ogg"
)

const (
	// demuxer is ffmpeg's name for the container.
	demuxer = "ogg"
	// bufferLength is the sample frames that are asked of the library at a time. It is one less than
	// the shortest packet holds, so that the library decodes one packet at most.
	bufferLength = 31
)

// Open reads the headers of an Ogg file, and returns its samples.
func Open(in *source.Input) (source.Stream, error) {
	stream, err := open(in)
	if needsFFmpeg(err) && in.File != nil {
		if _, isWhole := ogg.FinalPage(in); !isWhole {
			in.Warnf("%s; using what it has", source.ErrCutShort) // ffmpeg would not say.
		}
	}
	return stream, err
}

func needsFFmpeg(err error) bool {
	_, ok := errors.AsType[ffmpeg.Needed](err)
	return ok
}

// open is Open, without the warning about a file that is left to ffmpeg.
func open(in *source.Input) (source.Stream, error) {
	if err := checkCodec(in); err != nil {
		return source.Stream{}, err
	}

	startOffset := in.Offset()
	d := &decoder{in: in}
	err := d.startBitstream()
	if needsFFmpeg(err) || source.IsEOF(err) {
		return source.Stream{}, err
	}
	if err != nil {
		return source.Stream{}, fmt.Errorf("the headers of this Ogg Vorbis file cannot be used: %w", err)
	}

	stream := source.Stream{
		RateHz:   d.library.SampleRate(),
		Channels: d.library.Channels(),
		Length:   source.Unknown,
		Next:     d.next,
	}
	// In a chain, the final page is of another bitstream, and tells nothing of the whole.
	final, ok := ogg.FinalPage(in)
	if ok && final.Serial() == d.bitstream.Serial {
		stream.Length = findLength(in, startOffset, final.Granule())
	}
	return stream, nil
}

// checkCodec returns an error unless the first packet is one of Vorbis. It consumes nothing.
func checkCodec(in *source.Input) error {
	const (
		// packetOffset allows for a table of one Ogg segment, which is all that a first page has.
		packetOffset = ogg.HeaderBytes + 1
		// opusSignature begins the first packet of Opus, and is the longest that is looked for.
		opusSignature = "OpusHead"
		// headBytes is how much of the file that takes.
		headBytes = packetOffset + len(opusSignature)
	)
	head := in.Head(headBytes)
	if len(head) < headBytes {
		return io.EOF
	}

	packet := head[packetOffset:]
	switch {
	case source.Matches(packet, "\x01vorbis"):
		return nil
	case source.Matches(packet, opusSignature):
		return ffmpeg.Needed{Format: "Ogg Opus", Demuxer: demuxer}
	default:
		return ffmpeg.Needed{Format: "Ogg that is not plain Vorbis", Demuxer: demuxer}
	}
}

// findLength returns the sample frames in the bitstream that begins at startOffset in a regular
// file and ends at finalGranule, or source.Unknown. It decodes the start of that a second time, to
// find the granule position that it counts from.
func findLength(in *source.Input, startOffset, finalGranule int64) int64 {
	again := source.New(io.NewSectionReader(in.File, startOffset, in.FileBytes-startOffset), in.Name)
	again.DisableReplay()
	d := &decoder{in: again}
	if err := d.startBitstream(); err == nil {
		d.decodeUntilStartIsKnown()
	}

	switch {
	case d.startGranule != source.Unknown:
		return max(source.Unknown, finalGranule-d.startGranule)
	case d.bitstream.Ended: // All its sound is on one page.
		return d.decodedLength
	default:
		return source.Unknown
	}
}

// A decoder decodes a chain of bitstreams, each with its own headers. Most files have one.
type decoder struct {
	in        *source.Input
	bitstream *ogg.Bitstream
	library   *oggvorbis.Reader
	buffer    []float32 // the library's output
	samples   []float64

	// startGranule is the granule position of the bitstream's first sample, which is above zero if
	// it was cut from a broadcast. It is source.Unknown until the first page of sound is decoded.
	startGranule int64
	// decodedLength is the sample frames of the bitstream so far.
	decodedLength int64
}

// startBitstream reads the headers of the bitstream at the input's offset.
func (d *decoder) startBitstream() error {
	d.bitstream = ogg.NewBitstream(d.in, headerPackets, checkHeader)
	d.startGranule = source.Unknown
	d.decodedLength = 0

	return source.CatchPanic(func() error {
		library, err := oggvorbis.NewReader(d.bitstream)
		if err != nil {
			return err
		}
		d.library = library
		d.buffer = make([]float32, bufferLength*library.Channels())
		d.samples = make([]float64, len(d.buffer))
		return nil
	})
}

// decodeUntilStartIsKnown discards samples until d.startGranule is known, or there are no more.
func (d *decoder) decodeUntilStartIsKnown() {
	for d.startGranule == source.Unknown {
		if _, err := d.decode(); err != nil {
			return
		}
	}
}

// decode returns the next few samples from the library, and keeps count of them.
func (d *decoder) decode() ([]float32, error) {
	granuleBefore := d.bitstream.Granule
	var n int
	err := source.CatchPanic(func() (err error) {
		n, err = d.library.Read(d.buffer)
		return err
	})

	// When the library moves on from the first page of sound, all of that has been counted. Its
	// granule position is where it ends, so the difference is where the bitstream starts.
	finishedPageOfSound := granuleBefore > 0 && d.bitstream.Granule != granuleBefore
	if d.startGranule == source.Unknown && finishedPageOfSound {
		d.startGranule = max(0, granuleBefore-d.decodedLength)
	}

	channels := int64(d.library.Channels())
	length := int64(n) / channels
	if d.bitstream.Ended && d.startGranule > 0 {
		// The library counts from zero, and so would leave the padding at the end.
		remaining := d.bitstream.Granule - d.startGranule - d.decodedLength
		length = min(length, max(0, remaining))
	}
	d.decodedLength += length
	return d.buffer[:length*channels], err
}

// next returns the next few samples. At the end of a bitstream it starts any that is chained on.
func (d *decoder) next() ([]float64, error) {
	decoded, err := d.decode()
	if err == nil {
		for i, sample := range decoded {
			d.samples[i] = float64(sample)
		}
		return d.samples[:len(decoded)], nil
	}

	switch {
	case !d.bitstream.Ended && source.IsEOF(err):
		return nil, source.ErrCutShort
	case !d.bitstream.Ended:
		return nil, source.ErrDamaged
	case !source.IsEOF(err) && d.library.Position() < d.bitstream.Granule:
		// The last page failed before all its sound was decoded.
		return nil, source.ErrDamaged
	default:
		return nil, d.followChain()
	}
}

// followChain starts the bitstream that follows the one just ended, or returns io.EOF if none does.
func (d *decoder) followChain() error {
	if !source.Matches(d.in.Head(len(ogg.CapturePattern)), ogg.CapturePattern) {
		return io.EOF
	}
	previous := d.library
	if err := d.startBitstream(); err != nil {
		return source.ErrDamaged
	}
	if d.library.SampleRate() != previous.SampleRate() || d.library.Channels() != previous.Channels() {
		return source.ErrFormatChanges
	}
	return nil
}
