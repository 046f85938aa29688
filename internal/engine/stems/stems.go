// Package stems says what counts as crosstalk when a call is taken apart, in files or in the console.
package stems

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines"
)

// HasCrosstalk reports whether a scenario has any talker, or any coupling that [Uncoupled] takes out.
func HasCrosstalk(s longlines.Scenario) bool {
	return len(s.Talkers) > 0 || Uncoupled(s).TOML() != s.TOML()
}

// OnSecondSystem reports whether a talker is heard only by way of a coupling.
func OnSecondSystem(t longlines.Talker) bool { return t.System == "other" }

// Uncoupled returns the scenario with every kind of crosstalk off throughout.
func Uncoupled(s longlines.Scenario) longlines.Scenario {
	off := math.Inf(1)
	s.Route.CrosstalkDB, s.Route.NearEndCrosstalkDB, s.Route.GoToReturnDB, s.Route.OtherSystem = off, off, off, ""
	s.Faults.GroupCrosstalkDB = off
	s.Talkers = slices.DeleteFunc(slices.Clone(s.Talkers), OnSecondSystem)
	s.Events = slices.Clone(s.Events)
	for i, e := range s.Events {
		s.Events[i].Set = maps.Clone(e.Set)
		for key := range e.Set {
			switch strings.ToLower(key) {
			case "route.crosstalk_db", "route.near_end_crosstalk_db", "route.go_to_return_db", "faults.group_crosstalk_db":
				s.Events[i].Set[key] = "off"
			}
		}
	}
	return s
}
