// Package stems says what counts as crosstalk when a call is taken apart, in files or in the console.
//
// A stem is the part of what a party hears that has one cause. That of crosstalk is the difference
// between the call and a second run of it, with the same seed, from which the crosstalk has been left out.
package stems

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines"
)

// HasCrosstalk reports whether a scenario has any talker or further call, or any coupling that [Uncoupled] takes out.
func HasCrosstalk(s longlines.Scenario) bool {
	if len(s.Talkers) > 0 || len(s.Calls) > 0 {
		return true
	}
	// Scenarios hold slices and maps, so they are compared by their text.
	return Uncoupled(s).TOML() != s.TOML()
}

// OnSecondSystem reports whether a talker is heard only by way of a coupling.
func OnSecondSystem(talker longlines.Talker) bool { return talker.System == "other" }

// Uncoupled returns a copy of the scenario with every kind of crosstalk off throughout, and so without
// the second system and its talkers.
func Uncoupled(s longlines.Scenario) longlines.Scenario {
	offDB := math.Inf(1)
	s.Route.CrosstalkDB = offDB
	s.Route.NearEndCrosstalkDB = offDB
	s.Route.GoToReturnDB = offDB
	s.Faults.GroupCrosstalkDB = offDB

	s.Route.OtherSystem = ""
	s.Talkers = slices.DeleteFunc(slices.Clone(s.Talkers), OnSecondSystem)

	s.Events = slices.Clone(s.Events)
	for i, event := range s.Events {
		s.Events[i].Set = withCrosstalkOff(event.Set)
	}
	return s
}

// withCrosstalkOff returns a copy of an event's changes, in which each crosstalk ratio is set to "off".
func withCrosstalkOff(changes map[string]string) map[string]string {
	changes = maps.Clone(changes)
	for key := range changes {
		switch strings.ToLower(key) {
		case "route.crosstalk_db", "route.near_end_crosstalk_db", "route.go_to_return_db", "faults.group_crosstalk_db":
			changes[key] = "off"
		}
	}
	return changes
}
