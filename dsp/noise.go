package dsp

import (
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/internal/kernel"
)

// Noise is a source of white noise.
type Noise struct {
	generate func([]float32, *kernel.Random, float32)
	state    kernel.Random
	rms      float32
	batch    [kernel.NoiseBatch]float32
	left     int // how many samples at the end of batch are unused
}

// NewUniformNoise returns a source whose samples are spread evenly. It costs a fifth of a
// Gaussian one, and a narrow band of it is Gaussian all the same.
func NewUniformNoise(rms float64, seed, stream uint64) *Noise {
	n := NewNoise(rms, seed, stream)
	n.generate = kernel.Best().Uniform
	return n
}

// NewNoise returns a Gaussian source, whose peaks reach 6.6 times its r.m.s. value. Sources
// that differ in seed or stream are independent.
func NewNoise(rms float64, seed, stream uint64) *Noise {
	n := &Noise{generate: kernel.Best().Gaussian, rms: float32(rms)}
	random := rand.NewPCG(seed, stream)
	for word := range n.state {
		for lane := range n.state[word] {
			n.state[word][lane] = uint32(random.Uint64() >> 32)
		}
	}
	return n
}

// SetRMS changes the level. Up to 15 samples that are already made keep the old one.
func (n *Noise) SetRMS(rms float64) { n.rms = float32(rms) }

// Fill writes the next samples.
func (n *Noise) Fill(dst []float32) {
	// The kernel makes two passes, so it is fed pieces that stay in the cache.
	const piece = 128 * kernel.NoiseBatch
	for len(dst) > 0 {
		var done int
		switch {
		case n.left > 0:
			done = copy(dst, n.batch[len(n.batch)-n.left:])
			n.left -= done
		case len(dst) < len(n.batch):
			n.generate(n.batch[:], &n.state, n.rms)
			n.left = len(n.batch)
		default:
			done = min(len(dst)-len(dst)%len(n.batch), piece)
			n.generate(dst[:done], &n.state, n.rms)
		}
		dst = dst[done:]
	}
}
