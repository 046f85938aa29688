package console

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
	"github.com/longlines-fdm/longlines/internal/report"
)

// An event is one of the scenario's, for the page's timeline.
type event struct {
	AtS   float64           `json:"at_s"`
	RampS float64           `json:"ramp_s"`
	Set   map[string]string `json:"set"`
	// Text says what it does, in the words of the controls.
	Text string `json:"text"`
	// Skipped says that none of its changes is made.
	Skipped bool `json:"skipped"`
}

// describeEvents lists a programme's events, given why each idle key is so. The list is never nil, so
// that it is an array in JSON.
func (s *server) describeEvents(state live.State, idle map[string]string) []event {
	events := []event{}
	for _, written := range state.Setup.Programme.Events() {
		described := event{AtS: written.AtS, RampS: written.RampS, Set: written.Set}
		described.Text, described.Skipped = s.eventText(written, state, idle)
		events = append(events, described)
	}
	return events
}

// eventText says what an event does, as in "Forced fade: 44 dB, over 4 s", and why any of that is not
// done. It also reports whether none of it is.
func (s *server) eventText(e longlines.Event, state live.State, idle map[string]string) (text string, skipped bool) {
	var changes []string
	skipped = true
	for _, key := range slices.Sorted(maps.Keys(e.Set)) {
		change := s.changeText(key, e.Set[key])
		if e.RampS > 0 {
			change += fmt.Sprintf(", over %g s", e.RampS)
		}

		_, isHeld := state.Setup.Edits[key]
		switch {
		case isHeld:
			change += " (you have set it)"
		case idle[key] != "":
			change += " (no effect here)"
		case state.Monitor.Ideal && !s.controlFor(key).ActsOnIdeal:
			change += " (not on the ideal circuit)"
		default:
			skipped = false
		}
		changes = append(changes, change)
	}
	return strings.Join(changes, "; "), skipped
}

// changeText names a key and a value as the key's control does. For a key that has no control, it makes
// words of the key's own name.
func (s *server) changeText(key, value string) string {
	offered := s.controlFor(key)
	label := offered.Title
	if label == "" {
		label = wordsOfKey(key)
	}

	for _, each := range offered.Choices {
		if strings.EqualFold(each.Value, value) {
			return label + ": " + each.Label
		}
	}
	switch value {
	case "true":
		return label + ": on"
	case "false", "off":
		return label + ": off"
	}
	return strings.TrimSpace(label + ": " + value + " " + report.UnitOf(key))
}

// wordsOfKey turns a key such as "b.r_pad_db" into "R pad at B", without its table or its unit.
func wordsOfKey(key string) string {
	table, name, _ := strings.Cut(key, ".")
	words := strings.Split(name, "_")
	if report.UnitOf(key) != "" {
		words = words[:len(words)-1]
	}
	return capitalised(strings.Join(words, " ")) + atEnd(table)
}
