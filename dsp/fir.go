package dsp

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/dsp/internal/kernel"
)

// firChunk keeps a filter's input in the first-level cache.
const firChunk = 18 * kernel.ConvolveOutputs

// An FIR filters one signal by direct convolution. Its cost steps up every 8 taps.
type FIR struct {
	isa      kernel.ISA
	reversed []float32
	unused   int       // how many zeros at the start of reversed need no work
	window   []float32 // len(reversed) samples of history, then a chunk of input
	tail     []float32
}

// NewFIR returns a filter with the given impulse response.
func NewFIR(taps []float64) (*FIR, error) {
	if len(taps) == 0 || slices.ContainsFunc(taps, notFinite) {
		return nil, errors.New("dsp: an FIR needs at least one tap, and all must be finite")
	}
	length := roundUp(len(taps), kernel.ConvolveTaps)
	f := &FIR{kernel.Best(), Floats(length), 0, Floats(length + firChunk), Floats(kernel.ConvolveOutputs)}
	f.SetTaps(taps)
	return f, nil
}

// SetTaps changes the response and keeps the history. It panics if there are more
// taps than the filter was made for.
func (f *FIR) SetTaps(taps []float64) {
	f.unused = len(f.reversed) - roundUp(max(len(taps), 1), kernel.ConvolveTaps)
	reverseTaps(f.reversed, taps, 1)
}

// reverseTaps lays taps out as the kernel wants them: backwards, after any zeros.
func reverseTaps(dst []float32, taps []float64, gain float64) {
	clear(dst)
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
	history, taps, window := len(f.reversed), f.reversed[f.unused:], f.window[1+f.unused:]
	base := func(x []float32) []float32 {
		if add {
			return x
		}
		return nil
	}
	for len(src) > 0 {
		n := copy(f.window[history:], src)
		whole := n - n%kernel.ConvolveOutputs
		if whole > 0 {
			f.isa.Convolve(dst[:whole], base(dst), window, taps)
		}
		if whole < n { // the same kernel, so that rounding does not depend on the chunks
			copy(f.tail, dst[whole:n])
			f.isa.Convolve(f.tail, base(f.tail), window[whole:], taps)
			copy(dst[whole:n], f.tail)
		}
		copy(f.window, f.window[n:n+history])
		dst, src = dst[n:], src[n:]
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
