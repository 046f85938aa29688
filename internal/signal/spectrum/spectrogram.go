package spectrum

import (
	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"
)

const (
	// maxColumns is even, and about the width of a plot in pixels.
	maxColumns = 1200
	// hopsPerSegment makes segments overlap by three quarters, so that Hann's window weights every sample alike.
	hopsPerSegment = 4
)

// A Spectrogram is the spectrum of a stream against time. Whenever it is full it merges its
// columns in pairs, so it always covers the whole stream.
type Spectrogram struct {
	analyser          *analyser
	sums              [][]float64 // for each column, of the periodograms in it
	segmentsPerColumn int
	segments          int // so far
}

// NewSpectrogram analyses segments of size samples, a quarter of a segment apart.
func NewSpectrogram(size int) (*Spectrogram, error) {
	a, err := newAnalyser(size, size/hopsPerSegment, window.Hann)
	if err != nil {
		return nil, err
	}
	s := &Spectrogram{analyser: a, sums: make([][]float64, maxColumns), segmentsPerColumn: 1}
	for i := range s.sums {
		s.sums[i] = make([]float64, len(a.bins))
	}
	leadingSilence := make([]float32, (size-a.hop)/2) // which centres each segment on its column
	s.Write(leadingSilence)
	return s, nil
}

// Write takes the next samples.
func (s *Spectrogram) Write(samples []float32) { s.analyser.write(samples, s.nextColumn) }

// nextColumn counts one more segment, and returns the column that it belongs to. It makes room if there is none.
func (s *Spectrogram) nextColumn() []float64 {
	if s.segments == s.segmentsPerColumn*maxColumns {
		s.mergeColumns()
	}
	column := s.segments / s.segmentsPerColumn
	s.segments++
	return s.sums[column]
}

// mergeColumns adds the columns in pairs, so that each covers twice the time and the later half are free.
func (s *Spectrogram) mergeColumns() {
	for i := range maxColumns / 2 {
		floats.AddTo(s.sums[i], s.sums[2*i], s.sums[2*i+1])
	}
	for _, column := range s.sums[maxColumns/2:] {
		clear(column)
	}
	s.segmentsPerColumn *= 2
}

// Columns returns the complete columns, each from zero to half the sample rate, and the
// number of samples that they cover together.
func (s *Spectrogram) Columns() (power [][]float64, samples int64) {
	complete := s.segments / s.segmentsPerColumn
	for _, sum := range s.sums[:complete] {
		mean := make([]float64, len(sum))
		for i, x := range sum {
			mean[i] = x / float64(s.segmentsPerColumn)
		}
		power = append(power, mean)
	}
	samples = int64(complete) * int64(s.segmentsPerColumn) * int64(s.analyser.hop)
	return power, samples
}
