package longlines

import (
	"fmt"

	"github.com/longlines-fdm/longlines/line"
)

// Limits on the counts of things in a scenario, well above real use. docs/limits.md states them.
const (
	maxSections = 100
	maxLinks    = 12
	maxFilters  = 50
	maxServices = 8
	maxTalkers  = 500
	maxEvents   = 10000
)

// checkSize refuses a scenario that is too large, before anything is built for it.
func (s Scenario) checkSize() error {
	limits := []struct {
		what        string
		count, most int
	}{
		{what: "sections", count: len(s.Sections), most: maxSections},
		{what: "filters", count: len(s.Filters), most: maxFilters},
		{what: "talkers", count: len(s.Talkers), most: maxTalkers},
		{what: "services", count: len(s.Services), most: maxServices},
		{what: "events", count: len(s.Events), most: maxEvents},
		{what: "channel stations", count: s.channelStations(), most: maxLinks - 1},
	}
	for _, limit := range limits {
		if limit.count > limit.most {
			return fmt.Errorf("a scenario may have at most %d %s, and this has %d", limit.most, limit.what, limit.count)
		}
	}

	// roundingError is relative, and lets sections that should add up to just the limit pass.
	const roundingError = 1e-9
	if lengthKm := s.lengthKm(); lengthKm > line.MaxLengthKm*(1+roundingError) {
		return fmt.Errorf("the route adds up to %g km: use at most %d km", lengthKm, line.MaxLengthKm)
	}
	return nil
}

// channelStations counts the stations between the user's own sections that go down to channels.
func (s Scenario) channelStations() int {
	var count int
	for i, section := range s.Sections {
		if section.Station == channelStation && i < len(s.Sections)-1 {
			count++
		}
	}
	return count
}

// lengthKm returns the length of the route: that of the user's own sections, if there are any.
func (s Scenario) lengthKm() float64 {
	if len(s.Sections) == 0 {
		return s.Route.LengthKm
	}
	var km float64
	for _, section := range s.Sections {
		km += section.LengthKm
	}
	return km
}
