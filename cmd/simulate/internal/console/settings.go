package console

import (
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/line"
)

// settings describe the call to a page, as the controls and the events have left it.
type settings struct {
	// Serial is that of the latest request that has been granted or refused.
	Serial int64 `json:"serial"`
	// Scenario is the one on the menu, and Edits are what the listener has changed in it.
	Scenario string            `json:"scenario"`
	Edits    map[string]string `json:"edits"`
	// Events are all the scenario's, and PeriodS is the time in which the voices repeat.
	Events  []event   `json:"events"`
	PeriodS float64   `json:"period_s"`
	Route   []section `json:"route"`

	Values  map[string]string `json:"values"`
	Monitor live.Monitor      `json:"monitor"`
	// Sections counts those that the scenario lays out, which fix its length.
	Sections int     `json:"sections"`
	LengthKm float64 `json:"length_km"`
	// Media are those of the route, and Hidden the controls that they have no use for.
	Media  []line.Medium `json:"media"`
	Hidden []string      `json:"hidden"`
	// File is the scenario as TOML, for the listener to save.
	File string `json:"file"`
	// Warnings name the keys that are set to no purpose.
	Warnings []string `json:"warnings,omitempty"`
}

// An event is one of the scenario's, for the page's timeline.
type event struct {
	AtS   float64           `json:"at_s"`
	RampS float64           `json:"ramp_s"`
	Set   map[string]string `json:"set"`
}

// A section is a length of one system's plant, for the page's drawing of the route.
type section struct {
	System   string  `json:"system"`
	Medium   string  `json:"medium"`
	LengthKm float64 `json:"length_km"`
	// Station is the rank of the blocks that pass through its far end, if there is a station.
	Station string `json:"station,omitempty"`
	Drop    string `json:"drop,omitempty"`
}

// describeSettings returns the engine's settings, with no serial number, and the plan of the line that
// arrives at B.
func (c *session) describeSettings() (*settings, *group.Plan, error) {
	scenario, monitor := c.engine.Settings()
	links, err := scenario.Links()
	if err != nil {
		return nil, nil, err
	}
	values, err := controlValues(scenario)
	if err != nil {
		return nil, nil, err
	}

	programme, edits := c.engine.Edits()
	lengthKm, media := lengthAndMedia(links)
	described := &settings{
		Scenario: c.nameOf(programme),
		Edits:    edits,
		Events:   describeEvents(programme),
		PeriodS:  c.engine.PeriodS(),
		Route:    describeRoute(scenario, links),
		Values:   values,
		Monitor:  monitor,
		Sections: len(scenario.Sections),
		LengthKm: lengthKm,
		Media:    media,
		Hidden:   c.keysUnusedOn(media),
		File:     scenario.TOML(),
	}
	for _, warning := range scenario.Warnings() {
		described.Warnings = append(described.Warnings, warning.Text)
	}
	return described, links[len(links)-1].Plan, nil
}

// controlValues returns the value of each of a scenario's keys. A system of the catalogue is given by
// the name that the menu has for it, even if the scenario uses an alias.
func controlValues(scenario longlines.Scenario) (map[string]string, error) {
	system, err := scenario.LineSystem()
	if err != nil {
		return nil, err
	}
	values := live.Values(scenario)
	if _, err := line.LookupSystem(scenario.System); err == nil { // and not the user's own
		values["system"] = system.Name
	}
	return values, nil
}

// nameOf returns what the menu calls a programme.
func (s *server) nameOf(programme *live.Programme) string {
	for name, candidate := range s.programmes {
		if candidate == programme {
			return name
		}
	}
	return ""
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

// describeEvents lists a programme's events. The list is never nil, so that it is an array in JSON.
func describeEvents(programme *live.Programme) []event {
	events := []event{}
	for _, e := range programme.Events() {
		events = append(events, event{AtS: e.AtS, RampS: e.RampS, Set: e.Set})
	}
	return events
}

// lengthAndMedia returns the length of a route, and its media in the order in which they first appear.
func lengthAndMedia(links []longlines.Link) (lengthKm float64, media []line.Medium) {
	for _, link := range links {
		for _, lineSection := range link.Sections {
			lengthKm += lineSection.LengthKm
			if !slices.Contains(media, lineSection.System.Medium) {
				media = append(media, lineSection.System.Medium)
			}
		}
	}
	return lengthKm, media
}

// describeRoute lists the sections of a scenario's links, from A to B. The last section of each link
// ends at a terminal, which goes down to channels.
func describeRoute(scenario longlines.Scenario, links []longlines.Link) []section {
	var route []section
	for _, link := range links {
		stationRanks := link.Stations
		for i, lineSection := range link.Sections {
			// A scenario that lays out its own sections has one for each of the links'.
			var written longlines.Section
			if len(scenario.Sections) > 0 {
				written = scenario.Sections[len(route)]
			}
			described := section{
				System:   lineSection.System.Name,
				Medium:   lineSection.System.Medium.Title(),
				LengthKm: lineSection.LengthKm,
				Drop:     written.Drop,
			}

			// A link marks a mere change of medium as a station too, but has no rank for it.
			hasStation := lineSection.Station && written.Station != "none"
			switch {
			case i == len(link.Sections)-1:
				described.Station = group.KindChannel.String()
			case hasStation:
				described.Station = stationRanks[0].String()
				stationRanks = stationRanks[1:]
			}
			route = append(route, described)
		}
	}
	return route
}
