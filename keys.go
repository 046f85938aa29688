package longlines

import (
	"fmt"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/keys"
)

// A Key describes one key of a scenario file.
type Key struct {
	// Name is dotted, such as "route.length_km".
	Name, Doc string
	// Value is as TOML would have it.
	Value string
	// Allowed says what the key may be, if that is a range or a list of words.
	Allowed string
	// Live keys may change during a run.
	Live bool
}

// Keys lists every key with its value, followed by the keys of a section, a filter, a service, a talker,
// a call and an event with their defaults.
func (s Scenario) Keys() (all []Key) {
	section := keys.WithDefaults[Section]()
	filter := keys.WithDefaults[Filter]()
	talker := keys.WithDefaults[Talker]()
	fields := slices.Concat(
		keys.Of("", &s),
		keys.Of("section.", &section),
		keys.Of("filter.", &filter),
		keys.Of("service.", &Service{}),
		keys.Of("talker.", &talker),
		keys.Of("call.", &Call{}),
		keys.Of("event.", &Event{}),
	)

	for _, field := range fields {
		all = append(all, Key{
			Name:    field.Name,
			Doc:     field.Tag.Get("doc"),
			Value:   field.TOML(),
			Allowed: field.Allowed(),
			Live:    field.Live(),
		})
	}
	return all
}

// Set gives a key such as "route.length_km" a value. Strings need no quotes, and "off"
// stands for a ratio that is infinite. A number may have a decimal comma and the key's unit.
// A new system drops a route.other_system that cannot share its cable. After an error the
// scenario is unchanged.
//
// A key in a list has the number of its table, counting from 1, as in "filter.1.file" or
// "event.2.set.b.balance". The table must exist. A filter's file takes the place of its
// coefficients, and the other way about. [Scenario.ReadFiles] then reads that file.
func (s *Scenario) Set(key, value string) error {
	changed := *s
	field, err := keys.Find(&changed, strings.TrimSpace(key))
	if err != nil {
		return err
	}

	value = unquote(strings.TrimSpace(value))
	if field.Name == "system" {
		changed.changeDefaults(defaultsForName(value))
	}
	if err := field.Set(value); err != nil {
		return err
	}

	switch field.Name {
	case "traffic.recordings":
		changed.recordings = loadedRecordings{} // the same name may now start from another folder
	case "system":
		if s.secondSystemFits() && !changed.secondSystemFits() {
			changed.Route.OtherSystem = ""
		}
	}
	if err := changed.reconcileList(field.Name, value); err != nil {
		return err
	}
	*s = changed
	return nil
}

// reconcileList does what else follows from giving a value to a key, if that is in a list. The list
// is the scenario's own by now, and no longer shared with its copies.
func (s *Scenario) reconcileList(name, value string) error {
	list, index, inner, _ := keys.SplitInList(name)
	changedKey, isChange := strings.CutPrefix(inner, "set.")

	switch {
	case list == "filter" && inner == "file" && value != "":
		s.Filters[index].Coefficients = ""
	case list == "filter" && inner == "coefficients" && value != "":
		s.Filters[index].File = ""
	case list == "service" && inner == "file":
		s.Services[index].located = locatedFile{} // the same name may now start from another folder
	case list == "call" && strings.Contains(inner, "."):
		_, err := s.keysOfCall(index + 1)
		return err
	case list == "event" && isChange:
		rehearsal := *s
		_, err := rehearsal.setLive(changedKey, value)
		return err
	}
	return nil
}

// unquote removes the quotes, straight or curly, that a shell has left on a value.
func unquote(text string) string {
	pairs := []struct{ opening, closing string }{
		{opening: `"`, closing: `"`},
		{opening: "'", closing: "'"},
		{opening: "“", closing: "”"},
		{opening: "‘", closing: "’"},
		{opening: "„", closing: "“"},
	}
	for _, pair := range pairs {
		rest, isOpened := strings.CutPrefix(text, pair.opening)
		inside, isClosed := strings.CutSuffix(rest, pair.closing)
		if isOpened && isClosed {
			return inside
		}
	}
	return text
}

// setLive gives a key a value, as an event does: it refuses one that cannot change during a run. It
// returns the key's own spelling. After an error the key may have changed.
func (s *Scenario) setLive(key, value string) (name string, err error) {
	field, err := keys.Find(s, key)
	if err != nil {
		return "", err
	}
	isLive := field.Live()
	if list, _, inner, _ := keys.SplitInList(field.Name); list == "call" && strings.Contains(inner, ".") {
		inCall, err := new(callKeys).set(inner, value)
		if err != nil {
			return "", err
		}
		isLive = inCall.Live()
	}
	if !isLive {
		return "", fmt.Errorf("%s cannot change during a run: set it for the whole scenario", field.Name)
	}
	return field.Name, field.Set(value)
}

// splitList splits the value of a key that may be a list, such as "[60, 4287]", into words in lower case.
func splitList(list string) []string {
	isSeparator := func(r rune) bool { return strings.ContainsRune(",;[] \t\n", r) }
	return strings.FieldsFunc(strings.ToLower(list), isSeparator)
}
