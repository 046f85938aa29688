package group

import (
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
)

// Filters are all that is linear between a terminal's channel modems and the line, as each
// channel and pilot meets it.
type Filters interface {
	// Channel returns a channel's filters in series, for its sideband with the carrier at 0 Hz.
	Channel(number int) ([]dsp.LaneFilter, error)
	// Pilot returns a pilot's gain. A block whose pilot has none at the receiver is not regulated.
	Pilot(Pilot) float64
}

// installFilters puts the filters of a numbered channel on its lane of laneFilters, and reports
// whether anything passes them. Nil filters pass everything.
func (l *Layout) installFilters(laneFilters *dsp.LaneFilters, filters Filters, number int) (passes bool, err error) {
	if filters == nil {
		return true, nil
	}
	series, err := filters.Channel(number)
	if err != nil {
		return false, err
	}

	place := l.placements[number-1]
	nominalCarrier := place.carrier(0, 1)
	if err := laneFilters.Set(place.lane, nominalCarrier, series...); err != nil {
		return false, err
	}

	// A lane filter with no taps has no output.
	stopped := slices.ContainsFunc(series, func(filter dsp.LaneFilter) bool { return filter.Taps == nil })
	return !stopped, nil
}

// pilotGain returns the gain of a pilot through filters, which is 1 if they are nil.
func pilotGain(filters Filters, pilot Pilot) float64 {
	if filters == nil {
		return 1
	}
	return filters.Pilot(pilot)
}
