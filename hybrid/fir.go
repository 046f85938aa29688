package hybrid

import "gonum.org/v1/gonum/floats"

// fadeSamples is how long a change takes: 20 ms.
const fadeSamples = 160

// A history holds the latest samples of a signal, twice over, so that they can
// always be read as one slice.
type history struct {
	samples [2 * maxTaps]float64
	newest  int
}

func (h *history) push(x float64) {
	h.newest = (h.newest + maxTaps - 1) % maxTaps
	h.samples[h.newest], h.samples[h.newest+maxTaps] = x, x
}

// latest returns n samples, the newest first.
func (h *history) latest(n int) []float64 { return h.samples[h.newest : h.newest+n] }

// filter returns the present output of a filter whose input is the history.
func (h *history) filter(taps []float64) float64 {
	return floats.Dot(taps, h.latest(len(taps)))
}

// A fadingFilter is a FIR filter that can be given new taps while it runs.
type fadingFilter struct {
	taps, old []float64
	left      int // samples of the fade still to come
}

// fadeTo starts from wherever the last fade has got to.
func (f *fadingFilter) fadeTo(taps []float64) {
	old := float64(f.left) / fadeSamples
	now := make([]float64, max(len(f.taps), len(f.old)))
	for i, t := range f.taps {
		now[i] = (1 - old) * t
	}
	for i, t := range f.old {
		now[i] += old * t
	}
	*f = fadingFilter{taps, now, fadeSamples}
}

func (f *fadingFilter) next(input *history) float64 {
	y := input.filter(f.taps)
	if f.left > 0 {
		y += (input.filter(f.old) - y) * float64(f.left) / fadeSamples
		f.left--
	}
	return y
}
