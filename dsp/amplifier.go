package dsp

import (
	"errors"
	"slices"

	"github.com/longlines-fdm/longlines/internal/kernel"
)

// A Nonlinearity is a memoryless transfer curve of unit gain. It clips its input x to c,
// within ±Limit, and gives c + Square·c² + Cube·c³.
type Nonlinearity struct{ Square, Cube, Limit float64 }

// An Amplifier passes a wideband signal through a nonlinearity that sits between two filters,
// without aliasing its products of second and third order.
//
// Those reach three times the top of the band, so they are made at twice the sample rate:
// once on the samples, and once between them. Only what the nonlinearity adds takes that way
// and is filtered back down. The signal itself is merely delayed, and so crosses hundreds of
// amplifiers without gathering the filters' errors.
type Amplifier struct {
	isa                       kernel.ISA
	before, halfSample, after []float32 // reversed
	short                     []float32 // stands for halfSample below shortPower
	shortPower                float32
	delay, history            int
	// Each window holds history samples, then a chunk.
	input, even, odd, sum []float32
}

// amplifierChunk keeps the windows in the first-level cache.
const amplifierChunk = 24 * kernel.SymmetricTaps

// NewAmplifier returns an amplifier between the filters before and after, each of which should
// undo the other. halfSample has an even length and delays the band by half of one less, so only
// its symmetric part is used; 32 and 48 taps have kernels of their own. The amplifier's delay is twice that.
func NewAmplifier(before, halfSample, after []float64) (*Amplifier, error) {
	all := slices.Concat(before, halfSample, after)
	if len(before) == 0 || len(after) == 0 || len(halfSample) == 0 || len(halfSample)%2 != 0 || slices.ContainsFunc(all, notFinite) {
		return nil, errors.New("dsp: an amplifier needs finite taps, and an even number for the half-sample delay")
	}
	a := &Amplifier{
		isa: kernel.Best(), before: Floats(len(before)), halfSample: symmetricPart(halfSample), after: Floats(len(after)),
		delay: len(halfSample) - 1,
	}
	reverseTaps(a.before, before, 1)
	reverseTaps(a.after, after, 0.5) // the last filter also averages the two phases
	a.history = roundUp(max(len(before), len(halfSample), len(after)), 2*kernel.Lanes)
	for _, window := range []*[]float32{&a.input, &a.even, &a.odd, &a.sum} {
		*window = Floats(a.history + amplifierChunk)
	}
	return a, nil
}

func symmetricPart(taps []float64) []float32 {
	part := Floats(len(taps))
	for i, tap := range taps {
		part[i] = float32((tap + taps[len(taps)-1-i]) / 2)
	}
	return part
}

// SetShort gives a shorter half-sample filter, of an even length, for [Amplifier.UseShortBelow].
//
// Deprecated: exported only for this module's own packages.
func (a *Amplifier) SetShort(halfSample []float64) { a.short = symmetricPart(halfSample) }

// UseShortBelow lets the short filter serve, at the same delay, wherever the mean square at the
// nonlinearity is less than power. That is read within each call, so the output depends on their lengths.
//
// Deprecated: exported only for this module's own packages.
func (a *Amplifier) UseShortBelow(power float64) { a.shortPower = float32(power) }

// Process works in place on a multiple of 64 samples. It first clips them to ±ceiling: the
// filters do not cancel a gross excess exactly, and in a chain what is left would grow.
func (a *Amplifier) Process(signal []float32, curve Nonlinearity, ceiling float64) {
	frameCount(len(signal), kernel.ConvolveOutputs)
	square, cube, limit := float32(curve.Square), float32(curve.Cube), float32(curve.Limit)
	for chunk := range slices.Chunk(signal, amplifierChunk) {
		n := len(chunk)
		now := func(window []float32) []float32 { return window[a.history:][:n] }
		delayed := func(window []float32) []float32 { return window[a.history-a.delay:] }

		a.isa.Clip(now(a.input), chunk, float32(ceiling))
		a.isa.Convolve(now(a.even), nil, a.input[a.history+1-len(a.before):], a.before)
		taps := a.halfSample
		if a.shortPower > 0 && a.isa.Dot(now(a.even), now(a.even)) < a.shortPower*float32(n) {
			taps = a.short
		}
		a.between(now(a.odd), nil, delayed(a.even), taps)
		a.isa.Distort(now(a.odd), now(a.odd), square, cube, limit)
		a.isa.Distort(now(a.sum), delayed(a.even), square, cube, limit)
		a.between(now(a.sum), now(a.sum), delayed(a.odd), taps)
		a.isa.Convolve(chunk, delayed(a.input), a.sum[a.history+1-len(a.after):], a.after)
		for _, window := range [...][]float32{a.input, a.even, a.odd, a.sum} {
			copy(window, window[n:n+a.history])
		}
	}
}

// between runs a half-sample filter. It may write past the end of dst, within its window.
func (a *Amplifier) between(dst, base, src, taps []float32) {
	src = src[(len(a.halfSample)-len(taps))/2:]
	if len(taps) != kernel.SymmetricTaps && len(taps) != kernel.ShortSymmetricTaps {
		a.isa.Convolve(dst, base, src, taps)
		return
	}
	if dst = dst[:roundUp(len(dst), len(taps))]; base != nil {
		base = base[:len(dst)]
	}
	a.isa.ConvolveSymmetric(dst, base, src, taps)
}
