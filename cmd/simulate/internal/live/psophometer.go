package live

import (
	"gonum.org/v1/gonum/dsp/window"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/internal/signal/spectrum"
	"github.com/longlines-fdm/longlines/level"
)

const (
	// psophometerSegmentFrames is the length of a segment: about an eighth of a second.
	psophometerSegmentFrames = 1024
	// psophometerTimeConstant is the number of segments over which the reading is averaged.
	psophometerTimeConstant = 4
	// psophometerFloor is the least mean square of a segment. It keeps the average from becoming subnormal.
	psophometerFloor = 1e-30
)

// A psophometer measures noise with the psophometric weighting. It weights in the frequency domain:
// it sums the periodogram of each segment, bin by bin, times the weighting's power gain.
type psophometer struct {
	periodogram *spectrum.Average
	// weights has each bin's power gain, divided by the window's noise bandwidth in bins.
	weights []float64
	// averaged counts the segments so far, up to psophometerTimeConstant.
	averaged int
	// meanSquare is the reading.
	meanSquare float64
}

func newPsophometer() (*psophometer, error) {
	const n = psophometerSegmentFrames
	periodogram, err := spectrum.NewAverage(n, n, window.BlackmanHarris)
	if err != nil {
		return nil, err
	}

	weights := make([]float64, n/2)
	for k := 1; k < n/2; k++ { // 0 Hz has no weight
		frequencyHz := float64(k) * channel.RateHz / n
		weights[k] = level.PowerRatio(level.Psophometric(frequencyHz)) / periodogram.NoiseBins()
	}
	return &psophometer{periodogram: periodogram, weights: weights}, nil
}

// add takes the next samples, and updates the reading if they complete a segment. The reading is the
// plain mean of the first few segments, so that it starts without a lag, and then an exponential one.
func (p *psophometer) add(samples []float32) {
	p.periodogram.Write(samples)
	if p.periodogram.Frames() == 0 {
		return
	}

	var weighted float64
	for k, weight := range p.weights {
		weighted += weight * p.periodogram.Power(k)
	}
	p.periodogram.Reset()

	p.averaged = min(p.averaged+1, psophometerTimeConstant)
	p.meanSquare += (max(weighted, psophometerFloor) - p.meanSquare) / float64(p.averaged)
}
