package audio

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/internal/signal/g711"
)

type sampleKind int

const (
	signed sampleKind = iota
	unsigned
	floating
	aLaw
	muLaw
)

// An encoding is the way that one sample is stored.
type encoding struct {
	kind      sampleKind
	bytes     int
	bigEndian bool
}

func (e encoding) supported() bool {
	switch e.kind {
	case floating:
		return e.bytes == 4 || e.bytes == 8
	case aLaw, muLaw:
		return e.bytes == 1
	default:
		return e.bytes >= 1 && e.bytes <= 8
	}
}

// decode fills dst from raw, which it may overwrite.
func (e encoding) decode(dst []float64, raw []byte) {
	if e.bigEndian {
		for i := range dst {
			slices.Reverse(raw[i*e.bytes:][:e.bytes])
		}
	}
	switch {
	case e.kind == floating && e.bytes == 4:
		for i := range dst {
			dst[i] = float64(math.Float32frombits(binary.LittleEndian.Uint32(raw[4*i:])))
		}
	case e.kind == floating:
		for i := range dst {
			dst[i] = math.Float64frombits(binary.LittleEndian.Uint64(raw[8*i:]))
		}
	case e.kind == aLaw:
		for i := range dst {
			dst[i] = g711.DecodeALaw(raw[i])
		}
	case e.kind == muLaw:
		for i := range dst {
			dst[i] = g711.DecodeMuLaw(raw[i])
		}
	default:
		// Samples of 12 or 20 bits fill their bytes from the top, so one rule serves all.
		for i := range dst {
			word := topAligned(raw[i*e.bytes:][:e.bytes])
			if e.kind == unsigned {
				word ^= 1 << 63
			}
			dst[i] = float64(int64(word)) / (1 << 63)
		}
	}
}

// topAligned returns a little-endian integer in the top bits of a word.
func topAligned(raw []byte) (word uint64) {
	for _, b := range raw {
		word = word>>8 | uint64(b)<<56
	}
	return word
}

// encode appends samples to dst, little-endian, as float32 or signed integers,
// and counts those beyond full scale that an integer cannot hold.
func (e encoding) encode(dst []byte, samples []float32) (_ []byte, clipped int64) {
	if e.kind == floating {
		for _, v := range samples {
			dst = binary.LittleEndian.AppendUint32(dst, math.Float32bits(v))
		}
		return dst, 0
	}
	fullScale := math.Ldexp(1, 8*e.bytes-1)
	for _, v := range samples {
		if v > 1 || v < -1 {
			clipped++
		}
		word := int32(max(-fullScale, min(fullScale-1, math.RoundToEven(float64(v)*fullScale))))
		for i := range e.bytes {
			dst = append(dst, byte(word>>(8*i)))
		}
	}
	return dst, clipped
}
