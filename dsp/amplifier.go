package dsp

import (
	"errors"
	"slices"

	"github.com/longlines-fdm/longlines/internal/kernel"
)

// amplifierTileSamples is how many samples go through all of an amplifier's steps at a time, so that its buffers stay
// in the first-level cache. It is a multiple of the number of outputs that each of its kernels makes at once.
const amplifierTileSamples = 24 * kernel.SymmetricTaps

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
	isa kernel.ISA

	// The taps, in reverse order.
	before          []float32
	halfSample      []float32
	shortHalfSample []float32 // stands for halfSample while the mean square is below shortBelowPower
	after           []float32
	shortBelowPower float32

	delay   int // in samples: twice that of halfSample
	history int // the number of past samples that each buffer keeps

	// Each buffer holds its history, and then the present tile.
	input    []float32
	even     []float32 // the signal at the nonlinearity, on the samples
	odd      []float32 // the same between them, and then what the nonlinearity adds there
	products []float32 // what it adds at both, back at the sample rate
}

// NewAmplifier returns an amplifier between the filters before and after, each of which should
// undo the other. halfSample has an even length and delays the band by half of one less, so only
// its symmetric part is used; 32 and 48 taps have kernels of their own. The amplifier's delay is twice that.
//
// It is an error if a filter has no taps or one that is not finite, or if len(halfSample) is odd.
func NewAmplifier(before, halfSample, after []float64) (*Amplifier, error) {
	anyEmpty := len(before) == 0 || len(halfSample) == 0 || len(after) == 0
	anyNotFinite := slices.ContainsFunc(slices.Concat(before, halfSample, after), notFinite)
	if anyEmpty || anyNotFinite || len(halfSample)%2 != 0 {
		return nil, errors.New("dsp: an amplifier needs finite taps, and an even number for the half-sample delay")
	}

	longest := max(len(before), len(halfSample), len(after))
	history := roundUp(longest, 2*kernel.Lanes) // so that the tile starts on a cache line
	a := &Amplifier{
		isa:        kernel.Best(),
		before:     Floats(len(before)),
		halfSample: symmetricPart(halfSample),
		after:      Floats(len(after)),
		delay:      len(halfSample) - 1,
		history:    history,
		input:      Floats(history + amplifierTileSamples),
		even:       Floats(history + amplifierTileSamples),
		odd:        Floats(history + amplifierTileSamples),
		products:   Floats(history + amplifierTileSamples),
	}
	reverseTaps(a.before, before, 1)
	reverseTaps(a.after, after, 0.5) // the last filter also averages the even and the odd samples
	return a, nil
}

// symmetricPart returns the mean of the taps and their reverse, which has linear phase.
func symmetricPart(taps []float64) []float32 {
	part := Floats(len(taps))
	for i, tap := range taps {
		part[i] = float32((tap + taps[len(taps)-1-i]) / 2)
	}
	return part
}

// SetShort gives a shorter half-sample filter for [Amplifier.UseShortBelow]. Its length must be even, and at most
// that of the amplifier's own. If it is longer, Process panics when it comes to use it.
//
// Deprecated: exported only for this module's own packages.
func (a *Amplifier) SetShort(halfSample []float64) { a.shortHalfSample = symmetricPart(halfSample) }

// UseShortBelow lets the short filter serve, at the same delay, wherever the mean square at the
// nonlinearity is less than power. That is read within each call, so the output depends on their lengths.
// Call [Amplifier.SetShort] first, or Process panics when it comes to use the filter.
//
// Deprecated: exported only for this module's own packages.
func (a *Amplifier) UseShortBelow(power float64) { a.shortBelowPower = float32(power) }

// Process amplifies the signal in place. It first clips it to ±ceiling: the
// filters do not cancel a gross excess exactly, and in a chain what is left would grow.
// It panics unless len(signal) is a multiple of 64.
func (a *Amplifier) Process(signal []float32, curve Nonlinearity, ceiling float64) {
	mustBeMultiple(len(signal), kernel.ConvolveOutputs)
	square := float32(curve.Square)
	cube := float32(curve.Cube)
	limit := float32(curve.Limit)

	for tile := range slices.Chunk(signal, amplifierTileSamples) {
		n := len(tile)
		input := a.input[a.history:][:n]
		even := a.even[a.history:][:n]
		odd := a.odd[a.history:][:n]
		products := a.products[a.history:][:n]

		// Go through the first filter, and interpolate to twice the rate.
		a.isa.Clip(input, tile, float32(ceiling))
		a.isa.Convolve(even, nil, a.delayed(a.input, len(a.before)-1), a.before)
		halfSample := a.halfSample
		if a.shortBelowPower > 0 && a.isa.Dot(even, even) < a.shortBelowPower*float32(n) {
			halfSample = a.shortHalfSample // a weak signal has weak products, so this filter's errors do not matter
		}
		a.delayHalfSample(odd, nil, a.even, halfSample)

		// Find what the nonlinearity adds to each stream, and decimate. The odd stream passes the half-sample filter
		// twice, so the even one is delayed by as much.
		a.isa.Distort(odd, odd, square, cube, limit)
		a.isa.Distort(products, a.delayed(a.even, a.delay), square, cube, limit)
		a.delayHalfSample(products, products, a.odd, halfSample)

		// Take the products through the last filter, and add them to the signal.
		a.isa.Convolve(tile, a.delayed(a.input, a.delay), a.delayed(a.products, len(a.after)-1), a.after)

		for _, buffer := range [...][]float32{a.input, a.even, a.odd, a.products} {
			copy(buffer, buffer[n:n+a.history])
		}
	}
}

// delayed returns one of the amplifier's buffers, from so many samples before the present tile.
func (a *Amplifier) delayed(buffer []float32, samples int) []float32 {
	return buffer[a.history-samples:]
}

// delayHalfSample sets dst to base, which may be nil, plus the present tile of a buffer through a half-sample filter.
// A short filter is centred on the full one, so that it has the same delay. The kernels for symmetric filters make
// as many outputs at a time as they have taps, so they may write past the end of dst, within its own buffer.
func (a *Amplifier) delayHalfSample(dst, base, buffer, taps []float32) {
	src := a.delayed(buffer, a.delay)[(len(a.halfSample)-len(taps))/2:]
	hasOwnKernel := len(taps) == kernel.SymmetricTaps || len(taps) == kernel.ShortSymmetricTaps
	if !hasOwnKernel {
		a.isa.Convolve(dst, base, src, taps)
		return
	}
	dst = dst[:roundUp(len(dst), len(taps))]
	if base != nil {
		base = base[:len(dst)]
	}
	a.isa.ConvolveSymmetric(dst, base, src, taps)
}
