package live

import (
	"fmt"

	"github.com/longlines-fdm/longlines"
)

// fitToSystem gives up whichever of the layout, signalling, channel number, second system, stated
// round trip and stated TELRs a scenario's system cannot keep, and moves its talkers to channels that
// exist. If that is not enough, it returns the reason.
//
// The search is greedy. It takes all of those out, and then puts each back in turn if the scenario
// is valid with it.
func fitToSystem(wanted longlines.Scenario) (longlines.Scenario, error) {
	if wanted.Validate() == nil {
		return wanted, nil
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
	tryChange(func(s *longlines.Scenario) { s.Circuit.RoundTripMs = wanted.Circuit.RoundTripMs })
	tryChange(func(s *longlines.Scenario) { s.A.TELRDB = wanted.A.TELRDB })
	tryChange(func(s *longlines.Scenario) { s.B.TELRDB = wanted.B.TELRDB })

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
	return fitted, fitted.Validate()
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
	scenario.Circuit.RoundTripMs = nil
	scenario.A.TELRDB = nil
	scenario.B.TELRDB = nil
	scenario.Talkers = nil
	return scenario
}
