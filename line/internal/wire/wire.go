// Package wire is the plant of symmetric pairs, open wire and submarine cable.
//
// Their pilots lie among the channels, so each is read through a narrow filter, by up to three
// regulators: flat, slope and curvature. Where one pair carries both directions, directional
// filters part the two bands, and frogging repeaters swap them at every span.
package wire

import (
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// A Medium says how a kind of wire line drifts, and how it keeps its levels. The zero value is
// land coaxial cable.
type Medium struct {
	// StretchKm is the most line that one set of regulators serves, if more than a span.
	StretchKm float64
	// UncompensatedShare is the share of the cable's change with temperature that is left to them, and
	// CompensatedShare the share that each repeater takes up by itself.
	UncompensatedShare, CompensatedShare float64
	// RangeDB bounds the flat, slope and curvature regulators.
	RangeDB [mostPilots]float64

	// With f in MHz, wet weather adds WetFlatDB + WetLinearDB·f to the loss of a kilometre.
	WetFlatDB, WetLinearDB float64
	// Static and radio lie AtmosphericDB above thermal noise at 100 kHz, and fall 3 dB an octave.
	AtmosphericDB float64
}

func (m Medium) wetDB(lengthKm, frequencyHz float64) float64 {
	return lengthKm * (m.WetFlatDB + m.WetLinearDB*frequencyHz/1e6)
}

// warmingDB returns what a degree adds to the loss. Copper's resistance rises twice as fast as
// its skin effect, and the dielectric's loss stays, which gives the ratio of G.323 §5 a.
func warmingDB(c plant.Cable, lengthKm, frequencyHz float64) float64 {
	return lengthKm * plant.LossPerDegree * (2*c.FlatDB + c.RootDB*math.Sqrt(frequencyHz/1e6))
}

// thermalNoise returns the noise that one repeater adds in one hertz.
func (m Medium) thermalNoise(s plant.System, frequencyHz float64) level.DBm0 {
	figureDB := s.Repeater.NoiseFigureDB
	if m.AtmosphericDB > 0 {
		figureDB = level.PowerDB(level.PowerRatio(figureDB) + level.PowerRatio(m.AtmosphericDB)*100e3/frequencyHz)
	}
	return s.ThermalNoise(frequencyHz, figureDB)
}

// PredictNoise allows for the weather, and for frogging.
func (m Medium) PredictNoise(s plant.Section, in plant.Channel) plant.Noise {
	repeaters := float64(s.System.Repeaters(s.LengthKm))
	noise := func(s plant.Section, count float64) plant.Noise {
		s.System.Repeater = repeaterFor(s.System, in.Plan)
		weatherDB := in.Wetness * m.wetDB(s.LengthKm/repeaters, in.FrequencyHz)
		return s.RepeaterNoise(in, count, m.thermalNoise(s.System, in.FrequencyHz)+level.DBm0(weatherDB))
	}
	if repeaters == 0 {
		return plant.Noise{}
	} else if !s.System.Frogging {
		return noise(s, repeaters)
	}
	// Half the repeaters have the channel at its mirror image.
	own := noise(s, repeaters/2)
	in.Plan, in.FrequencyHz = in.Plan.Return(), mirrorHz(in.Plan)-in.FrequencyHz
	other := noise(s, repeaters/2)
	voltage := math.Sqrt(float64(own.ThirdOrder)) + math.Sqrt(float64(other.ThirdOrder))
	return plant.Noise{Thermal: own.Thermal + other.Thermal, SecondOrder: own.SecondOrder + other.SecondOrder, ThirdOrder: level.PW0p(voltage * voltage)}
}

// Elements returns the repeaters and stations, and any directional filter.
func (m Medium) Elements(at plant.Spec) ([]plant.Element, error) {
	// The first band is that of the terminals. Every other repeater of a frogging line sends on the second.
	plans := []*group.Plan{at.Plan}
	if at.System.Frogging {
		if err := checkFrogging(at.Plan, at.Layout); err != nil {
			return nil, err
		}
		plans = append(plans, at.Plan.Return())
	}
	designs := make([]*design, len(plans))
	for i, plan := range plans {
		var err error
		if designs[i], err = m.newDesign(at.System, plan, at.Layout); err != nil {
			return nil, err
		}
	}
	parts := layOut(at, designs[0].medium.StretchKm, len(designs))
	if len(parts) == 0 {
		return nil, nil
	}
	spanKm := plant.Lump(parts).LengthKm / float64(len(parts))
	if at.Lumped {
		parts = lumpByBand(parts, len(designs))
	}

	var elements []plant.Element
	var delay int
	for i, p := range parts {
		d := designs[(i+1)%len(designs)]
		s, err := newStage(d, p, at, len(parts), at.FirstStream+uint64(len(elements)))
		if err == nil && at.System.Frogging {
			s.mirror, err = newMirror(d, delay)
		}
		if err != nil {
			return nil, err
		}
		s.spanKm, delay = spanKm, delay+s.DelaySamples()
		if elements = append(elements, s); p.Station {
			elements = append(elements, plant.NewStation(at))
		}
	}
	if !sharesPair(at.Plan) {
		return elements, nil
	}
	filter, err := newDirectionalFilter(at.Plan, at.Layout)
	return append(elements, filter), err
}

// layOut lays out the repeaters. Regulators are only where the signal is in its own band.
func layOut(at plant.Spec, stretchKm float64, bands int) []plant.Part {
	spans := int(min(stretchKm/at.System.SpanKm+1e-9, math.MaxInt32))
	parts := plant.RepeaterParts(at.Sections, max(spans/bands, 1)*bands, at.Random)
	for first := 0; bands > 1 && first < bands; first++ {
		for i, w := range plant.PowerWeights(len(parts)/bands, at.Random) {
			parts[first+i*bands].Second = w
		}
	}
	return parts
}

// lumpByBand sums the repeaters of each band. The last sum has all the cable, so that the two
// halves of a frogging line cancel each other's slope within one filter.
func lumpByBand(parts []plant.Part, bands int) []plant.Part {
	sums := make([]plant.Part, bands)
	for first := range sums {
		var own []plant.Part
		for pair := range slices.Chunk(parts, bands) {
			own = append(own, pair[first])
		}
		sums[first] = plant.Lump(own)
		sums[first].LengthKm = 0
	}
	sums[bands-1].LengthKm = plant.Lump(parts).LengthKm
	return sums
}
