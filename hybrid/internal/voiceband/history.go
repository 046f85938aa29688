package voiceband

import "gonum.org/v1/gonum/floats"

// HistorySamples is the length of a [History], and so of the longest filter: 256 ms. It is a design value, and only
// a sharp resonance or a long measured echo path needs so much.
const HistorySamples = 2048

// A History is a delay line that holds the latest samples of a signal. It is a circular buffer that stores each
// sample twice, a length apart, so that the latest can always be read as one slice. The zero value holds silence.
type History struct {
	samples [2 * HistorySamples]float64
	newest  int // the index of the latest sample, which moves down
}

// Push adds a sample, and drops the oldest.
func (h *History) Push(x float64) {
	h.newest = (h.newest + HistorySamples - 1) % HistorySamples
	h.samples[h.newest] = x
	h.samples[h.newest+HistorySamples] = x
}

// Latest returns the last n samples, the newest first, for n up to [HistorySamples]. They are valid until the
// next Push.
func (h *History) Latest(n int) []float64 { return h.samples[h.newest : h.newest+n] }

// Filter returns the present output of a FIR filter whose input is the history.
func (h *History) Filter(taps []float64) float64 {
	return floats.Dot(taps, h.Latest(len(taps)))
}
