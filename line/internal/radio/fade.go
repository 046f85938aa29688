package radio

import (
	"math"
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// The fading of a line-of-sight hop in its worst month. All are design values.
const (
	// A hop spends multipathShare of the time in spells of multipath, and is calm between them.
	multipathShare, meanSpellS = 0.06, 1200
	// A path's gain is drawn every knotS, and moves in a straight line between. Its slowness
	// gives the bursts of 1 to 10 s that G.442 describes.
	knotS, knotCorrelation = 10, 0.99
	// protectionDifference is the mean square difference between the gains of the working
	// and the protection channel.
	protectionDifference = 0.0042
)

// A hop is the path between two radio stations. In a spell of multipath its gain is a complex
// Gaussian process, and so fades as Rayleigh's law says. The receiver takes the stronger of the
// working channel and a protection channel, which fades almost alike.
type hop struct {
	random    *rand.Rand
	multipath bool
	knotsLeft int // of the spell, or of the calm
	// The gains of the two channels, at the last knot and the next.
	from, to [2]complex128
}

func calmGains() [2]complex128 { return [2]complex128{1, 1} }

func newHop(random *rand.Rand) hop {
	h := hop{random: branch(random), to: calmGains()}
	h.begin(h.random.Float64() < multipathShare)
	return h
}

func (h *hop) begin(multipath bool) {
	meanKnots := float64(meanSpellS / knotS)
	if !multipath {
		meanKnots *= (1 - multipathShare) / multipathShare
	}
	h.multipath, h.knotsLeft = multipath, 1+int(meanKnots*h.random.ExpFloat64())
}

// advance moves on to the next knot, and reports whether the hop is disturbed on the way.
func (h *hop) advance() bool {
	if h.knotsLeft--; h.knotsLeft <= 0 {
		h.begin(!h.multipath)
	}
	h.from = h.to
	working, difference := h.to[0], h.to[1]-h.to[0]
	switch {
	case h.multipath:
		const fresh = 1 - knotCorrelation*knotCorrelation
		working = knotCorrelation*working + gaussian(h.random, fresh)
		difference = knotCorrelation*difference + gaussian(h.random, fresh*protectionDifference)
	case h.to == calmGains():
		return false
	case power(working-1) < 1e-3:
		working, difference = 1, 0
	default: // the second ray dies away
		const left = 0.8
		working, difference = 1+left*(working-1), left*difference
	}
	h.to = [2]complex128{working, working + difference}
	return true
}

// carrier returns the received power against the calm one, at a share of the way between knots.
func (h *hop) carrier(share float64) float64 {
	at := complex(share, 0)
	return max(power(h.from[0]+at*(h.to[0]-h.from[0])), power(h.from[1]+at*(h.to[1]-h.from[1])))
}

// A hopWeather is the fading of hops in tandem, each on its own. Time starts with none faded.
type hopWeather struct {
	hops      []hop
	disturbed []int // the hops that are not calm, in order
	knots     int
}

func newHopWeather(hops int, random *rand.Rand) *hopWeather {
	w := &hopWeather{disturbed: make([]int, 0, hops)}
	for range hops {
		w.hops = append(w.hops, newHop(random))
	}
	return w
}

// moveTo goes forward to a time, and returns its share of the way between knots.
func (w *hopWeather) moveTo(seconds float64) float64 {
	for ; float64(w.knots)*knotS <= seconds; w.knots++ {
		w.disturbed = w.disturbed[:0]
		for i := range w.hops {
			if w.hops[i].advance() {
				w.disturbed = append(w.disturbed, i)
			}
		}
	}
	return seconds/knotS - float64(w.knots-1)
}

// scatter is the gain of a path that many moving reflectors make: of unit mean power, Rayleigh
// distributed, with a Gaussian Doppler spectrum. It is a sum of rays.
type scatter struct {
	rays, turns [scatterRays]complex128
	shifts      [scatterRays]float64 // in standard deviations
}

const scatterRays = 24

func newScatter(spreadHz float64, random *rand.Rand) *scatter {
	var s scatter
	for i := range s.rays {
		// One ray near the middle of each equal share of the spectrum.
		share := (float64(i) + 0.25 + random.Float64()/2) / scatterRays
		s.rays[i], s.shifts[i] = turn(random.Float64())/complex(math.Sqrt(scatterRays), 0), math.Sqrt2*math.Erfinv(2*share-1)
	}
	s.spread(spreadHz)
	return &s
}

// spread sets the Doppler spread, which is twice the standard deviation of the shifts.
func (s *scatter) spread(hz float64) {
	for i, shift := range s.shifts {
		s.turns[i] = turn(shift * hz / 2 * plant.FrameSeconds)
	}
}

// next returns the gain, and moves on by a frame.
func (s *scatter) next() (gain complex128) {
	for i := range s.rays {
		gain += s.rays[i]
		s.rays[i] *= s.turns[i]
	}
	return gain
}

func turn(cycles float64) complex128 {
	sin, cos := math.Sincos(2 * math.Pi * cycles)
	return complex(cos, sin)
}

func power(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

func scaled(z complex128, gain float64) complex128 { return complex(gain*real(z), gain*imag(z)) }

// gaussian returns a complex Gaussian number of a mean power.
func gaussian(random *rand.Rand, meanPower float64) complex128 {
	return scaled(complex(random.NormFloat64(), random.NormFloat64()), math.Sqrt(meanPower/2))
}
