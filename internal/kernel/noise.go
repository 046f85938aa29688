package kernel

import (
	"math"
	"math/bits"
)

const (
	// NoiseBatch divides the number of samples that Gaussian and Uniform make: each generator makes two at a time.
	NoiseBatch = 2 * Lanes

	// xoshiroShift and xoshiroRotation are the constants of xoshiro128+, in bits.
	xoshiroShift    = 9
	xoshiroRotation = 11

	// signBit is that of a float32.
	signBit = 1 << 31
	// mantissaBits is how many bits of a float32 lie below its exponent.
	mantissaBits = 23
	// uniformBits is how many random bits make the uniform deviate of a radius.
	uniformBits = 31
)

// Random is the state of Lanes xoshiro128+ generators (Blackman and Vigna), with four words for each.
// That generator takes only additions, shifts and exclusive ors of 32 bits, which every instruction set has.
type Random [4][Lanes]uint32

// next steps the generator of one lane, and returns 32 random bits.
func (s *Random) next(lane int) uint32 {
	result := s[0][lane] + s[3][lane]
	shifted := s[1][lane] << xoshiroShift
	s[2][lane] ^= s[0][lane]
	s[3][lane] ^= s[1][lane]
	s[1][lane] ^= s[2][lane]
	s[0][lane] ^= s[3][lane]
	s[2][lane] ^= shifted
	s[3][lane] = bits.RotateLeft32(s[3][lane], xoshiroRotation)
	return result
}

// Gaussian fills dst with normal deviates. They reach 6.6 times rms.
func (isa ISA) Gaussian(dst []float32, state *Random, rms float32) {
	isa.kernels().gaussian(mustBeMultiple(dst, NoiseBatch), state, rms)
}

// gaussianGo uses the Box-Muller method: a point with a Rayleigh radius and a uniform angle has two independent normal
// coordinates. That method rejects no draws, so it needs no branch, and all the lanes keep in step.
func gaussianGo(dst []float32, state *Random, rms float32) {
	for ; len(dst) > 0; dst = dst[NoiseBatch:] {
		for i := range Lanes {
			radius := rms * rayleigh(state.next(i))

			// The word's top bit picks a half of the circle, by the radius's sign. The others give an angle
			// within ±π/2, where five terms of the Taylor series are enough.
			word := state.next(i)
			radius = math.Float32frombits(math.Float32bits(radius) ^ word&signBit)
			x := float32(int32(word<<1)) * (math.Pi / (1 << 32))
			x2 := x * x

			cos := 1 + x2*(-1.0/2+x2*(1.0/24+x2*(-1.0/720+x2*(1.0/40320))))
			dst[i] = radius * cos
			sinOverX := 1 + x2*(-1.0/6+x2*(1.0/120+x2*(-1.0/5040+x2*(1.0/362880))))
			dst[Lanes+i] = radius * x * sinOverX
		}
	}
}

// rayleigh returns √(-2·ln u), for the fraction u that word's top 31 bits make. Half a step keeps u above zero.
//
// Integer arithmetic on the float's bits parts it into 2^exponent·mantissa, with the mantissa between √½ and √2.
// Then ln(mantissa) = 2·artanh(z), where z = (mantissa-1)/(mantissa+1) is so small that four terms of the series
// are enough.
func rayleigh(word uint32) float32 {
	scaledBits := math.Float32bits(float32(int32(word>>1)) + 0.5) // of u·2³¹
	exponent := int32(scaledBits-math.Float32bits(math.Sqrt2/2)) >> mantissaBits
	mantissa := math.Float32frombits(scaledBits - uint32(exponent)<<mantissaBits)

	z := (mantissa - 1) / (mantissa + 1)
	z2 := z * z
	octaves := float32(exponent) - uniformBits
	squared := octaves*(-2*math.Ln2) + z*(-4+z2*(-4.0/3+z2*(-4.0/5+z2*(-4.0/7))))
	return float32(math.Sqrt(float64(squared)))
}

// Uniform fills dst with deviates that are spread evenly, in 65 536 steps or more.
func (isa ISA) Uniform(dst []float32, state *Random, rms float32) {
	// The peak of a uniform distribution is √3 times its r.m.s. value, and that of an int32 is 2³¹.
	scale := rms * float32(math.Sqrt(3)/(1<<31))
	isa.kernels().uniform(mustBeMultiple(dst, NoiseBatch), state, scale)
}

// uniformGo makes two samples of each random word: one from all of it, and one from its lower half.
func uniformGo(dst []float32, state *Random, scale float32) {
	for ; len(dst) > 0; dst = dst[NoiseBatch:] {
		for i := range Lanes {
			word := state.next(i)
			dst[i] = scale * float32(int32(word))
			dst[Lanes+i] = scale * float32(int32(word<<16))
		}
	}
}
