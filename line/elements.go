package line

import (
	"fmt"
	"iter"
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/signal/servo"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// buildElements turns the sections into elements, in the order that the signal meets them.
func buildElements(c Config, layout *group.Layout, start plant.Setting) ([]plant.Element, error) {
	var elements []plant.Element
	for medium, spec := range plantSpecs(c, layout) {
		spec.Start = start
		spec.FirstStream = firstElementStream + uint64(len(elements))
		built, err := medium.Elements(spec)
		if err != nil {
			return nil, err
		}
		elements = append(elements, built...)
	}
	return elements, nil
}

// plantSpecs yields each length of a line's plant, with the medium that builds it. Neighbouring sections with
// the same plant go to their medium together, so that it can lump them.
func plantSpecs(c Config, layout *group.Layout) iter.Seq2[plant.Medium, plant.Spec] {
	return func(yield func(plant.Medium, plant.Spec) bool) {
		spec := plant.Spec{
			Lumped:          c.Model == Lumped,
			Plan:            c.Plan,
			Layout:          layout,
			Random:          rand.New(rand.NewPCG(c.Seed, toleranceStream)),
			Seed:            c.Seed,
			TakesForcedFade: true,
			ConstantLoss:    c.ConstantLoss,
		}
		for _, run := range runsOfSamePlant(c.Sections) {
			system := run[0].System
			medium := system.medium().entry().plant
			if medium == nil {
				continue
			}

			spec.System = system.plant()
			spec.Sections = nil
			for _, section := range run {
				spec.Sections = append(spec.Sections, section.plant())
			}
			if !yield(medium, spec) {
				return
			}
			if system.medium().Has(TraitRadio) {
				spec.TakesForcedFade = false
			}
		}
	}
}

// LatencyFrames returns what [Line.LatencyFrames] would for a new line, without building one.
func (c Config) LatencyFrames() (int, error) {
	if err := c.check(); err != nil {
		return 0, err
	}
	layout, err := group.NewLayout(c.Plan)
	if err != nil || c.Model == Ideal {
		return 0, err
	}

	var delaySamples int
	for medium, spec := range plantSpecs(c, layout) {
		samples, err := medium.DelaySamples(spec)
		if err != nil {
			return 0, err
		}
		delaySamples += samples
	}
	return paddedFrames(delaySamples, layout.Lanes(), latencyStepFrames), nil
}

// runsOfSamePlant divides a line's sections wherever the medium or a figure of the plant changes.
func runsOfSamePlant(sections []Section) [][]Section {
	var runs [][]Section
	first := 0
	for i, section := range sections {
		isLast := i == len(sections)-1
		if isLast || !haveSamePlant(section.System, sections[i+1].System) {
			runs = append(runs, sections[first:i+1])
			first = i + 1
		}
	}
	return runs
}

func haveSamePlant(a, b System) bool {
	return a.medium() == b.medium() && a.plant() == b.plant()
}

// regulations returns every place on the line that acts on its pilots, in order.
func regulations(elements []plant.Element) []plant.Regulation {
	var all []plant.Regulation
	for _, element := range elements {
		if regulated, ok := element.(plant.Regulated); ok {
			all = append(all, regulated.Regulations()...)
		}
	}
	return all
}

// startRegulators has each regulator wait for its pilot to cross the line's own filters. The first
// ones on the line then find their setting at once, by averaging their first readings. If those
// after them did so too, they would all hunt together.
func startRegulators(elements []plant.Element, latencyFrames int) {
	// settlingReadings is how many readings the first regulators average, a design value.
	const settlingReadings = 128

	settling := settlingReadings
	for _, regulation := range regulations(elements) {
		if len(regulation.Loops) == 0 {
			continue
		}
		*regulation.HoldOffFrames += latencyFrames
		for _, loop := range regulation.Loops {
			loop.Settling = settling
		}
		settling = 0
	}
}

// nameAlarmSources returns the regulators that raise alarms. A fault upsets every regulator after
// it, so these are only the last ones of each regulated section, in its receiving station. If there
// are several such sections, it appends the section's number to their names.
func nameAlarmSources(elements []plant.Element) []*servo.Loop {
	sections := lastRegulatorsBySection(elements)

	var sources []*servo.Loop
	for i, loops := range sections {
		for _, loop := range loops {
			if len(sections) > 1 {
				loop.Name = fmt.Sprintf("%s.%d", loop.Name, i+1)
			}
			sources = append(sources, loop)
		}
	}
	return sources
}

// lastRegulatorsBySection returns the last regulators of each regulated section that has any. Such
// a section ends at a station, which blocks the line pilots, or at the end of the line.
func lastRegulatorsBySection(elements []plant.Element) [][]*servo.Loop {
	var sections [][]*servo.Loop
	var last []*servo.Loop
	all := regulations(elements)
	for i, regulation := range all {
		if len(regulation.Loops) > 0 {
			last = regulation.Loops
		}
		endsSection := regulation.Station || i == len(all)-1
		if endsSection && last != nil {
			sections = append(sections, last)
			last = nil
		}
	}
	return sections
}
