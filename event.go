package longlines

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/longlines-fdm/longlines/internal/engine"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
)

// sortedKeys returns the keys that the event sets, in an order that is the same in every run.
func (e Event) sortedKeys() []string { return slices.Sorted(maps.Keys(e.Set)) }

// eventOrder returns the indices of the events, in order of time. Those at one time keep their order.
func (s Scenario) eventOrder() []int {
	order := make([]int, len(s.Events))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(s.Events[i].AtS, s.Events[j].AtS) })
	return order
}

// applyEvent makes an event's changes to the scenario, and returns the engine's settings after it. After
// an error, some of the changes may have been made.
func (s *Scenario) applyEvent(event Event, r *resolved) (*engine.Settings, error) {
	isSet := map[string]bool{}
	for _, key := range event.sortedKeys() {
		name, err := s.setLive(key, event.Set[key])
		if err != nil {
			return nil, err
		}
		isSet[name] = true
	}
	if err := keys.Of("", &event).Check(); err != nil {
		return nil, err
	}

	settings, err := r.settings(*s)
	if err != nil {
		return nil, err
	}
	settings.Line.RampS = event.RampS
	// An event that repeats the goal of a ramp that is under way still sets how long the rest of it takes.
	settings.Restart = engine.Ramps{
		Temperature: isSet["route.temperature_c"],
		Weather:     isSet["route.weather"],
		Fade:        isSet["faults.fade_db"],
	}
	return settings, nil
}

// rehearseEvents checks each of a scenario's events in the state that those before it leave. It notes the
// strongest crosstalk of the whole run, so that the engine can build every coupling at the start.
func (r *resolved) rehearseEvents(s Scenario) error {
	r.PeakCrosstalk = r.Start.Crosstalk
	for _, i := range s.eventOrder() {
		event := s.Events[i]
		if len(event.Set) == 0 {
			return eventError(i, event, errors.New(`it changes nothing: give it a table such as set = { "b.set" = "open" }`))
		}
		settings, err := s.applyEvent(event, r)
		if err != nil {
			return eventError(i, event, err)
		}
		r.PeakCrosstalk = r.PeakCrosstalk.Max(settings.Crosstalk)
	}
	return nil
}

// eventError names an event in an error: by its time for the user, and by its index for a file's line.
func eventError(index int, event Event, err error) error {
	return &textfile.Error{Key: fmt.Sprint("event.", index+1), Err: fmt.Errorf("the event at %g s: %w", event.AtS, err)}
}
