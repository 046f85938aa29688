package hybrid

import (
	"math/rand/v2"
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

// portDelayMs is the fixed delay of a digital port in each direction, a design value.
const portDelayMs = 0.375

const (
	portDelaySamples = portDelayMs * samplesPerMs

	// portNoiseDBmp is the analogue noise at the two-wire port, a design value
	// 3 dB inside the allowance of Q.552 §3.3.2.1.
	portNoiseDBmp = -70
	// whiteWeightingDB is how much less white noise in 4 kHz reads on a psophometer (G.223 §4).
	whiteWeightingDB = 3.6
)

// portFilter takes out mains hum and the top of the band, in each direction.
var portFilter = slices.Concat(secondOrderHighPass(150), secondOrderLowPass(3700))

// secondOrderLowPass returns Butterworth's filter. The corner must lie below half the sample rate.
func secondOrderLowPass(cornerHz float64) dsp.Cascade {
	lowPass, _ := dsp.Butterworth(2, cornerHz/sampleRateHz)
	return lowPass
}

// secondOrderHighPass is the counterpart of secondOrderLowPass.
func secondOrderHighPass(cornerHz float64) dsp.Cascade {
	highPass, _ := secondOrderLowPass(cornerHz).HighPass(cornerHz / sampleRateHz)
	return highPass
}

// A halfConnection is one direction of a digital port, but for the coding.
type halfConnection struct {
	bandPass *dsp.CascadeFilter
	waiting  [portDelaySamples]float64
	noiseRMS float64
}

func (h *halfConnection) filter(x float64) float64 {
	x = h.bandPass.Next(x)
	y := h.waiting[0]
	copy(h.waiting[:], h.waiting[1:])
	h.waiting[len(h.waiting)-1] = x
	return y
}

// A digitalPort is the line card of a digital exchange (Q.552). The circuit is
// analogue on its far side too, so each direction is both coded and decoded.
type digitalPort struct {
	law     Codec
	in, out halfConnection
	used    ramp
	random  *rand.Rand
}

func newDigitalPort(random *rand.Rand) digitalPort {
	return digitalPort{
		in:     halfConnection{bandPass: dsp.NewCascadeFilter(portFilter)},
		out:    halfConnection{bandPass: dsp.NewCascadeFilter(portFilter)},
		random: random,
	}
}

func (p *digitalPort) configure(c Config) {
	p.used.turn(c.Codec != Linear)
	if c.Codec == Linear {
		return // it fades out as it was
	}
	p.law = c.Codec
	in, out := c.portNoise()
	p.in.noiseRMS = whiteRMS(in)
	p.out.noiseRMS = whiteRMS(out)
}

// whiteRMS returns the size of the white noise that gives a reading.
func whiteRMS(l level.DBm0p) float64 { return level.Voice.RMS(level.DBm0(l + whiteWeightingDB)) }

// portNoise refers the analogue noise of the two-wire port to 0 dBr.
func (c Config) portNoise() (in, out level.DBm0p) {
	if c.FourWire {
		return portNoiseDBmp, portNoiseDBmp
	}
	return level.DBm0p(portNoiseDBmp - c.TPadDB), level.DBm0p(portNoiseDBmp + c.RPadDB)
}

// receive is the output connection. It comes first in each sample.
func (p *digitalPort) receive(x float64) float64 {
	share := p.used.next(1.0 / fadeSamples)
	if share == 0 {
		return x
	}
	y := p.out.filter(p.law.decode(p.law.encode(x))) + p.out.noiseRMS*p.random.NormFloat64()
	return mix(x, y, share)
}

// send is the input connection.
func (p *digitalPort) send(x float64) float64 {
	if p.used.value == 0 {
		return x
	}
	y := p.in.filter(x) + p.in.noiseRMS*p.random.NormFloat64()
	return mix(x, p.law.decode(p.law.encode(y)), p.used.value)
}
