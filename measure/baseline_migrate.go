package measure

import (
	"context"
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
)

// migrated returns the baseline with the responses that it would have if it were saved today, wherever that is needed.
//
// Version 1 joined a measured filter's points by splines that could invent a loss, and stored what they gave. The
// filter's own points are in the baseline's note of its scenario. So each response that holds such a filter is taken
// again from that note, at the same frequencies. If that cannot be done, it stays as it was stored.
func (b Baseline) migrated(ctx context.Context, options Options) Baseline {
	if b.Version > 1 {
		return b
	}
	saved, err := longlines.Parse([]byte(b.Scenario))
	if err != nil {
		return b
	}
	saved.Traffic.Recordings = "" // which no response needs

	var places []filters.Place
	for _, own := range saved.Filters {
		filter, err := filters.Own(own).Filter(saved.Seed)
		if err == nil && filter.IsMeasured() {
			place, _ := filters.ParsePlace(own.At) // which has just been parsed
			places = append(places, place)
		}
	}

	b.Responses = slices.Clone(b.Responses)
	for i, stored := range b.Responses {
		if !slices.ContainsFunc(places, stored.Stage.holds) {
			continue
		}
		if again, _, err := b.measureAgain(ctx, saved, stored, options); err == nil {
			b.Responses[i] = again.now.forStoring()
		}
	}
	return b
}

// holds reports whether a signal through the stage may meet the filter at a place.
func (s Stage) holds(place filters.Place) bool {
	own, isPlace := s.place()
	return s == Route || s == Pair && place.Rank == group.KindChannel || isPlace && own == place
}
