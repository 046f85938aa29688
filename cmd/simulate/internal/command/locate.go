package command

import (
	"fmt"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/text/textfile"
	"github.com/longlines-fdm/longlines/internal/text/tomlfile"
)

// withLine puts a line of the scenario file before an error that begins with a key, a
// section, a talker or an event. A key that a --set has overridden has no line.
func withLine(err error, text []byte, sets []string) error {
	if err == nil {
		return nil
	}
	document, parseErr := tomlfile.Parse(text)
	if parseErr != nil {
		return err
	}
	for key, v := range document.Leaves("") {
		tables, _ := v.Tables()
		for i, table := range tables {
			if beginsWith(err, entryName(table, i)) {
				return table.Errorf("%w", err)
			}
		}
		overridden := slices.ContainsFunc(sets, func(setting string) bool { return keyOfSetting(setting) == key })
		if beginsWith(err, key) && v.Kind == tomlfile.Scalar && !overridden {
			return v.Errorf("%w", err)
		}
	}
	return err
}

// entryName is what errors call the table at an index in its list.
func entryName(table *tomlfile.Value, index int) string {
	if table.Name != "event" {
		return fmt.Sprint(table.Name, " ", index+1)
	}
	var atS float64
	if v := table.Take("at_s"); v != nil {
		atS, _ = textfile.Number(v.Name, v.Text) // the scenario has been parsed
	}
	return fmt.Sprintf("the event at %g s", atS)
}

func beginsWith(err error, name string) bool {
	return strings.HasPrefix(err.Error(), name+":") || strings.HasPrefix(err.Error(), name+" ")
}
