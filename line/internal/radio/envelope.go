package radio

import (
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
)

// An envelopeConverter takes a line's only channel down to its complex envelope, one sample a frame, and
// puts it back. The magnitude of a sample is the envelope, and its frequency is the voice frequency.
//
// The method is band-pass sampling. A complex band-pass filter keeps the channel's positive frequencies,
// and its output is taken once a frame. The carrier is a multiple of 8 kHz, so it aliases to zero, and no
// mixer is needed. The way back interpolates with the same filter, and keeps the real part.
type envelopeConverter struct {
	frameSamples int
	// These are the filter's real and imaginary parts: reversed for decimation, in order for interpolation.
	downRe, downIm, upRe, upIm []float32
	// input holds the latest samples of the line, and output the overlap-add sum of those to come.
	input, output []float32
}

// newEnvelopeConverter returns the converter for a plan of one channel, on a line with frames of a length.
func newEnvelopeConverter(plan *group.Plan, frameSamples int) (*envelopeConverter, error) {
	// These are design values.
	const (
		centreHz    = 1700 // the voice frequency in the middle of the filter's pass band
		halfWidthHz = 2000 // of the pass band; the stop band starts where its first alias does
		rejectionDB = 90
	)

	channels := plan.Channels()
	carrierHz := channels[0].CarrierHz
	aliasesToZero := carrierHz != 0 && math.Mod(carrierHz, channel.RateHz) == 0
	if len(channels) != 1 || channels[0].Sideband != group.Upper || !aliasesToZero {
		return nil, fmt.Errorf(
			"plan %s does not suit a radiotelephone: use one channel, the upper sideband of a multiple of 8 kHz",
			plan.Name())
	}

	rateHz := float64(frameSamples * channel.RateHz)
	lowPass, err := dsp.Kaiser(halfWidthHz/rateHz, (channel.RateHz-halfWidthHz)/rateHz, rejectionDB)
	if err != nil {
		return nil, err
	}

	n := len(lowPass)
	c := &envelopeConverter{
		frameSamples: frameSamples,
		downRe:       dsp.Floats(n),
		downIm:       dsp.Floats(n),
		upRe:         dsp.Floats(n),
		upIm:         dsp.Floats(n),
		input:        dsp.Floats(n),
		output:       dsp.Floats(n),
	}
	centre := (carrierHz + centreHz) / rateHz
	for i, tap := range lowPass {
		bandPass := scaled(unitPhasor(centre*float64(i-n/2)), tap)
		// The positive frequencies hold half of a real signal's amplitude.
		c.downRe[n-1-i] = float32(2 * real(bandPass))
		c.downIm[n-1-i] = float32(2 * imag(bandPass))
		// Interpolation spreads one sample over a frame.
		c.upRe[i] = float32(float64(frameSamples) * real(bandPass))
		c.upIm[i] = float32(float64(frameSamples) * imag(bandPass))
	}
	return c, nil
}

// delaySamples returns the delay of down and up together, in samples of the line.
func (c *envelopeConverter) delaySamples() int { return len(c.input) - c.frameSamples }

// down takes the next frame of the line, and returns the next sample of the complex envelope.
func (c *envelopeConverter) down(frame []float32, vectors dsp.Vectors) complex128 {
	kept := copy(c.input, c.input[c.frameSamples:])
	copy(c.input[kept:], frame)

	re := vectors.Dot(c.input, c.downRe)
	im := vectors.Dot(c.input, c.downIm)
	return complex(float64(re), float64(im))
}

// up takes the next sample of the complex envelope, and writes the next frame of the line.
func (c *envelopeConverter) up(frame []float32, envelope complex128, vectors dsp.Vectors) {
	envelope = flushToZero(envelope)
	vectors.AddScaled(c.output, c.upRe, float32(real(envelope)))
	vectors.AddScaled(c.output, c.upIm, float32(-imag(envelope)))

	copy(frame, c.output)
	kept := copy(c.output, c.output[c.frameSamples:])
	clear(c.output[kept:])
}

// flushToZero returns z, or zero if it is tiny. That ends a decay long before it reaches the slow
// subnormal numbers.
func flushToZero(z complex128) complex128 {
	const negligiblePower = 1e-24 // 240 dB below full scale

	if power(z) < negligiblePower {
		return 0
	}
	return z
}
