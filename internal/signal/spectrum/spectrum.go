// Package spectrum analyses signals of any length in a fixed amount of memory.
//
// Powers are mean squares, scaled so that a sine reads its own at its peak.
package spectrum

import (
	"fmt"

	"gonum.org/v1/gonum/dsp/window"

	"github.com/longlines-fdm/longlines/dsp"
)

// An analyser cuts a stream into frames, one every hop samples, and finds their power spectra.
type analyser struct {
	fft       *dsp.RealFFT
	window    []float32
	noiseBins float64 // the window's noise bandwidth
	hop, skip int
	frame     []float32 // the part that has arrived
	windowed  []float32
	bins      []complex64
}

func newAnalyser(size, hop int, shape func([]float64) []float64) (*analyser, error) {
	fft, err := dsp.NewRealFFT(size)
	if err != nil {
		return nil, err
	}
	if hop < 1 {
		return nil, fmt.Errorf("frames are %d samples apart: use 1 or more", hop)
	}
	a := &analyser{
		fft: fft, hop: hop,
		window: make([]float32, size), frame: make([]float32, 0, size), windowed: make([]float32, size),
		bins: make([]complex64, size/2+1),
	}
	weights := window.NewValues(shape, size)
	var sum, squares float64
	for _, w := range weights {
		sum, squares = sum+w, squares+w*w
	}
	for i, w := range weights {
		a.window[i] = float32(w / sum)
	}
	a.noiseBins = float64(size) * squares / (sum * sum)
	return a, nil
}

// write adds the spectrum of each frame that the samples complete to the sum that next returns.
func (a *analyser) write(samples []float32, next func() (sum []float64)) {
	size := len(a.window)
	for len(samples) > 0 {
		skipped := min(a.skip, len(samples))
		taken := min(size-len(a.frame), len(samples)-skipped)
		a.frame = append(a.frame, samples[skipped:skipped+taken]...)
		a.skip, samples = a.skip-skipped, samples[skipped+taken:]
		if len(a.frame) < size {
			return
		}
		for i, x := range a.frame {
			a.windowed[i] = x * a.window[i]
		}
		a.fft.Forward(a.bins, a.windowed)
		sum := next()
		for i, z := range a.bins {
			re, im := float64(real(z)), float64(imag(z))
			sum[i] += 2 * (re*re + im*im)
		}
		a.frame = a.frame[:copy(a.frame, a.frame[min(a.hop, size):])]
		a.skip = max(0, a.hop-size)
	}
}
