package group

import (
	"cmp"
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

// setFilters gives a channel's lane its filters, and reports whether anything passes them.
func (l *Layout) setFilters(lanes *dsp.LaneFilters, filters Filters, number int) (passes bool, err error) {
	if filters == nil {
		return true, nil
	}
	series, err := filters.Channel(number)
	p := l.channels[number-1]
	return !slices.ContainsFunc(series, func(f dsp.LaneFilter) bool { return f.Taps == nil }), cmp.Or(err, lanes.Set(p.lane, p.carrier(0, 1), series...))
}

func pilotGain(filters Filters, p Pilot) float64 {
	if filters == nil {
		return 1
	}
	return filters.Pilot(p)
}
