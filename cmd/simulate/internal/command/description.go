package command

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/report"
)

// description returns the parts that say, at the top of a report, what was measured: the system and
// the route, and then the settings that are not that system's defaults.
func (s loadedScenario) description() []report.Part {
	lengthKm := s.Route.LengthKm
	if len(s.Sections) > 0 {
		lengthKm = 0
		for _, section := range s.Sections {
			lengthKm += section.LengthKm
		}
	}
	route := fmt.Sprintf("%g km", lengthKm)
	if len(s.Sections) > 1 {
		route += fmt.Sprintf(" in %d sections", len(s.Sections))
	}
	facts := report.Facts{{Name: "System", Value: s.System}, {Name: "Route", Value: route}}

	settings := cmp.Or(strings.Join(s.changedSettings(), "; "), "the system's defaults")
	text := "Settings: " + settings + "."
	if names := s.fileNames(); len(names) > 0 {
		text += " Files: " + shortened(strings.Join(names, ", ")) + "."
	}
	return []report.Part{facts, report.Text(text)}
}

// changedSettings lists the keys outside the lists that differ from the defaults of the scenario's
// system, as "key = value", and then the place of each of the user's filters.
func (s loadedScenario) changedSettings() []string {
	// These are shown elsewhere, or are whole files.
	unlisted := []string{"title", "listen", "ear", "system", "definition", "route.length_km", "terminal.coefficients"}

	defaults := longlines.Default()
	_ = defaults.Set("system", s.System) // The scenario has been validated.
	defaultKeys := defaults.Keys()

	var settings []string
	for i, key := range s.Keys() {
		if key.Value != defaultKeys[i].Value && !slices.Contains(unlisted, key.Name) {
			settings = append(settings, key.Name+" = "+shortened(key.Value))
		}
	}
	for _, filter := range s.Filters {
		settings = append(settings, "a filter at "+filter.At)
	}
	return settings
}

// fileNames lists the files that the scenario was read from, without their folders, and each once.
func (s loadedScenario) fileNames() []string {
	var names []string
	for _, path := range s.sources {
		if name := filepath.Base(path); !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// shortened cuts a text that is too long for the top of a report, and ends it in an ellipsis.
func shortened(text string) string {
	const maxRunes = 100
	runes := []rune(text)
	if len(runes) <= maxRunes {
		return text
	}
	return string(runes[:maxRunes]) + "…"
}
