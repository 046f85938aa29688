package flac

import (
	"io"
	"math/bits"
)

// The generator polynomials of the two cyclic redundancy checks, without their highest terms, and
// aligned to the left of 16 bits.
const (
	// headerPolynomial is x⁸ + x² + x + 1 (section 9.1.8).
	headerPolynomial = 0x07 << 8
	// framePolynomial is x¹⁶ + x¹⁵ + x² + 1 (section 9.3).
	framePolynomial = 0x8005
)

// A bitReader reads the high bits of each byte first, and zeros after an error. It takes no byte
// before it needs it, and runs both CRCs over those that it takes. Each CRC is zero once it has
// taken in its own stored value.
type bitReader struct {
	in         io.ByteReader
	word       uint64 // the latest bytes, of which the lowest unreadBits are still to be read
	unreadBits int
	headerCRC  uint16
	frameCRC   uint16
	err        error
}

// fetchByte moves one more byte of the input into the word.
func (r *bitReader) fetchByte() {
	var b byte
	if r.err == nil {
		b, r.err = r.in.ReadByte()
	}
	r.word = r.word<<8 | uint64(b)
	r.unreadBits += 8
	r.headerCRC = updateCRC(r.headerCRC, b, headerPolynomial)
	r.frameCRC = updateCRC(r.frameCRC, b, framePolynomial)
}

// signed reads a two's complement integer of count bits.
func (r *bitReader) signed(count int) int64 {
	for r.unreadBits < count {
		r.fetchByte()
	}
	r.unreadBits -= count

	// Shifting it to the top of a word and back drops the earlier bits, and extends its sign.
	leftJustified := r.word >> r.unreadBits << (64 - count)
	return int64(leftJustified) >> (64 - count)
}

// fillSigned fills dst with two's complement integers of count bits each.
func (r *bitReader) fillSigned(dst []int64, count int) {
	for i := range dst {
		dst[i] = r.signed(count)
	}
}

// unsigned reads an integer of up to 30 bits.
func (r *bitReader) unsigned(count int) int {
	return int(r.signed(count) & (1<<count - 1))
}

// skip passes over count bits.
func (r *bitReader) skip(count int) {
	r.signed(count)
}

// skipToByte passes over what is left of the current byte.
func (r *bitReader) skipToByte() {
	r.unreadBits = 0
}

// unary reads up to and including the next one, and returns the number of zeros before it.
func (r *bitReader) unary() (zeros int64) {
	for r.err == nil {
		unread := r.word & (1<<r.unreadBits - 1)
		fromFirstOne := bits.Len64(unread)
		zeros += int64(r.unreadBits - fromFirstOne)
		if fromFirstOne > 0 {
			r.unreadBits = fromFirstOne - 1
			break
		}
		r.unreadBits = 0
		r.fetchByte()
	}
	return zeros
}

// updateCRC adds a byte to a cyclic redundancy check, by long division a bit at a time.
// The check and its polynomial are aligned to the left.
func updateCRC(crc uint16, b byte, polynomial uint16) uint16 {
	crc ^= uint16(b) << 8
	for range 8 {
		topBit := crc >> 15
		crc = crc<<1 ^ polynomial*topBit
	}
	return crc
}
