package wire

import "github.com/longlines-fdm/longlines/line/internal/plant"

// DelaySamples is that of every stage's half-sample filters and frogging modulator, and of any directional filter.
func (m Medium) DelaySamples(spec plant.Spec) (int, error) {
	designs, err := m.bandDesigns(spec)
	if err != nil {
		return 0, err
	}
	var repeaters int
	for _, section := range spec.Sections {
		repeaters += section.System.Repeaters(section.LengthKm)
	}
	if repeaters == 0 {
		return 0, nil
	}
	stagesInEachBand := repeaters / len(designs)
	if spec.Lumped {
		stagesInEachBand = 1
	}

	var samples int
	for _, d := range designs {
		samples += stagesInEachBand * (len(d.HalfSample) - 1)
		if spec.System.Frogging {
			taps, err := d.froggingSidebandTaps()
			if err != nil {
				return 0, err
			}
			samples += stagesInEachBand * (len(taps) / 2)
		}
	}

	if sharesPair(spec.Plan) {
		taps, err := directionalTaps(spec.Plan, float64(spec.Layout.RateHz()))
		if err != nil {
			return 0, err
		}
		samples += len(taps) / 2
	}
	return samples, nil
}
