package channel

import (
	"math"

	"github.com/longlines-fdm/longlines/level"
)

// CompandorRangeDB is the most gain that a [Compressor] has, and the most loss that an
// [Expander] has: a design value.
const CompandorRangeDB = 30

const (
	// rectifierFrames is the rectifier's time constant: 20 ms, which gives the compressor an attack of 3 ms and a
	// recovery of 13.5 ms.
	rectifierFrames = 20 * framesPerMs
	// smallestNormalFloat32 is the magnitude below which a float32 is subnormal, and slow to work with.
	smallestNormalFloat32 = 0x1p-126
)

// A rectifier follows the level of the compressed signal: it averages its magnitude. The compressor divides by that,
// in a feedback loop, so its output is the square root of its input. The expander multiplies by it. Both have the same
// rectifier on the same signal, and so undo each other sample by sample.
type rectifier struct {
	amplitude    float64 // which is 1 for a tone of 0 dBm0
	scale        float64 // from a mean magnitude to that
	minAmplitude float64 // which limits the compandor's range
}

// newRectifier returns one that has heard only silence.
func newRectifier() rectifier {
	minAmplitude := level.Gain(-CompandorRangeDB)
	return rectifier{
		amplitude:    minAmplitude,
		scale:        math.Pi / 2 / level.Voice.Peak(0), // the mean magnitude of a sine is 2/π of its peak
		minAmplitude: minAmplitude,
	}
}

// follow moves the amplitude towards one more sample of the compressed signal.
func (r *rectifier) follow(compressed float64) {
	rectified := r.scale * math.Abs(compressed)
	averaged := r.amplitude + (rectified-r.amplitude)/rectifierFrames
	r.amplitude = max(averaged, r.minAmplitude)
}

// A Compressor is the send half of a 2:1 syllabic compandor. It halves a level in dBm0, so
// that quiet speech crosses the line further above the noise.
type Compressor struct{ rectifier rectifier }

// NewCompressor returns a compressor that has heard only silence.
func NewCompressor() *Compressor { return &Compressor{rectifier: newRectifier()} }

// Process compresses a signal on the [level.Voice] scale, in place.
func (c *Compressor) Process(voice []float32) {
	for i, x := range voice {
		compressed := float64(x) / c.rectifier.amplitude
		c.rectifier.follow(compressed)
		voice[i] = float32(compressed)
	}
}

// An Expander undoes a [Compressor]. It doubles a level in dBm0, which pushes down the noise
// in the pauses, and doubles any error in the loss between the two.
type Expander struct{ rectifier rectifier }

// NewExpander returns an expander that has heard only silence.
func NewExpander() *Expander { return &Expander{rectifier: newRectifier()} }

// Process expands a signal on the [level.Voice] scale, in place.
func (e *Expander) Process(voice []float32) {
	for i, x := range voice {
		expanded := float64(x) * e.rectifier.amplitude
		e.rectifier.follow(float64(x))
		if math.Abs(expanded) < smallestNormalFloat32 {
			expanded = 0
		}
		voice[i] = float32(expanded)
	}
}
