package line

import (
	"math"
	"math/rand/v2"
)

// A reception is what FM receivers in tandem give, against what one gives in calm.
type reception struct {
	// gain is that of the signal, which FM keeps at 1 above the threshold.
	gain float64
	// hiss is the power of the smooth noise.
	hiss float64
	// slips is the rate at which the phase slips a cycle and makes a click, as a share of
	// the r.m.s. bandwidth of the receiver.
	slips float64
}

// receive returns what one receiver gives when its carrier has a share of its calm power. The
// threshold follows Rice's theory of clicks, for an unmodulated carrier.
func receive(carrier, calmCarrierToNoise float64) reception {
	// Far above the threshold there is no need to work it out. Below it the limiter runs out
	// of gain, at a ratio that is a design value, and the output dies with the carrier.
	const clearRatio, limitingRatio, leastCarrier = 40, 2, 1e-12
	carrier = max(carrier, leastCarrier)
	ratio := carrier * calmCarrierToNoise
	if ratio > clearRatio {
		return reception{gain: 1, hiss: 1 / carrier}
	}
	limiting := min(ratio/limitingRatio, 1)
	return reception{
		gain: -math.Expm1(-ratio) * limiting, hiss: limiting * limiting / carrier,
		slips: math.Erfc(math.Sqrt(ratio)) * limiting * limiting,
	}
}

// add puts another receiver in tandem.
func (r *reception) add(other reception) {
	r.gain, r.hiss, r.slips = r.gain*other.gain, r.hiss+other.hiss, r.slips+other.slips
}

// A clicker counts the events of a Poisson process whose rate may change.
type clicker struct {
	random *rand.Rand
	wait   float64 // for the next event, in expected events
}

func newClicker(random *rand.Rand) clicker {
	own := branch(random)
	return clicker{own, own.ExpFloat64()}
}

// count returns how many events fall in a time in which a number are expected.
func (c *clicker) count(expected float64) (events int) {
	for c.wait -= expected; c.wait < 0; c.wait += c.random.ExpFloat64() {
		events++
	}
	return events
}
