// Package radio is the plant of radio relay, HF radio and the maritime satellite circuit.
//
// None has a waveform at radio frequency. A relay's hops act on the baseband as FM receivers
// would, and a radiotelephone acts on the complex envelope of its one channel.
package radio

import (
	"math"
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// forcedFade is true of the one path of a line that takes the forced fade.
type forcedFade bool

// carrier returns the share of the carrier's power that the path has left.
func (f forcedFade) carrier(set *plant.Setting) float64 {
	if f {
		return set.CarrierPower
	}
	return 1
}

// eachSection builds one radiotelephone link for each section.
func eachSection(at plant.Spec, build func(plant.Spec) (plant.Element, error)) ([]plant.Element, error) {
	var elements []plant.Element
	for range at.Sections {
		e, err := build(at)
		if err != nil {
			return nil, err
		}
		elements, at.TakesForcedFade = append(elements, e), false
	}
	return elements, nil
}

// branch returns a generator of its own, seeded from another.
func branch(random *rand.Rand) *rand.Rand {
	return rand.New(rand.NewPCG(random.Uint64(), random.Uint64()))
}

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
