package filters

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/internal/files/filterfile"
	"github.com/longlines-fdm/longlines/level"
)

// measurementNoise estimates the RMS noise of the instrument that measured a response, as a gain. It is 0 for too few
// points.
//
// The cubic through the two neighbours on each side predicts a smooth response, so what a point differs from that is
// noise, of Rayleigh's distribution. It also differs where the response bends sharply. The lower quartile of the
// differences leaves those points out.
func measurementNoise(points []filterfile.Point) float64 {
	const (
		reach = 2
		// leastPoints is a design value. A sweep with fewer has no smooth part to tell noise by.
		leastPoints = 50
	)
	if len(points) < leastPoints {
		return 0
	}

	var differences []float64
	for i := reach; i < len(points)-reach; i++ {
		neighbours := slices.Concat(points[i-reach:i], points[i+1:i+1+reach])
		difference := points[i].Gain
		noisePower := 1.0 // of the difference, against that of one point
		for k, neighbour := range neighbours {
			weight := lagrangeWeight(neighbours, k, points[i].FrequencyHz)
			difference -= complex(weight, 0) * neighbour.Gain
			noisePower += weight * weight
		}
		differences = append(differences, cmplx.Abs(difference)/math.Sqrt(noisePower))
	}
	slices.Sort(differences)
	quartileOverRMS := math.Sqrt(math.Log(4.0 / 3))
	return differences[len(differences)/4] / quartileOverRMS
}

// lagrangeWeight returns that of one point, in the value at a frequency of the polynomial through all of them.
func lagrangeWeight(points []filterfile.Point, k int, hz float64) float64 {
	weight := 1.0
	for j, other := range points {
		if j != k {
			weight *= (hz - other.FrequencyHz) / (points[k].FrequencyHz - other.FrequencyHz)
		}
	}
	return weight
}

// noiseTolerance returns the error that a fit of a sideband filter may have anywhere, since the measurement has as
// much. A stop band that lies under the instrument's noise is then fitted as a smooth curve, and not refused.
func (f *Filter) noiseTolerance() float64 {
	const (
		// With peakErrorFactor, this allows 3.4 times the RMS noise, which one point in 100 000 exceeds.
		toleranceOverRMS = 2
		// maxNoise, which is -50 dB against the greatest gain, is a design value. More would spoil the pass band.
		maxNoise = 3e-3
	)
	if f.noiseGain == 0 {
		return 0
	}
	peakGain := level.Gain(-f.LeastLossDB(-nyquistHz, nyquistHz))
	return toleranceOverRMS * min(f.noiseGain, maxNoise*peakGain)
}
