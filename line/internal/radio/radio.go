// Package radio is the plant of radio relay, HF radio and the maritime satellite circuit.
//
// None has a waveform at radio frequency. A relay's hops act on the baseband as FM receivers
// would: they add noise that rises with frequency, clicks near the threshold, and intermodulation,
// while each hop's carrier fades on its own. A radiotelephone, by HF or by satellite, has only one
// channel. It takes that down to its complex envelope, one sample a frame, and works on that.
package radio

import (
	"math"
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// forcedFade is true of the one path of a line that takes the forced fade.
type forcedFade bool

// carrierPower returns the share of the carrier's power that the forced fade leaves on this path.
func (f forcedFade) carrierPower(setting *plant.Setting) float64 {
	if f {
		return setting.CarrierPower
	}
	return 1
}

// hopForEachSection builds one radiotelephone hop for each section. Only the first can take the forced fade.
func hopForEachSection(spec plant.Spec, newHop func(plant.Spec) (plant.Element, error)) ([]plant.Element, error) {
	var hops []plant.Element
	for range spec.Sections {
		hop, err := newHop(spec)
		if err != nil {
			return nil, err
		}
		hops = append(hops, hop)
		spec.TakesForcedFade = false
	}
	return hops, nil
}

// splitGenerator returns a new generator of random numbers, seeded from another. What its owner draws
// while the line runs then has no effect on anything else.
func splitGenerator(parent *rand.Rand) *rand.Rand {
	return rand.New(rand.NewPCG(parent.Uint64(), parent.Uint64()))
}

// A poissonProcess counts random events whose rate may change. It does so by time rescaling: counted
// in expected events, the waits between events are exponential with a mean of 1, whatever the rate.
type poissonProcess struct {
	random *rand.Rand
	wait   float64 // for the next event, in expected events
}

// newPoissonProcess returns a process with a generator of its own, seeded from parent.
func newPoissonProcess(parent *rand.Rand) poissonProcess {
	random := splitGenerator(parent)
	return poissonProcess{random: random, wait: random.ExpFloat64()}
}

// count moves on by a time in which a number of events are expected, and returns how many there were.
func (p *poissonProcess) count(expected float64) int {
	events := 0
	p.wait -= expected
	for p.wait < 0 {
		events++
		p.wait += p.random.ExpFloat64()
	}
	return events
}

// unitPhasor returns exp(j·2π·cycles).
func unitPhasor(cycles float64) complex128 {
	sin, cos := math.Sincos(2 * math.Pi * cycles)
	return complex(cos, sin)
}

// power returns |z|².
func power(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// scaled returns z times a real gain, in two multiplications where a complex product takes four.
func scaled(z complex128, gain float64) complex128 { return complex(gain*real(z), gain*imag(z)) }

// complexGaussian draws a circular complex Gaussian number of a mean power.
func complexGaussian(random *rand.Rand, meanPower float64) complex128 {
	z := complex(random.NormFloat64(), random.NormFloat64())
	return scaled(z, math.Sqrt(meanPower/2))
}
