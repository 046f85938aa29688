package audio

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
)

// A flacShape is what STREAMINFO says of every frame, and what a frame says of itself.
type flacShape struct{ rateHz, channels, bits int }

type flacStream struct {
	in      *input
	shape   flacShape // that is delivered
	info    flacShape
	left    int64 // of the samples promised; not above zero if none were
	frame   flacFrame
	samples []float64
}

func openFLAC(in *input) (stream, error) {
	f := &flacStream{in: in}
	if err := f.readMetadata(); err != nil {
		return stream{}, err
	}
	f.shape = f.info
	if first, ok := peekFLACFrame(in, f.info); ok && (first.rateHz != f.info.rateHz || first.channels != f.info.channels) {
		in.warnf("its header and its frames disagree; using the frames' rate of %d Hz and %d channels", first.rateHz, first.channels)
		f.shape = first
	}
	s := stream{rateHz: f.shape.rateHz, channels: f.shape.channels, frames: cmp.Or(f.left, unknown), next: f.next}
	return s, checkShape(float64(s.rateHz), s.channels)
}

// readMetadata allocates nothing for pictures or comments.
func (f *flacStream) readMetadata() error {
	const infoBytes = 34
	head, err := f.in.take(4 + 4 + infoBytes)
	if err != nil {
		return err
	}
	if !matches(head[5:], "\x00\x00\x22") || head[4]&0x7f != 0 {
		return fmt.Errorf("%w: it begins as FLAC, but has no STREAMINFO block", damaged)
	}
	for last := head[4] >= 0x80; !last; {
		header, err := f.in.take(4)
		if err = cmp.Or(err, f.in.skip(int64(binary.BigEndian.Uint32(header)&(1<<24-1)))); err != nil {
			return err
		}
		last = header[0] >= 0x80
	}
	info := binary.BigEndian.Uint64(head[18:])
	f.info, f.left = flacShape{int(info >> 44), int(info>>41&7) + 1, int(info>>36&31) + 1}, int64(info&(1<<36-1))
	if isGuess(f.left%(1<<32), float64(f.info.rateHz), 1) {
		f.left = 0
	}
	return nil
}

func (f *flacStream) next() ([]float64, error) {
	switch head := f.in.head(4); {
	case matches(head, "fLaC"): // Another file is joined on.
		if f.readMetadata() != nil {
			return nil, damaged
		}
		return nil, nil
	case f.left <= 0 && (len(head) == 0 || matches(head, "TAG") || matches(head, "APE") || matches(head, "ID3")):
		return nil, io.EOF
	}
	switch err := f.frame.decode(f.in, f.info); {
	case errors.Is(err, damaged) && len(f.in.head(1)) > 0:
		return nil, damaged
	case err != nil:
		return nil, cutShort
	case f.frame.rateHz != f.shape.rateHz || f.frame.channels != f.shape.channels:
		return nil, reshaped
	}
	count, channels, scale := f.frame.count, f.frame.channels, math.Ldexp(1, 1-f.frame.bits)
	f.samples = slices.Grow(f.samples[:0], count*channels)[:count*channels]
	for c := range channels {
		for i, v := range f.frame.channel(c) {
			f.samples[i*channels+c] = float64(v) * scale
		}
	}
	f.left -= int64(count)
	return f.samples, nil
}
