// Package g711 codes samples by the two companding laws of G.711.
//
// Each law is a logarithmic curve made of eight straight segments on either side of zero. An
// octet holds a sign, three bits of segment and four bits of step within it, so it is a small
// floating-point number whose exponent is the position of the magnitude's highest bit.
//
// Samples have a full scale of 1, as in an audio file: 4096 of A-law's units, or 8192 of µ-law's.
package g711

import (
	"math"
	"math/bits"
)

const (
	// ALawFullScale is full scale in the units of Table 1/G.711.
	ALawFullScale = 4096
	// MuLawFullScale is full scale in the units of Table 2/G.711.
	MuLawFullScale = 8192
	// MuLawOverload is the magnitude at which µ-law clips, in the same units.
	MuLawOverload = 8159
	// MuLawNegativeZero is one of the two octets that decode to zero.
	MuLawNegativeZero = 0x7f
	// MuLawPositiveZero is the other.
	MuLawPositiveZero = 0xff

	// muLawBias, added to a magnitude, puts the ends of the segments at powers of two.
	muLawBias = 33
	// aLawInversion marks the bits that are inverted for transmission.
	aLawInversion = 0x55
	// signBit is set in the octet of a positive sample.
	signBit = 0x80
	// stepMask selects the step within a segment.
	stepMask = 0x0f
)

// EncodeALaw returns the octet of a sample, as it is transmitted. It clips at full scale.
func EncodeALaw(x float64) byte {
	magnitude := uint(min(math.Abs(x)*ALawFullScale, ALawFullScale-1))
	segment := uint(max(bits.Len(magnitude)-5, 0))
	// The first two segments have steps of the same size.
	step := magnitude >> max(segment, 1) & stepMask
	return (signOf(x) | byte(segment<<4|step)) ^ aLawInversion
}

// DecodeALaw returns the middle of an octet's interval.
func DecodeALaw(octet byte) float64 {
	code := octet ^ aLawInversion
	segment := code >> 4 & 7
	magnitude := 2*int(code&stepMask) + 1
	if segment > 0 {
		magnitude = (magnitude + 32) << (segment - 1)
	}
	return float64(withSign(octet, magnitude)) / ALawFullScale
}

// EncodeMuLaw returns the octet of a sample, as it is transmitted. It clips at [MuLawOverload].
func EncodeMuLaw(x float64) byte {
	biased := uint(min(math.Abs(x)*MuLawFullScale, MuLawOverload-1)) + muLawBias
	segment := uint(bits.Len(biased) - 6)
	step := biased >> (segment + 1) & stepMask
	// The segment and the step are inverted for transmission.
	return signOf(x) | ^byte(segment<<4|step)&^signBit
}

// DecodeMuLaw returns the middle of an octet's interval.
func DecodeMuLaw(octet byte) float64 {
	code := ^octet
	segment := code >> 4 & 7
	magnitude := (2*int(code&stepMask)+muLawBias)<<segment - muLawBias
	return float64(withSign(octet, magnitude)) / MuLawFullScale
}

func signOf(x float64) byte {
	if x < 0 {
		return 0
	}
	return signBit
}

func withSign(octet byte, magnitude int) int {
	if octet&signBit == 0 {
		return -magnitude
	}
	return magnitude
}
