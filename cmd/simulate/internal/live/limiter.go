package live

import (
	"math"

	"github.com/longlines-fdm/longlines/channel"
)

const (
	// maxOutputPeak is the greatest sample that an engine puts out: 6 dB below full scale.
	maxOutputPeak = 0.5
	// maxOutputRMS bounds a steady sound, such as singing, to about the level of loud speech.
	maxOutputRMS = 0.1

	// limiterRate is the share of the way that the limiter's detectors move in a frame, for a time
	// constant of a tenth of a second.
	limiterRate = 10.0 / channel.RateHz
	// limiterFloor is the least magnitude that the detectors see. It keeps subnormals out of them.
	limiterFloor = 1e-9
)

// A limiter protects the listener's ears. It is a feed-forward limiter with one gain for both ears,
// and two detectors: a peak detector with instant attack and exponential release, and a running
// mean square. Whichever asks for less gain has its way.
type limiter struct {
	peak       float64
	meanSquare float64
}

// next limits one sample for each ear.
func (l *limiter) next(left, right float32) (limitedLeft, limitedRight float32) {
	magnitude := max(math.Abs(float64(left)), math.Abs(float64(right)), limiterFloor)
	l.peak = max(magnitude, l.peak*(1-limiterRate))
	l.meanSquare += (magnitude*magnitude - l.meanSquare) * limiterRate

	gain := min(1, maxOutputPeak/l.peak, maxOutputRMS/math.Sqrt(l.meanSquare))
	return float32(gain * float64(left)), float32(gain * float64(right))
}
