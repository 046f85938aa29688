// Package spectrum analyses signals of any length in a fixed amount of memory.
//
// It uses Welch's method. It cuts the signal into segments, multiplies each by a window, and averages their
// periodograms: the squared magnitudes of their transforms. An [Average] is the mean of them all, and a [Spectrogram]
// keeps a mean for each interval of time.
//
// Powers are mean squares, scaled so that a sine reads its own at its peak.
package spectrum

import (
	"fmt"

	"gonum.org/v1/gonum/dsp/window"

	"github.com/longlines-fdm/longlines/dsp"
)

// An analyser cuts a stream into segments, one every hop samples, and finds their periodograms. The segments overlap
// if the hop is shorter than they are, and have gaps between them if it is longer.
type analyser struct {
	fft       *dsp.RealFFT
	window    []float32 // scaled to a sum of 1, so that a sine's bin is half its amplitude
	noiseBins float64   // the window's equivalent noise bandwidth
	hop       int

	toSkip   int         // samples of the gap before the next segment
	segment  []float32   // the part of it that has arrived
	windowed []float32   // scratch
	bins     []complex64 // scratch
}

// newAnalyser returns an analyser for segments of size samples. shape is one of gonum's windows.
func newAnalyser(size, hop int, shape func([]float64) []float64) (*analyser, error) {
	fft, err := dsp.NewRealFFT(size)
	if err != nil {
		return nil, err
	}
	if hop < 1 {
		return nil, fmt.Errorf("frames are %d samples apart: use 1 or more", hop)
	}

	weights := window.NewValues(shape, size)
	var sum, sumOfSquares float64
	for _, w := range weights {
		sum += w
		sumOfSquares += w * w
	}
	scaled := make([]float32, size)
	for i, w := range weights {
		scaled[i] = float32(w / sum)
	}

	return &analyser{
		fft:       fft,
		window:    scaled,
		noiseBins: float64(size) * sumOfSquares / (sum * sum),
		hop:       hop,
		segment:   make([]float32, 0, size),
		windowed:  make([]float32, size),
		bins:      make([]complex64, size/2+1),
	}, nil
}

// write takes the next samples of the stream. For each segment that they complete, it calls nextSum, and adds the
// periodogram to the bins that that returns.
func (a *analyser) write(samples []float32, nextSum func() []float64) {
	size := len(a.window)
	for len(samples) > 0 {
		skipped := min(a.toSkip, len(samples))
		a.toSkip -= skipped
		samples = samples[skipped:]

		taken := min(size-len(a.segment), len(samples))
		a.segment = append(a.segment, samples[:taken]...)
		samples = samples[taken:]
		if len(a.segment) < size {
			return
		}

		a.addPeriodogram(nextSum())

		overlap := copy(a.segment, a.segment[min(a.hop, size):])
		a.segment = a.segment[:overlap]
		a.toSkip = max(0, a.hop-size)
	}
}

// addPeriodogram adds the power in each bin of the segment, which must be complete, to sum.
func (a *analyser) addPeriodogram(sum []float64) {
	for i, x := range a.segment {
		a.windowed[i] = x * a.window[i]
	}
	a.fft.Forward(a.bins, a.windowed)
	for i, bin := range a.bins {
		re, im := float64(real(bin)), float64(imag(bin))
		sum[i] += 2 * (re*re + im*im) // as much again is at the negative frequency
	}
}
