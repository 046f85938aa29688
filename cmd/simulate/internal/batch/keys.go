package batch

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/files/keys"
)

// The keys that the batch itself gives a value, unless a row does.
const (
	channelKey = "circuit.channel"
	seedKey    = "seed"
)

// keyColumn returns the column of a scenario's key, or of notes. Any files that it names start from dir.
func keyColumn(scenario longlines.Scenario, name, dir string) (column, error) {
	if (column{name: name}).isNote() {
		return column{name: name}, nil
	}
	key, err := keys.Find(&scenario, name)
	if err != nil {
		return column{}, err
	}
	if key.IsPath() || namesRecording(key.Name) {
		return column{name: key.Name, dir: dir}, nil
	}
	return column{name: key.Name}, nil
}

// namesRecording reports whether a key is the file of a talker or of a further call. The scenario does not read those
// when it reads its other files.
func namesRecording(key string) bool {
	list, _, inner, _ := keys.SplitInList(key)
	return (list == "talker" || list == "call") && strings.HasSuffix(inner, "file")
}

// isOfCall reports whether calls on one line can differ in the column's key.
func (c column) isOfCall() bool {
	table, _, _ := strings.Cut(c.name, ".")
	return table == "a" || table == "b" || table == "circuit" && c.name != "circuit.tandem"
}

// isOfRoute reports whether calls on one line must agree in the column's key.
func (c column) isOfRoute() bool { return !c.isOfCall() && !c.isNote() }

// settingOrder returns the places of the columns in the order in which to set their keys. The system comes first, since
// it brings defaults of its own. Files come last, since one is checked against the other keys as it is read.
func settingOrder(columns []column) []int {
	var system, plain, files []int
	for i, c := range columns {
		switch {
		case c.name == "system":
			system = append(system, i)
		case c.dir != "":
			files = append(files, i)
		case !c.isNote():
			plain = append(plain, i)
		}
	}
	return slices.Concat(system, plain, files)
}

// A setup is a scenario, and the files that it names.
type setup struct {
	longlines.Scenario
	files []string
}

// with returns the setup with a row's cells in the columns that are wanted. It reads the files that they name.
func (s setup) with(columns []column, cells []string, isWanted func(column) bool) (setup, error) {
	for _, i := range settingOrder(columns) {
		c, value := columns[i], cells[i]
		if value == "" || !isWanted(c) {
			continue
		}
		if namesRecording(c.name) {
			dir, err := filepath.Abs(c.dir) // since it is opened later, from the scenario's folder
			if err != nil {
				return s, err
			}
			value = locateSound(dir, value).path
			s.files = slices.Concat(s.files, []string{value})
		}
		if err := s.Set(c.name, value); err != nil {
			return s, err
		}
		if c.dir == "" {
			continue
		}
		read, err := s.ReadFiles(c.dir)
		if err != nil {
			return s, err
		}
		s.files = slices.Concat(s.files, read)
	}
	return s, nil
}

// valueOf returns the value that a key has in a scenario, in its usual spelling.
func valueOf(scenario longlines.Scenario, name string) string {
	key, err := keys.Find(&scenario, name)
	if err != nil {
		return "" // A column of notes is no key.
	}
	return key.Text()
}
