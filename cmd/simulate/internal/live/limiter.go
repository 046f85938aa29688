package live

import (
	"math"

	"github.com/longlines-fdm/longlines/channel"
)

const (
	// ceiling is the greatest sample that an engine puts out: 6 dB below full scale.
	ceiling = 0.5
	// sustainedRMS bounds a steady sound, such as singing, to about the level of loud speech.
	sustainedRMS = 0.1
)

// A limiter protects the ears. It catches a peak at once, and lets go in a tenth of a second.
type limiter struct{ peak, meanSquare float64 }

func (l *limiter) next(left, right float32) (float32, float32) {
	const rate, floor = 10.0 / channel.RateHz, 1e-9 // the floor keeps subnormals out
	size := max(math.Abs(float64(left)), math.Abs(float64(right)), floor)
	l.peak = max(size, l.peak*(1-rate))
	l.meanSquare += (size*size - l.meanSquare) * rate
	gain := min(1, ceiling/l.peak, sustainedRMS/math.Sqrt(l.meanSquare))
	return float32(gain * float64(left)), float32(gain * float64(right))
}
