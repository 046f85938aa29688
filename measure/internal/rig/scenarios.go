package rig

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/testsignals"
)

// PatchDelayMs is the delay that the rig adds to a piece of plant that it tests alone. A route with no delay would
// leave the simulator no room to work in whole batches.
const PatchDelayMs = 10

// Isolated returns a scenario whose whole route is a length of this section's plant. It has no stations, events,
// talkers or services, and nothing couples into it: no second system, opposite direction or broadcast.
func (s Section) Isolated(scenario longlines.Scenario, lengthKm float64) longlines.Scenario {
	scenario.System = s.SystemKey
	scenario.Sections = nil
	scenario.Events = nil
	scenario.Talkers = nil
	scenario.Services = nil
	scenario.Circuit.Tandem = 1
	scenario.Circuit.Channel = ""
	scenario.Faults.BroadcastKHz = 0

	route := &scenario.Route
	route.Layout = longlines.Direct
	route.LengthKm = lengthKm
	route.ExtraDelayMs = PatchDelayMs
	if route.LinePilotsKHz != "" { // some of which may be for the route's other systems
		route.LinePilotsKHz = s.linePilotsKHz()
	}

	noCoupling := math.Inf(1)
	route.OtherSystem = ""
	route.CrosstalkDB = noCoupling
	route.NearEndCrosstalkDB = noCoupling
	route.GoToReturnDB = noCoupling
	return scenario
}

// linePilotsKHz lists those of the system's choices of line pilot that this section uses, as a value for the key
// route.line_pilots_khz.
func (s Section) linePilotsKHz() string {
	var list string
	for _, choiceHz := range s.System.LinePilotChoices() {
		isChoice := func(pilot group.Pilot) bool { return pilot.FrequencyHz == choiceHz }
		if slices.ContainsFunc(s.Plan.Pilots(), isChoice) {
			list += fmt.Sprint(choiceHz/1000, " ")
		}
	}
	return list
}

// BackToBack returns a scenario of the channel equipment alone: two idle terminals of a system, joined to each other.
// That is where the limits of G.232 and G.235 apply. From the given scenario it takes only what describes that
// equipment, and the seed.
func BackToBack(scenario longlines.Scenario, system string, model line.Model) longlines.Scenario {
	pair := withDefaultKeys(scenario)
	pair.System = system
	pair.Definition = scenario.Definition
	pair.Seed = scenario.Seed
	pair.Traffic.Load = testsignals.None

	pair.Route.LengthKm = 0
	pair.Route.ExtraDelayMs = PatchDelayMs
	pair.Route.Model = model
	pair.Route.TerminalNoise = scenario.Route.TerminalNoise

	pair.Terminal = scenario.Terminal
	pair.Terminal.Translation = filters.Flat
	pair.Faults.CarrierLeakDBm0 = scenario.Faults.CarrierLeakDBm0
	pair.Filters = filtersWhere(scenario, func(place filters.Place) bool { return place.Rank == group.KindChannel })
	return pair
}

// withDefaultKeys returns a scenario with every key at its default. It keeps what ReadFiles has parsed, which is not
// exported, so that a filter which is put back need not be parsed again.
func withDefaultKeys(scenario longlines.Scenario) longlines.Scenario {
	defaults := reflect.ValueOf(longlines.Default())
	target := reflect.ValueOf(&scenario).Elem()
	for i := range target.NumField() {
		if field := target.Field(i); field.CanSet() {
			field.Set(defaults.Field(i))
		}
	}
	return scenario
}

// ThroughGroup returns a scenario of two ideal sections of a system, joined at a station that has the given
// scenario's through-group filter. The station drops the blocks that drop names, if any.
func ThroughGroup(scenario longlines.Scenario, system, drop string) longlines.Scenario {
	joined := BackToBack(scenario, system, line.Ideal)
	joined.Route.Through = scenario.Route.Through
	joined.Sections = []longlines.Section{
		{Station: group.KindGroup.String(), Drop: drop},
		{Station: "none"},
	}
	joined.Filters = FiltersAt(scenario, filters.Place{Rank: group.KindGroup, Side: filters.Through})
	return joined
}

// TerminalsBackToBack returns a rig for the sending end's channel equipment alone. That has a single group, so each
// selected channel becomes the one at the same position in it.
func (r Rig) TerminalsBackToBack(model line.Model) (Rig, error) {
	selected, err := r.SelectedChannels()
	if err != nil {
		return Rig{}, err
	}

	scenario := BackToBack(r.Scenario, r.SendingSection().TerminalSystem(), model)
	terminals, err := New(r.ctx, scenario, Options{Seconds: r.Seconds, Threads: r.Threads, Progress: r.Progress})
	if err != nil {
		return Rig{}, err
	}

	for _, number := range selected {
		indexInGroup := slices.Index(r.GroupOf(number), number)
		position := indexInGroup%len(terminals.RouteChannels) + 1
		terminals.Channels = append(terminals.Channels, strconv.Itoa(position))
	}
	return terminals, nil
}
