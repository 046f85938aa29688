package rig

import (
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/line"
)

// A Section is one section of a route, with what is needed to build a scenario of it alone.
type Section struct {
	line.Section
	// SystemKey is the value of the scenario's key "system" that gives this section's system.
	SystemKey string
	// Plan is that of the section's link, from A to B.
	Plan *group.Plan
}

// Sections lists the route's sections from A to B.
func (r Rig) Sections() []Section {
	var sections []Section
	for _, link := range r.Links {
		for _, section := range link.Sections {
			key := r.systemKey(len(sections))
			sections = append(sections, Section{Section: section, SystemKey: key, Plan: link.Plan})
		}
	}
	return sections
}

// systemKey returns how the scenario names the system of the section with an index.
func (r Rig) systemKey(index int) string {
	listed := r.Scenario.Sections
	if len(listed) > 0 && listed[index].System != "" {
		return listed[index].System
	}
	return r.Scenario.System
}

// SendingSection returns the section that leaves the sending terminal.
func (r Rig) SendingSection() Section {
	sections := r.Sections()
	if r.BToA {
		return sections[len(sections)-1]
	}
	return sections[0]
}

// SectionPerSystem lists the first section of each system on the route, from A to B.
func (r Rig) SectionPerSystem() []Section {
	var firsts []Section
	seen := map[string]bool{}
	for _, section := range r.Sections() {
		if !seen[section.System.Name] {
			seen[section.System.Name] = true
			firsts = append(firsts, section)
		}
	}
	return firsts
}

// HasMedium reports whether any section of the route is of a medium.
func (r Rig) HasMedium(medium line.Medium) bool {
	return slices.ContainsFunc(r.Sections(), func(section Section) bool { return section.System.Medium == medium })
}

// LengthKm returns the length of the route.
func (r Rig) LengthKm() float64 {
	var lengthKm float64
	for _, section := range r.Sections() {
		lengthKm += section.LengthKm
	}
	return lengthKm
}

// The systems that are one group of channel equipment and no more.
const (
	// G232Group has twelve channels, 4 kHz apart.
	G232Group = "group"
	// G235Group has sixteen channels, 3 kHz apart.
	G235Group = "g235-group"
)

// TerminalSystem names the smallest system that has the section's channel equipment: a single group if the equipment
// is standard, and otherwise the section's own system.
func (s Section) TerminalSystem() string {
	const g235SpacingHz = 3000

	lowHz, highHz := s.Plan.VoiceBand()
	switch {
	case lowHz == channel.LowHz && highHz == channel.HighHz:
		return G232Group
	case s.Plan.SpacingHz() == g235SpacingHz:
		return G235Group
	default:
		return s.SystemKey
	}
}

// BlockPlaces lists the places above the channel that have a filter: one of the user's own, or a built-in one that
// the route passes.
func (r Rig) BlockPlaces() []filters.Place {
	var places []filters.Place
	for _, place := range filters.Places() {
		if place.Rank == group.KindChannel {
			continue
		}
		if len(FiltersAt(r.Scenario, place)) > 0 || r.passesBuiltInFilter(place) {
			places = append(places, place)
		}
	}
	return places
}

// passesBuiltInFilter reports whether any link has a built-in filter at a place above the channel. A station has a
// through filter of its own rank. The terminals have filters for their blocks only if they are of the period grade.
func (r Rig) passesBuiltInFilter(place filters.Place) bool {
	if place.Side == filters.Through {
		return slices.ContainsFunc(r.Links, func(link longlines.Link) bool {
			return slices.Contains(link.Stations, place.Rank)
		})
	}
	if r.Scenario.Terminal.Translation != filters.Period || place.Rank == group.KindLine {
		return false
	}

	hasRank := func(node group.Node) bool { return node.Kind == place.Rank }
	return slices.ContainsFunc(r.Links, func(link longlines.Link) bool {
		return slices.ContainsFunc(link.Plan.Nodes(), hasRank)
	})
}

// FiltersAt returns the user's own filters at one place.
func FiltersAt(scenario longlines.Scenario, place filters.Place) []longlines.Filter {
	return filtersWhere(scenario, func(other filters.Place) bool { return other == place })
}

// filtersWhere returns those of the user's own filters whose places meet a condition.
func filtersWhere(scenario longlines.Scenario, wanted func(filters.Place) bool) []longlines.Filter {
	var kept []longlines.Filter
	for _, filter := range scenario.Filters {
		place, err := filters.ParsePlace(filter.At)
		if err == nil && wanted(place) {
			kept = append(kept, filter)
		}
	}
	return kept
}

// FilterSet returns the built-in filters and the user's own, for a scenario that has been validated.
func FilterSet(scenario longlines.Scenario) *filters.Set { return filterSet(scenario, filters.Texts{}) }

// FilterSet returns the filters of the rig's scenario. The rigs of one test parse the user's texts once between them.
func (r Rig) FilterSet() *filters.Set {
	var owns []filters.Own
	for _, filter := range r.Scenario.Filters {
		owns = append(owns, filters.Own(filter))
	}
	return filterSet(r.Scenario, filters.SharedTexts(r.ctx, owns...))
}

// filterSet is [FilterSet] with some texts that have been parsed already.
func filterSet(scenario longlines.Scenario, texts filters.Texts) *filters.Set {
	set := filters.NewSet(scenario.Route.Through, scenario.Terminal.Translation)
	set.SetModems(filters.Modems{
		Equipment: scenario.Terminal.Equipment,
		IsLC:      scenario.Terminal.Filter == longlines.LCFilter,
		Seed:      scenario.Seed,
	})
	set.SetTexts(texts)
	for _, filter := range scenario.Filters {
		_ = set.Add(filters.Own(filter)) // validation has added the same filter without error
	}
	return set
}
