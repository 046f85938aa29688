package measure

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/testsignals"
)

// A routePart is one section of a route.
type routePart struct {
	line.Section
	name string // of its system, as the scenario has it
	plan *group.Plan
}

// parts lists the sections from A to B.
func (b bench) parts() []routePart {
	var parts []routePart
	for _, l := range b.links {
		for _, section := range l.Sections {
			name := b.scenario.System
			if len(b.scenario.Sections) > 0 {
				name = cmp.Or(b.scenario.Sections[len(parts)].System, name)
			}
			parts = append(parts, routePart{section, name, l.Plan})
		}
	}
	return parts
}

// sendingPart returns the section that leaves the sending terminal.
func (b bench) sendingPart() routePart {
	parts := b.parts()
	if b.reversed() {
		slices.Reverse(parts)
	}
	return parts[0]
}

// systems lists the first section of each system on the route.
func (b bench) systems() []routePart {
	var firsts []routePart
	for _, p := range b.parts() {
		if !slices.ContainsFunc(firsts, func(first routePart) bool { return first.System.Name == p.System.Name }) {
			firsts = append(firsts, p)
		}
	}
	return firsts
}

// alone returns a scenario with a length of one section's plant for its whole route, and no second system.
func (p routePart) alone(s longlines.Scenario, lengthKm float64) longlines.Scenario {
	s.System, s.Sections, s.Events, s.Talkers, s.Circuit.Tandem, s.Circuit.Channel = p.name, nil, nil, nil, 1, ""
	r, off := &s.Route, math.Inf(1)
	r.Layout, r.LengthKm, r.ExtraDelayMs = longlines.Direct, lengthKm, cordMs
	r.OtherSystem, r.CrosstalkDB, r.NearEndCrosstalkDB, r.GoToReturnDB = "", off, off, off
	return s
}

// cordMs is the delay of the cord that joins plant on the bench. It lets the simulator work in whole blocks.
const cordMs = 10

// The systems that are a group of channel equipment and no more.
const g232Group, g235Group = "group", "g235-group"

// terminals names the system that has the section's channel equipment, and least besides.
func (p routePart) terminals() string {
	const g235SpacingHz = 3000
	switch lowHz, highHz := p.plan.VoiceBand(); {
	case lowHz == channel.LowHz && highHz == channel.HighHz:
		return g232Group
	case p.plan.SpacingHz() == g235SpacingHz:
		return g235Group
	}
	return p.name
}

// backToBack returns the channel equipment alone: two terminals of a system joined to each
// other, which is where the limits of G.232 and G.235 apply.
func backToBack(s longlines.Scenario, system string, model line.Model) longlines.Scenario {
	t := longlines.Default()
	t.System, t.Definition, t.Seed, t.Terminal, t.Traffic.Load = system, s.Definition, s.Seed, s.Terminal, testsignals.None
	t.Route.LengthKm, t.Route.ExtraDelayMs, t.Route.Model, t.Route.TerminalNoise = 0, cordMs, model, s.Route.TerminalNoise
	t.Faults.CarrierLeakDBm0 = s.Faults.CarrierLeakDBm0
	return t
}

// newTerminalBench is a bench for the sending end's terminals, back to back. Each chosen
// channel becomes its place within its group.
func newTerminalBench(ctx context.Context, s longlines.Scenario, o Options, model line.Model) (bench, error) {
	whole, err := newBench(ctx, s, o)
	if err != nil {
		return whole, err
	}
	numbers, err := whole.choose()
	if err != nil {
		return whole, err
	}
	o.Channels, o.Direction = nil, ""
	b, err := newBench(ctx, backToBack(s, whole.sendingPart().terminals(), model), o)
	for i := 0; i < len(numbers) && err == nil; i++ {
		place := slices.Index(whole.groupOf(numbers[i]), numbers[i])
		b.Channels = append(b.Channels, strconv.Itoa(place%len(b.channels)+1))
	}
	return b, err
}
