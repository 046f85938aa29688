// Package wire is the plant of symmetric pairs, open wire and submarine cable.
//
// As on coaxial cable, the line is a chain of stages in which a span's nominal loss and its equaliser
// have cancelled. A stage applies what is left, the drift with temperature and weather, and adds its
// repeater's noise and distortion.
//
// The pilots lie among the channels, so each is read through a narrow filter, by up to three
// regulators: flat, slope and curvature. Where one pair carries both directions, directional
// filters part the two bands, and frogging repeaters swap them at every span.
package wire

import (
	"math"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// A Medium says how a kind of wire line drifts, and how it keeps its levels. The zero value is
// land coaxial cable.
type Medium struct {
	// StretchKm is the most line that one set of regulators serves, if more than a span.
	StretchKm float64
	// UncompensatedShare is the share of the cable's change with temperature that is left to them.
	UncompensatedShare float64
	// CompensatedShare is the share that each repeater takes up by itself.
	CompensatedShare float64
	// RangeDB bounds the flat, slope and curvature regulators.
	RangeDB [maxRegulators]float64

	// With f in MHz, wet weather adds WetFlatDB + WetLinearDB·f to the loss of a kilometre.
	WetFlatDB, WetLinearDB float64
	// AtmosphericDB is how far the static and radio that the wires pick up lie above thermal noise, at
	// 100 kHz. They fall 3 dB an octave. Zero stands for none.
	AtmosphericDB float64
}

// wetLossDB returns what wet weather adds to the loss of a length of line.
func (m Medium) wetLossDB(lengthKm, frequencyHz float64) float64 {
	return lengthKm * (m.WetFlatDB + m.WetLinearDB*frequencyHz/1e6)
}

// lossPerDegreeDB returns what a degree of warming adds to the loss of a length of cable. Copper's
// resistance, the flat term, rises twice as fast as its skin effect, the root term. The dielectric's
// loss stays. That gives the ratio of G.323 §5 a.
func lossPerDegreeDB(cable plant.Cable, lengthKm, frequencyHz float64) float64 {
	return lengthKm * plant.LossPerDegree * (2*cable.FlatDB + cable.RootDB*math.Sqrt(frequencyHz/1e6))
}

// Elements returns the repeaters and stations, and any directional filter.
func (m Medium) Elements(spec plant.Spec) ([]plant.Element, error) {
	designs, err := m.bandDesigns(spec)
	if err != nil {
		return nil, err
	}
	stageSpecs := layOutRepeaters(spec, designs[0].medium.StretchKm, len(designs))
	if len(stageSpecs) == 0 {
		return nil, nil
	}
	elements, err := buildStages(spec, designs, stageSpecs)
	if err != nil {
		return nil, err
	}

	if sharesPair(spec.Plan) {
		filter, err := newDirectionalFilter(spec.Plan, spec.Layout)
		if err != nil {
			return nil, err
		}
		elements = append(elements, filter)
	}
	return elements, nil
}

// bandDesigns returns a design for each band that the repeaters send on. The first band is that of the
// terminals. A frogging line has a second, the opposite direction's, on which every other repeater sends.
func (m Medium) bandDesigns(spec plant.Spec) ([]*design, error) {
	plans := []*group.Plan{spec.Plan}
	if spec.System.Frogging {
		if err := checkFrogging(spec.Plan, spec.Layout); err != nil {
			return nil, err
		}
		plans = append(plans, spec.Plan.Return())
	}

	var designs []*design
	for _, plan := range plans {
		d, err := m.newDesign(spec.System, plan, spec.Layout)
		if err != nil {
			return nil, err
		}
		designs = append(designs, d)
	}
	return designs, nil
}

// layOutRepeaters returns a stage for each span, with regulators at most stretchKm apart. The
// repeaters send on a number of bands in turn. A stretch is a multiple of that many spans, so that
// regulators are only where the signal is in its own band.
func layOutRepeaters(spec plant.Spec, stretchKm float64, bands int) []plant.StageSpec {
	// roundingMargin keeps a quotient that should be a whole number from being rounded down.
	const roundingMargin = 1e-9

	maxSpans := int(min(stretchKm/spec.System.SpanKm+roundingMargin, math.MaxInt32)) // stretchKm may be +Inf
	stretchSpans := max(maxSpans/bands, 1) * bands
	stages := plant.LayOutRepeaters(spec.Sections, stretchSpans, spec.Random)
	if bands == 1 {
		return stages
	}

	// The two bands make different second-order products, so each band's must add in power by themselves.
	for band := range bands {
		for i, weight := range plant.PowerAdditionWeights(len(stages)/bands, spec.Random) {
			stages[band+i*bands].SecondOrderWeight = weight
		}
	}
	return stages
}

// buildStages turns the layout of the repeaters into stages, lumped if the spec asks for that, with a
// station after each that ends at one. designs has one entry, or with frogging two.
func buildStages(spec plant.Spec, designs []*design, stageSpecs []plant.StageSpec) ([]plant.Element, error) {
	meanSpanKm := plant.Lump(stageSpecs).LengthKm / float64(len(stageSpecs))
	if spec.Lumped {
		stageSpecs = lumpByBand(stageSpecs, len(designs))
	}

	var elements []plant.Element
	var delaySamples int
	for i, stageSpec := range stageSpecs {
		// The first repeater of a frogging line sends on the second band.
		d := designs[(i+1)%len(designs)]
		s, err := newStage(d, stageSpec, len(stageSpecs), spec, spec.FirstStream+uint64(len(elements)))
		if err != nil {
			return nil, err
		}
		s.spanKm = meanSpanKm
		s.sendsOtherBand = d != designs[0]
		if spec.System.Frogging {
			s.modulator, err = newFroggingModulator(d, delaySamples)
			if err != nil {
				return nil, err
			}
		}
		delaySamples += s.DelaySamples()

		elements = append(elements, s)
		if stageSpec.Station {
			elements = append(elements, plant.NewStation(spec))
		}
	}
	return elements, nil
}

// lumpByBand returns one stage for each of the bands that the stages send on in turn: the sum of that
// band's repeaters. The last sum has all the cable, so that the two halves of a frogging line cancel
// each other's slope within one filter.
func lumpByBand(stages []plant.StageSpec, bands int) []plant.StageSpec {
	sums := make([]plant.StageSpec, bands)
	for band := range sums {
		var inBand []plant.StageSpec
		for i := band; i < len(stages); i += bands {
			inBand = append(inBand, stages[i])
		}
		sums[band] = plant.Lump(inBand)
		sums[band].LengthKm = 0
	}
	sums[bands-1].LengthKm = plant.Lump(stages).LengthKm
	return sums
}
