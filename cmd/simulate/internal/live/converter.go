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
	out     [2 * Tracks]leg // left and right of each track
	odd     bool            // whether the next sample at 16 kHz is one to drop
	mid     []float32
	delayMs float64
}

// A leg is the way between the device and one of the engine's signals.
type leg struct {
	resampler *dsp.Resampler
	lowPass   *dsp.CascadeFilter
	voice     []float32 // at the engine's rate
	ready     []float32 // at the device's
}

func newLeg(fromHz, toHz int, lowPass dsp.Cascade) (leg, error) {
	resampler, err := dsp.NewResampler(fromHz, toHz, channel.HighHz)
	return leg{resampler: resampler, lowPass: dsp.NewCascadeFilter(lowPass)}, err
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
		ready := c.out[i].resampler.Process(nil, c.mid)
		c.delayMs = 1000 * float64(len(silence)-len(ready)+margin) / float64(rateHz)
		c.out[i].ready = ready[:margin]
	}
	radiansPerHz := cmplx.Phase(lowPass.Response(999.5/midRateHz) / lowPass.Response(1000.5/midRateHz))
	c.delayMs += 2 * 1000 * radiansPerHz / (2 * math.Pi)
	return c, nil
}

// DelayMs returns what the conversion adds between the input and the output, at 1 kHz.
func (c *Converter) DelayMs() float64 { return c.delayMs }

// Process takes the input, which it may alter, and fills stereo with a left and a right sample for
// each of its samples. Given [Tracks] times that room at every call, it fills in one track after another.
func (c *Converter) Process(stereo, input []float32) error {
	if len(input) == 0 {
		return nil
	}
	for i, sample := range input {
		input[i] = tame(sample)
	}
	c.mid = c.in.resampler.Process(c.mid[:0], input)
	c.in.lowPass.Process(c.mid)
	c.in.voice = c.in.voice[:0]
	for _, sample := range c.mid {
		if !c.odd {
			c.in.voice = append(c.in.voice, sample)
		}
		c.odd = !c.odd
	}
	var voices [len(c.out)][]float32
	legs, n := c.out[:len(stereo)/len(input)], len(c.in.voice)
	for k := range legs {
		legs[k].voice = slices.Grow(legs[k].voice[:0], n)[:n]
		voices[k] = legs[k].voice
	}
	if err := c.engine.play(voices[:len(legs)], c.in.voice); err != nil {
		return err
	}
	for k, out := range legs {
		c.mid = c.mid[:0]
		for _, sample := range out.voice {
			c.mid = append(c.mid, 2*sample, 0)
		}
		out.lowPass.Process(c.mid)
		ready, track := out.resampler.Process(out.ready, c.mid), stereo[k/2*2*len(input):]
		for i := range input {
			track[2*i+k%2] = ready[i]
		}
		legs[k].ready = ready[:copy(ready, ready[len(input):])]
	}
	return nil
}
