package audio

import (
	"math"
	"sort"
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
	expand, least := expandALaw, byte(0xd5)
	if c == MuLaw {
		expand, least = expandMuLaw, 0xff
	}
	// The positive octets rise as step^least, and each stands for the middle of its interval.
	value := func(step int) float64 { return expand(byte(step) ^ least) }
	for _, x := range samples {
		size := math.Abs(float64(x))
		step := sort.Search(127, func(i int) bool { return size < value(i)+(value(i|1)-value(i&^1))/2 })
		if x < 0 {
			step |= 0x80
		}
		if dst = append(dst, byte(step)^least); size > 1 {
			clipped++
		}
	}
	return dst, clipped
}
