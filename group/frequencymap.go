package group

import "fmt"

// A frequencyMap is the effect of any chain of translations: it takes a frequency f to
// originHz + sense·f. Each translation is such a map, and so is any composition of them.
type frequencyMap struct {
	originHz float64
	sense    Sideband
}

// identityMap returns the map that leaves every frequency where it is.
func identityMap() frequencyMap { return frequencyMap{originHz: 0, sense: Upper} }

// mapHz returns where a frequency lands.
func (m frequencyMap) mapHz(frequencyHz float64) float64 {
	return m.originHz + float64(m.sense)*frequencyHz
}

// mapBand returns where a band lands. An inverting map swaps its edges.
func (m frequencyMap) mapBand(input band) band {
	oneEdgeHz := m.mapHz(input.lowHz)
	otherEdgeHz := m.mapHz(input.highHz)
	return band{lowHz: min(oneEdgeHz, otherEdgeHz), highHz: max(oneEdgeHz, otherEdgeHz)}
}

// then returns the map that applies m first and next after it.
func (m frequencyMap) then(next frequencyMap) frequencyMap {
	return frequencyMap{originHz: next.mapHz(m.originHz), sense: m.sense * next.sense}
}

// toParent composes the child's translations into one map, from its own basic band to its
// parent's. With an error, it returns the map of the translations before the faulty one.
func (c Child) toParent() (frequencyMap, error) {
	composed := identityMap()
	for _, translation := range c.Translations {
		input := composed.mapBand(c.Block.basicBand())
		step, err := translation.mapFor(input)
		if err != nil {
			return composed, err
		}
		composed = composed.then(step)
	}
	return composed, nil
}

// mapFor returns what the translation does to a signal in the input band. The band matters
// because a lower sideband is inverted only if the carrier is above it.
func (t Translation) mapFor(input band) (frequencyMap, error) {
	validCarrier := 0 < t.CarrierHz && t.CarrierHz <= maxPlanHz
	if !validCarrier {
		return frequencyMap{}, fmt.Errorf("carrier %s must be above 0 and at most %s",
			formatKHz(t.CarrierHz), formatKHz(maxPlanHz))
	}
	if t.Sideband != Upper && t.Sideband != Lower {
		return frequencyMap{}, fmt.Errorf("carrier %s needs a sideband, upper or lower", formatKHz(t.CarrierHz))
	}

	switch {
	case t.Sideband == Upper: // f + C
		return frequencyMap{originHz: t.CarrierHz, sense: Upper}, nil
	case t.CarrierHz >= input.highHz: // C − f
		return frequencyMap{originHz: t.CarrierHz, sense: Lower}, nil
	case t.CarrierHz <= input.lowHz: // f − C
		return frequencyMap{originHz: -t.CarrierHz, sense: Upper}, nil
	}
	return frequencyMap{}, fmt.Errorf("carrier %s would fold the band %v on to itself: move it outside",
		formatKHz(t.CarrierHz), input)
}
