package audio

import "github.com/longlines-fdm/longlines/internal/files/audio/pcm"

// A Coder converts bare samples that are already in memory, on the same scale as files.
type Coder struct {
	encoding pcm.Encoding
}

// The coders of samples that other programs send and take live.
var (
	S16LE = Coder{pcm.Encoding{Kind: pcm.Signed, Bytes: 2}}
	F32LE = Coder{pcm.Encoding{Kind: pcm.Float, Bytes: 4}}
	ALaw  = Coder{pcm.Encoding{Kind: pcm.ALaw, Bytes: 1}}
	MuLaw = Coder{pcm.Encoding{Kind: pcm.MuLaw, Bytes: 1}}
)

// Bytes returns the size of a sample.
func (c Coder) Bytes() int { return c.encoding.Bytes }

// Decode appends the whole samples in data to dst.
func (c Coder) Decode(dst []float32, data []byte) []float32 {
	var buffer [64]float64 // short enough to lie on the stack
	for len(data) >= c.Bytes() {
		samples := buffer[:min(len(buffer), len(data)/c.Bytes())]
		c.encoding.Decode(samples, data)
		for _, sample := range samples {
			dst = append(dst, float32(sample))
		}
		data = data[len(samples)*c.Bytes():]
	}
	return dst
}

// Encode appends samples to dst, and counts those that it had to clip.
func (c Coder) Encode(dst []byte, samples []float32) (_ []byte, clipped int64) {
	return c.encoding.Encode(dst, samples)
}
