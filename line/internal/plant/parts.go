package plant

import (
	"math"
	"math/rand/v2"
)

const (
	// homogeneousKm is the longest section within which third-order products add in voltage (G.222 §2.4).
	homogeneousKm = 280
	// RegulatedSpans is how many spans one regulator serves on coaxial cable.
	RegulatedSpans = 3

	// An equaliser's error is a few slow ripples across the band, each of this r.m.s.
	// size: a design value.
	residualRipples, residualDB = 4, 0.004
)

// A Part is what sets one stage apart from the others: a span and its repeater, or the
// sum of many.
type Part struct {
	Repeaters      int
	LengthKm       float64
	Second, Third  float64 // weights of one repeater's coefficients
	ResidualDB     [residualRipples]float64
	ReflectionSign float64
	ReflectionKm   float64 // the span's true length; zero for no reflection
	// A regulated part has a regulator for the last StretchKm of cable, up to its own end.
	StretchKm float64
	Station   bool // whether a station follows it
}

// RepeaterParts lays out the repeaters of sections that have the same plant.
func RepeaterParts(sections []Section, stretchSpans int, random *rand.Rand) []Part {
	var parts []Part
	var homogeneous [][2]int // ranges of parts
	for _, s := range sections {
		repeaters := s.System.Repeaters(s.LengthKm)
		first := len(parts)
		for i := range repeaters {
			spanKm := s.LengthKm / float64(repeaters)
			p := Part{Repeaters: 1, LengthKm: spanKm, ReflectionSign: RandomSign(random)}
			// Spans differ by a few per cent, so their reflections do not all add in phase.
			p.ReflectionKm = s.System.SpanKm * (1 + 0.03*(2*random.Float64()-1))
			for k := range p.ResidualDB {
				p.ResidualDB[k] = residualDB * random.NormFloat64()
			}
			if (i+1)%stretchSpans == 0 || i == repeaters-1 {
				p.StretchKm = float64(i%stretchSpans+1) * spanKm
			}
			p.Station = s.Station && i == repeaters-1
			parts = append(parts, p)
		}
		pieces := min(int(math.Ceil(s.LengthKm/homogeneousKm-1e-9)), repeaters)
		for i := range pieces {
			homogeneous = append(homogeneous, [2]int{first + i*repeaters/pieces, first + (i+1)*repeaters/pieces})
		}
	}

	// An equaliser cancels its span's phase, so every product would add in voltage. Seeded
	// signs and sizes make the sums those of addition in power instead.
	for i, w := range PowerWeights(len(parts), random) {
		parts[i].Second = w
	}
	var voltages, powers float64
	weights := PowerWeights(len(homogeneous), random)
	for i, h := range homogeneous {
		n := float64(h[1] - h[0])
		voltages, powers = voltages+weights[i]*n, powers+n*n
	}
	for i, h := range homogeneous {
		// Sections of unequal length leave a gap, which all the repeaters share.
		for j := h[0]; j < h[1]; j++ {
			parts[j].Third = weights[i] + (math.Sqrt(powers)-voltages)/float64(len(parts))
		}
	}
	return parts
}

// RandomSign returns 1 or -1.
func RandomSign(random *rand.Rand) float64 { return float64(1 - 2*random.IntN(2)) }

// PowerWeights returns n weights, of size about 1, whose sum is √n.
func PowerWeights(n int, random *rand.Rand) []float64 {
	weights := make([]float64, n)
	var sum float64
	for i := range weights {
		weights[i] = RandomSign(random)
		sum += weights[i]
	}
	for i := range weights {
		weights[i] += (math.Sqrt(float64(n)) - sum) / float64(n)
	}
	return weights
}

// Lump adds parts into one, which keeps one regulated stretch and no reflections.
func Lump(parts []Part) Part {
	var sum Part
	for _, p := range parts {
		sum.Repeaters += p.Repeaters
		sum.LengthKm += p.LengthKm
		sum.Station = p.Station
		sum.Second += p.Second
		sum.Third += p.Third
		sum.StretchKm = max(sum.StretchKm, p.StretchKm)
		for k, db := range p.ResidualDB {
			sum.ResidualDB[k] += db
		}
	}
	return sum
}
