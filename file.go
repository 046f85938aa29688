package longlines

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
	"github.com/longlines-fdm/longlines/internal/files/tomlfile"
)

// Parse reads a scenario file. A key that it leaves out keeps its value in [Default], or
// the one that suits its system. Parse checks each key alone; [Scenario.Validate] checks them together.
func Parse(data []byte) (Scenario, error) {
	document, err := tomlfile.Parse(data)
	if err != nil {
		return Scenario{}, err
	}
	if like := document.Find("like"); like != nil {
		return Scenario{}, like.Errorf("this describes a system, not a scenario: " +
			"name the file with --system, or in a scenario's key system")
	}
	if err := document.CheckVersion(FormatVersion); err != nil {
		return Scenario{}, err
	}

	s := Default()
	if system := document.Find("system"); system != nil {
		s = defaultsForName(system.Text)
	}
	if err := keys.Decode(&s, document); err != nil {
		return Scenario{}, err
	}
	for index := range s.callCount() {
		if _, err := s.keysOfCall(index); err != nil {
			return Scenario{}, document.Locate(err)
		}
	}
	if err := s.checkEventKeys(document); err != nil {
		return Scenario{}, err
	}
	return s, nil
}

// checkEventKeys tries each change of each event on a copy of the scenario. An error has its place in
// the document that the scenario came from.
func (s Scenario) checkEventKeys(document *tomlfile.Value) error {
	if len(s.Events) > maxEvents {
		return nil // Validate refuses so many, without the time that it takes to try each
	}
	for i, event := range s.Events {
		for _, key := range event.sortedKeys() {
			if _, err := s.setLive(key, event.Set[key]); err != nil {
				return document.Locate(&textfile.Error{Key: fmt.Sprintf("event.%d.set.%s", i+1, key), Err: err})
			}
		}
	}
	return nil
}

// TOML returns a file that Parse reads back as the same scenario. It leaves out the keys
// that have their default values.
func (s Scenario) TOML() string {
	var text strings.Builder
	fmt.Fprintf(&text, "version = %d\n", s.Version)
	s.writeChangedKeys(&text)

	for _, section := range s.Sections {
		writeListTable(&text, "section", keys.Of("", &section))
	}
	for _, filter := range s.Filters {
		writeListTable(&text, "filter", keys.Of("", &filter))
	}
	for _, service := range s.Services {
		writeListTable(&text, "service", keys.Of("", &service))
	}
	for _, talker := range s.Talkers {
		writeListTable(&text, "talker", keys.Of("", &talker))
	}
	for _, call := range s.Calls {
		writeListTable(&text, "call", keys.Of("", &call))
		changes := call.changes()
		for _, name := range slices.Sorted(maps.Keys(changes)) {
			table, key := splitKey(name)
			fmt.Fprintf(&text, "%s.%s = %s\n", table, keys.Quote(key), keys.Quote(changes[name]))
		}
	}
	for _, event := range s.Events {
		writeListTable(&text, "event", keys.Of("", &event))
		for _, key := range event.sortedKeys() {
			fmt.Fprintf(&text, "set.%s = %s\n", keys.Quote(key), keys.Quote(event.Set[key]))
		}
	}
	return text.String()
}

// writeChangedKeys writes each key that differs from its system's default, under the header of its table.
func (s Scenario) writeChangedKeys(text *strings.Builder) {
	defaults := defaultsForName(s.System)
	defaults.System = Default().System // so that any other system is written
	defaultKeys := keys.Of("", &defaults)

	var currentTable string
	for i, key := range keys.Of("", &s) {
		if key.TOML() == defaultKeys[i].TOML() {
			continue
		}
		table, name := splitKey(key.Name)
		if table != currentTable {
			fmt.Fprintf(text, "\n[%s]\n", table)
			currentTable = table
		}
		fmt.Fprintf(text, "%s = %s\n", name, key.TOML())
	}
}

// splitKey splits a key such as "route.length_km" into its table and its name there. The table of a key
// at the top level is empty.
func splitKey(key string) (table, name string) {
	table, name, isDotted := strings.Cut(key, ".")
	if !isDotted {
		return "", key
	}
	return table, name
}

// writeListTable writes one table of a list, such as a [[section]], with its keys.
func writeListTable(text *strings.Builder, listName string, tableKeys keys.List) {
	fmt.Fprintf(text, "\n[[%s]]\n", listName)
	for _, key := range tableKeys {
		if key.Name == "drop" && key.Text() == "" {
			continue // so that a release that knows no drops can read the file
		}
		fmt.Fprintf(text, "%s = %s\n", key.Name, key.TOML())
	}
}
