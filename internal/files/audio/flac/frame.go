package flac

import (
	"bytes"
	"io"
	"math/bits"
	"slices"

	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
)

// The channel codes of a stereo pair in which one channel is the side: left less right
// (section 9.1.3). A lower code is one less than a number of independent channels.
const (
	leftAndSide  = 8
	sideAndRight = 9
	midAndSide   = 10
)

const (
	// syncCode is the first 15 bits of a FLAC frame (section 9.1).
	syncCode = 0x7ffc
	// maxFrameHeaderBytes is the size of a header in which every field takes its longest form.
	maxFrameHeaderBytes = 16
)

// The values that a header's codes stand for. Zero marks a code that is reserved, or whose value is
// found elsewhere.
var (
	// lengthsByCode is in sample frames (section 9.1.1).
	lengthsByCode = [16]int{0, 192, 576, 1152, 2304, 4608, 0, 0, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768}
	// ratesByCode is in Hz (section 9.1.2).
	ratesByCode = [16]int{0, 88200, 176400, 192000, 8000, 16000, 22050, 24000, 32000, 44100, 48000, 96000}
	// bitDepthsByCode is in bits a sample (section 9.1.4).
	bitDepthsByCode = [8]int{0, 8, 12, 0, 16, 20, 24, 32}
)

// A frame decodes one FLAC frame after another (section 9). It works in 64 bits, since the
// difference of two 32-bit channels has 33.
type frame struct {
	format
	reader      bitReader
	length      int // samples of each channel
	channelCode int
	samples     []int64 // one channel after another
}

// channel returns the samples of one channel.
func (f *frame) channel(index int) []int64 {
	return f.samples[index*f.length:][:f.length]
}

// peekFrameFormat returns the format of the next FLAC frame, if its header is valid. It consumes nothing.
func peekFrameFormat(in *source.Input, streamInfo format) (format, bool) {
	f := frame{reader: bitReader{in: bytes.NewReader(in.Head(maxFrameHeaderBytes))}}
	valid := f.readHeader(streamInfo)
	return f.format, valid && f.reader.err == nil
}

// decode reads a whole FLAC frame. It fails with the error of the input if there was one, and
// otherwise with source.ErrDamaged.
func (f *frame) decode(in io.ByteReader, streamInfo format) error {
	f.reader = bitReader{in: in}
	valid := f.readHeader(streamInfo) && f.readSubframes() && f.readFooter()
	if f.reader.err != nil {
		return f.reader.err
	}
	if !valid {
		return source.ErrDamaged
	}

	if f.channelCode >= leftAndSide {
		restoreLeftAndRight(f.channel(0), f.channel(1), f.channelCode)
	}
	return nil
}

// readHeader reads the header of a FLAC frame (section 9.1), and reports whether it is valid.
// The header may leave its rate and bit depth to streamInfo.
func (f *frame) readHeader(streamInfo format) bool {
	r := &f.reader
	if r.unsigned(15) != syncCode {
		return false
	}
	r.skip(1) // whether all FLAC frames have one length
	lengthCode := r.unsigned(4)
	rateCode := r.unsigned(4)
	f.channelCode = r.unsigned(4)
	bitDepthCode := r.unsigned(3)
	r.skip(1) // reserved
	skipCodedNumber(r)
	f.length = readLength(r, lengthCode)
	f.rateHz = readRate(r, rateCode, streamInfo.rateHz)
	r.skip(8) // the CRC

	f.channels = f.channelCode + 1
	if f.channelCode >= leftAndSide {
		f.channels = 2
	}
	f.bitDepth = bitDepthsByCode[bitDepthCode]
	if bitDepthCode == 0 {
		f.bitDepth = streamInfo.bitDepth
	}

	codesAreValid := f.length > 0 && f.rateHz > 0 && f.bitDepth > 0 && f.channelCode <= midAndSide
	return codesAreValid && r.headerCRC == 0
}

// skipCodedNumber passes over the number of a FLAC frame (section 9.1.5). As in UTF-8, the leading
// ones of its first byte count its bytes, if there is more than one.
func skipCodedNumber(r *bitReader) {
	first := uint8(r.unsigned(8))
	leadingOnes := bits.LeadingZeros8(^first)
	for range leadingOnes - 1 {
		r.skip(8)
	}
}

// readLength returns the sample frames that a length code stands for, or 0 if it is reserved.
// Two codes say that the length follows in the header.
func readLength(r *bitReader, code int) int {
	switch code {
	case 6:
		return r.unsigned(8) + 1
	case 7:
		return r.unsigned(16) + 1
	default:
		return lengthsByCode[code]
	}
}

// readRate returns the rate in Hz that a rate code stands for, or 0 if it is forbidden.
// Three codes say that the rate follows in the header, in kHz, Hz or tens of Hz.
func readRate(r *bitReader, code, streamInfoRateHz int) int {
	switch code {
	case 0:
		return streamInfoRateHz
	case 12:
		return 1000 * r.unsigned(8)
	case 13:
		return r.unsigned(16)
	case 14:
		return 10 * r.unsigned(16)
	default:
		return ratesByCode[code]
	}
}

// readSubframes decodes the subframe of each channel, and reports whether all are valid.
func (f *frame) readSubframes() bool {
	count := f.length * f.channels
	f.samples = slices.Grow(f.samples[:0], count)[:count]

	for channel := range f.channels {
		bitDepth := f.bitDepth
		if f.isSide(channel) {
			bitDepth++ // A difference needs one more.
		}
		valid := readSubframe(&f.reader, f.channel(channel), bitDepth)
		if !valid || f.reader.err != nil {
			return false
		}
	}
	return true
}

// isSide reports whether a channel holds the difference of left and right.
func (f *frame) isSide(channel int) bool {
	switch f.channelCode {
	case sideAndRight:
		return channel == 0
	case leftAndSide, midAndSide:
		return channel == 1
	default:
		return false
	}
}

// readFooter reads the end of a FLAC frame (section 9.3), and reports whether its CRC is right.
func (f *frame) readFooter() bool {
	f.reader.skipToByte()
	f.reader.skip(16) // the CRC
	return f.reader.frameCRC == 0
}

// restoreLeftAndRight undoes interchannel decorrelation (section 4.2). It replaces the two channels
// that channelCode names with left and right.
func restoreLeftAndRight(first, second []int64, channelCode int) {
	switch channelCode {
	case leftAndSide:
		for i, left := range first {
			second[i] = left - second[i]
		}
	case sideAndRight:
		for i, side := range first {
			first[i] = side + second[i]
		}
	case midAndSide:
		for i, mid := range first {
			side := second[i]
			// Halving the sum lost its lowest bit, which is the same as that of the difference.
			sum := mid<<1 | side&1
			first[i] = (sum + side) >> 1
			second[i] = (sum - side) >> 1
		}
	}
}
