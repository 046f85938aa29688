package live

import (
	"fmt"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
)

const maxRateHz = 384000

// A Converter runs an engine at a device's rate. It gives one frame for each sample that
// it takes, at a fixed delay.
type Converter struct {
	engine      *Engine
	down        *dsp.Resampler
	up          [2]*dsp.Resampler
	input       []float32
	slow, ready [2][]float32
	delayMs     float64
}

// NewConverter joins an engine to a device.
func NewConverter(e *Engine, rateHz int) (*Converter, error) {
	if rateHz < channel.RateHz || rateHz > maxRateHz {
		return nil, fmt.Errorf("the sample rate is %d Hz: use %d to %d", rateHz, channel.RateHz, maxRateHz)
	}
	c := &Converter{engine: e}
	var err error
	if c.down, err = dsp.NewResampler(rateHz, channel.RateHz, channel.HighHz); err != nil {
		return nil, err
	}
	// Fill the filters with silence. What they hold back is their delay, give or take a
	// sample at 8 kHz, for which there is a margin.
	silence, margin := make([]float32, rateHz/10), rateHz/channel.RateHz+2
	c.input = c.down.Process(nil, silence)
	for i := range c.up {
		if c.up[i], err = dsp.NewResampler(channel.RateHz, rateHz, channel.HighHz); err != nil {
			return nil, err
		}
		c.ready[i] = c.up[i].Process(nil, c.input)
		c.delayMs = 1000 * float64(len(silence)-len(c.ready[i])+margin) / float64(rateHz)
		c.ready[i] = c.ready[i][:margin]
	}
	return c, nil
}

// DelayMs returns what the conversion adds between the input and the output.
func (c *Converter) DelayMs() float64 { return c.delayMs }

// Process takes the input, which it may alter, and fills stereo with a left and a right
// sample for each of its samples.
func (c *Converter) Process(stereo, input []float32) error {
	for i, sample := range input {
		input[i] = tame(sample)
	}
	c.input = c.down.Process(c.input[:0], input)
	for i := range c.slow {
		c.slow[i] = append(c.slow[i][:0], c.input...) // for the length
	}
	if err := c.engine.Process(c.slow[0], c.slow[1], c.input); err != nil {
		return err
	}
	for side, up := range c.up {
		ready := up.Process(c.ready[side], c.slow[side])
		for i := range input {
			stereo[2*i+side] = ready[i]
		}
		c.ready[side] = ready[:copy(ready, ready[len(input):])]
	}
	return nil
}
