package rig

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/testsignals"
)

// A Part is one section of a route.
type Part struct {
	line.Section
	Name string // of its system, as the scenario has it
	Plan *group.Plan
}

// Parts lists the sections from A to B.
func (b Rig) Parts() []Part {
	var parts []Part
	for _, l := range b.Links {
		for _, section := range l.Sections {
			name := b.Scenario.System
			if len(b.Scenario.Sections) > 0 {
				name = cmp.Or(b.Scenario.Sections[len(parts)].System, name)
			}
			parts = append(parts, Part{section, name, l.Plan})
		}
	}
	return parts
}

// SendingPart returns the section that leaves the sending terminal.
func (b Rig) SendingPart() Part {
	parts := b.Parts()
	if b.Back {
		slices.Reverse(parts)
	}
	return parts[0]
}

// Has reports whether any section is of a medium.
func (b Rig) Has(medium line.Medium) bool {
	return slices.ContainsFunc(b.Parts(), func(p Part) bool { return p.System.Medium == medium })
}

// Systems lists the first section of each system on the route.
func (b Rig) Systems() []Part {
	var firsts []Part
	for _, p := range b.Parts() {
		if !slices.ContainsFunc(firsts, func(first Part) bool { return first.System.Name == p.System.Name }) {
			firsts = append(firsts, p)
		}
	}
	return firsts
}

// Alone returns a scenario with a length of one section's plant for its whole route, and no second system.
func (p Part) Alone(s longlines.Scenario, lengthKm float64) longlines.Scenario {
	s.System, s.Sections, s.Events, s.Talkers, s.Circuit.Tandem, s.Circuit.Channel = p.Name, nil, nil, nil, 1, ""
	r, off := &s.Route, math.Inf(1)
	s.Services, s.Faults.BroadcastKHz = nil, 0
	if r.LinePilotsKHz != "" { // of which some may be for the route's other systems
		r.LinePilotsKHz = ""
		for _, hz := range p.System.LinePilotChoices() {
			if slices.ContainsFunc(p.Plan.Pilots(), func(pilot group.Pilot) bool { return pilot.FrequencyHz == hz }) {
				r.LinePilotsKHz += fmt.Sprint(hz/1000, " ")
			}
		}
	}
	r.Layout, r.LengthKm, r.ExtraDelayMs = longlines.Direct, lengthKm, CordMs
	r.OtherSystem, r.CrosstalkDB, r.NearEndCrosstalkDB, r.GoToReturnDB = "", off, off, off
	return s
}

// CordMs is the delay of the cord that joins plant in the rig. It lets the simulator work in whole blocks.
const CordMs = 10

// The systems that are a group of channel equipment and no more.
const (
	G232Group = "group"
	G235Group = "g235-group"
)

// Terminals names the system that has the section's channel equipment, and least besides.
func (p Part) Terminals() string {
	const g235SpacingHz = 3000
	switch lowHz, highHz := p.Plan.VoiceBand(); {
	case lowHz == channel.LowHz && highHz == channel.HighHz:
		return G232Group
	case p.Plan.SpacingHz() == g235SpacingHz:
		return G235Group
	}
	return p.Name
}

// BackToBack returns the channel equipment alone: two terminals of a system joined to each
// other, which is where the limits of G.232 and G.235 apply.
func BackToBack(s longlines.Scenario, system string, model line.Model) longlines.Scenario {
	t := longlines.Default()
	t.System, t.Definition, t.Seed, t.Terminal, t.Traffic.Load = system, s.Definition, s.Seed, s.Terminal, testsignals.None
	t.Route.LengthKm, t.Route.ExtraDelayMs, t.Route.Model, t.Route.TerminalNoise = 0, CordMs, model, s.Route.TerminalNoise
	t.Faults.CarrierLeakDBm0, t.Terminal.Translation = s.Faults.CarrierLeakDBm0, filters.Flat
	t.Filters = FiltersOf(s, func(p filters.Place) bool { return p.Rank == group.KindChannel })
	return t
}

// FiltersOf returns the user's own filters at some places.
func FiltersOf(s longlines.Scenario, keep func(filters.Place) bool) []longlines.Filter {
	return slices.DeleteFunc(slices.Clone(s.Filters), func(f longlines.Filter) bool {
		p, err := filters.ParsePlace(f.At)
		return err != nil || !keep(p)
	})
}

// ThroughGroup returns two ideal lengths of a system, joined by the scenario's through-group filter
// alone at a station that may drop blocks.
func ThroughGroup(s longlines.Scenario, system, drop string) longlines.Scenario {
	t := BackToBack(s, system, line.Ideal)
	t.Route.Through, t.Sections = s.Route.Through, []longlines.Section{{Station: group.KindGroup.String(), Drop: drop}, {Station: "none"}}
	t.Filters = FiltersOf(s, func(p filters.Place) bool { return p == filters.Place{Rank: group.KindGroup, Side: filters.Through} })
	return t
}

// FilterSet returns the filters of a valid scenario.
func FilterSet(s longlines.Scenario) *filters.Set {
	set := filters.NewSet(s.Route.Through, s.Terminal.Translation)
	for _, f := range s.Filters {
		_ = set.Add(filters.Own(f))
	}
	return set
}

// Terminals returns a rig for the sending end's terminals, back to back. Each chosen
// channel becomes its place within its group.
func (b Rig) Terminals(model line.Model) (Rig, error) {
	numbers, errChoice := b.Choose()
	t, err := New(b.ctx, BackToBack(b.Scenario, b.SendingPart().Terminals(), model), Options{Seconds: b.Seconds, Threads: b.Threads, Progress: b.Progress})
	for i := 0; i < len(numbers) && err == nil; i++ {
		t.Channels = append(t.Channels, strconv.Itoa(slices.Index(b.GroupOf(numbers[i]), numbers[i])%len(t.All)+1))
	}
	return t, cmp.Or(errChoice, err)
}

// BlockPlaces lists the places above the channel that have a filter: the user's own, and those that the route passes.
func (b Rig) BlockPlaces() []filters.Place {
	return slices.DeleteFunc(filters.Places(), func(p filters.Place) bool {
		passes := func(l longlines.Link) bool {
			if p.Side == filters.Through {
				return slices.Contains(l.Stations, p.Rank)
			}
			return b.Scenario.Terminal.Translation == filters.Period && p.Rank != group.KindLine &&
				slices.ContainsFunc(l.Plan.Nodes(), func(n group.Node) bool { return n.Kind == p.Rank })
		}
		own := FiltersOf(b.Scenario, func(q filters.Place) bool { return q == p })
		return p.Rank == group.KindChannel || len(own) == 0 && !slices.ContainsFunc(b.Links, passes)
	})
}
