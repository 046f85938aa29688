// Package subscriber draws the two-wire plant of a telephone subscriber at random: the loop, the telephone and the
// exchange's balance network.
//
// An exchange has one compromise network for loops of every length, so most are poorly balanced. G.122 §4.3 plans for
// a balance return loss for echo with a mean of 11 dB and a standard deviation of 3 dB. The distributions here are
// design values, chosen to look like local plant and to give the population those two figures.
package subscriber

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// A Subscriber is the plant of one end, written as package hybrid parses it.
type Subscriber struct {
	// Port and Balance are the exchange's impedances, and Set is the telephone's.
	Port, Balance, Set string
	// Cable lists the loop's pieces, one of which has no length of its own and is LoopKm long.
	Cable  string
	LoopKm float64
}

const (
	// The lengths of loops are log-normal, with this median and this standard deviation of their logarithm.
	medianKm  = 2.4
	logSpread = 0.44
	// Longer and shorter ones are drawn again.
	shortestKm = 0.2
	longestKm  = 9

	// thinCableKm is the most of the thinnest cable that a loop has, next to the exchange. Thicker cable follows, to
	// keep the resistance within what the exchange can signal through.
	thinCableKm = 2.5
	// loadedFromKm, 18 000 feet, is the length from which a loop has loading coils.
	loadedFromKm = 5.5

	// tapShare of the loops with no loading have a bridged tap, of up to longestTapKm.
	tapShare      = 0.5
	shortestTapKm = 0.05
	longestTapKm  = 0.8
)

// Draw returns the subscriber that a seed picks.
func Draw(seed uint64) Subscriber {
	random := rand.New(rand.NewPCG(seed, 0))
	var s Subscriber
	lengthKm := drawLengthKm(random)
	s.Cable, s.LoopKm = drawCable(random, lengthKm)
	s.Set = drawTelephone(random)
	s.Port, s.Balance = drawExchange(random, lengthKm >= loadedFromKm)
	return s
}

func drawLengthKm(random *rand.Rand) float64 {
	for {
		km := medianKm * math.Exp(logSpread*random.NormFloat64())
		if shortestKm <= km && km <= longestKm {
			return inTensOfMetres(km)
		}
	}
}

// drawCable returns the pieces of a loop of a length, and the length of the piece that does not give its own.
func drawCable(random *rand.Rand, lengthKm float64) (cable string, restKm float64) {
	if lengthKm >= loadedFromKm {
		return pick(random, "0.5mm H88", "0.63mm H88"), lengthKm
	}

	thinKm := inTensOfMetres(between(random, 0.2, 0.8) * min(lengthKm, thinCableKm))
	cable = fmt.Sprintf("0.4mm %gkm + ", thinKm)
	if random.Float64() < tapShare {
		cable += fmt.Sprintf("tap 0.4mm %gkm + ", inTensOfMetres(between(random, shortestTapKm, longestTapKm)))
	}
	return cable + pick(random, "0.4mm", "0.5mm", "0.5mm", "0.63mm"), inTensOfMetres(lengthKm - thinKm)
}

// drawTelephone returns an impedance. A telephone with an induction coil is a resistance and a little inductance.
func drawTelephone(random *rand.Rand) string {
	return fmt.Sprintf("%.0f+%.0fmH", between(random, 450, 800), between(random, 5, 30))
}

// drawExchange returns the impedances of a hybrid, whose balance network is of a standard kind with some tolerance.
// A loaded loop has a higher impedance, and is given a network of its own.
func drawExchange(random *rand.Rand, loaded bool) (port, balance string) {
	const tolerance = 0.05
	within := func(nominal float64) float64 { return nominal * between(random, 1-tolerance, 1+tolerance) }
	if loaded {
		return "900", fmt.Sprintf("%.0f+(%.0f||%.0fnF)", within(100), within(1300), within(20))
	}
	ohms := pick(random, 600.0, 900.0, 900.0)
	return fmt.Sprint(ohms), fmt.Sprintf("%.0f", within(ohms))
}

func between(random *rand.Rand, least, most float64) float64 {
	return least + (most-least)*random.Float64()
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// inTensOfMetres rounds a length, so that it can be written out exactly.
func inTensOfMetres(km float64) float64 { return math.Round(km*100) / 100 }

// String describes the subscriber by the keys that would give a fixed one the same plant.
func (s Subscriber) String() string {
	return fmt.Sprintf("cable=%s; loop_km=%g; set=%s; port=%s; balance=%s", s.Cable, s.LoopKm, s.Set, s.Port, s.Balance)
}
