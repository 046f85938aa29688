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
	otherMainHz float64
	auxiliaryHz []float64
}

func (s System) linePilotChoices() linePilotChoices {
	if s.medium() != Coaxial {
		return linePilotChoices{}
	}
	switch s.PlanName {
	case "g341-a", "g341-b":
		return linePilotChoices{0, []float64{60e3, 308e3}}
	case "g343-1":
		return linePilotChoices{4287e3, []float64{60e3, 308e3}}
	case "g343-2", "g334-3":
		return linePilotChoices{0, []float64{308e3}}
	case "g344-1", "g344-2", "g344-3":
		return linePilotChoices{4287e3, []float64{308e3}}
	case "g332-1a", "g332-1b", "g332-2", "g332-tv", "g334-tv":
		return linePilotChoices{0, []float64{308e3, 4287e3}}
	case "g334-1", "g334-2":
		return linePilotChoices{0, []float64{308e3, 4287e3, 12435e3}}
	case "g333-1", "g333-2", "g333-tv":
		return linePilotChoices{0, []float64{4287e3, 12435e3, 22372e3, 40920e3}}
	}
	return linePilotChoices{}
}

// LinePilotChoices returns the frequencies that [System.WithPilots] heeds, from the lowest.
func (s System) LinePilotChoices() []float64 {
	c := s.linePilotChoices()
	plan, err := group.LookupPlan(s.PlanName)
	if c.auxiliaryHz == nil || err != nil {
		return nil
	}
	all := append([]float64{plan.TopHz()}, c.auxiliaryHz...)
	if c.otherMainHz > 0 {
		all = append(all, c.otherMainHz)
	}
	slices.Sort(all)
	return all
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
	root, back := plan.Root(), plan.Return().Root()
	groups.apply(&root)
	groups.apply(&back)
	if c := s.linePilotChoices(); c.auxiliaryHz != nil && len(lineHz) > 0 {
		s.variant.ChosenPilots = true
		c.apply(&root, lineHz)
	}
	if plan.Return() == plan {
		s.plan, err = group.NewPlan(plan.Name(), root)
	} else {
		s.plan, err = group.NewTwoWayPlan(plan.Name(), root, back)
	}
	return s, err
}

func (c linePilotChoices) apply(line *group.Block, chosenHz []float64) {
	main := line.Pilots[0]
	add := func(hz float64, role group.PilotRole) {
		line.Pilots = append(line.Pilots, group.BlockPilot{FrequencyHz: hz, Level: main.Level, Role: role})
		line.HighHz = max(line.HighHz, hz)
	}
	if c.otherMainHz > 0 && slices.Contains(chosenHz, c.otherMainHz) {
		if slices.Contains(chosenHz, main.FrequencyHz) {
			add(c.otherMainHz, group.RoleMonitor)
		} else {
			line.Pilots = nil
			add(c.otherMainHz, group.RoleFlat)
		}
	}
	role := group.RoleSlope
	for _, hz := range c.auxiliaryHz {
		if slices.Contains(chosenHz, hz) {
			add(hz, role)
			role = group.RoleMonitor
		}
	}
}

func (g GroupPilots) apply(b *group.Block) {
	for i := range b.Children {
		g.apply(&b.Children[i].Block)
	}
	for i, usual := range b.Pilots {
		otherHz := map[float64]float64{84_080: 84_140, 411_920: 411_860}[usual.FrequencyHz]
		other := group.BlockPilot{FrequencyHz: otherHz, Level: -25, Role: group.RoleMonitor}
		switch {
		case otherHz == 0 || b.Kind > group.KindSupergroup:
		case g == BothPilots:
			b.Pilots = append(b.Pilots, other)
		case g == AlternativePilots:
			b.Pilots[i].FrequencyHz, b.Pilots[i].Level = other.FrequencyHz, other.Level
		}
	}
}
