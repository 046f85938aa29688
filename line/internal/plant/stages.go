package plant

import (
	"math"
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/dsp"
)

const (
	// homogeneousKm is the longest section within which third-order products add in voltage (G.222 §2.4).
	homogeneousKm = 280
	// CoaxStretchSpans is how many spans one regulator serves on coaxial cable, a design value.
	CoaxStretchSpans = 3

	// equaliserRipples is the number of slow ripples across the band that make up an equaliser's
	// error, a design value.
	equaliserRipples = 4
	// equaliserRippleDB is the r.m.s. size of each, a design value.
	equaliserRippleDB = 0.004
	// spanTolerance is the most that a span's length differs from the nominal one, as a share of it:
	// a design value. It keeps the spans' reflections from all adding in phase.
	spanTolerance = 0.03
)

// A StageSpec is what sets one stage apart from the others. A stage is a span and its repeater, or
// the sum of many.
type StageSpec struct {
	Repeaters int
	LengthKm  float64
	// These weights scale the square and cube coefficients of one repeater.
	SecondOrderWeight, ThirdOrderWeight float64
	// EqualiserErrorDB holds the sizes of cosine ripples of 1, 2, 3 and 4 cycles up to the sample rate.
	EqualiserErrorDB [equaliserRipples]float64
	// ReflectionKm is the span's true length, or zero for no reflection. ReflectionSign is 1 or -1.
	ReflectionKm, ReflectionSign float64
	// StretchKm is the length of cable, up to the stage's own end, that its regulator serves. It is
	// zero if there is no regulator.
	StretchKm float64
	// Station says that a station follows the stage.
	Station bool
}

// AddEqualiserError adds the error of the stage's equalisers to a filter. Term k of a cepstrum is
// the size of a cosine ripple of k cycles in the logarithm of the gain.
func (s *StageSpec) AddEqualiserError(filter dsp.Cepstrum) {
	for i, rippleDB := range s.EqualiserErrorDB {
		filter[i+1] += rippleDB * NepersPerDB
	}
}

// LayOutRepeaters returns a stage for each span of sections that have the same plant, with a
// regulator after every stretchSpans spans and at the end of each section.
//
// An equaliser cancels its span's phase, so in this model the products of all the repeaters would
// add in voltage. On a real line the second-order ones add in power, and the third-order ones add in
// voltage only within a homogeneous section. The stages' weights, of seeded signs, are chosen so that
// their sums are what those laws give.
func LayOutRepeaters(sections []Section, stretchSpans int, random *rand.Rand) []StageSpec {
	var stages []StageSpec
	var homogeneousSizes []int
	for _, section := range sections {
		own := sectionStages(section, stretchSpans, random)
		stages = append(stages, own...)
		homogeneousSizes = append(homogeneousSizes, splitHomogeneous(len(own), section.LengthKm)...)
	}

	for i, weight := range PowerAdditionWeights(len(stages), random) {
		stages[i].SecondOrderWeight = weight
	}
	setThirdOrderWeights(stages, homogeneousSizes, random)
	return stages
}

// sectionStages divides one section into equal spans, draws their tolerances, and marks those that
// end a stretch or end at a station. It leaves the weights of the products at zero.
func sectionStages(section Section, stretchSpans int, random *rand.Rand) []StageSpec {
	stages := make([]StageSpec, section.System.Repeaters(section.LengthKm))
	spanKm := section.LengthKm / float64(len(stages))
	for i := range stages {
		isLast := i == len(stages)-1
		stage := StageSpec{Repeaters: 1, LengthKm: spanKm, Station: section.Station && isLast}

		stage.ReflectionSign = RandomSign(random)
		lengthError := spanTolerance * (2*random.Float64() - 1)
		stage.ReflectionKm = section.System.SpanKm * (1 + lengthError)
		for k := range stage.EqualiserErrorDB {
			stage.EqualiserErrorDB[k] = equaliserRippleDB * random.NormFloat64()
		}

		spansInStretch := i%stretchSpans + 1
		if spansInStretch == stretchSpans || isLast {
			stage.StretchKm = float64(spansInStretch) * spanKm
		}
		stages[i] = stage
	}
	return stages
}

// homogeneousSections returns the least number of homogeneous sections that make up a length of line.
func homogeneousSections(lengthKm float64) int {
	return int(math.Ceil(lengthKm/homogeneousKm - roundingMargin))
}

// splitHomogeneous shares the repeaters of a length of line evenly among its homogeneous sections,
// and returns how many each has.
func splitHomogeneous(repeaters int, lengthKm float64) []int {
	sizes := make([]int, min(homogeneousSections(lengthKm), repeaters))
	for i := range sizes {
		first := i * repeaters / len(sizes)
		end := (i + 1) * repeaters / len(sizes)
		sizes[i] = end - first
	}
	return sizes
}

// setThirdOrderWeights gives the same weight to all the stages of a homogeneous section, so that
// their products add in voltage. The sections, whose numbers of stages are sizes, are to add in
// power, so all the weights sum to the root of the sum of the squares of the sizes.
func setThirdOrderWeights(stages []StageSpec, sizes []int, random *rand.Rand) {
	sectionWeights := PowerAdditionWeights(len(sizes), random)

	var voltageSum, powerSum float64
	for i, size := range sizes {
		n := float64(size)
		voltageSum += sectionWeights[i] * n
		powerSum += n * n
	}
	// Sections of unequal size leave the sum a little off, and all the stages share the correction.
	correction := (math.Sqrt(powerSum) - voltageSum) / float64(len(stages))

	first := 0
	for i, size := range sizes {
		for j := first; j < first+size; j++ {
			stages[j].ThirdOrderWeight = sectionWeights[i] + correction
		}
		first += size
	}
}

// RandomSign returns 1 or -1, with equal probability.
func RandomSign(random *rand.Rand) float64 { return float64(1 - 2*random.IntN(2)) }

// PowerAdditionWeights returns n weights, each near 1 or -1, whose sum is √n. Equal signals that add
// in voltage with these weights come to what they would if they added in power.
func PowerAdditionWeights(n int, random *rand.Rand) []float64 {
	weights := make([]float64, n)
	var sum float64
	for i := range weights {
		weights[i] = RandomSign(random)
		sum += weights[i]
	}

	correction := (math.Sqrt(float64(n)) - sum) / float64(n)
	for i := range weights {
		weights[i] += correction
	}
	return weights
}

// Lump returns one stage that stands for many in tandem. Their lengths, weights and errors add. It
// keeps the regulator of the longest stretch, the station of the last stage, and no reflections.
func Lump(stages []StageSpec) StageSpec {
	var sum StageSpec
	for _, stage := range stages {
		sum.Repeaters += stage.Repeaters
		sum.LengthKm += stage.LengthKm
		sum.SecondOrderWeight += stage.SecondOrderWeight
		sum.ThirdOrderWeight += stage.ThirdOrderWeight
		for k, rippleDB := range stage.EqualiserErrorDB {
			sum.EqualiserErrorDB[k] += rippleDB
		}
		sum.StretchKm = max(sum.StretchKm, stage.StretchKm)
		sum.Station = stage.Station
	}
	return sum
}
