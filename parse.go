package longlines

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/text/textfile"
	"github.com/longlines-fdm/longlines/internal/text/tomlfile"
)

// Parse reads a scenario file. A key that it leaves out keeps its value in [Default], or
// the one that suits its system. Parse checks each key alone; [Scenario.Validate] checks them together.
func Parse(data []byte) (Scenario, error) {
	document, err := tomlfile.Parse(data)
	if err != nil {
		return Scenario{}, err
	}
	if err := document.CheckVersion(FormatVersion); err != nil {
		return Scenario{}, err
	}
	s := Default()
	for key, v := range document.Leaves("") {
		if key == "like" {
			return Scenario{}, v.Errorf("this describes a system, not a scenario: name the file with --system, or in a scenario's key system")
		}
		if key == "system" {
			s = defaultFor(v.Text)
		}
	}
	var errs [3]error
	s.Sections, errs[0] = parseList(document.Take("section"), defaultSection())
	s.Talkers, errs[1] = parseList(document.Take("talker"), defaultTalker())
	s.Events, errs[2] = parseEvents(document.Take("event"))
	if err := cmp.Or(assign(fields("", &s), "", document, nil), cmp.Or(errs[:]...)); err != nil {
		return Scenario{}, err
	}
	return s, nil
}

func parseList[T any](list *tomlfile.Value, defaults T) ([]T, error) {
	tables, err := list.Tables()
	var items []T
	for i := 0; err == nil && i < len(tables); i++ {
		item, prefix := defaults, list.Name+"."
		err = assign(fields(prefix, &item), prefix, tables[i], nil)
		items = append(items, item)
	}
	return items, err
}

func parseEvents(list *tomlfile.Value) ([]Event, error) {
	tables, err := list.Tables()
	if err != nil {
		return nil, err
	}
	trial := Default() // on which the changes are tried, for errors that have a line
	keys := fields("", &trial)
	var events []Event
	for _, table := range tables {
		e := Event{Set: map[string]string{}}
		if set := table.Take("set"); set != nil && set.Kind != tomlfile.Table {
			return nil, set.Errorf(`event.set is a table, such as set = { "b.set" = "open" }`)
		} else if set != nil {
			err = assign(keys, "", set, e.Set)
		}
		if err = cmp.Or(err, assign(fields("event.", &e), "event.", table, nil)); err != nil {
			return nil, err
		}
		events = append(events, e)
	}
	return events, nil
}

// assign sets the fields that a table and the tables within it name. An event's table may
// name only live keys, and they are also noted in changes.
func assign(list []field, prefix string, table *tomlfile.Value, changes map[string]string) error {
	lines := map[string]int{}
	for key, v := range table.Leaves(prefix) {
		if first, twice := lines[key]; twice {
			return v.Errorf("%s is given twice, first on line %d: keep one", key, first)
		}
		lines[key] = v.Line
		if v.Kind == tomlfile.Table && slices.ContainsFunc(list, func(f field) bool { return strings.HasPrefix(f.name, key+".") }) {
			continue // a heading with nothing under it
		}
		if tables, _ := v.Tables(); len(tables) > 0 {
			return v.Errorf("there is no list %.80q: only [[section]], [[talker]] and [[event]] have double brackets", key)
		}
		f, err := findField(list, key)
		if err != nil {
			return v.Errorf("%w", err)
		}
		text, err := valueText(key, v)
		if err == nil && changes != nil {
			if changes[key] = text; !f.live() {
				err = fmt.Errorf("%s cannot change during a run: set it for the whole scenario", key)
			}
		}
		if err = cmp.Or(err, f.set(text)); err != nil {
			return v.Errorf("%w", err)
		}
	}
	return nil
}

// valueText returns a value as [Scenario.Set] would take it.
func valueText(key string, v *tomlfile.Value) (string, error) {
	switch {
	case v.Kind == tomlfile.Table:
		return "", fmt.Errorf("%s is a key, not a table: write %[1]s = value", key)
	case v.Kind == tomlfile.List:
		rows, ok := numberRows(v)
		if !ok || !strings.HasSuffix(key, "coefficients") {
			return "", fmt.Errorf("%s is a list: only terminal.coefficients may be one, of numbers or of rows of numbers", key)
		}
		return rows, nil
	case strings.HasSuffix(key, "file") || strings.HasSuffix(key, "system"):
		return v.Path(), nil
	}
	return v.Text, nil
}

// numberRows returns a list of numbers, or a list of such lists, with a line for each item.
func numberRows(list *tomlfile.Value) (text string, ok bool) {
	var b strings.Builder
	for _, item := range list.Items {
		row := []*tomlfile.Value{item}
		if item.Kind == tomlfile.List {
			row = item.Items
		}
		for _, x := range row {
			if _, err := textfile.Number("", x.Text); err != nil {
				return "", false
			}
			b.WriteString(x.Text + " ")
		}
		b.WriteString("\n")
	}
	return b.String(), b.Len() > 0
}

// TOML returns a file that Parse reads back as the same scenario. It leaves out the keys
// that have their default values.
func (s Scenario) TOML() string {
	var b strings.Builder
	fmt.Fprintf(&b, "version = %d\n", s.Version)
	defaults, header := defaultFor(s.System), ""
	defaults.System = Default().System
	standard := fields("", &defaults)
	for i, f := range fields("", &s) {
		if f.toml() == standard[i].toml() {
			continue
		}
		table, key, dotted := strings.Cut(f.name, ".")
		if !dotted {
			table, key = "", f.name
		}
		if table != header {
			fmt.Fprintf(&b, "\n[%s]\n", table)
			header = table
		}
		fmt.Fprintf(&b, "%s = %s\n", key, f.toml())
	}
	entry := func(name string, list []field) {
		fmt.Fprintf(&b, "\n[[%s]]\n", name)
		for _, f := range list {
			fmt.Fprintf(&b, "%s = %s\n", f.name, f.toml())
		}
	}
	for _, section := range s.Sections {
		entry("section", fields("", &section))
	}
	for _, talker := range s.Talkers {
		entry("talker", fields("", &talker))
	}
	for _, event := range s.Events {
		entry("event", fields("", &event))
		for _, key := range slices.Sorted(maps.Keys(event.Set)) {
			fmt.Fprintf(&b, "set.%s = %s\n", quote(key), quote(event.Set[key]))
		}
	}
	return b.String()
}
