package console

import (
	"maps"
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
	"github.com/longlines-fdm/longlines/line"
)

// A review is what follows from a setup alone. It takes some milliseconds to work out, so a session keeps
// it while only the events or the monitor change.
type review struct {
	setup *live.Setup
	links []longlines.Link
	// hidden are the keys of the controls that the route's media have no use for.
	hidden []string
	// idle says why each key that is set has no effect, and saved is the call without those keys.
	idle  map[string]string
	saved longlines.Scenario
	// warnings are the sentences that the page shows.
	warnings []string

	// refused gives the reason for each key and choice that would be refused. layout holds the values
	// that it was worked out for.
	refused map[string]map[string]string
	layout  map[string]string
}

// reviewSetup returns the review of a setup, and takes what still holds from the previous one.
func (s *server) reviewSetup(setup *live.Setup, previous review) (review, error) {
	if setup == previous.setup {
		return previous, nil
	}
	links, err := setup.Call.Links()
	if err != nil {
		return review{}, err
	}
	r := review{setup: setup, links: links}

	_, media := lengthAndMedia(links)
	r.hidden = s.keysUnusedOn(media)
	r.saved, r.idle = withoutIdleKeys(setup.Call)

	// An edit that the system has given up is idle too.
	values := live.Values(setup.Call)
	for key, value := range setup.Edits {
		if values[key] != value {
			r.idle[key] = "this route cannot have " + value
		}
	}

	// A built-in scenario has an idle key only if it has been moved to another system.
	var idleAsWritten map[string]string
	if setup.Programme == s.Programme {
		idleAsWritten = idleKeys(setup.Programme.Warnings())
	}
	r.warnings = r.shownWarnings(idleAsWritten)

	r.layout = s.layoutValues(values)
	sameProgramme := previous.setup != nil && previous.setup.Programme == setup.Programme
	if sameProgramme && maps.Equal(r.layout, previous.layout) {
		r.refused = previous.refused
	} else {
		r.refused = s.refusedChoices(setup, r.layout)
	}
	return r, nil
}

// keysUnusedOn returns the keys of the controls that need a trait which none of the media has.
func (s *server) keysUnusedOn(media []line.Medium) []string {
	var unused []string
	for _, offered := range s.controls {
		if offered.Needs == "" {
			continue
		}
		used := slices.ContainsFunc(media, func(medium line.Medium) bool { return medium.Has(offered.Needs) })
		if !used {
			unused = append(unused, offered.Key)
		}
	}
	return unused
}

// shownWarnings returns the warnings that the listener can act on: of an idle edit whose control is in
// view, of a key that was idle in their scenario as they wrote it, and of whatever is not an idle key. A
// key that is idle only since the listener changed something else is no mistake of theirs.
func (r review) shownWarnings(idleAsWritten map[string]string) []string {
	var shown []string
	edited := r.setup.EffectiveEdits()
	for _, key := range slices.Sorted(maps.Keys(r.idle)) {
		isIdleEdit := slices.Contains(edited, key) && !slices.Contains(r.hidden, key)
		if isIdleEdit || idleAsWritten[key] != "" {
			shown = append(shown, key+noEffect+r.idle[key])
		}
	}
	for _, warning := range r.saved.Warnings() {
		if _, isIdle := r.idle[warning.Key]; !isIdle {
			shown = append(shown, warning.Text)
		}
	}
	return shown
}

// layoutValues picks out the values of the menus that lay out the plant.
func (s *server) layoutValues(values map[string]string) map[string]string {
	layout := map[string]string{}
	for _, offered := range s.controls {
		if offered.laysOutPlant() {
			layout[offered.Key] = values[offered.Key]
		}
	}
	return layout
}

// refusedChoices tries each choice of the menus that lay out the plant, given their present values, and
// returns the refusals by key and value.
func (s *server) refusedChoices(setup *live.Setup, present map[string]string) map[string]map[string]string {
	// To try every system takes up to a second. A call is fitted to a new one, all but these parts of it.
	mayRefuseSystem := len(setup.Call.Services)+len(setup.Call.Filters)+len(setup.Call.Calls) > 0

	refused := map[string]map[string]string{}
	for _, offered := range s.controls {
		if !offered.laysOutPlant() || offered.Key == "system" && !mayRefuseSystem {
			continue
		}
		refused[offered.Key] = map[string]string{}
		for _, each := range offered.Choices {
			if each.Value == present[offered.Key] {
				continue
			}
			if err := setup.Refusal(offered.Key, each.Value); err != nil {
				refused[offered.Key][each.Value] = err.Error()
			}
		}
	}
	return refused
}
