package spectrum

import (
	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"
)

// maxColumns is even, and about the width of a picture in pixels.
const maxColumns = 1200

// A Spectrogram is the spectrum of a stream against time. Whenever it is full it merges its
// columns in pairs, so it always spans the whole stream.
type Spectrogram struct {
	analyser  *analyser
	sums      [][]float64
	perColumn int // frames
	frames    int
}

// NewSpectrogram analyses frames of size samples, a quarter of a frame apart.
func NewSpectrogram(size int) (*Spectrogram, error) {
	a, err := newAnalyser(size, size/4, window.Hann)
	if err != nil {
		return nil, err
	}
	s := &Spectrogram{analyser: a, sums: make([][]float64, maxColumns), perColumn: 1}
	for i := range s.sums {
		s.sums[i] = make([]float64, len(a.bins))
	}
	s.Write(make([]float32, (size-a.hop)/2)) // centres each frame on its column
	return s, nil
}

// Write takes the next samples.
func (s *Spectrogram) Write(samples []float32) {
	s.analyser.write(samples, func() []float64 {
		if s.frames == s.perColumn*maxColumns {
			s.halve()
		}
		s.frames++
		return s.sums[(s.frames-1)/s.perColumn]
	})
}

func (s *Spectrogram) halve() {
	for i := range maxColumns / 2 {
		floats.AddTo(s.sums[i], s.sums[2*i], s.sums[2*i+1])
	}
	for _, column := range s.sums[maxColumns/2:] {
		clear(column)
	}
	s.perColumn *= 2
}

// Columns returns the complete columns, each from zero to half the sample rate, and the
// number of samples that they span together.
func (s *Spectrogram) Columns() (power [][]float64, samples int64) {
	for _, sum := range s.sums[:s.frames/s.perColumn] {
		mean := make([]float64, len(sum))
		for i, x := range sum {
			mean[i] = x / float64(s.perColumn)
		}
		power = append(power, mean)
	}
	return power, int64(len(power)) * int64(s.perColumn) * int64(s.analyser.hop)
}
