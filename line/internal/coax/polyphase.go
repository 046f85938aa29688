package coax

import (
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/kernel"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// A polyphaseFrame is a frame at twice the line's rate, as its two polyphase components: the even samples, and the
// odd ones that lie midway between them.
//
// Each component is a whole signal at the line's own rate, so a filter for that rate can be run on each in turn. That
// gives the filter's response in the band, and its mirror image above, where there are only products on their way to
// being filtered out. A transfer curve has no memory, so it too acts on each component alone.
type polyphaseFrame [2]component

// A component is a frame of samples, with room on both sides.
type component struct {
	// buffer has maxSpanTaps places for earlier samples, then the frame, and then what the kernel for symmetric
	// filters reads and writes beyond its end.
	buffer  []float32
	samples []float32
}

func newComponent(frameSamples int) component {
	buffer := dsp.Floats(maxSpanTaps + frameSamples + plant.HalfSampleTaps)
	return component{buffer: buffer, samples: buffer[maxSpanTaps:][:frameSamples]}
}

func (p *polyphaseFrame) even() *component { return &p[0] }
func (p *polyphaseFrame) odd() *component  { return &p[1] }

// continueFrom puts a filter's history before the frame, and keeps the end of the frame as its next history.
// It returns the samples from order places before the frame.
func (c *component) continueFrom(history []float32, order int) []float32 {
	start := maxSpanTaps - len(history)
	copy(c.buffer[start:], history)
	copy(history, c.buffer[start+len(c.samples):])
	return c.buffer[maxSpanTaps-order:]
}

// An oversampler takes a frame to twice the rate and back, by a half-band filter each way. One polyphase component of
// such a filter is a pure delay, and the other is the half-sample filter.
type oversampler struct {
	isa        kernel.ISA
	halfSample []float32
	// These are the last samples that entered the interpolator, and that entered each branch of the decimator.
	inputHistory, evenHistory, oddHistory []float32
}

// oversamplerDelay is that of both its filters together, in samples.
const oversamplerDelay = plant.HalfSampleTaps - 1

func newOversampler(halfSample []float64) *oversampler {
	o := &oversampler{
		isa:          kernel.Best(),
		halfSample:   dsp.Floats(len(halfSample)),
		inputHistory: dsp.Floats(len(halfSample)),
		evenHistory:  dsp.Floats(len(halfSample)),
		oddHistory:   dsp.Floats(len(halfSample)),
	}
	for i, tap := range halfSample {
		mirrored := halfSample[len(halfSample)-1-i]
		o.halfSample[i] = float32((tap + mirrored) / 2)
	}
	return o
}

// interpolate makes a frame's odd samples from its even ones. They lag by half of the oversampler's delay, which
// does not matter until the two are joined.
func (o *oversampler) interpolate(frame *polyphaseFrame) {
	input := frame.even().continueFrom(o.inputHistory, oversamplerDelay)
	o.isa.ConvolveSymmetric(frame.odd().wholeKernelOutputs(), nil, input, o.halfSample)
}

// decimate removes what lies above the line's band, and leaves the result in the even samples.
func (o *oversampler) decimate(frame *polyphaseFrame, scratch *component) {
	even := frame.even().continueFrom(o.evenHistory, oversamplerDelay)
	odd := frame.odd().continueFrom(o.oddHistory, oversamplerDelay)
	o.isa.ConvolveSymmetric(scratch.wholeKernelOutputs(), even, odd, o.halfSample)
	o.isa.Scale(frame.even().samples, scratch.samples, 0.5)
}

// wholeKernelOutputs returns the frame, lengthened to a number of samples that the symmetric kernel can make.
func (c *component) wholeKernelOutputs() []float32 {
	const step = plant.HalfSampleTaps
	return c.buffer[maxSpanTaps:][:(len(c.samples)+step-1)/step*step]
}

// A repeater is the filter of a span and the amplifier at its end, at twice the line's rate.
type repeater struct {
	isa          kernel.ISA
	curve        dsp.Nonlinearity
	reversedTaps []float32
	// history holds the last inputs of each component, as many as the filter can ever have taps.
	history [2][]float32
	// twins are its copies in a traced chain.
	twins []*repeater
}

// newRepeater returns a repeater whose filter can have up to maxTaps taps. It has none until setTaps is called.
func newRepeater(curve dsp.Nonlinearity, maxTaps int) *repeater {
	return &repeater{
		isa:          kernel.Best(),
		curve:        curve,
		reversedTaps: dsp.Floats(maxTaps),
		history:      [2][]float32{dsp.Floats(maxTaps), dsp.Floats(maxTaps)},
	}
}

// setTaps changes the filter, and keeps its history.
func (r *repeater) setTaps(taps []float64) {
	r.reversedTaps = r.reversedTaps[:len(taps)]
	for i, tap := range taps {
		r.reversedTaps[len(taps)-1-i] = float32(tap)
	}
}

// process filters a frame in place, and passes it through a transfer curve. noise, which may be nil, is added to
// the even samples between the two.
func (r *repeater) process(frame *polyphaseFrame, noise []float32, curve dsp.Nonlinearity) {
	square := float32(curve.Square)
	cube := float32(curve.Cube)
	limit := float32(curve.Limit)
	order := len(r.reversedTaps) - 1
	added := [2][]float32{noise, nil}

	for i := range frame {
		input := frame[i].continueFrom(r.history[i], order)
		r.isa.Amplify(frame[i].samples, added[i], input, r.reversedTaps, square, cube, limit)
	}
}
