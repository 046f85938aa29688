package dsp

import (
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/internal/kernel"
)

// noiseTileSamples is the most that a kernel is asked for at once. It makes two passes, and 8 kB stay in the
// first-level cache between them.
const noiseTileSamples = 128 * kernel.NoiseBatch

// Noise is a source of white noise. It runs a xoshiro128+ generator in each lane of a vector, and makes Gaussian
// samples from them by the Box-Muller method.
type Noise struct {
	generate func(dst []float32, state *kernel.Random, rms float32)
	state    kernel.Random
	rms      float32

	// A kernel makes a fixed number of samples at a time. Those that a call has no room for wait here, at the end.
	spare      [kernel.NoiseBatch]float32
	spareCount int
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
	seeder := rand.NewPCG(seed, stream)
	for word := range n.state {
		for lane := range n.state[word] {
			n.state[word][lane] = uint32(seeder.Uint64() >> 32)
		}
	}
	return n
}

// SetRMS changes the level. Up to 15 samples that are already made keep the old one.
func (n *Noise) SetRMS(rms float64) { n.rms = float32(rms) }

// Fill writes the next samples to dst, which may have any length.
func (n *Noise) Fill(dst []float32) {
	for len(dst) > 0 {
		var written int
		switch {
		case n.spareCount > 0:
			written = copy(dst, n.spare[len(n.spare)-n.spareCount:])
			n.spareCount -= written
		case len(dst) < len(n.spare):
			n.generate(n.spare[:], &n.state, n.rms)
			n.spareCount = len(n.spare)
		default:
			whole := len(dst) - len(dst)%len(n.spare)
			written = min(whole, noiseTileSamples)
			n.generate(dst[:written], &n.state, n.rms)
		}
		dst = dst[written:]
	}
}
