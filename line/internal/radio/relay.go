package radio

import (
	"fmt"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/signal/servo"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// Relay is the plant of a radio-relay system.
type Relay struct{}

// Elements gives a lumped line one chain of hops for all the sections, and an exact one a chain,
// which is a pair of radio modems, for each (G.431). A regulator follows each chain, if there is a pilot.
func (Relay) Elements(spec plant.Spec) ([]plant.Element, error) {
	b := newBaseband(spec.System, spec.Plan)
	filters, err := b.designFilters(spec.Layout)
	if err != nil {
		return nil, fmt.Errorf("system %s: %w", spec.System.Name, err)
	}
	pilot, hasPilot := plant.FindLinePilot(spec.Plan, group.RoleFlat)

	var elements []plant.Element
	var firstHop, endHop int // the hops that are in no chain yet
	for i, section := range spec.Sections {
		endHop += section.System.Repeaters(section.LengthKm)
		if spec.Lumped && i < len(spec.Sections)-1 {
			continue
		}

		if endHop > firstHop {
			chain, err := newHopChain(spec, b, filters, firstHop, endHop, spec.FirstStream+uint64(len(elements)))
			if err != nil {
				return nil, err
			}
			elements = append(elements, chain)
			if hasPilot {
				elements = append(elements, newBasebandRegulator(pilot, spec.Layout))
			}
			firstHop = endHop
		}
		if section.Station {
			elements = append(elements, plant.NewStation(spec))
		}
	}
	return elements, nil
}

// PredictNoise calculates the noise of a section's hops, when one has the forced fade and the rest have
// none. The hops add in power.
func (Relay) PredictNoise(section plant.Section, channel plant.Channel) plant.Noise {
	hops := float64(section.System.Repeaters(section.LengthKm))
	if hops == 0 {
		return plant.Noise{}
	}
	b := newBaseband(section.System, channel.Plan)

	output := fmReceiverOutput(level.PowerRatio(-channel.FadeDB), b.carrierToNoise)
	output.addInTandem(fmOutput{signalGain: 1, gaussianNoise: hops - 1})
	secondOrder, thirdOrder := b.intermodulation(channel)
	return plant.Noise{
		Thermal:     b.channelNoise(channel.FrequencyHz, channel.DriveDB).total(output),
		SecondOrder: level.PW0p(hops * secondOrder),
		ThirdOrder:  level.PW0p(hops * thirdOrder),
	}
}

// AddFadingNoise adds to dst the noise that an element's hops put in a channel as they fade, once a
// second from the start. It does nothing for an element that has no hops. It moves the fading on, so
// the element is of no further use.
func AddFadingNoise(dst []level.PW0p, element plant.Element, channel plant.Channel, setting *plant.Setting) {
	chain, ok := element.(*hopChain)
	if !ok {
		return
	}
	noise := chain.baseband.channelNoise(channel.FrequencyHz, channel.DriveDB)
	for second := range dst {
		dst[second] += noise.total(chain.outputAt(float64(second), setting))
	}
}

// A basebandRegulator sets a flat gain from the line pilot (G.423 §3).
type basebandRegulator struct {
	servo.Loop
	filter        *plant.PilotFilter
	holdOffFrames int // left before its first reading
}

// newBasebandRegulator returns a regulator that starts with no gain, and waits for its filter to settle.
func newBasebandRegulator(pilot group.Pilot, layout *group.Layout) *basebandRegulator {
	const rangeDB = 4 // a design value

	return &basebandRegulator{
		Loop:          servo.Loop{Name: pilot.Block, Rate: plant.RegulatorRate, RangeDB: rangeDB},
		filter:        plant.NewPilotFilter(pilot, layout),
		holdOffFrames: plant.PilotSettleFrames,
	}
}

// Process reads the pilot in a frame as it arrives, and then applies the regulator's gain to the frame.
func (r *basebandRegulator) Process(frame []float32, setting *plant.Setting, workspace *plant.Workspace) {
	r.filter.Read(frame, workspace.Vectors)
	switch {
	case r.holdOffFrames > 0:
		r.holdOffFrames--
	case setting.Regulation:
		r.Update(r.filter.ErrorDB())
	default:
		r.Release()
	}
	gain := float32(level.Gain(r.GainDB))
	workspace.Scale(frame, frame, gain)
	if workspace.Sources != nil {
		workspace.Sources.Scale(complex(gain, 0))
	}
}

func (*basebandRegulator) DelaySamples() int { return 0 }

func (r *basebandRegulator) Regulations() []plant.Regulation {
	return []plant.Regulation{{Loops: []*servo.Loop{&r.Loop}, HoldOffFrames: &r.holdOffFrames}}
}
