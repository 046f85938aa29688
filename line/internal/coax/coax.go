// Package coax is the plant of land coaxial cable, whose main line pilot lies well clear of the channels.
//
// A span's nominal loss and its equaliser cancel. What is left is the equaliser's error, the change with
// temperature, and the correction of the regulator at every third repeater, which reads the pilot from a
// single frame. To that the line adds the reflections from the ends of its spans, thermal noise, and its
// amplifiers' distortion.
//
// There are two models. A [chain] runs every repeater. A [lumpedStage] is one span and repeater that stands
// for them all.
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
	if needsNarrowPilotFilters(spec) {
		return wire.Medium{}.Elements(spec)
	}

	stageSpecs := plant.LayOutRepeaters(spec.Sections, plant.CoaxStretchSpans, spec.Random)
	if len(stageSpecs) == 0 {
		return nil, nil
	}
	d, err := newDesign(spec.System, spec.Plan, spec.Layout)
	if err != nil {
		return nil, err
	}
	if spec.Lumped {
		return lumpedElements(d, plant.Lump(stageSpecs), spec)
	}
	return exactElements(d, stageSpecs, spec)
}

// DelaySamples is that of the half-sample filters: a lumped line has one pair of them, and a chain has a pair for
// every few stretches.
func (Medium) DelaySamples(spec plant.Spec) (int, error) {
	if needsNarrowPilotFilters(spec) {
		return wire.Medium{}.DelaySamples(spec)
	}

	stretches := splitIntoStretches(plant.LayOutRepeaters(spec.Sections, plant.CoaxStretchSpans, spec.Random))
	var pairs int
	for len(stretches) > 0 {
		length := chainLength(stretches)
		pairs += (length + oversampledStretches - 1) / oversampledStretches
		stretches = stretches[length:]
	}
	if spec.Lumped {
		pairs = min(pairs, 1)
	}
	return pairs * oversamplerDelay, nil
}

// needsNarrowPilotFilters reports whether the plan's pilots cannot be read from a single frame.
func needsNarrowPilotFilters(spec plant.Spec) bool {
	return !spec.System.ChosenPilots && !pilotIsClearOfChannels(spec.Plan)
}

// lumpedElements returns the one stage that stands for all the repeaters, and any station after it.
func lumpedElements(d *design, tandem plant.StageSpec, spec plant.Spec) ([]plant.Element, error) {
	stage, err := newLumpedStage(d, tandem, spec)
	if err != nil {
		return nil, err
	}
	elements := []plant.Element{stage}
	if tandem.Station {
		elements = appendStation(elements, d, spec)
	}
	return elements, nil
}

// exactElements returns the chains that hold all the repeaters, and the stations between them.
func exactElements(d *design, stageSpecs []plant.StageSpec, spec plant.Spec) ([]plant.Element, error) {
	stretches := splitIntoStretches(stageSpecs)
	shared := newChainDesign(d, spec.Plan.TopHz(), len(stretches))

	var elements []plant.Element
	for len(stretches) > 0 {
		own := stretches[:chainLength(stretches)]
		stretches = stretches[len(own):]
		endsAtStation := own[len(own)-1].lastSpan().Station

		stream := spec.FirstStream + uint64(len(elements))
		c, err := newChain(shared, own, endsAtStation || len(stretches) == 0, spec, stream)
		if err != nil {
			return nil, err
		}
		elements = append(elements, c)
		if endsAtStation {
			elements = appendStation(elements, d, spec)
		}
	}
	return elements, nil
}

// appendStation appends the element that renews the line pilots, if there are any.
func appendStation(elements []plant.Element, d *design, spec plant.Spec) []plant.Element {
	switch {
	case len(plant.LinePilots(spec.Plan)) > 1:
		// Some of the pilots lie close beside channels, and need narrower notches.
		return append(elements, plant.NewStation(spec))
	case d.hasPilot():
		return append(elements, newStation(d))
	}
	return elements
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
