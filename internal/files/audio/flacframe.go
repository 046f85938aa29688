package audio

import (
	"bytes"
	"cmp"
	"io"
	"math/bits"
	"slices"
)

// The codes of a pair of channels of which one is their difference.
const (
	leftAndSide = 8 + iota
	sideAndRight
	midAndSide
)

// A flacFrame decodes the frames of FLAC (RFC 9639, section 9). It works in 64 bits, since the
// difference of two 32-bit channels has 33.
type flacFrame struct {
	flacShape
	flacBits
	count       int // samples of each channel
	channelCode int
	samples     []int64 // one channel after another
}

func (f *flacFrame) channel(c int) []int64 { return f.samples[c*f.count:][:f.count] }

// peekFLACFrame returns the shape of the next frame, without consuming it.
func peekFLACFrame(in *input, info flacShape) (flacShape, bool) {
	const longestHeader = 16
	f := flacFrame{flacBits: flacBits{in: bytes.NewReader(in.head(longestHeader))}}
	ok := f.readHeader(info) && f.err == nil
	return f.flacShape, ok
}

// decode returns damaged, or the error of the input.
func (f *flacFrame) decode(in io.ByteReader, info flacShape) error {
	f.flacBits = flacBits{in: in}
	if !f.readHeader(info) {
		return cmp.Or[error](f.err, damaged)
	}
	f.samples = slices.Grow(f.samples[:0], f.count*f.channels)[:f.count*f.channels]
	for c := range f.channels {
		width := f.bits
		if c == 0 && f.channelCode == sideAndRight || c == 1 && (f.channelCode == leftAndSide || f.channelCode == midAndSide) {
			width++
		}
		if !f.readSubframe(f.channel(c), width) || f.err != nil {
			return cmp.Or[error](f.err, damaged)
		}
	}
	f.read(f.held + 16) // padding, and the checksum
	if f.err != nil || f.frameSum != 0 {
		return cmp.Or[error](f.err, damaged)
	}
	if f.channelCode >= leftAndSide {
		f.restorePair(f.channel(0), f.channel(1))
	}
	return nil
}

func (f *flacFrame) readHeader(info flacShape) bool {
	const sync = 0x7ffc
	if f.read(16)>>1 != sync {
		return false
	}
	countCode, rateCode := f.read(4), f.read(4)
	f.channelCode = f.read(4)
	if f.channels = f.channelCode + 1; f.channelCode >= leftAndSide {
		f.channels = 2
	}
	f.bits = [8]int{info.bits, 8, 12, 0, 16, 20, 24, 32}[f.read(4)>>1]
	// The frame's number is coded like UTF-8.
	for range bits.LeadingZeros8(^uint8(f.read(8))) - 1 {
		f.read(8)
	}
	switch f.count = [16]int{0, 192, 576, 1152, 2304, 4608, 0, 0, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768}[countCode]; countCode {
	case 6:
		f.count = f.read(8) + 1
	case 7:
		f.count = f.read(16) + 1
	}
	switch f.rateHz = [16]int{info.rateHz, 88200, 176400, 192000, 8000, 16000, 22050, 24000, 32000, 44100, 48000, 96000}[rateCode]; rateCode {
	case 12:
		f.rateHz = 1000 * f.read(8)
	case 13:
		f.rateHz = f.read(16)
	case 14:
		f.rateHz = 10 * f.read(16)
	}
	f.read(8)
	return f.headerSum == 0 && f.count > 0 && f.rateHz > 0 && f.bits > 0 && f.channelCode <= midAndSide
}

func (f *flacFrame) readSubframe(dst []int64, width int) bool {
	const constant, verbatim, fixed, linear = 0, 1, 8, 32
	kind, wasted := f.read(7), 0
	if f.read(1) == 1 {
		wasted = int(min(f.unary(), 64)) + 1
	}
	if width -= wasted; width < 1 {
		return false
	}
	var weights [32]int64
	order, shift := 0, 0
	switch {
	case kind == constant:
		value := f.signed(width)
		for i := range dst {
			dst[i] = value << wasted
		}
		return true
	case kind == verbatim:
		order = len(dst)
	case kind >= fixed && kind <= fixed+4:
		order = kind - fixed
		copy(weights[:], [5][]int64{{}, {1}, {2, -1}, {3, -3, 1}, {4, -6, 4, -1}}[order])
	case kind >= linear && kind < 2*linear:
		order = kind - linear + 1
	default:
		return false
	}
	if order > len(dst) {
		return false
	}
	for i := range order {
		dst[i] = f.signed(width)
	}
	if kind >= linear {
		precision := f.read(4) + 1
		shift = int(f.signed(5))
		for i := range order {
			weights[i] = f.signed(precision)
		}
	}
	if shift < 0 || kind != verbatim && !f.readResidual(dst, order) {
		return false
	}
	for i := order; i < len(dst); i++ {
		var predicted int64
		for k, weight := range weights[:order] {
			predicted += weight * dst[i-1-k]
		}
		dst[i] += predicted >> shift
	}
	for i, v := range dst {
		if top := v >> (width - 1); top != 0 && top != -1 {
			return false
		}
		dst[i] = v << wasted
	}
	return true
}

// readResidual fills dst, after the samples that start the predictor, from Rice codes.
func (f *flacFrame) readResidual(dst []int64, order int) bool {
	parameterBits, partitions := 4+f.read(2), 1<<f.read(4)
	size := len(dst) / partitions
	if parameterBits > 5 || len(dst)%partitions != 0 || size < order {
		return false
	}
	for p := 0; p < partitions && f.err == nil; p++ {
		part, parameter := dst[max(order, p*size):(p+1)*size], f.read(parameterBits)
		if escape := 1<<parameterBits - 1; parameter == escape {
			width := f.read(5)
			for i := range part {
				part[i] = f.signed(width)
			}
			continue
		}
		for i := range part {
			folded := f.unary()<<parameter | int64(f.read(parameter))
			part[i] = folded>>1 ^ -(folded & 1)
		}
	}
	return true
}

func (f *flacFrame) restorePair(first, second []int64) {
	for i, a := range first {
		switch b := second[i]; f.channelCode {
		case leftAndSide:
			second[i] = a - b
		case sideAndRight:
			first[i] = a + b
		case midAndSide:
			sum := a<<1 | b&1
			first[i], second[i] = (sum+b)>>1, (sum-b)>>1
		}
	}
}

// flacBits reads the high bits of each byte first, and zeros after an error. Each checksum is
// zero once it has taken in its own stored value.
type flacBits struct {
	in                  io.ByteReader
	word                uint64
	held                int
	headerSum, frameSum uint16
	err                 error
}

func (b *flacBits) fetch() {
	var c byte
	if b.err == nil {
		c, b.err = b.in.ReadByte()
	}
	b.word, b.held = b.word<<8|uint64(c), b.held+8
	b.headerSum, b.frameSum = crc(b.headerSum, c, 0x07<<8), crc(b.frameSum, c, 0x8005)
}

func (b *flacBits) signed(count int) int64 {
	for b.held < count {
		b.fetch()
	}
	b.held -= count
	return int64(b.word>>b.held<<(64-count)) >> (64 - count)
}

// read takes up to 30 bits.
func (b *flacBits) read(count int) int { return int(b.signed(count) & (1<<count - 1)) }

// unary counts the zeros before a one.
func (b *flacBits) unary() (zeros int64) {
	for b.err == nil {
		if length := bits.Len64(b.word & (1<<b.held - 1)); length > 0 {
			zeros, b.held = zeros+int64(b.held-length), length-1
			break
		}
		zeros, b.held = zeros+int64(b.held), 0
		b.fetch()
	}
	return zeros
}

// crc adds a byte to a cyclic check, whose polynomial is aligned to the left.
func crc(sum uint16, b byte, polynomial uint16) uint16 {
	sum ^= uint16(b) << 8
	for range 8 {
		sum = sum<<1 ^ polynomial*(sum>>15)
	}
	return sum
}
