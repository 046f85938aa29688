package dsp

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/internal/kernel"
)

// An FIR filters one signal by direct convolution.
//
// Only the first outputs of a call, its head, need samples from the calls before. Their inputs are copied to
// scratch space, after that history. The rest, its body, are computed straight from the caller's slice.
type FIR struct {
	isa          kernel.ISA
	reversedTaps []float32
	history      []float32 // the latest inputs, the oldest first
	headInput    []float32 // scratch: the history, and then the inputs of the head
	headOutput   []float32 // scratch: the outputs of the head, with room to round their number up
}

// NewFIR returns a filter with the given impulse response. It is an error unless there is at least
// one tap, and all are finite.
func NewFIR(taps []float64) (*FIR, error) {
	if len(taps) == 0 || slices.ContainsFunc(taps, notFiniteAsFloat32) {
		return nil, errors.New("dsp: an FIR needs at least one tap, and all must be finite")
	}
	historyLength := len(taps) - 1
	longestHead := roundUp(len(taps), kernel.ConvolveOutputs) + kernel.ConvolveOutputs
	f := &FIR{
		isa:          kernel.Best(),
		reversedTaps: Floats(len(taps)),
		history:      Floats(historyLength),
		headInput:    Floats(historyLength + longestHead),
		headOutput:   Floats(longestHead),
	}
	f.SetTaps(taps)
	return f, nil
}

// SetTaps changes the response and keeps the history. It panics if a tap is not finite, or if there are more
// taps than the filter was made with. If there are none, it is the next Process or Add of any samples that panics.
func (f *FIR) SetTaps(taps []float64) {
	if slices.ContainsFunc(taps, notFiniteAsFloat32) {
		panic("dsp: an FIR's taps must all be finite")
	}
	f.reversedTaps = f.reversedTaps[:len(taps)]
	reverseTaps(f.reversedTaps, taps, 1)
}

// reverseTaps sets dst, of the same length, to the taps times gain in reverse order. The kernel takes them so.
func reverseTaps(dst []float32, taps []float64, gain float64) {
	for i, tap := range taps {
		dst[len(dst)-1-i] = float32(gain * tap)
	}
}

// Process filters src into dst. They may be the same slice, and of any length.
// It panics if their lengths differ.
func (f *FIR) Process(dst, src []float32) { f.filter(dst, src, false) }

// Add is Process, but adds its output to dst. It panics if the lengths differ.
func (f *FIR) Add(dst, src []float32) { f.filter(dst, src, true) }

// filter convolves src with the taps, and either writes the result to dst or adds it there.
func (f *FIR) filter(dst, src []float32, add bool) {
	mustHaveLength(len(dst), len(src))
	if len(src) == 0 {
		return
	}
	// The kernel makes a fixed number of outputs at a time. The body is a multiple of that, and the head is the rest.
	order := len(f.reversedTaps) - 1
	body := max(len(src)-order, 0) / kernel.ConvolveOutputs * kernel.ConvolveOutputs
	head := len(src) - body

	// Take all that is needed of src now, since dst may be the same slice.
	copy(f.headInput, f.history[len(f.history)-order:])
	copy(f.headInput[order:], src[:head])
	kept := copy(f.history, f.history[min(len(src), len(f.history)):])
	room := len(f.history) - kept
	copy(f.history[kept:], src[len(src)-room:])

	convolve := func(dst, src []float32) {
		if add {
			f.isa.Convolve(dst, dst, src, f.reversedTaps)
		} else {
			f.isa.Convolve(dst, nil, src, f.reversedTaps)
		}
	}
	if body > 0 {
		convolve(dst[head:], src[head-order:])
	}

	paddedHead := roundUp(head, kernel.ConvolveOutputs)
	switch {
	case head < paddedHead:
		// Even a few outputs go through the same kernel, so that rounding does not depend on the chunks.
		copy(f.headOutput, dst[:head])
		convolve(f.headOutput[:paddedHead], f.headInput)
		copy(dst[:head], f.headOutput)
	case head > 0:
		convolve(dst[:head], f.headInput)
	}
}

// TapResponse returns the complex gain of an impulse response at a frequency, by Horner's rule.
// There may be any number of taps. With none, the gain is zero.
func TapResponse(taps []float64, frequency float64) complex128 {
	delay := cmplx.Rect(1, -2*math.Pi*frequency) // 1/z
	var gain complex128
	for _, tap := range slices.Backward(taps) {
		gain = gain*delay + complex(tap, 0)
	}
	return gain
}
