package live

import (
	"fmt"
	"maps"
	"slices"

	"github.com/longlines-fdm/longlines"
)

// edited returns a scenario with some keys set. The system comes first, since it brings defaults of its own.
func edited(s longlines.Scenario, values map[string]string) (longlines.Scenario, error) {
	if system, named := values["system"]; named {
		if err := s.Set("system", system); err != nil {
			return s, err
		}
	}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if err := s.Set(key, values[key]); err != nil {
			return s, err
		}
	}
	return s, nil
}

// fitted gives up whichever of the channel number, second system, layout and signalling a scenario's
// system cannot keep, and moves its talkers to channels that exist.
func fitted(s longlines.Scenario) longlines.Scenario {
	if s.Validate() == nil {
		return s
	}
	fit := s
	fit.Circuit.Channel, fit.Route.OtherSystem, fit.Route.Layout, fit.Sections, fit.Talkers = "", "", longlines.Direct, nil, nil
	fit.Circuit.Signalling, fit.Circuit.SignalAB, fit.Circuit.SignalBA = "none", false, false
	keep := func(restore func()) bool {
		before := fit
		if restore(); fit.Validate() == nil {
			return true
		}
		fit = before
		return false
	}
	keep(func() { fit.Route.Layout, fit.Sections = s.Route.Layout, s.Sections })
	keep(func() {
		fit.Circuit.Signalling, fit.Circuit.SignalAB, fit.Circuit.SignalBA = s.Circuit.Signalling, s.Circuit.SignalAB, s.Circuit.SignalBA
	})
	keep(func() { fit.Circuit.Channel = s.Circuit.Channel })
	keep(func() { fit.Route.OtherSystem = s.Route.OtherSystem })
	for i, t := range s.Talkers {
		for _, t.Channel = range []string{t.Channel, "call", fmt.Sprint("call+", i+1), fmt.Sprint("call-", i+1), "1", "last"} {
			if keep(func() { fit.Talkers = append(fit.Talkers, t) }) {
				break
			}
		}
	}
	return fit
}
