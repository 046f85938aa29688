package filters

import (
	"cmp"
	"context"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
)

// A Station connects blocks of one rank through, each by way of its basic band and a filter.
type Station struct {
	Rank group.Kind
	// Dropped holds the numbers of the channels that end there.
	Dropped map[int]bool
}

// Terminal stands for the sending terminal, where a station's index is wanted. It comes before station 0.
const Terminal = -1

// LinkFilters are the filters from one channel modulator to the next demodulator, in one direction.
//
// They run in two halves, one beside each modem. A call demodulates few channels, so the receiver
// takes on all that it can: its own filters, and the stations after the last that drops the channel.
// The rest falls to whoever sends.
type LinkFilters struct {
	ctx      context.Context // ends the fitting of filters, which group.Filters has no way to pass
	set      *Set
	plan     *group.Plan
	stations []Station
	// omitsLineFilter is for a signal that is taken before it reaches the line.
	omitsLineFilter bool

	// The rest is empty on a link with no filters at all.
	channels     []group.Channel
	blocksByRank [group.KindLine][]*blockNode // each from the lowest on the line
	innermost    []*blockNode                 // for each channel, the smallest block that holds it, or nil
}

// LinkFilters returns the filters of a plan and its stations, which are in the order that the signal meets them.
// A nil set has only flat filters.
func (s *Set) LinkFilters(plan *group.Plan, stations []Station) *LinkFilters {
	if s == nil {
		s = NewSet(Flat, Flat)
	}
	l := &LinkFilters{ctx: context.Background(), set: s, plan: plan, stations: stations}
	hasOwn := len(s.own) > 0 || len(s.sidebands) > 0
	if len(stations) > 0 || hasOwn || s.translationGrade == Period || s.modems.IsLC {
		l.buildHierarchy()
	}
	return l
}

// WithContext returns the same filters, whose fitting fails as soon as a context ends.
func (l *LinkFilters) WithContext(ctx context.Context) *LinkFilters {
	bound := *l
	bound.ctx = ctx
	return &bound
}

// isUnfiltered reports whether the link has neither a station nor a filter.
func (l *LinkFilters) isUnfiltered() bool { return l.channels == nil }

// WithoutStations returns the filters of the two terminals alone.
func (l *LinkFilters) WithoutStations() *LinkFilters { return l.set.LinkFilters(l.plan, nil) }

// HasPlace reports whether any channel meets a place.
func (l *LinkFilters) HasPlace(place Place) bool {
	switch {
	case place.Side == Through:
		return slices.ContainsFunc(l.stations, func(s Station) bool { return s.Rank == place.Rank })
	case place.isAtBlock():
		return slices.ContainsFunc(l.plan.Nodes(), func(n group.Node) bool { return n.Kind == place.Rank })
	default:
		return true
	}
}

// HasBuiltIn reports whether any channel meets a block's place, on one of the sides, at which the user
// has put no filter of their own.
func (l *LinkFilters) HasBuiltIn(sides ...Side) bool {
	for _, place := range Places() {
		isBuiltIn := place.isAtBlock() && l.set.own[place] == nil
		if isBuiltIn && slices.Contains(sides, place.Side) && l.HasPlace(place) {
			return true
		}
	}
	return false
}

// Stations returns the link's stations, in the order that the signal meets them.
func (l *LinkFilters) Stations() []Station { return l.stations }

// hasDrops reports whether any channel ends at a station.
func (l *LinkFilters) hasDrops() bool {
	return slices.ContainsFunc(l.stations, func(s Station) bool { return len(s.Dropped) > 0 })
}

// Response returns a channel's gain against its audio frequency, from one terminal to the other, and the
// part of that gain which falls to the receiver. If the link is regulated, both include the gain of the
// blocks' regulators.
//
// Both leave out the modems' own filters. Where a band-pass sideband filter replaces one, they include the ratio
// of the two, so that the product with the modems' is always the whole channel.
func (l *LinkFilters) Response(number int, regulated bool) (endToEnd, received FrequencyResponse) {
	if l.isUnfiltered() {
		return unityGain, unityGain
	}
	var gainDB float64
	if regulated {
		gainDB = l.regulatorGainDB(number)
	}
	regulatorGain := complex(level.Gain(gainDB), 0)

	s := l.channelSignal(number)
	wholePath := l.endToEndPath(s)
	receiverPath := l.receiverPath(s)
	sendRatio := l.sidebandRatio(number, Send)
	receiveRatio := l.sidebandRatio(number, Receive)
	endToEnd = func(hz float64) complex128 {
		return wholePath.gain(hz) * sendRatio(hz) * receiveRatio(hz) * regulatorGain
	}
	received = func(hz float64) complex128 { return receiverPath.gain(hz) * receiveRatio(hz) * regulatorGain }
	return endToEnd, received
}

// regulatorGainDB returns the gain at which the regulators of a channel's blocks settle, in all. Each
// makes up what its pilot has lost in the filters, as far as its range allows.
func (l *LinkFilters) regulatorGainDB(number int) float64 {
	// rangeDB is the most that one regulator corrects, either way (G.241 §1).
	const rangeDB = 4

	var gainDB float64
	for _, pilot := range l.blockPilots(number) {
		pilotGain := cmplx.Abs(l.endToEndPath(l.pilotSignal(pilot)).gain(slotMiddleHz))
		// The pilot has also passed the regulators of the larger blocks.
		deviationDB := gainDB + level.GainDB(pilotGain)
		gainDB -= max(-rangeDB, min(deviationDB, rangeDB))
	}
	return gainDB
}

// blockPilots returns the regulating pilots of the blocks that hold a channel, in the order in which the
// receiver regulates them: the largest block first.
func (l *LinkFilters) blockPilots(number int) []group.Pilot {
	var pilots []group.Pilot
	for _, pilot := range l.plan.Pilots() {
		regulatesBlock := pilot.Role == group.RoleFlat && pilot.Kind != group.KindLine
		holdsChannel := pilot.FirstChannel <= number && number <= pilot.LastChannel
		if regulatesBlock && holdsChannel {
			pilots = append(pilots, pilot)
		}
	}
	slices.SortStableFunc(pilots, func(a, b group.Pilot) int { return cmp.Compare(b.Kind, a.Kind) })
	return pilots
}
