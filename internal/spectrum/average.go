package spectrum

import (
	"gonum.org/v1/gonum/dsp/window"
)

// An Average is the mean spectrum of a stream. Its window has a flat top, so that a tone
// between two bins still reads true.
type Average struct {
	analyser *analyser
	sum      []float64
	frames   int
}

// NewAverage analyses a frame of size samples in every hop, and ignores those between.
func NewAverage(size, hop int) (*Average, error) {
	a, err := newAnalyser(size, hop, window.FlatTop)
	if err != nil {
		return nil, err
	}
	return &Average{analyser: a, sum: make([]float64, len(a.power))}, nil
}

// Write takes the next samples.
func (a *Average) Write(samples []float32) {
	a.analyser.write(samples, func(power []float64) {
		accumulate(a.sum, power)
		a.frames++
	})
}

// Power returns the bins from zero to half the sample rate, or nil before the first whole frame.
func (a *Average) Power() []float64 {
	if a.frames == 0 {
		return nil
	}
	mean := make([]float64, len(a.sum))
	for i, sum := range a.sum {
		mean[i] = sum / float64(a.frames)
	}
	return mean
}

// NoiseBins returns the width, in bins, of the band of noise that each bin reads.
func (a *Average) NoiseBins() float64 { return a.analyser.noiseBins }
