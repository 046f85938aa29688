package radio

import "github.com/longlines-fdm/longlines/line/internal/plant"

// DelaySamples is that of each modem's half-sample filters. A lumped line has one modem, and any other has one for
// each section.
func (Relay) DelaySamples(spec plant.Spec) (int, error) {
	var modems int
	for _, section := range spec.Sections {
		if section.System.Repeaters(section.LengthKm) > 0 {
			modems++
		}
	}
	if spec.Lumped {
		modems = min(modems, 1)
	}
	return modems * (plant.HalfSampleTaps - 1), nil
}

// DelaySamples is that of one hop's converter and sideband filters, for each section.
func (HF) DelaySamples(spec plant.Spec) (int, error) { return delayOfHops(spec, newHFHop) }

// DelaySamples is that of one hop's converter and sideband filter, for each section.
func (Maritime) DelaySamples(spec plant.Spec) (int, error) { return delayOfHops(spec, newSatelliteHop) }

// delayOfHops returns the delay of a hop in each section. A hop is little more than its filters, so it makes one.
func delayOfHops(spec plant.Spec, newHop func(plant.Spec) (plant.Element, error)) (int, error) {
	hop, err := newHop(spec)
	if err != nil {
		return 0, err
	}
	return len(spec.Sections) * hop.DelaySamples(), nil
}
