package sources

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/dsp"
)

// pulseFrames is the length of the impulse response of the banks' prototype filter.
const pulseFrames = 2 * dsp.SynthesisDelayFrames

// A pulse is that impulse response, as a Fourier series over its own length. Term k has k cycles in it.
type pulse [9]float64

// newPulse samples the prototype's frequency response for the terms. Those beyond the last are zero.
func newPulse() *pulse {
	var p pulse
	for k := range p {
		p[k] = 2 * dsp.BankResponse(float64(k)/pulseFrames) / pulseFrames
	}
	p[0] /= 2
	return &p
}

// at returns the response at a time in frames from its centre.
func (p *pulse) at(time float64) float64 {
	if math.Abs(time) >= pulseFrames/2 {
		return 0
	}
	var sum float64
	for k, term := range p {
		sum += term * math.Cos(2*math.Pi*float64(k)*time/pulseFrames)
	}
	return sum
}

// phasor returns exp(j·2π·cycles).
func phasor(cycles float64) complex128 { return cmplx.Rect(1, 2*math.Pi*cycles) }
