package dsp

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/internal/kernel"
)

// An FIR filters one signal by direct convolution.
type FIR struct {
	isa      kernel.ISA
	reversed []float32
	// Only the first outputs of a call need the history. head holds it and their inputs.
	history, head, first []float32
}

// NewFIR returns a filter with the given impulse response.
func NewFIR(taps []float64) (*FIR, error) {
	if len(taps) == 0 || slices.ContainsFunc(taps, notFinite) {
		return nil, errors.New("dsp: an FIR needs at least one tap, and all must be finite")
	}
	most := roundUp(len(taps), kernel.ConvolveOutputs) + kernel.ConvolveOutputs
	f := &FIR{kernel.Best(), Floats(len(taps)), Floats(len(taps) - 1), Floats(len(taps) - 1 + most), Floats(most)}
	f.SetTaps(taps)
	return f, nil
}

// SetTaps changes the response and keeps the history. It panics if there are none, or more
// than the filter was made for.
func (f *FIR) SetTaps(taps []float64) {
	f.reversed = f.reversed[:len(taps)]
	reverseTaps(f.reversed, taps, 1)
}

// reverseTaps lays taps out as the kernel wants them.
func reverseTaps(dst []float32, taps []float64, gain float64) {
	for i, tap := range taps {
		dst[len(dst)-1-i] = float32(gain * tap)
	}
}

// Process filters src into dst. They have equal lengths and may be the same.
func (f *FIR) Process(dst, src []float32) { f.run(dst, src, false) }

// Add is Process, but adds its output to dst.
func (f *FIR) Add(dst, src []float32) { f.run(dst, src, true) }

func (f *FIR) run(dst, src []float32, add bool) {
	mustHave(len(dst), len(src))
	if len(src) == 0 {
		return
	}
	reach := len(f.reversed) - 1
	body := max(len(src)-reach, 0) / kernel.ConvolveOutputs * kernel.ConvolveOutputs
	head := len(src) - body

	copy(f.head, f.history[len(f.history)-reach:])
	copy(f.head[reach:], src[:head])
	kept := copy(f.history, f.history[min(len(src), len(f.history)):])
	copy(f.history[kept:], src[len(src)-(len(f.history)-kept):])

	convolve := func(dst, src []float32) {
		if add {
			f.isa.Convolve(dst, dst, src, f.reversed)
		} else {
			f.isa.Convolve(dst, nil, src, f.reversed)
		}
	}
	if body > 0 {
		convolve(dst[head:], src[head-reach:])
	}
	switch whole := roundUp(head, kernel.ConvolveOutputs); {
	case head < whole: // the same kernel, so that rounding does not depend on the chunks
		copy(f.first, dst[:head])
		convolve(f.first[:whole], f.head)
		copy(dst[:head], f.first)
	case head > 0:
		convolve(dst[:head], f.head)
	}
}

// TapResponse returns the complex gain of an impulse response at a frequency.
func TapResponse(taps []float64, frequency float64) complex128 {
	z := cmplx.Rect(1, -2*math.Pi*frequency)
	var h complex128
	for _, tap := range slices.Backward(taps) {
		h = h*z + complex(tap, 0)
	}
	return h
}

func notFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

func roundUp(n, step int) int { return (n + step - 1) / step * step }
