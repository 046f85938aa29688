package live

import (
	"math"
	"slices"
	"sync"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

// A Spectrum is the line between two frequencies, in columns of equal width.
type Spectrum struct {
	LowHz        float64 `json:"low_hz"`
	HighHz       float64 `json:"high_hz"`
	ResolutionHz float64 `json:"resolution_hz"`
	// Columns holds the strongest bin of each, as the level of a tone, in half decibels above -120 dBm0.
	Columns []byte `json:"columns"`
}

const spectrumColumns = 1024

// An Analyser shows the spectrum of a line. It copies only the few milliseconds that the
// next sweep needs, and transforms them on the goroutine that asks. The zero value is ready.
type Analyser struct {
	mu      sync.Mutex
	frames  int // wanted for the next sweep
	rateHz  int
	samples []float32

	fft            *dsp.RealFFT
	window, worked []float32
	bins           []complex64
}

// size returns the number of samples in the next sweep.
func (a *Analyser) size() int {
	const most = 1 << 20
	return min(a.frames*(a.rateHz/channel.RateHz), most)
}

func (a *Analyser) capture(samples []float32, rateHz int) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if rateHz != a.rateHz {
		a.rateHz, a.samples = rateHz, a.samples[:0]
	}
	a.samples = append(a.samples, samples[:min(len(samples), a.size()-len(a.samples))]...)
}

// Sweep returns the spectrum of what has been captured since the last sweep, or nil if that
// is not yet enough. The narrower the span, the longer the next capture. It is for one goroutine.
func (a *Analyser) Sweep(lowHz, highHz float64) (*Spectrum, error) {
	a.mu.Lock()
	n, rateHz := len(a.samples), float64(a.rateHz)
	if n < a.size() {
		a.mu.Unlock()
		return nil, nil
	}
	a.samples, a.worked = a.worked[:0], a.samples
	for a.frames = 32; a.frames < 256 && channel.RateHz*spectrumColumns > (highHz-lowHz)*float64(a.frames); {
		a.frames *= 2
	}
	a.samples = slices.Grow(a.samples, a.size())
	a.mu.Unlock()
	if n == 0 {
		return nil, nil
	}
	if n != len(a.window) {
		fft, err := dsp.NewRealFFT(n)
		if err != nil {
			return nil, err
		}
		a.fft, a.window, a.bins = fft, newWindow(n), make([]complex64, n/2+1)
	}
	for i, w := range a.window {
		a.worked[i] *= w
	}
	a.fft.Forward(a.bins, a.worked)

	s := &Spectrum{lowHz, highHz, rateHz / float64(n), make([]byte, spectrumColumns)}
	bin := func(column int) int {
		return int(math.Round((lowHz + (highHz-lowHz)*float64(column)/spectrumColumns) / s.ResolutionHz))
	}
	for c := range s.Columns {
		var peak float64
		for k, end := max(bin(c), 0), min(max(bin(c+1), bin(c)+1), len(a.bins)); k < end; k++ {
			peak = max(peak, squared(a.bins[k]))
		}
		s.Columns[c] = byte(min(max(math.Round(2*(float64(level.Line.Level(peak/2))-floorDBm0)), 0), math.MaxUint8))
	}
	return s, nil
}

func squared(z complex64) float64 {
	re, im := float64(real(z)), float64(imag(z))
	return re*re + im*im
}

// newWindow returns the four-term Blackman-Harris window, whose side lobes are 92 dB down,
// scaled so that a sine's bin holds its amplitude.
func newWindow(n int) []float32 {
	const a0, a1, a2, a3 = 0.35875, 0.48829, 0.14128, 0.01168
	window := make([]float32, n)
	for i := range window {
		c := math.Cos(2 * math.Pi * float64(i) / float64(n))
		window[i] = float32((a0 - a1*c + a2*(2*c*c-1) - a3*(4*c*c-3)*c) * 2 / (a0 * float64(n)))
	}
	return window
}
