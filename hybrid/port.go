package hybrid

import (
	"math/rand/v2"
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/hybrid/internal/voiceband"
	"github.com/longlines-fdm/longlines/level"
)

const (
	// portDelayMs is the fixed delay of a digital port in each direction, a design value.
	portDelayMs = 0.375
	// portDelaySamples is the same delay, which is a whole number of samples.
	portDelaySamples = portDelayMs * samplesPerMs

	// portHighPassHz is the corner below which the port takes out mains hum, a design value.
	portHighPassHz = 150
	// portLowPassHz is the corner above which it takes out the top of the band, a design value.
	portLowPassHz = 3700

	// portNoiseDBmp is the analogue noise at the two-wire port, a design value
	// 3 dB inside the allowance of Q.552 §3.3.2.1.
	portNoiseDBmp = -70
	// whiteWeightingDB is how much less white noise in 4 kHz reads on a psophometer (G.223 §4).
	whiteWeightingDB = 3.6
)

// portFilter is the band-pass filter in each direction of a digital port.
var portFilter = slices.Concat(
	voiceband.SecondOrderHighPass(portHighPassHz),
	voiceband.SecondOrderLowPass(portLowPassHz),
)

// A halfConnection is one direction of a digital port (Q.552), but for the coding.
type halfConnection struct {
	bandPass  *dsp.CascadeFilter
	delayLine [portDelaySamples]float64 // the oldest sample first
	noiseRMS  float64
	noise     float64 // the latest sample of it
}

// nextNoise draws a sample of the connection's analogue noise.
func (h *halfConnection) nextNoise(random *rand.Rand) float64 {
	h.noise = h.noiseRMS * random.NormFloat64()
	return h.noise
}

// filter passes one sample through the band-pass filter and the fixed delay.
func (h *halfConnection) filter(x float64) float64 {
	filtered := h.bandPass.Next(x)
	delayed := h.delayLine[0]
	copy(h.delayLine[:], h.delayLine[1:])
	h.delayLine[len(h.delayLine)-1] = filtered
	return delayed
}

// A digitalPort is the line card of a digital exchange (Q.552). The circuit is analogue on its far side too, so each
// direction is both coded and decoded. For each sample, call receive and then send.
type digitalPort struct {
	law    Codec
	input  halfConnection // from the two-wire port
	output halfConnection // towards it
	share  voiceband.Ramp // how far the port is faded in
	random *rand.Rand
}

// newDigitalPort returns the port of a Config, which passes signals unchanged if that has no codec.
func newDigitalPort(c Config, random *rand.Rand) digitalPort {
	p := digitalPort{
		input:  halfConnection{bandPass: dsp.NewCascadeFilter(portFilter)},
		output: halfConnection{bandPass: dsp.NewCascadeFilter(portFilter)},
		random: random,
	}
	p.fadeTo(c)
	p.share.Settle()
	return p
}

// fadeTo fades the port in or out, as a Config has a codec or not. A new law and new noise apply at once.
func (p *digitalPort) fadeTo(c Config) {
	p.share.Turn(c.Codec != Linear)
	if c.Codec == Linear {
		return // it fades out as it was
	}
	p.law = c.Codec
	inputNoise, outputNoise := c.portNoise()
	p.input.noiseRMS = whiteNoiseRMS(inputNoise)
	p.output.noiseRMS = whiteNoiseRMS(outputNoise)
}

// whiteNoiseRMS returns the RMS value of the white noise that gives a reading on a psophometer.
func whiteNoiseRMS(reading level.DBm0p) float64 {
	return level.Voice.RMS(level.DBm0(reading + whiteWeightingDB))
}

// portNoise returns the analogue noise of the two-wire port in each half connection, referred to 0 dBr.
func (c Config) portNoise() (input, output level.DBm0p) {
	if c.FourWire {
		return portNoiseDBmp, portNoiseDBmp
	}
	return level.DBm0p(portNoiseDBmp - c.TPadDB), level.DBm0p(portNoiseDBmp + c.RPadDB)
}

// receive passes a sample through the output connection, which quantises it, filters it and adds noise. It also
// moves any fade on by a sample.
func (p *digitalPort) receive(x float64) float64 {
	share := p.share.Next(voiceband.FadeStep)
	if share == 0 {
		return x
	}
	quantised := p.law.decode(p.law.encode(x))
	analogue := p.output.filter(quantised) + p.output.nextNoise(p.random)
	return voiceband.Mix(x, analogue, share)
}

// send passes a sample through the input connection, which filters it, adds noise and quantises it.
func (p *digitalPort) send(x float64) float64 {
	if p.share.Value() == 0 {
		return x
	}
	analogue := p.input.filter(x) + p.input.nextNoise(p.random)
	quantised := p.law.decode(p.law.encode(analogue))
	return voiceband.Mix(x, quantised, p.share.Value())
}
