package coax

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/signal/sources"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// A lumpedTrace keeps the sources of one channel apart in a lumped stage.
type lumpedTrace struct {
	// gain is the span's at the channel's frequency, which is in cycles per sample.
	frequency float64
	gain      complex64
	noise     *sources.Probe
}

// StartTrace implements [plant.Traced].
func (s *lumpedStage) StartTrace(place plant.TracePlace) error {
	s.trace = &lumpedTrace{frequency: place.Frequency(), noise: place.Probe(sources.Thermal, s.DelaySamples())}
	_, err := s.amplifier.StartTrace(place)
	return err
}

// The twins of a traced chain. They have its filters and its noise, and no limit. Each has one thing more than the
// one before, and the real chain has one more again.
const (
	noiseTwin  = iota // has no input, and is linear
	linearTwin        // also has the input
	squareTwin        // also has the square terms
	twinCount
)

// A chainTrace keeps the sources of one channel apart in a chain. Its repeaters add their noise and their products at
// too many places to receive each, so it finds the sums as the differences between twins of the whole chain.
type chainTrace struct {
	twins    [twinCount]chainTwin
	noise    *sources.Probe
	products *plant.ProductTrace

	// gain is the whole chain's at the channel's frequency, which is in cycles per sample.
	frequency       float64
	gain            complex64
	framesSinceGain int
}

// A chainTwin is the state of one twin, but for that of its repeaters, which the real ones keep.
type chainTwin struct {
	frame        polyphaseFrame
	oversamplers []*oversampler
	deEmphasis   *dsp.FIR
}

// StartTrace implements [plant.Traced].
func (c *chain) StartTrace(place plant.TracePlace) error {
	d := c.design
	t := &chainTrace{
		noise:     place.Probe(sources.Thermal, 0),
		products:  plant.NewProductTrace(place),
		frequency: place.Frequency(),
	}
	for i := range t.twins {
		deEmphasis, err := dsp.NewFIR(d.exactDeEmphasis)
		if err != nil {
			return err
		}
		twin := &t.twins[i]
		twin.frame = polyphaseFrame{newComponent(d.FrameSamples), newComponent(d.FrameSamples)}
		twin.deEmphasis = deEmphasis
		for range c.oversamplers {
			twin.oversamplers = append(twin.oversamplers, newOversampler(d.HalfSample))
		}
	}

	for _, s := range c.stretches {
		s.trace = t
		for _, r := range s.repeaters {
			for range twinCount {
				r.twins = append(r.twins, newRepeater(r.curve, len(r.history[0])))
			}
		}
	}
	c.trace = t
	return nil
}

// start gives the twins a frame of the input, at the repeaters' level.
func (t *chainTrace) start(emphasised []float32) {
	clear(t.twins[noiseTwin].frame.even().samples)
	copy(t.twins[linearTwin].frame.even().samples, emphasised)
	copy(t.twins[squareTwin].frame.even().samples, emphasised)
}

// interpolate takes every twin to twice the rate, by the oversampler with an index.
func (t *chainTrace) interpolate(index int) {
	for i := range t.twins {
		t.twins[i].oversamplers[index].interpolate(&t.twins[i].frame)
	}
}

// decimate takes them back.
func (t *chainTrace) decimate(index int, scratch *component) {
	for i := range t.twins {
		t.twins[i].oversamplers[index].decimate(&t.twins[i].frame, scratch)
	}
}

// repeat takes every twin through its copy of a repeater, which has just had some noise and a curve.
func (t *chainTrace) repeat(r *repeater, noise []float32, curve dsp.Nonlinearity) {
	for i, twin := range r.twins {
		twinCurve := dsp.Nonlinearity{Limit: math.MaxFloat32}
		if i == squareTwin {
			twinCurve.Square = curve.Square
		}
		twin.reversedTaps = r.reversedTaps
		twin.process(&t.twins[i].frame, noise, twinCurve)
	}
}

// finish gives the sources a chain's gain, and adds its noise and its products, given its output.
func (t *chainTrace) finish(c *chain, output []float32, workspace *plant.Workspace) {
	// gainFrames is how often the gain is brought up to date: every 2 ms, a design value.
	const gainFrames = 16

	if t.framesSinceGain == 0 {
		t.gain = complex64(c.gainAt(t.frequency))
	}
	t.framesSinceGain = (t.framesSinceGain + 1) % gainFrames
	workspace.Sources.Scale(t.gain)

	for i, flat := range [twinCount][]float32{workspace.Frame, workspace.Traces[0], workspace.Traces[1]} {
		t.twins[i].deEmphasis.Process(flat, t.twins[i].frame.even().samples)
	}
	t.noise.AddTo(workspace.Sources, workspace.Frame, 1)
	t.products.Part(output, workspace)
}

// gainAt returns the chain's present gain at a frequency in cycles per sample, without the oversamplers' delay.
func (c *chain) gainAt(frequency float64) complex128 {
	delay := cmplx.Rect(1, -2*math.Pi*frequency) // 1/z
	reflection := cmplx.Rect(1, -2*math.Pi*frequency*float64(c.reflections.delaySamples))
	gain := 1 + reflection*dsp.TapResponse(c.reflections.taps, frequency)
	gain *= dsp.TapResponse(c.design.Emphasis, frequency) * dsp.TapResponse(c.design.exactDeEmphasis, frequency)

	for _, s := range c.stretches {
		for _, r := range s.repeaters {
			var spanGain complex128
			for _, tap := range r.reversedTaps { // by Horner's rule
				spanGain = spanGain*delay + complex(float64(tap), 0)
			}
			gain *= spanGain
		}
	}
	return gain
}
