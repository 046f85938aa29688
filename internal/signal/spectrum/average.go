package spectrum

// An Average is the mean spectrum of a stream.
type Average struct {
	analyser *analyser
	sum      []float64 // of the periodograms
	segments int       // in that sum
}

// NewAverage analyses a segment of size samples in every hop, and ignores any between. The
// shape is one of gonum's windows.
func NewAverage(size, hop int, shape func([]float64) []float64) (*Average, error) {
	a, err := newAnalyser(size, hop, shape)
	if err != nil {
		return nil, err
	}
	return &Average{analyser: a, sum: make([]float64, len(a.bins))}, nil
}

// Write takes the next samples.
func (a *Average) Write(samples []float32) {
	a.analyser.write(samples, func() []float64 {
		a.segments++
		return a.sum
	})
}

// Frames returns how many whole segments the mean holds.
func (a *Average) Frames() int { return a.segments }

// Bins returns the number of bins, which run from zero to half the sample rate.
func (a *Average) Bins() int { return len(a.sum) }

// Power returns the mean of one bin, which is zero before the first whole segment.
func (a *Average) Power(bin int) float64 { return a.sum[bin] / float64(max(a.segments, 1)) }

// NoiseBins returns the width, in bins, of the band of noise that each bin reads.
func (a *Average) NoiseBins() float64 { return a.analyser.noiseBins }

// Restart begins a new mean of a new stream, as if nothing had been written.
func (a *Average) Restart() {
	a.Reset()
	a.analyser.segment = a.analyser.segment[:0]
	a.analyser.toSkip = 0
}

// Reset begins a new mean with the next segment to be completed.
func (a *Average) Reset() {
	clear(a.sum)
	a.segments = 0
}
