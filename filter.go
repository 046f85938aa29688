package longlines

import (
	"slices"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/internal/files/keys"
)

// A Filter is one of the user's own. It replaces the built-in one at a block's place, or as a sideband filter.
// At a channel's place, which is at voice frequency, or on the line, it works in tandem with what is there.
type Filter struct {
	At           string  `toml:"at" doc:"Its place: sideband, sideband.send, sideband.receive, channel.send, channel.receive, group.send, group.receive, through.group, the same for a higher rank, or line."`
	File         string  `toml:"file" form:"path" doc:"A file of its coefficients, its zeros and poles or its response, relative to the scenario file."`
	Coefficients string  `toml:"coefficients" form:"numbers" doc:"What that file would hold."`
	Form         string  `toml:"form" oneof:"auto sos fir ba zpk response" optional:"" default:"auto" doc:"Sections, taps, numerator and denominator, zeros, poles and gain, or a measured response. With auto, the file tells."`
	RateHz       float64 `toml:"rate_hz" range:"0,1e10" doc:"The sample rate of the coefficients. At a channel's place or at baseband it is 8000 unless given. Zeros and poles with no rate are analogue, in radians a second."`

	CarrierHz float64 `toml:"carrier_hz" range:"0,1e9" doc:"The carrier that a sideband filter was designed for, or 0 for a complex filter at baseband."`
	Sideband  string  `toml:"sideband" oneof:"auto lower upper" optional:"" default:"auto" doc:"The sideband that it passes. With auto, the one that it loses less of."`
	Position  int     `toml:"position" range:"0,1000" doc:"The one channel of every group that has this sideband filter. With 0, all have it, moved to each one's carrier."`

	ShiftHz    float64 `toml:"shift_hz" range:"-1e6,1e6" doc:"Moves the response up in frequency, as temperature does."`
	ScatterPPM float64 `toml:"scatter_ppm" range:"0,100000" doc:"The standard deviation of a seeded error in each pole's and zero's frequency. Taps or a measured response have one error for all their frequencies."`
}

// filterSet returns the filters of a route with these links: the built-in grades, and the user's own.
// Each of those must cover its place's band on every link, in both directions.
func (s Scenario) filterSet(links []Link) (*filters.Set, error) {
	set := filters.NewSet(s.Route.Through, s.Terminal.Translation)
	set.SetModems(filters.Modems{Equipment: s.Terminal.Equipment, IsLC: s.Terminal.Filter == LCFilter, Seed: s.Seed})
	set.SetTexts(s.filterTexts)
	for i, filter := range s.Filters {
		if err := keys.Of("", &filter).Check(); err != nil {
			return nil, keys.InTable("filter", i, err)
		}
		if err := set.Add(filters.Own(filter), plansOf(links)...); err != nil {
			return nil, keys.InTable("filter", i, err)
		}
	}
	return set, nil
}

// plansOf returns the frequency plans of some links in both directions. It lists neighbours that are
// the same only once.
func plansOf(links []Link) []*group.Plan {
	var plans []*group.Plan
	for _, l := range links {
		plans = append(plans, l.Plan, l.Plan.Return())
	}
	return slices.Compact(plans)
}

// Response calculates, against the voice frequency, a channel's gain through all the link's filters
// but the sideband filters of its two modems, and the gain that the line's noise meets. It allows
// for the blocks' regulators. Where a band-pass filter replaces a modem's own, they include the ratio of
// the two. It panics if the plan has no such channel.
func (l Link) Response(number int, d Direction) (signal, noise func(hz float64) complex128) {
	return l.filtersOf(d.way()).Response(number, l.regulated)
}

// filtersOf returns the link's filters in the order that one direction meets them.
func (l Link) filtersOf(way engine.Way) *filters.LinkFilters {
	stations := make([]filters.Station, len(l.Stations))
	for i, rank := range l.Stations {
		stations[i] = filters.Station{Rank: rank, Dropped: l.dropped[i]}
	}

	plan := l.Plan
	if way == engine.BA {
		plan = plan.Return()
		slices.Reverse(stations)
	}
	return l.filterSet.LinkFilters(plan, stations)
}
