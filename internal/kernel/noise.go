package kernel

import (
	"math"
	"math/bits"
)

// NoiseBatch divides the number of samples that Gaussian and Uniform make.
const NoiseBatch = 2 * Lanes

// Random is the state of Lanes xoshiro128+ generators (Blackman and Vigna).
type Random [4][Lanes]uint32

func (s *Random) next(i int) uint32 {
	out, shifted := s[0][i]+s[3][i], s[1][i]<<9
	s[2][i] ^= s[0][i]
	s[3][i] ^= s[1][i]
	s[1][i] ^= s[2][i]
	s[0][i] ^= s[3][i]
	s[2][i] ^= shifted
	s[3][i] = bits.RotateLeft32(s[3][i], 11)
	return out
}

// Gaussian fills dst with normal deviates by the Box-Muller method. They reach
// 6.6 times rms.
func (isa ISA) Gaussian(dst []float32, s *Random, rms float32) {
	isa.kernels().gaussian(whole(dst, NoiseBatch), s, rms)
}

func gaussianGo(dst []float32, state *Random, rms float32) {
	for ; len(dst) > 0; dst = dst[NoiseBatch:] {
		for i := range Lanes {
			radius := rms * rayleigh(state.next(i))
			word := state.next(i)
			// The angle covers half the circle; the top bit picks the half.
			radius = math.Float32frombits(math.Float32bits(radius) ^ word&(1<<31))
			x := float32(int32(word<<1)) * (math.Pi / (1 << 32))
			x2 := x * x
			dst[i] = radius * (1 + x2*(-1.0/2+x2*(1.0/24+x2*(-1.0/720+x2*(1.0/40320)))))
			dst[Lanes+i] = radius * x * (1 + x2*(-1.0/6+x2*(1.0/120+x2*(-1.0/5040+x2*(1.0/362880)))))
		}
	}
}

// rayleigh returns √(-2 ln u) for the fraction u that word's top 31 bits make.
func rayleigh(word uint32) float32 {
	u := math.Float32bits(float32(int32(word>>1)) + 0.5)
	exponent := int32(u-math.Float32bits(math.Sqrt2/2)) >> 23
	mantissa := math.Float32frombits(u - uint32(exponent)<<23)
	z := (mantissa - 1) / (mantissa + 1)
	z2 := z * z
	squared := (float32(exponent)-31)*(-2*math.Ln2) + z*(-4+z2*(-4.0/3+z2*(-4.0/5+z2*(-4.0/7))))
	return float32(math.Sqrt(float64(squared)))
}

// Uniform fills dst with deviates that are spread evenly, in 65 536 steps or more.
func (isa ISA) Uniform(dst []float32, s *Random, rms float32) {
	isa.kernels().uniform(whole(dst, NoiseBatch), s, rms*float32(math.Sqrt(3)/(1<<31)))
}

func uniformGo(dst []float32, state *Random, scale float32) {
	for ; len(dst) > 0; dst = dst[NoiseBatch:] {
		for i := range Lanes {
			word := state.next(i)
			dst[i], dst[Lanes+i] = scale*float32(int32(word)), scale*float32(int32(word<<16))
		}
	}
}
