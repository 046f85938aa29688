package live

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
)

const (
	// maxDeviceRateHz is the highest rate of common sound devices.
	maxDeviceRateHz = 384000
	// intermediateRateHz is the rate between a resampler and its elliptic filter.
	intermediateRateHz = 2 * channel.RateHz

	// The elliptic filter passes the channel and stops by 4600 Hz, the lowest frequency that would
	// alias into it.
	antiAliasOrder    = 9
	antiAliasRippleDB = 0.01
	antiAliasStopDB   = 90

	// delayReferenceHz is the frequency at which the converter's delay is stated.
	delayReferenceHz = 1000
)

// A Converter runs an engine at a device's rate. It gives a left and a right sample for each
// sample that it takes, at a fixed delay.
//
// Resampling straight to 8 kHz and back would cost 12 ms. So the resamplers go only as far
// as 16 kHz, and the last factor of two is left to an elliptic filter, which cuts sharply with
// little delay.
type Converter struct {
	engine *Engine
	input  inputPath
	// outputs has the left and then the right.
	outputs [2]outputPath
	// intermediate is working space at 16 kHz, which the paths use in turn.
	intermediate []float32
	delayMs      float64
}

// An inputPath takes the microphone's signal from the device's rate to the engine's.
type inputPath struct {
	resampler *dsp.Resampler
	antiAlias *dsp.CascadeFilter
	// dropNext says whether the next sample at 16 kHz is one that decimation leaves out.
	dropNext bool
	// voice is the latest chunk, at 8 kHz.
	voice []float32
}

// An outputPath takes one of the engine's signals to the device's rate.
type outputPath struct {
	// voice is the latest chunk, at 8 kHz.
	voice     []float32
	antiImage *dsp.CascadeFilter
	resampler *dsp.Resampler
	// queue holds the samples at the device's rate that have been made and not yet given out.
	queue []float32
}

// NewConverter joins an engine to a device.
func NewConverter(e *Engine, rateHz int) (*Converter, error) {
	if rateHz < channel.RateHz || rateHz > maxDeviceRateHz {
		return nil, fmt.Errorf("the sample rate is %d Hz: use %d to %d", rateHz, channel.RateHz, maxDeviceRateHz)
	}
	cutoff := float64(channel.HighHz) / intermediateRateHz
	lowPass, err := dsp.Elliptic(antiAliasOrder, cutoff, antiAliasRippleDB, antiAliasStopDB)
	if err != nil {
		return nil, err
	}

	resampler, err := dsp.NewResampler(rateHz, intermediateRateHz, channel.HighHz)
	if err != nil {
		return nil, err
	}
	c := &Converter{engine: e, input: inputPath{resampler: resampler, antiAlias: dsp.NewCascadeFilter(lowPass)}}
	for i := range c.outputs {
		resampler, err := dsp.NewResampler(intermediateRateHz, rateHz, channel.HighHz)
		if err != nil {
			return nil, err
		}
		c.outputs[i] = outputPath{antiImage: dsp.NewCascadeFilter(lowPass), resampler: resampler}
	}

	delaySamples := c.prime(rateHz)
	resamplersMs := 1000 * float64(delaySamples) / float64(rateHz)
	c.delayMs = resamplersMs + 2*groupDelayMs(lowPass) // one filter in, and one out
	return c, nil
}

// prime fills the resamplers with silence, so that from then on they give out as much as they take.
// It returns their delay from input to output, in samples at the device's rate.
func (c *Converter) prime(rateHz int) (delaySamples int) {
	silence := make([]float32, rateHz/10) // far longer than the resamplers
	c.intermediate = c.input.resampler.Process(nil, silence)

	// What they hold back varies by a sample at 16 kHz, so each queue starts with a margin for that.
	margin := rateHz/intermediateRateHz + 2
	var heldBack int
	for i := range c.outputs {
		output := &c.outputs[i]
		passed := output.resampler.Process(nil, c.intermediate)
		output.queue = passed[:margin]
		heldBack = len(silence) - len(passed) // the same for every output
	}
	return heldBack + margin
}

// groupDelayMs returns the group delay at 1 kHz of a filter that runs at 16 kHz, from the change of
// its phase over 1 Hz.
func groupDelayMs(filter dsp.Cascade) float64 {
	below := filter.Response((delayReferenceHz - 0.5) / intermediateRateHz)
	above := filter.Response((delayReferenceHz + 0.5) / intermediateRateHz)
	radiansPerHz := cmplx.Phase(below / above)
	return 1000 * radiansPerHz / (2 * math.Pi)
}

// DelayMs returns what the conversion adds between the input and the output, at 1 kHz.
func (c *Converter) DelayMs() float64 { return c.delayMs }

// Process takes the input, which it may alter, and fills stereo with a left and a right sample for
// each of its samples.
func (c *Converter) Process(stereo, input []float32) error {
	if len(input) == 0 {
		return nil
	}
	spoken := c.toEngineRate(input)

	for side := range c.outputs {
		output := &c.outputs[side]
		output.voice = slices.Grow(output.voice[:0], len(spoken))[:len(spoken)]
	}
	if err := c.engine.Process(c.outputs[0].voice, c.outputs[1].voice, spoken); err != nil {
		return err
	}

	for side := range c.outputs {
		c.toDeviceRate(&c.outputs[side])
		c.outputs[side].dequeue(stereo[side:], len(input))
	}
	return nil
}

// toEngineRate clamps the device's input in place, and returns it at 8 kHz: it resamples to 16 kHz,
// low-pass filters, and keeps every other sample. The result lasts until the next call.
func (c *Converter) toEngineRate(input []float32) []float32 {
	for i, sample := range input {
		input[i] = clampInput(sample)
	}

	path := &c.input
	c.intermediate = path.resampler.Process(c.intermediate[:0], input)
	path.antiAlias.Process(c.intermediate)

	path.voice = path.voice[:0]
	for _, sample := range c.intermediate {
		if !path.dropNext {
			path.voice = append(path.voice, sample)
		}
		path.dropNext = !path.dropNext
	}
	return path.voice
}

// toDeviceRate adds a path's latest chunk of voice to its queue. It interpolates to 16 kHz by
// inserting zeros and low-pass filtering, and resamples from there.
func (c *Converter) toDeviceRate(path *outputPath) {
	c.intermediate = c.intermediate[:0]
	for _, sample := range path.voice {
		c.intermediate = append(c.intermediate, 2*sample, 0) // doubled, since the zeros halve the gain
	}
	path.antiImage.Process(c.intermediate)
	path.queue = path.resampler.Process(path.queue, c.intermediate)
}

// dequeue moves the oldest n samples of the queue to every other place of an interleaved stereo signal.
func (p *outputPath) dequeue(interleaved []float32, n int) {
	for i := range n {
		interleaved[2*i] = p.queue[i]
	}
	left := copy(p.queue, p.queue[n:])
	p.queue = p.queue[:left]
}
