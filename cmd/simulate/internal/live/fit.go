package live

import (
	"fmt"
	"maps"
	"slices"

	"github.com/longlines-fdm/longlines"
)

// withKeys returns a scenario with some keys set. The system is set first, since it brings defaults
// of its own.
func withKeys(scenario longlines.Scenario, values map[string]string) (longlines.Scenario, error) {
	if system, ok := values["system"]; ok {
		if err := scenario.Set("system", system); err != nil {
			return scenario, err
		}
	}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if err := scenario.Set(key, values[key]); err != nil {
			return scenario, err
		}
	}
	return scenario, nil
}

// fitToSystem gives up whichever of the layout, signalling, channel number and second system a
// scenario's system cannot keep, and moves its talkers to channels that exist.
//
// The search is greedy. It takes all of those out, and then puts each back in turn if the scenario
// is valid with it.
func fitToSystem(wanted longlines.Scenario) longlines.Scenario {
	if wanted.Validate() == nil {
		return wanted
	}
	fitted := withoutSystemChoices(wanted)

	// tryChange makes a change to fitted if that leaves it valid, and reports whether it did.
	tryChange := func(change func(*longlines.Scenario)) bool {
		trial := fitted
		change(&trial)
		if trial.Validate() != nil {
			return false
		}
		fitted = trial
		return true
	}

	tryChange(func(s *longlines.Scenario) {
		s.Route.Layout = wanted.Route.Layout
		s.Sections = wanted.Sections
	})
	tryChange(func(s *longlines.Scenario) {
		s.Circuit.Signalling = wanted.Circuit.Signalling
		s.Circuit.SignalAB = wanted.Circuit.SignalAB
		s.Circuit.SignalBA = wanted.Circuit.SignalBA
	})
	tryChange(func(s *longlines.Scenario) { s.Circuit.Channel = wanted.Circuit.Channel })
	tryChange(func(s *longlines.Scenario) { s.Route.OtherSystem = wanted.Route.OtherSystem })

	// A talker takes the first of these channels that will do, or is left out.
	for i, talker := range wanted.Talkers {
		candidates := []string{talker.Channel, "call", fmt.Sprint("call+", i+1), fmt.Sprint("call-", i+1), "1", "last"}
		for _, candidate := range candidates {
			talker.Channel = candidate
			placed := tryChange(func(s *longlines.Scenario) { s.Talkers = append(s.Talkers, talker) })
			if placed {
				break
			}
		}
	}
	return fitted
}

// withoutSystemChoices returns a scenario without the settings that only some systems allow.
func withoutSystemChoices(scenario longlines.Scenario) longlines.Scenario {
	scenario.Route.Layout = longlines.Direct
	scenario.Sections = nil
	scenario.Circuit.Signalling = "none"
	scenario.Circuit.SignalAB = false
	scenario.Circuit.SignalBA = false
	scenario.Circuit.Channel = ""
	scenario.Route.OtherSystem = ""
	scenario.Talkers = nil
	return scenario
}
