package live

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/line"
)

// A Setup is what the listener has set: a programme, and edits to its keys. Playing never changes it,
// so it gives the same call whenever it is recalled or saved. It is never changed once it is made.
//
// An edit overrides its key from the start of the call to the end. So an event leaves that key alone.
type Setup struct {
	Programme *Programme
	// Edits has each key and value in the scenario's own spelling. It is not nil.
	Edits map[string]string
	// Call is the programme with the edits, from its beginning and with all the events that the edits
	// leave. It lacks any setting that its carrier system does not support, which returns with one that does.
	Call longlines.Scenario
}

// newSetup returns a programme with some edits, or the reason why that is no valid call.
func newSetup(programme *Programme, edits map[string]string) (*Setup, error) {
	edited, err := withKeys(programme.scenario, edits)
	if err != nil {
		return nil, err
	}

	s := &Setup{Programme: programme, Edits: map[string]string{}}
	values := Values(edited)
	for key := range edits {
		s.Edits[key] = values[key]
	}
	if isSameSystem(edited.System, programme.scenario.System) {
		delete(s.Edits, "system")
		edited.System = programme.scenario.System
	}

	edited.Events = s.withoutOverriddenKeys(programme.Events())
	s.Call, err = fitToSystem(edited)
	if err != nil {
		return nil, err
	}
	return s, nil
}

// salvageSetup returns a programme with as many of some edits as make a valid call, and the refusal of
// each of the others. The search is greedy, and takes the system first, since the rest depend on it.
func salvageSetup(programme *Programme, edits map[string]string) (setup *Setup, refusals error) {
	whole, err := newSetup(programme, edits)
	if err == nil {
		return whole, nil
	}

	setup = &Setup{Programme: programme, Edits: map[string]string{}, Call: programme.scenario}
	var errs []error
	for _, key := range systemFirst(edits) {
		larger, err := newSetup(programme, mergeKeys(setup.Edits, map[string]string{key: edits[key]}))
		if err != nil {
			errs = append(errs, err)
			continue
		}
		setup = larger
	}
	return setup, errors.Join(errs...)
}

// With returns the setup with further edits. A key that is set to the programme's own value stops
// being an edit, unless it must override an event.
func (s *Setup) With(values map[string]string) (*Setup, error) {
	values = mergeKeys(values)
	// Only a new system may cost other keys their values. Any other change must be valid as it is.
	if _, setsSystem := values["system"]; !setsSystem {
		if err := s.validateWith(values); err != nil {
			return nil, err
		}
	}

	changed, err := newSetup(s.Programme, mergeKeys(s.Edits, values))
	if err != nil {
		return nil, err
	}
	effective := changed.EffectiveEdits()
	for key := range values {
		if !slices.Contains(effective, key) {
			delete(changed.Edits, key)
		}
	}
	return changed, nil
}

// Refusal returns the error that [Setup.With] would give for one edit, or nil. It is quicker.
func (s *Setup) Refusal(key, value string) error {
	values := mergeKeys(map[string]string{key: value})
	if _, setsSystem := values["system"]; !setsSystem {
		return s.validateWith(values)
	}
	_, err := s.With(values)
	return err
}

// validateWith returns the reason why the call is not valid with some keys set, or nil.
func (s *Setup) validateWith(values map[string]string) error {
	requested, err := withKeys(s.Call, values)
	if err != nil {
		return err
	}
	return requested.Validate()
}

// EffectiveEdits returns, in order, the keys of the edits that make the call differ from the programme.
// The others have the values that the chosen system brings anyway, and matter only on another system.
func (s *Setup) EffectiveEdits() []string {
	onSystem := s.Programme.scenario
	_ = onSystem.Set("system", s.Call.System) // It has been accepted once.
	unedited := Values(onSystem)

	effective := []string{}
	for _, key := range slices.Sorted(maps.Keys(s.Edits)) {
		if key == "system" || s.Edits[key] != unedited[key] || s.Programme.hasEventFor(key) {
			effective = append(effective, key)
		}
	}
	return effective
}

// after returns the call as the first so many of the programme's events leave it, with only the
// events that are still to come.
func (s *Setup) after(eventsDone int) (longlines.Scenario, error) {
	events := s.Programme.Events()
	values := map[string]string{}
	for _, event := range s.withoutOverriddenKeys(events[:eventsDone]) {
		maps.Copy(values, event.Set)
	}

	present, err := withKeys(s.Call, values)
	if err != nil {
		return longlines.Scenario{}, err
	}
	present.Events = s.withoutOverriddenKeys(events[eventsDone:])
	return present, nil
}

// withoutOverriddenKeys returns events without their changes to the keys that are edited.
func (s *Setup) withoutOverriddenKeys(events []longlines.Event) []longlines.Event {
	return WithoutKeys(events, slices.Collect(maps.Keys(s.Edits)))
}

// WithoutKeys returns a copy of some events without their changes to the named keys. An event that then
// changes nothing is left out.
func WithoutKeys(events []longlines.Event, names []string) []longlines.Event {
	var kept []longlines.Event
	for _, event := range events {
		event.Set = maps.Clone(event.Set)
		for _, name := range names {
			delete(event.Set, name)
		}
		if len(event.Set) > 0 {
			kept = append(kept, event)
		}
	}
	return kept
}

// isSameSystem reports whether two names, either of which may be an alias, stand for one system.
func isSameSystem(a, b string) bool {
	systemA, errA := line.LookupSystem(a)
	systemB, errB := line.LookupSystem(b)
	if errA != nil || errB != nil {
		return strings.EqualFold(a, b)
	}
	return systemA.Name == systemB.Name
}

// withKeys returns a scenario with some keys set.
func withKeys(scenario longlines.Scenario, values map[string]string) (longlines.Scenario, error) {
	for _, key := range systemFirst(values) {
		if err := scenario.Set(key, values[key]); err != nil {
			return scenario, err
		}
	}
	return scenario, nil
}

// systemFirst returns the keys of some values in the order in which to set them. The system comes first,
// since it brings defaults of its own.
func systemFirst(values map[string]string) []string {
	names := slices.Sorted(maps.Keys(values))
	if i := slices.Index(names, "system"); i >= 0 {
		return slices.Concat(names[i:i+1], names[:i], names[i+1:])
	}
	return names
}

// mergeKeys returns a new map of all the given values, with their keys as a scenario spells them. Where a
// key is in several maps, the last one's value stands.
func mergeKeys(valueMaps ...map[string]string) map[string]string {
	merged := map[string]string{}
	for _, values := range valueMaps {
		for key, value := range values {
			merged[strings.ToLower(strings.TrimSpace(key))] = value
		}
	}
	return merged
}

// Values returns a scenario's keys with their values, in the form that [Engine.Set] takes.
func Values(scenario longlines.Scenario) map[string]string {
	values := map[string]string{}
	for _, key := range keys.Of("", &scenario) {
		values[key.Name] = key.Text()
	}
	return values
}
