package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
)

// A xoshiro is one xoshiro128+ generator, with each word of the next state written as
// Blackman and Vigna's linear map of the present one.
type xoshiro struct{ a, b, c, d uint32 }

func (x *xoshiro) next() uint32 {
	a, b, c, d := x.a, x.b, x.c, x.d
	*x = xoshiro{a ^ b ^ d, a ^ b ^ c, a ^ b<<9 ^ c, (b^d)<<11 | (b^d)>>21}
	return a + d
}

// The twins could share a wrong shift, which would spoil the period and still look white.
func TestNoiseComesFromXoshiro128Plus(t *testing.T) {
	const batches = 64
	fraction := func(word uint32) float64 { return float64(int32(word)) / (1 << 31) }
	for name, c := range map[string]struct {
		fill func(ISA, []float32, *Random, float32)
		pair func(*xoshiro) (float64, float64)
	}{
		"uniform": {ISA.Uniform, func(x *xoshiro) (float64, float64) {
			word := x.next()
			return math.Sqrt(3) * fraction(word), math.Sqrt(3) * fraction(word<<16)
		}},
		"gaussian": {ISA.Gaussian, func(x *xoshiro) (float64, float64) { // by Box and Muller
			radius := math.Sqrt(-2 * math.Log((float64(x.next()>>1)+0.5)/(1<<31)))
			word := x.next()
			sin, cos := math.Sincos(math.Pi * (fraction(word<<1)/2 + float64(word>>31)))
			return radius * cos, radius * sin
		}},
	} {
		for i := range supported() {
			isa := ISA{i}
			var state Random
			var lanes [Lanes]xoshiro
			random := rand.New(rand.NewPCG(1, 1))
			for i := range lanes {
				x := xoshiro{random.Uint32(), random.Uint32(), random.Uint32(), random.Uint32()}
				lanes[i], state[0][i], state[1][i], state[2][i], state[3][i] = x, x.a, x.b, x.c, x.d
			}
			// Two calls show that the state is kept.
			got := make([]float32, batches*NoiseBatch)
			c.fill(isa, got[:len(got)/2], &state, 1)
			c.fill(isa, got[len(got)/2:], &state, 1)
			var worst float64
			for ; len(got) > 0; got = got[NoiseBatch:] {
				for i := range lanes {
					first, second := c.pair(&lanes[i])
					worst = max(worst, math.Abs(float64(got[i])-first), math.Abs(float64(got[Lanes+i])-second))
				}
			}
			if !(worst < 2e-4) {
				t.Errorf("%s noise by %v is off by %g", name, isa, worst)
			}
		}
	}
}
