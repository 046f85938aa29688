package audio

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"math/bits"
	"slices"

	"github.com/mewkiz/flac/frame"
)

// openFLAC reads the metadata itself, and so allocates nothing for pictures or comments.
func openFLAC(in *input) (stream, error) {
	const infoBytes = 34
	head, err := in.take(4 + 4 + infoBytes)
	if err != nil {
		return stream{}, err
	}
	if !matches(head[5:], "\x00\x00\x22") || head[4]&0x7f != 0 {
		return stream{}, fmt.Errorf("%w: it begins as FLAC, but has no STREAMINFO block", damaged)
	}
	for last := head[4] >= 0x80; !last; {
		header, err := in.take(4)
		if err = cmp.Or(err, in.skip(int64(binary.BigEndian.Uint32(header)&(1<<24-1)))); err != nil {
			return stream{}, err
		}
		last = header[0] >= 0x80
	}
	info := binary.BigEndian.Uint64(head[18:])
	f := &flacStream{in: in, channels: int(info>>41&7) + 1, bits: uint8(info>>36&31) + 1, left: int64(info & (1<<36 - 1))}
	if f.bits > 24 {
		return stream{}, foreign{fmt.Sprintf("FLAC of %d bits", f.bits), "flac"}
	}
	s := stream{rateHz: int(info >> 44), channels: f.channels, frames: cmp.Or(f.left, unknown), next: f.next}
	return s, checkShape(float64(s.rateHz), s.channels)
}

type flacStream struct {
	in       *input
	channels int
	bits     uint8
	left     int64 // of the samples promised; not above zero if none were
	samples  []float64

	header []byte // what the library is given in place of the next bytes
	crc    uint16 // of the frame as it is in the file
}

func (f *flacStream) next() ([]float64, error) {
	// Tags may follow the last frame.
	if head := f.in.head(3); f.left <= 0 && (len(head) == 0 || matches(head, "TAG") || matches(head, "APE") || matches(head, "ID3")) {
		return nil, io.EOF
	}
	switch err := shielded(f.decodeFrame); {
	case err == nil:
		return f.samples, nil
	case len(f.in.head(1)) == 0:
		return nil, cutShort
	}
	return nil, damaged
}

func (f *flacStream) decodeFrame() error {
	f.crc, f.header = 0, withoutRate(f.in.head(16))
	fr, err := frame.New(f)
	if err != nil {
		return err
	}
	if fr.Channels.Count() != f.channels {
		return damaged
	}
	fr.BitsPerSample = cmp.Or(fr.BitsPerSample, f.bits)
	_ = fr.Parse() // Its checksum is of the altered header. Ours tells whether the frame was whole.
	if f.crc != 0 {
		return damaged
	}
	count, scale := int(fr.BlockSize), math.Ldexp(1, 1-int(fr.BitsPerSample))
	f.samples = slices.Grow(f.samples[:0], count*f.channels)[:count*f.channels]
	for c, subframe := range fr.Subframes {
		if subframe == nil || len(subframe.Samples) != count {
			return damaged
		}
		for i, v := range subframe.Samples {
			f.samples[i*f.channels+c] = float64(v) * scale
		}
	}
	f.left -= int64(count)
	return nil
}

// Read gives the library the bytes of a frame.
func (f *flacStream) Read(dst []byte) (int, error) {
	n, err := f.in.Read(dst)
	for _, b := range dst[:n] {
		f.crc = crc(f.crc, b, 0x8005)
	}
	f.header = f.header[copy(dst[:n], f.header):]
	return n, err
}

// withoutRate returns a frame's header altered to leave the rate unsaid, if it is 24 or
// 176.4 kHz. The library logs a message for every frame that states one of those.
func withoutRate(head []byte) []byte {
	if len(head) < 6 || head[2]&15 != 2 && head[2]&15 != 7 {
		return nil
	}
	length := 4 + max(1, bits.LeadingZeros8(^head[4])) // The frame's number is coded like UTF-8.
	if sizeCode := int(head[2] >> 4); sizeCode == 6 || sizeCode == 7 {
		length += sizeCode - 5
	}
	if length >= len(head) {
		return nil
	}
	header := slices.Clone(head[:length+1])
	header[2] &^= 15
	var sum uint16
	for _, b := range header[:length] {
		sum = crc(sum, b, 0x07<<8)
	}
	header[length] = byte(sum >> 8)
	return header
}

// crc adds a byte to a cyclic check, whose polynomial is aligned to the left.
func crc(sum uint16, b byte, polynomial uint16) uint16 {
	sum ^= uint16(b) << 8
	for range 8 {
		sum = sum<<1 ^ polynomial*(sum>>15)
	}
	return sum
}
