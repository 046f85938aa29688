package hybrid

import (
	"github.com/longlines-fdm/longlines/internal/signal/g711"
	"github.com/longlines-fdm/longlines/level"
)

// muLawOverloadDBm0 is the level of a tone whose peaks just overload µ-law (G.711 §4). That of
// A-law, 0.03 dB lower, is the full scale of [level.Voice].
const muLawOverloadDBm0 = 3.17

// muLawGain brings a voice sample to the scale of package g711.
var muLawGain = g711.MuLawOverload / level.Voice.Peak(muLawOverloadDBm0) / g711.MuLawFullScale

// encode returns the G.711 octet of a sample, as it is transmitted.
func (c Codec) encode(x float64) byte {
	if c == MuLaw {
		return g711.EncodeMuLaw(x * muLawGain)
	}
	return g711.EncodeALaw(x)
}

// decode returns the sample that a G.711 octet stands for: the middle of its quantising interval.
func (c Codec) decode(octet byte) float64 {
	if c == MuLaw {
		return g711.DecodeMuLaw(octet) / muLawGain
	}
	return g711.DecodeALaw(octet)
}

// smallestStep returns the size of the quantising intervals nearest to zero: two of the law's units.
func (c Codec) smallestStep() float64 {
	if c == MuLaw {
		return 2.0 / g711.MuLawFullScale / muLawGain
	}
	return 2.0 / g711.ALawFullScale
}
