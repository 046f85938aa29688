package longlines

import (
	"fmt"
	"slices"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/internal/files/keys"
)

// A Filter is one of the user's own. It replaces the built-in one at a block's place. At a
// channel's place, or on the line, it works in tandem with what is there.
type Filter struct {
	At           string  `toml:"at" doc:"Its place: channel.send, channel.receive, group.send, group.receive, through.group, the same for a higher rank, or line."`
	File         string  `toml:"file" form:"path" doc:"A file of its coefficients or its response, relative to the scenario file."`
	Coefficients string  `toml:"coefficients" form:"numbers" doc:"What that file would hold."`
	Form         string  `toml:"form" oneof:"auto sos fir ba response" optional:"" default:"auto" doc:"Sections, taps, numerator and denominator, or a measured response. With auto, the file tells."`
	RateHz       float64 `toml:"rate_hz" range:"0,1e10" doc:"The sample rate of the coefficients. At a channel's place it is 8000 unless given."`
}

// filterSet returns the filters of a route with these links.
func (s Scenario) filterSet(links []Link) (*filters.Set, error) {
	set := filters.NewSet(s.Route.Through, s.Terminal.Translation)
	for i, f := range s.Filters {
		var plans []*group.Plan
		for _, l := range links {
			plans = append(plans, l.Plan, l.Plan.Return())
		}
		err := keys.Of("", &f).Check()
		if err == nil {
			err = set.Add(filters.Own(f), slices.Compact(plans)...)
		}
		if err != nil {
			return nil, keys.InTable("filter", i, err)
		}
	}
	return set, nil
}

// Response calculates, against the voice frequency, a channel's gain through all the link's filters
// but the sideband filters of its two modems, and the gain that the line's noise meets. It allows
// for the blocks' regulators. It panics if the plan has no such channel.
func (l Link) Response(number int, d Direction) (signal, noise func(hz float64) complex128) {
	return l.filtersOf(engine.Way(slices.Index([]Direction{AB, BA}, d))).Response(number, l.regulated)
}

// filtersOf returns the filters in the order that one direction meets them.
func (l Link) filtersOf(way engine.Way) *filters.Link {
	plan, stations := l.Plan, make([]filters.Station, len(l.Stations))
	for i, rank := range l.Stations {
		stations[i] = filters.Station{Rank: rank, Dropped: l.dropped[i]}
	}
	if way == engine.BA {
		plan = plan.Return()
		slices.Reverse(stations)
	}
	return l.filters.Link(plan, stations)
}

// drop notes the channels of the blocks that end at the link's latest station.
func (l *Link) drop(list string) error {
	station := len(l.Stations) - 1
	for _, name := range names(list) {
		block, numbers, err := l.Plan.Sub(name)
		if err != nil {
			return keys.Wrap("drop", err)
		} else if rank := block.Root().Kind; rank < l.Stations[station] {
			return keys.Errorf("drop", ": %s is only part of what this station connects through: drop a whole %v, or use station = %q", name, l.Stations[station], rank)
		}
		if l.dropped == nil {
			l.dropped = map[int]map[int]bool{}
		}
		if l.dropped[station] == nil {
			l.dropped[station] = map[int]bool{}
		}
		for _, n := range numbers {
			l.dropped[station][n] = true
		}
	}
	return nil
}

// drops reports whether a channel ends at one of the link's stations.
func (l Link) drops(number int) bool {
	for _, channels := range l.dropped {
		if channels[number] {
			return true
		}
	}
	return false
}

// idleFilters returns a warning for each of the user's filters whose place the route does not have.
func (s Scenario) idleFilters(links []Link) (all []Warning) {
	for i, f := range s.Filters {
		p, _ := filters.ParsePlace(f.At) // the scenario is valid
		if !slices.ContainsFunc(links, func(l Link) bool { return l.filtersOf(engine.AB).Has(p) }) {
			reason := fmt.Sprintf("the system has no %v", p.Rank)
			if p.Side == filters.Through {
				reason = fmt.Sprintf("no section ends with station = %q", p.Rank)
			}
			all = append(all, Warning{"filter.at", fmt.Sprintf("filter.at is %v in filter %d, which no call meets: %s", p, i+1, reason)})
		}
	}
	return all
}
