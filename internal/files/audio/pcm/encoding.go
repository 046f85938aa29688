// Package pcm converts samples of a fixed size: integers, floating-point numbers, and the A-law
// and µ-law octets of G.711. WAV, AIFF, Sun AU, SigMF and raw files all hold such samples, and
// differ only in how they describe them. Full scale is ±1 in every encoding.
package pcm

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/internal/signal/g711"
)

// A Kind is the sort of number that a sample is stored as.
type Kind int

// The kinds of sample.
const (
	Signed   Kind = iota // two's complement
	Unsigned             // offset binary
	Float                // IEEE 754
	ALaw                 // G.711
	MuLaw                // G.711
)

// MaxIntegerBytes is the size of the widest integer sample, which fills a 64-bit word.
const MaxIntegerBytes = 8

// An Encoding is the way that one sample is stored.
type Encoding struct {
	Kind      Kind
	Bytes     int
	BigEndian bool
}

// BytesFor returns the fewest bytes that hold so many bits.
func BytesFor(bits int) int {
	return (bits + 7) / 8
}

// Supported reports whether Decode can read samples of this kind and size.
func (e Encoding) Supported() bool {
	switch e.Kind {
	case Float:
		return e.Bytes == 4 || e.Bytes == 8
	case ALaw, MuLaw:
		return e.Bytes == 1
	default:
		return e.Bytes >= 1 && e.Bytes <= MaxIntegerBytes
	}
}

// Decode fills dst from the start of coded. If the samples are big-endian, it reverses their
// bytes in place.
func (e Encoding) Decode(dst []float64, coded []byte) {
	if e.BigEndian {
		for i := range dst {
			slices.Reverse(coded[i*e.Bytes:][:e.Bytes])
		}
	}

	switch {
	case e.Kind == Float && e.Bytes == 4:
		for i := range dst {
			word := binary.LittleEndian.Uint32(coded[4*i:])
			dst[i] = float64(math.Float32frombits(word))
		}
	case e.Kind == Float:
		for i := range dst {
			word := binary.LittleEndian.Uint64(coded[8*i:])
			dst[i] = math.Float64frombits(word)
		}
	case e.Kind == ALaw:
		for i := range dst {
			dst[i] = g711.DecodeALaw(coded[i])
		}
	case e.Kind == MuLaw:
		for i := range dst {
			dst[i] = g711.DecodeMuLaw(coded[i])
		}
	default:
		e.decodeIntegers(dst, coded)
	}
}

// decodeIntegers fills dst from little-endian integers. It moves each to the top of a 64-bit word,
// so that one scale serves every size. That includes samples of 12 or 20 bits, which fill their
// bytes from the top.
func (e Encoding) decodeIntegers(dst []float64, coded []byte) {
	const (
		signBit   = 1 << 63
		fullScale = 1 << 63
	)
	for i := range dst {
		word := LeftJustify(coded[i*e.Bytes:][:e.Bytes])
		if e.Kind == Unsigned {
			word ^= signBit
		}
		dst[i] = float64(int64(word)) / fullScale
	}
}

// LeftJustify returns a little-endian integer of up to eight bytes in the top bits of a word.
func LeftJustify(integer []byte) uint64 {
	var word uint64
	for _, b := range integer {
		word = word>>8 | uint64(b)<<56
	}
	return word
}

// Encode appends samples to dst, and counts those beyond full scale that it had to clip. It writes
// only little-endian float32, little-endian signed integers of up to 32 bits, and G.711.
func (e Encoding) Encode(dst []byte, samples []float32) (_ []byte, clipped int64) {
	switch e.Kind {
	case Float:
		for _, sample := range samples {
			dst = binary.LittleEndian.AppendUint32(dst, math.Float32bits(sample))
		}
		return dst, 0
	case ALaw:
		return encodeG711(dst, samples, g711.EncodeALaw)
	case MuLaw:
		return encodeG711(dst, samples, g711.EncodeMuLaw)
	default:
		return e.encodeIntegers(dst, samples)
	}
}

// encodeIntegers appends samples as little-endian signed integers, rounded to the nearest with no
// dither, and counts those beyond full scale.
func (e Encoding) encodeIntegers(dst []byte, samples []float32) (_ []byte, clipped int64) {
	fullScale := math.Ldexp(1, 8*e.Bytes-1)
	for _, sample := range samples {
		if sample > 1 || sample < -1 {
			clipped++
			sample = max(-1, min(sample, 1))
		}
		rounded := int64(math.RoundToEven(float64(sample) * fullScale))
		word := min(rounded, int64(fullScale)-1)
		for range e.Bytes {
			dst = append(dst, byte(word))
			word >>= 8
		}
	}
	return dst, clipped
}

// encodeG711 appends an octet for each sample, and counts those beyond full scale.
func encodeG711(dst []byte, samples []float32, compress func(float64) byte) (_ []byte, clipped int64) {
	for _, sample := range samples {
		dst = append(dst, compress(float64(sample)))
		if math.Abs(float64(sample)) > 1 {
			clipped++
		}
	}
	return dst, clipped
}
