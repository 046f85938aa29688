package measure

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
)

// An ImpulseReading is a count of clicks.
type ImpulseReading struct {
	Count     int        `json:"impulses"`
	Threshold level.DBm0 `json:"threshold_dbm0"`
	Seconds   float64    `json:"seconds"`
	// Uncertainty is how far the count may lie from its long-term mean, 19 times in 20.
	Uncertainty float64 `json:"uncertainty"`
}

// ImpulseThreshold is the threshold of G.123 §3.3.
const ImpulseThreshold level.DBm0 = -35

// CountImpulses counts the times that a voice signal passes the peak of a tone at the threshold. After each it has a
// dead time of 125 ms, a design value, so that the ringing of one impulse is counted once.
func CountImpulses(voice []float32, threshold level.DBm0) ImpulseReading {
	const deadTimeS = 0.125

	peak := level.Voice.Peak(threshold)
	deadFrames := rig.Frames(deadTimeS)
	count := 0
	for i := 0; i < len(voice); {
		if math.Abs(float64(voice[i])) > peak {
			count++
			i += deadFrames
		} else {
			i++
		}
	}
	return ImpulseReading{
		Count:       count,
		Threshold:   threshold,
		Seconds:     rig.Seconds(len(voice)),
		Uncertainty: poissonUpperLimit(count) - float64(count),
	}
}

// poissonUpperLimit returns the top of the 95 % confidence interval for the mean of a count of random events. It is
// Garwood's exact limit, a quantile of the gamma distribution, which holds even for a count of zero.
func poissonUpperLimit(count int) float64 {
	return distuv.Gamma{Alpha: float64(count + 1), Beta: 1}.Quantile(upperQuantile)
}
