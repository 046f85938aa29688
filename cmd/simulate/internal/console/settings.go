package console

import (
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/line"
)

// settings describe the call to a page.
type settings struct {
	// Serial is that of the latest request that has been granted or refused.
	Serial int64 `json:"serial"`

	// These are what the listener has set. Playing changes none of them.

	// Scenario is the one on the menu, and Edits are the keys that the listener has set in it. Edited
	// lists those of them that make the call differ from the scenario.
	Scenario string            `json:"scenario"`
	Edits    map[string]string `json:"edits"`
	Edited   []string          `json:"edited"`
	Monitor  live.Monitor      `json:"monitor"`
	// File is the scenario with the edits, as TOML, for the listener to save. Missing has a sentence for
	// each thing that the call needs and that the file cannot supply.
	File    string   `json:"file"`
	Missing []string `json:"missing,omitempty"`

	// These are what the events have done.

	// Events are all the scenario's, and PeriodS is the time in which the voices repeat.
	Events  []event `json:"events"`
	PeriodS float64 `json:"period_s"`
	// Values are those of every key at present. Moved lists the keys that an event has taken from the
	// value with which they began.
	Values map[string]string `json:"values"`
	Moved  []string          `json:"moved,omitempty"`

	// These describe the plant.

	Route []section `json:"route"`
	// Sections counts those that the scenario lays out, which fix its length.
	Sections int     `json:"sections"`
	LengthKm float64 `json:"length_km"`
	// Media are those of the route, and Hidden the controls that they have no use for.
	Media  []line.Medium `json:"media"`
	Hidden []string      `json:"hidden"`
	// Idle says why each key that is set has no effect, and Warnings are what the listener should mend.
	Idle     map[string]string `json:"idle"`
	Warnings []string          `json:"warnings,omitempty"`
	// OwnChoices has the scenario's own value for each menu that lacks it, such as a system of the user's.
	OwnChoices map[string]string `json:"own_choices"`
	// Refused gives the reason, by key and value, for each choice that would be refused.
	Refused map[string]map[string]string `json:"refused"`
	// Sources are the parts into which the sound can be separated, in the order of their levels in a status.
	Sources []live.Source `json:"sources"`
}

// A section is a length of one system's plant, for the page's drawing of the route.
type section struct {
	System   string  `json:"system"`
	Medium   string  `json:"medium"`
	LengthKm float64 `json:"length_km"`
	// DelayMs is the time that a signal takes to cross it.
	DelayMs float64 `json:"delay_ms"`
	// Station is the rank of the blocks that pass through its far end, if there is a station.
	Station string `json:"station,omitempty"`
	Drop    string `json:"drop,omitempty"`
	// StationNumber is that station's, as a monitor counts them. B's terminal is no station, and has 0.
	StationNumber int `json:"station_number,omitempty"`
}

// describeSettings returns the engine's settings, with no serial number, and the plan of the line that
// arrives at B.
func (c *session) describeSettings() (*settings, *group.Plan, error) {
	state := c.engine.State()
	reviewed, err := c.reviewSetup(state.Setup, c.review)
	if err != nil {
		return nil, nil, err
	}
	c.review = reviewed
	values, err := controlValues(state.Present)
	if err != nil {
		return nil, nil, err
	}

	links := reviewed.links
	lengthKm, media := lengthAndMedia(links)
	file, missing := c.savedFile(state.Setup, reviewed.saved)
	described := &settings{
		Scenario:   c.nameOf(state.Setup.Programme),
		Edits:      state.Setup.Edits,
		Edited:     state.Setup.EffectiveEdits(),
		Monitor:    state.Monitor,
		File:       file,
		Missing:    missing,
		Events:     c.describeEvents(state, reviewed.idle),
		PeriodS:    state.PeriodS,
		Values:     values,
		Moved:      movedKeys(state),
		Route:      describeRoute(state.Present, links),
		Sections:   len(state.Present.Sections),
		LengthKm:   lengthKm,
		Media:      media,
		Hidden:     reviewed.hidden,
		Idle:       reviewed.idle,
		Warnings:   reviewed.warnings,
		OwnChoices: c.ownChoices(state.Setup.Programme),
		Refused:    reviewed.refused,
		Sources:    state.Sources,
	}
	return described, links[len(links)-1].Plan, nil
}

// ownChoices returns the values that a programme gives to keys whose menus do not offer them.
func (s *server) ownChoices(programme *live.Programme) map[string]string {
	written := programme.Values()
	if system, err := line.LookupSystem(written["system"]); err == nil {
		written["system"] = system.Name // and not its alias
	}

	own := map[string]string{}
	for _, offered := range s.controls {
		value := written[offered.Key]
		if len(offered.Choices) > 0 && value != "" && !slices.Contains(offered.sampleValues(), value) {
			own[offered.Key] = value
		}
	}
	return own
}

// movedKeys returns, in order, the keys whose values the events have changed since the call began.
func movedKeys(state live.State) []string {
	atStart := live.Values(state.Setup.Call)
	var moved []string
	for key, value := range live.Values(state.Present) {
		if value != atStart[key] {
			moved = append(moved, key)
		}
	}
	slices.Sort(moved)
	return moved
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
				DelayMs:  lineSection.DelayMs(),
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

	var stations int
	for i := range len(route) - 1 {
		if route[i].Station != "" {
			stations++
			route[i].StationNumber = stations
		}
	}
	return route
}
