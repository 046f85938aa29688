package hybrid

import (
	"math"
	"math/rand/v2"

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
var portFilter = dsp.Cascade{butterworth(150, true), butterworth(3700, false)}

// butterworth returns a second-order section, by the bilinear transform.
func butterworth(cornerHz float64, highPass bool) dsp.Section {
	k := math.Tan(math.Pi * cornerHz / sampleRateHz)
	a0 := 1 + math.Sqrt2*k + k*k
	s := dsp.Section{A1: 2 * (k*k - 1) / a0, A2: (1 - math.Sqrt2*k + k*k) / a0}
	if highPass {
		s.B0, s.B1, s.B2 = 1/a0, -2/a0, 1/a0
	} else {
		s.B0, s.B1, s.B2 = k*k/a0, 2*k*k/a0, k*k/a0
	}
	return s
}

// A cascadeState is the memory of a recursive filter of up to four sections.
type cascadeState [4][2]float64

func (c *cascadeState) next(filter dsp.Cascade, x float64) float64 {
	for i, s := range filter {
		z := &c[i]
		y := flush(s.B0*x + z[0])
		z[0], z[1] = s.B1*x-s.A1*y+z[1], s.B2*x-s.A2*y
		x = y
	}
	return x
}

// A halfConnection is one direction of a digital port, but for the coding.
type halfConnection struct {
	state    cascadeState
	waiting  [portDelaySamples]float64
	noiseRMS float64
}

func (h *halfConnection) filter(x float64) float64 {
	x = h.state.next(portFilter, x)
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
