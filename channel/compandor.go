package channel

import (
	"math"

	"github.com/longlines-fdm/longlines/level"
)

// CompandorRangeDB is the most gain that a [Compressor] has, and the most loss that an
// [Expander] has: a design value.
const CompandorRangeDB = 30

// A rectifier follows the level of the compressed signal. Both halves of a compandor have
// the same one, and so undo each other sample by sample.
type rectifier struct {
	// amplitude is 1 for a tone of 0 dBm0.
	amplitude    float64
	scale, floor float64
}

func newRectifier() rectifier {
	floor := level.Gain(-CompandorRangeDB)
	return rectifier{floor, math.Pi / 2 / level.Voice.Peak(0), floor}
}

func (r *rectifier) follow(compressed float64) {
	// 20 ms gives the compressor an attack of 3 ms and a recovery of 13.5 ms.
	const timeConstantFrames = 20 * RateHz / 1000
	r.amplitude = max(r.amplitude+(r.scale*math.Abs(compressed)-r.amplitude)/timeConstantFrames, r.floor)
}

// A Compressor is the send half of a 2:1 syllabic compandor. It halves a level in dBm0, so
// that quiet speech crosses the line further above the noise.
type Compressor struct{ rectifier rectifier }

// NewCompressor returns a compressor that has heard only silence.
func NewCompressor() *Compressor { return &Compressor{newRectifier()} }

// Process compresses a signal on the [level.Voice] scale, in place.
func (c *Compressor) Process(voice []float32) {
	for i, x := range voice {
		y := float64(x) / c.rectifier.amplitude
		c.rectifier.follow(y)
		voice[i] = float32(y)
	}
}

// An Expander undoes a [Compressor]. It doubles a level in dBm0, which pushes down the noise
// in the pauses, and doubles any error in the loss between the two.
type Expander struct{ rectifier rectifier }

// NewExpander returns an expander that has heard only silence.
func NewExpander() *Expander { return &Expander{newRectifier()} }

// Process expands a signal on the [level.Voice] scale, in place.
func (e *Expander) Process(voice []float32) {
	for i, x := range voice {
		y := float64(x) * e.rectifier.amplitude
		e.rectifier.follow(float64(x))
		if math.Abs(y) < 0x1p-126 {
			y = 0
		}
		voice[i] = float32(y)
	}
}
