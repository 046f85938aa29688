package live

import (
	"fmt"
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
)

const (
	maxRateHz = 384000
	midRateHz = 2 * channel.RateHz
)

// A Converter runs an engine at a device's rate. It gives one frame for each sample that
// it takes, at a fixed delay.
//
// Resampling straight to 8 kHz and back would cost 12 ms. So the resamplers go only as far
// as 16 kHz, and the sharp cut is left to an elliptic filter, which has little delay.
type Converter struct {
	engine  *Engine
	in      leg
	out     [2]leg
	odd     bool // whether the next sample at 16 kHz is one to drop
	mid     []float32
	delayMs float64

	ready [2][]float32 // at the device's rate
}

// A leg is the way between the device and one of the engine's signals.
type leg struct {
	resampler *dsp.Resampler
	lowPass   dsp.Cascade
	state     [][2]float64
	voice     []float32
}

func newLeg(fromHz, toHz int, lowPass dsp.Cascade) (leg, error) {
	resampler, err := dsp.NewResampler(fromHz, toHz, channel.HighHz)
	return leg{resampler: resampler, lowPass: lowPass, state: make([][2]float64, len(lowPass))}, err
}

// filter runs the low-pass in place. A dsp.IIR would want many signals side by side.
func (l leg) filter(samples []float32) {
	const bias = 1e-20 // keeps subnormals out of silence
	for i, sample := range samples {
		x := float64(sample) + bias
		for k, s := range l.lowPass {
			y := s.B0*x + l.state[k][0]
			l.state[k] = [2]float64{s.B1*x - s.A1*y + l.state[k][1], s.B2*x - s.A2*y}
			x = y
		}
		samples[i] = float32(x)
	}
}

// NewConverter joins an engine to a device.
func NewConverter(e *Engine, rateHz int) (*Converter, error) {
	if rateHz < channel.RateHz || rateHz > maxRateHz {
		return nil, fmt.Errorf("the sample rate is %d Hz: use %d to %d", rateHz, channel.RateHz, maxRateHz)
	}
	// It stops by 4600 Hz, the lowest frequency that would fold into the channel.
	lowPass, err := dsp.Elliptic(9, float64(channel.HighHz)/midRateHz, 0.01, 90)
	if err != nil {
		return nil, err
	}
	c := &Converter{engine: e}
	if c.in, err = newLeg(rateHz, midRateHz, lowPass); err != nil {
		return nil, err
	}
	// Fill the resamplers with silence. What they hold back is their delay, give or take a
	// sample at 16 kHz, for which there is a margin.
	silence, margin := make([]float32, rateHz/10), rateHz/midRateHz+2
	c.mid = c.in.resampler.Process(nil, silence)
	for i := range c.out {
		if c.out[i], err = newLeg(midRateHz, rateHz, lowPass); err != nil {
			return nil, err
		}
		c.ready[i] = c.out[i].resampler.Process(nil, c.mid)
		c.delayMs = 1000 * float64(len(silence)-len(c.ready[i])+margin) / float64(rateHz)
		c.ready[i] = c.ready[i][:margin]
	}
	radiansPerHz := cmplx.Phase(lowPass.Response(999.5/midRateHz) / lowPass.Response(1000.5/midRateHz))
	c.delayMs += 2 * 1000 * radiansPerHz / (2 * math.Pi)
	return c, nil
}

// DelayMs returns what the conversion adds between the input and the output, at 1 kHz.
func (c *Converter) DelayMs() float64 { return c.delayMs }

// Process takes the input, which it may alter, and fills stereo with a left and a right
// sample for each of its samples.
func (c *Converter) Process(stereo, input []float32) error {
	for i, sample := range input {
		input[i] = tame(sample)
	}
	c.mid = c.in.resampler.Process(c.mid[:0], input)
	c.in.filter(c.mid)
	spoken, left, right := c.in.voice[:0], c.out[0].voice[:0], c.out[1].voice[:0]
	for _, sample := range c.mid {
		if !c.odd {
			spoken, left, right = append(spoken, sample), append(left, 0), append(right, 0)
		}
		c.odd = !c.odd
	}
	c.in.voice, c.out[0].voice, c.out[1].voice = spoken, left, right
	if err := c.engine.Process(left, right, spoken); err != nil {
		return err
	}
	for side, out := range c.out {
		c.mid = c.mid[:0]
		for _, sample := range out.voice {
			c.mid = append(c.mid, 2*sample, 0)
		}
		out.filter(c.mid)
		ready := out.resampler.Process(c.ready[side], c.mid)
		for i := range input {
			stereo[2*i+side] = ready[i]
		}
		c.ready[side] = ready[:copy(ready, ready[len(input):])]
	}
	return nil
}
