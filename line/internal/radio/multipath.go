package radio

import "math/rand/v2"

// The fading of a line-of-sight hop in its worst month. All are design values.
const (
	// multipathShare is the share of the time that a hop spends in episodes of multipath.
	multipathShare = 0.06
	// meanEpisodeS is the mean length of one.
	meanEpisodeS = 1200
	// knotS is the time between knots, at which a path's gain is drawn. Between them it is interpolated linearly.
	knotS = 10
	// knotCorrelation is that of the gain from one knot to the next. Fading so slow gives the bursts of
	// 1 to 10 s that G.442 describes.
	knotCorrelation = 0.99
	// protectionDifference is the mean square difference between the gains of the working
	// and the protection channel.
	protectionDifference = 0.0042
)

// channelGains are the complex gains of a hop's two radio channels.
type channelGains struct{ working, protection complex128 }

// unfadedGains returns the gains of a hop that has no multipath.
func unfadedGains() channelGains { return channelGains{working: 1, protection: 1} }

// A hopFading is the fading of the path between two radio-relay stations.
//
// The path passes in and out of multipath as a two-state Markov process. In multipath its gain is a
// first-order autoregressive complex Gaussian process, and so fades as Rayleigh's law says. The
// receiver has selection diversity: it takes the stronger of the working channel and a protection
// channel, which fades almost alike.
type hopFading struct {
	random      *rand.Rand
	inMultipath bool
	knotsLeft   int          // until that changes
	from, to    channelGains // at the last knot and the next
}

// newHopFading returns a hop that has not faded yet, but may be at the start of an episode of
// multipath. It has a generator of its own, seeded from parent.
func newHopFading(parent *rand.Rand) hopFading {
	h := hopFading{random: splitGenerator(parent), to: unfadedGains()}
	h.enterState(h.random.Float64() < multipathShare)
	return h
}

// enterState begins an episode of multipath, or the time between two, and draws its exponential length.
func (h *hopFading) enterState(multipath bool) {
	meanKnots := float64(meanEpisodeS / knotS)
	if !multipath {
		meanKnots *= (1 - multipathShare) / multipathShare
	}
	h.inMultipath = multipath
	h.knotsLeft = 1 + int(meanKnots*h.random.ExpFloat64())
}

// advance moves on to the next knot, and reports whether the hop's gain differs from 1 on the way there.
func (h *hopFading) advance() (disturbed bool) {
	h.knotsLeft--
	if h.knotsLeft <= 0 {
		h.enterState(!h.inMultipath)
	}

	h.from = h.to
	switch {
	case h.inMultipath:
		h.to = h.from.nextInMultipath(h.random)
	case h.from == unfadedGains():
		return false
	default:
		h.to = h.from.nextInRecovery()
	}
	return true
}

// nextInMultipath draws the gains one knot later. The working channel, and the protection channel's
// difference from it, each take one step of an autoregression that keeps its mean power.
func (g channelGains) nextInMultipath(random *rand.Rand) channelGains {
	const innovationPower = 1 - knotCorrelation*knotCorrelation

	difference := g.protection - g.working
	working := knotCorrelation*g.working + complexGaussian(random, innovationPower)
	difference = knotCorrelation*difference + complexGaussian(random, innovationPower*protectionDifference)
	return channelGains{working: working, protection: working + difference}
}

// nextInRecovery returns the gains one knot later, after an episode of multipath. The second ray dies
// away, so they return exponentially to 1.
func (g channelGains) nextInRecovery() channelGains {
	const (
		// remaining is the share of the second ray that is left after a knot, a design value.
		remaining = 0.8
		// negligiblePower is where it counts as gone: 30 dB below the direct ray.
		negligiblePower = 1e-3
	)

	secondRay := g.working - 1
	if power(secondRay) < negligiblePower {
		return unfadedGains()
	}
	working := 1 + remaining*secondRay
	difference := remaining * (g.protection - g.working)
	return channelGains{working: working, protection: working + difference}
}

// carrierPower returns the power of the stronger channel against the unfaded one, at a fraction of the
// way from the last knot to the next.
func (h *hopFading) carrierPower(fraction float64) float64 {
	t := complex(fraction, 0)
	working := h.from.working + t*(h.to.working-h.from.working)
	protection := h.from.protection + t*(h.to.protection-h.from.protection)
	return max(power(working), power(protection))
}

// A tandemFading is the fading of hops in tandem, each on its own. Time starts with none faded.
type tandemFading struct {
	hops      []hopFading
	disturbed []int // the indices of the hops whose gain is not 1, in order
	nextKnot  int   // the number of the knot that the hops are moving to
}

// newTandemFading returns the fading of a number of hops, seeded from random.
func newTandemFading(hops int, random *rand.Rand) *tandemFading {
	f := &tandemFading{disturbed: make([]int, 0, hops)}
	for range hops {
		f.hops = append(f.hops, newHopFading(random))
	}
	return f
}

// advanceTo moves every hop forward to a time, and returns that time's fraction of the way between knots.
func (f *tandemFading) advanceTo(seconds float64) float64 {
	for float64(f.nextKnot)*knotS <= seconds {
		f.disturbed = f.disturbed[:0]
		for i := range f.hops {
			if f.hops[i].advance() {
				f.disturbed = append(f.disturbed, i)
			}
		}
		f.nextKnot++
	}
	return seconds/knotS - float64(f.nextKnot-1)
}
