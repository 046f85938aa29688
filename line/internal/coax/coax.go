// Package coax is the plant of land coaxial cable, whose main line pilot lies well clear of the channels.
//
// The line is a chain of stages, each a span and its repeater, or one stage that is the sum of them
// all. A span's nominal loss and its equaliser cancel. One short filter has what is left: the
// equaliser's error, the change with temperature, and the correction of the regulator at every
// third repeater, which reads the pilot from a single frame. Around that filter a stage adds the
// reflection from the ends of its span, thermal noise, and the amplifier's distortion.
package coax

import (
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/line/internal/plant"
	"github.com/longlines-fdm/longlines/line/internal/wire"
)

// Medium is land coaxial cable.
type Medium struct{}

// Elements returns the stages of a coaxial line, and its stations. If the plan's pilots cannot be read
// from a single frame, it leaves the line to package wire, whose regulators have narrow filters.
func (Medium) Elements(spec plant.Spec) ([]plant.Element, error) {
	if !spec.System.ChosenPilots && !pilotIsClearOfChannels(spec.Plan) {
		return wire.Medium{}.Elements(spec)
	}

	stageSpecs := plant.LayOutRepeaters(spec.Sections, plant.CoaxStretchSpans, spec.Random)
	if len(stageSpecs) == 0 {
		return nil, nil
	}
	tandem := plant.Lump(stageSpecs)
	if spec.Lumped {
		stageSpecs = []plant.StageSpec{tandem}
	}
	d, err := newDesign(spec.System, spec.Plan, spec.Layout)
	if err != nil {
		return nil, err
	}

	auxiliaryPilot, hasAuxiliaryPilot := plant.FindLinePilot(spec.Plan, group.RoleSlope)
	hasSeveralPilots := len(plant.LinePilots(spec.Plan)) > 1

	var elements []plant.Element
	for i, stageSpec := range stageSpecs {
		s, err := newStage(d, stageSpec, tandem, len(stageSpecs), spec, spec.FirstStream+uint64(i))
		if err != nil {
			return nil, err
		}
		elements = append(elements, s)

		endsRegulatedSection := stageSpec.Station || i == len(stageSpecs)-1
		if hasAuxiliaryPilot && endsRegulatedSection {
			s.auxiliary = newAuxiliaryRegulator(d, auxiliaryPilot, spec.Layout)
		}

		switch {
		case stageSpec.Station && hasSeveralPilots:
			// Some of the pilots lie close beside channels, and need narrower notches.
			elements = append(elements, plant.NewStation(spec))
		case stageSpec.Station && s.regulator != nil:
			s.station = newStation(d)
		}
	}
	return elements, nil
}

// PredictNoise calculates the noise of a section's repeaters, which are those of a wire line that no
// weather reaches.
func (Medium) PredictNoise(section plant.Section, channel plant.Channel) plant.Noise {
	return wire.Medium{}.PredictNoise(section, channel)
}

// pilotIsClearOfChannels reports whether the line has at most one pilot, and that one far enough above
// the channels to be read from a single frame.
func pilotIsClearOfChannels(plan *group.Plan) bool {
	// minGapHz is five bins of the DFT of one frame, where the window has made a channel negligible.
	const minGapHz = 40e3

	pilots := plant.LinePilots(plan)
	if len(pilots) == 0 {
		return true
	}
	_, topHz := plan.Band()
	return len(pilots) == 1 && pilots[0].Role == group.RoleFlat && pilots[0].FrequencyHz >= topHz+minGapHz
}
