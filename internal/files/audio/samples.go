package audio

import (
	"math"

	"github.com/longlines-fdm/longlines/internal/signal/g711"
)

// A Coder converts bare samples that are already in memory, on the same scale as files.
type Coder struct{ encoding encoding }

// The coders of samples that other programs send and take live.
var (
	S16LE = Coder{encoding{kind: signed, bytes: 2}}
	F32LE = Coder{encoding{kind: floating, bytes: 4}}
	ALaw  = Coder{encoding{kind: aLaw, bytes: 1}}
	MuLaw = Coder{encoding{kind: muLaw, bytes: 1}}
)

// Bytes returns the size of a sample.
func (c Coder) Bytes() int { return c.encoding.bytes }

// Decode appends the whole samples in data to dst.
func (c Coder) Decode(dst []float32, data []byte) []float32 {
	var sample [1]float64
	for ; len(data) >= c.Bytes(); data = data[c.Bytes():] {
		c.encoding.decode(sample[:], data)
		dst = append(dst, float32(sample[0]))
	}
	return dst
}

// Encode appends samples to dst, and counts those that it had to clip.
func (c Coder) Encode(dst []byte, samples []float32) (_ []byte, clipped int64) {
	if c != ALaw && c != MuLaw {
		return c.encoding.encode(dst, samples)
	}
	compress := g711.EncodeALaw
	if c == MuLaw {
		compress = g711.EncodeMuLaw
	}
	for _, x := range samples {
		dst = append(dst, compress(float64(x)))
		if math.Abs(float64(x)) > 1 {
			clipped++
		}
	}
	return dst, clipped
}
