package line

import (
	"slices"

	"github.com/longlines-fdm/longlines/group"
)

// GroupPilots chooses among the pilots of groups and supergroups in Table 1/G.241.
type GroupPilots string

// The choices.
const (
	// UsualPilots are at 84.080 and 411.920 kHz.
	UsualPilots GroupPilots = "usual"
	// AlternativePilots are at 84.140 and 411.860 kHz, and 5 dB lower.
	AlternativePilots GroupPilots = "alternative"
	// BothPilots are the two together. The regulators read the usual one.
	BothPilots GroupPilots = "both"
)

// linePilotChoices are those of §2.1 of a coaxial plan's Recommendation, besides the plan's own pilot.
type linePilotChoices struct {
	otherMainHz float64   // zero if there is no choice of main pilot
	auxiliaryHz []float64 // from the lowest
}

// linePilotChoices returns the zero value for a system that has no choices.
func (s System) linePilotChoices() linePilotChoices {
	if s.medium() != Coaxial {
		return linePilotChoices{}
	}
	switch s.PlanName {
	case "g341-a", "g341-b":
		return linePilotChoices{auxiliaryHz: []float64{60e3, 308e3}}
	case "g343-1":
		return linePilotChoices{otherMainHz: 4287e3, auxiliaryHz: []float64{60e3, 308e3}}
	case "g343-2", "g334-3":
		return linePilotChoices{auxiliaryHz: []float64{308e3}}
	case "g344-1", "g344-2", "g344-3":
		return linePilotChoices{otherMainHz: 4287e3, auxiliaryHz: []float64{308e3}}
	case "g332-1a", "g332-1b", "g332-2", "g332-tv", "g334-tv":
		return linePilotChoices{auxiliaryHz: []float64{308e3, 4287e3}}
	case "g334-1", "g334-2":
		return linePilotChoices{auxiliaryHz: []float64{308e3, 4287e3, 12435e3}}
	case "g333-1", "g333-2", "g333-tv":
		return linePilotChoices{auxiliaryHz: []float64{4287e3, 12435e3, 22372e3, 40920e3}}
	}
	return linePilotChoices{}
}

// LinePilotChoices returns the frequencies that [System.WithPilots] heeds, from the lowest.
func (s System) LinePilotChoices() []float64 {
	choices := s.linePilotChoices()
	if choices.auxiliaryHz == nil {
		return nil
	}
	plan, err := group.LookupPlan(s.PlanName)
	if err != nil {
		return nil
	}

	mainHz := plan.TopHz() // a coaxial plan's own pilot lies above all its channels
	allHz := append([]float64{mainHz}, choices.auxiliaryHz...)
	if choices.otherMainHz > 0 {
		allHz = append(allHz, choices.otherMainHz)
	}
	slices.Sort(allHz)
	return allHz
}

// WithPilots returns the system with other pilots. Of the line pilots, it takes those that are among
// its choices. The other main pilot of G.343 or G.344 replaces the usual one, unless both are named.
// The lowest auxiliary pilot gets a regulator of its own.
func (s System) WithPilots(lineHz []float64, groups GroupPilots) (System, error) {
	if len(lineHz) == 0 && groups != AlternativePilots && groups != BothPilots {
		return s, nil
	}
	plan, err := s.Plan()
	if err != nil {
		return s, err
	}

	aToB := plan.Root()
	bToA := plan.Return().Root()
	groups.apply(&aToB)
	groups.apply(&bToA)

	choices := s.linePilotChoices()
	if choices.auxiliaryHz != nil && len(lineHz) > 0 {
		s.variant.ChosenPilots = true
		choices.apply(&aToB, lineHz)
	}

	if plan.Return() == plan {
		s.plan, err = group.NewPlan(plan.Name(), aToB)
	} else {
		s.plan, err = group.NewTwoWayPlan(plan.Name(), aToB, bToA)
	}
	return s, err
}

// apply gives a line, which has only its usual main pilot, those of the choices that are in chosenHz.
// All are sent at the main pilot's level. Only one main pilot and the lowest auxiliary one have
// regulators: the others are monitoring pilots.
func (c linePilotChoices) apply(line *group.Block, chosenHz []float64) {
	usual := line.Pilots[0]
	addPilot := func(hz float64, role group.PilotRole) {
		line.Pilots = append(line.Pilots, group.BlockPilot{FrequencyHz: hz, Level: usual.Level, Role: role})
		line.HighHz = max(line.HighHz, hz)
	}

	if c.otherMainHz > 0 && slices.Contains(chosenHz, c.otherMainHz) {
		if slices.Contains(chosenHz, usual.FrequencyHz) {
			addPilot(c.otherMainHz, group.RoleMonitor)
		} else {
			line.Pilots = nil
			addPilot(c.otherMainHz, group.RoleFlat)
		}
	}

	role := group.RoleSlope
	for _, hz := range c.auxiliaryHz {
		if slices.Contains(chosenHz, hz) {
			addPilot(hz, role)
			role = group.RoleMonitor
		}
	}
}

// apply changes the usual pilot of every group and supergroup in a tree of blocks: it moves it to
// the alternative frequency, or adds the alternative beside it as a monitoring pilot.
func (g GroupPilots) apply(block *group.Block) {
	// alternativeLevel is that of both alternative pilots (Table 1/G.241).
	const alternativeLevel = -25 // dBm0

	for i := range block.Children {
		g.apply(&block.Children[i].Block)
	}
	if block.Kind > group.KindSupergroup {
		return
	}

	for i, usual := range block.Pilots {
		hz, ok := alternativePilotHz(usual.FrequencyHz)
		if !ok {
			continue
		}
		switch g {
		case BothPilots:
			alternative := group.BlockPilot{FrequencyHz: hz, Level: alternativeLevel, Role: group.RoleMonitor}
			block.Pilots = append(block.Pilots, alternative)
		case AlternativePilots:
			block.Pilots[i].FrequencyHz = hz
			block.Pilots[i].Level = alternativeLevel
		}
	}
}

// alternativePilotHz returns the alternative that Table 1/G.241 gives to the usual pilot of a group
// or a supergroup. It reports false for any other frequency.
func alternativePilotHz(usualHz float64) (hz float64, ok bool) {
	switch usualHz {
	case 84_080:
		return 84_140, true
	case 411_920:
		return 411_860, true
	}
	return 0, false
}
