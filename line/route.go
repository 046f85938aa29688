package line

import (
	"math"
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/group"
)

const (
	// homogeneousKm is the longest section within which third-order products add in voltage (G.222 §2.4).
	homogeneousKm = 280
	// regulatedSpans is how many spans one regulator serves on coaxial cable.
	regulatedSpans = 3

	// An equaliser's error is a few slow ripples across the band, each of this r.m.s.
	// size: a design value.
	residualRipples, residualDB = 4, 0.004
)

// A part is what sets one stage apart from the others: a span and its repeater, or the
// sum of many.
type part struct {
	repeaters      int
	lengthKm       float64
	second, third  float64 // weights of one repeater's coefficients
	residualDB     [residualRipples]float64
	reflectionSign float64
	reflectionKm   float64 // the span's true length; zero for no reflection
	// A regulated part has a regulator for the last stretchKm of cable, up to its own end.
	stretchKm float64
	station   bool // whether a station follows it
}

// buildElements turns the sections into elements, in the order that the signal meets them.
func buildElements(c Config, layout *group.Layout, start Conditions, random *rand.Rand) ([]element, error) {
	const firstStream = 16
	var elements []element
	var radioMet bool
	for sections := c.Sections; len(sections) > 0; {
		system, run := sections[0].System, 1
		for run < len(sections) && sections[run].System.Name == system.Name {
			run++
		}
		at := site{system, sections[:run], c.Model, c.Plan, layout, start, random, c.Seed, firstStream + uint64(len(elements)), false}
		build := cableElements
		if system.radio != nil {
			at.fades, radioMet = !radioMet, true
			build = system.radio.elements
		}
		more, err := build(at)
		if err != nil {
			return nil, err
		}
		elements, sections = append(elements, more...), sections[run:]
	}
	return elements, nil
}

func coaxialElements(at site) ([]element, error) {
	parts := repeaterParts(at.sections, regulatedSpans, at.random)
	if len(parts) == 0 {
		return nil, nil
	}
	if at.model == Lumped {
		parts = []part{lump(parts)}
	}
	d, err := newDesign(at.system, at.plan, at.layout)
	stages := make([]element, len(parts))
	for i := 0; i < len(parts) && err == nil; i++ {
		stages[i], err = newStage(d, parts[i], len(parts), at.start, at.seed, at.firstStream+uint64(i))
	}
	return stages, err
}

// repeaterParts lays out the repeaters of sections that have the same plant.
func repeaterParts(sections []Section, stretchSpans int, random *rand.Rand) []part {
	var parts []part
	var homogeneous [][2]int // ranges of parts
	for _, s := range sections {
		repeaters := s.System.Repeaters(s.LengthKm)
		first := len(parts)
		for i := range repeaters {
			spanKm := s.LengthKm / float64(repeaters)
			p := part{repeaters: 1, lengthKm: spanKm, reflectionSign: randomSign(random)}
			// Spans differ by a few per cent, so their reflections do not all add in phase.
			p.reflectionKm = s.System.SpanKm * (1 + 0.03*(2*random.Float64()-1))
			for k := range p.residualDB {
				p.residualDB[k] = residualDB * random.NormFloat64()
			}
			if (i+1)%stretchSpans == 0 || i == repeaters-1 {
				p.stretchKm = float64(i%stretchSpans+1) * spanKm
			}
			p.station = s.Station && i == repeaters-1
			parts = append(parts, p)
		}
		pieces := min(int(math.Ceil(s.LengthKm/homogeneousKm-1e-9)), repeaters)
		for i := range pieces {
			homogeneous = append(homogeneous, [2]int{first + i*repeaters/pieces, first + (i+1)*repeaters/pieces})
		}
	}

	// An equaliser cancels its span's phase, so every product would add in voltage. Seeded
	// signs and sizes make the sums those of addition in power instead.
	for i, w := range powerWeights(len(parts), random) {
		parts[i].second = w
	}
	var voltages, powers float64
	weights := powerWeights(len(homogeneous), random)
	for i, h := range homogeneous {
		n := float64(h[1] - h[0])
		voltages, powers = voltages+weights[i]*n, powers+n*n
	}
	for i, h := range homogeneous {
		// Sections of unequal length leave a gap, which all the repeaters share.
		for j := h[0]; j < h[1]; j++ {
			parts[j].third = weights[i] + (math.Sqrt(powers)-voltages)/float64(len(parts))
		}
	}
	return parts
}

func randomSign(random *rand.Rand) float64 { return float64(1 - 2*random.IntN(2)) }

// powerWeights returns n weights, of size about 1, whose sum is √n.
func powerWeights(n int, random *rand.Rand) []float64 {
	weights := make([]float64, n)
	var sum float64
	for i := range weights {
		weights[i] = randomSign(random)
		sum += weights[i]
	}
	for i := range weights {
		weights[i] += (math.Sqrt(float64(n)) - sum) / float64(n)
	}
	return weights
}

// lump adds parts into one, which keeps one regulated stretch and no reflections.
func lump(parts []part) part {
	var sum part
	for _, p := range parts {
		sum.repeaters += p.repeaters
		sum.lengthKm += p.lengthKm
		sum.station = p.station
		sum.second += p.second
		sum.third += p.third
		sum.stretchKm = max(sum.stretchKm, p.stretchKm)
		for k, db := range p.residualDB {
			sum.residualDB[k] += db
		}
	}
	return sum
}
