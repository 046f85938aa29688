package line

import (
	"slices"

	"github.com/longlines-fdm/longlines/group"
)

// cableElements builds the plant of any cable or wire.
func cableElements(at site) ([]element, error) {
	if at.system.SpanKm == 0 {
		return nil, nil
	}
	if at.system.regulation.exposure == 0 && pilotStandsClear(at.plan) {
		return coaxialElements(at)
	}
	elements, err := bandElements(at)
	if err != nil || len(elements) == 0 || !at.system.sharesPair(at.plan) {
		return elements, err
	}
	filter, err := newDirectionalFilter(at.plan, at.layout)
	return append(elements, filter), err
}

// pilotStandsClear reports whether the line has at most one pilot, and that one far enough from
// the channels to be read from a single frame.
func pilotStandsClear(plan *group.Plan) bool {
	const clearHz = 40e3
	pilots := linePilots(plan)
	if len(pilots) != 1 {
		return len(pilots) == 0
	}
	_, topHz := plan.Band()
	return pilots[0].Role == group.RoleFlat && pilots[0].FrequencyHz >= topHz+clearHz
}

func bandElements(at site) ([]element, error) {
	// bands[0] is that of the terminals. Every other repeater of a frogging line sends on bands[1].
	plans := []*group.Plan{at.plan}
	if at.system.frogging {
		if err := checkFrogging(at.system, at.plan, at.layout); err != nil {
			return nil, err
		}
		plans = append(plans, at.plan.Return())
	}
	bands := make([]*band, len(plans))
	for i, plan := range plans {
		var err error
		if bands[i], err = newBand(at.system, plan, at.layout); err != nil {
			return nil, err
		}
	}
	parts := bandParts(at, bands[0].regulation, len(bands))
	if len(parts) == 0 {
		return nil, nil
	}
	spanKm := lump(parts).lengthKm / float64(len(parts))
	if at.model == Lumped {
		parts = lumpByBand(parts, len(bands))
	}

	var elements []element
	var delay int
	for i, p := range parts {
		b := bands[(i+1)%len(bands)]
		s, err := newBandStage(b, p, at, len(parts), at.firstStream+uint64(len(elements)))
		if err == nil && at.system.frogging {
			s.mirror, err = newMirror(b, delay)
		}
		if err != nil {
			return nil, err
		}
		s.spanKm, delay = spanKm, delay+s.delaySamples()
		if elements = append(elements, s); p.station {
			elements = append(elements, newNarrowStation(at))
		}
	}
	return elements, nil
}

// bandParts lays out the repeaters. Regulators are only where the signal is in its own band.
func bandParts(at site, r regulation, bands int) []part {
	spans := int(min(r.stretchKm/at.system.SpanKm+1e-9, MaxLengthKm))
	parts := repeaterParts(at.sections, max(spans/bands, 1)*bands, at.random)
	for first := 0; bands > 1 && first < bands; first++ {
		for i, w := range powerWeights(len(parts)/bands, at.random) {
			parts[first+i*bands].second = w
		}
	}
	return parts
}

// lumpByBand sums the repeaters of each band. The last sum has all the cable, so that the two
// halves of a frogging line cancel each other's slope within one filter.
func lumpByBand(parts []part, bands int) []part {
	sums := make([]part, bands)
	for first := range sums {
		var own []part
		for pair := range slices.Chunk(parts, bands) {
			own = append(own, pair[first])
		}
		sums[first] = lump(own)
		sums[first].lengthKm = 0
	}
	sums[bands-1].lengthKm = lump(parts).lengthKm
	return sums
}
