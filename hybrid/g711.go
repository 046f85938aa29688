package hybrid

import (
	"math"
	"math/bits"

	"github.com/longlines-fdm/longlines/level"
)

// Full scale in each law's own steps. A-law overloads at the +3.14 dBm0 of
// level.Voice, and µ-law, at 8159 steps, 0.03 dB higher.
const (
	aLawFullScale  = 4096
	muLawOverload  = 8159
	muLawBias      = 33
	aLawInversion  = 0x55
	positiveOctets = 0x80
)

var muLawFullScale = muLawOverload / level.Voice.Peak(3.17)

// encode returns the G.711 octet of a sample, as it is transmitted.
func (c Codec) encode(x float64) byte {
	var sign byte
	if x >= 0 {
		sign = positiveOctets
	}
	if c == MuLaw {
		steps := uint(min(math.Abs(x)*muLawFullScale, muLawOverload-1)) + muLawBias
		segment := uint(bits.Len(steps) - 6)
		return sign | ^byte(segment<<4|steps>>(segment+1)&15)&^positiveOctets
	}
	steps := uint(min(math.Abs(x)*aLawFullScale, aLawFullScale-1))
	segment := uint(max(bits.Len(steps)-5, 0))
	return (sign | byte(segment<<4|steps>>max(segment, 1)&15)) ^ aLawInversion
}

// decode returns the middle of an octet's interval.
func (c Codec) decode(octet byte) float64 {
	var x float64
	if c == MuLaw {
		segment, step := ^octet>>4&7, int(^octet&15)
		x = float64((2*step+muLawBias)<<segment-muLawBias) / muLawFullScale
	} else {
		code := octet ^ aLawInversion
		segment, steps := code>>4&7, 2*int(code&15)+1
		if segment > 0 {
			steps = (steps + 32) << (segment - 1)
		}
		x = float64(steps) / aLawFullScale
	}
	if octet&positiveOctets == 0 {
		return -x
	}
	return x
}
