package filters

import (
	"fmt"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
)

// Send returns the filters of the multiplexer at the [Terminal], or of the one that fills the blocks
// that a station drops, by that station's index. They are nil if there are none.
func (l *LinkFilters) Send(origin int) group.Filters {
	if l.fitsInSeries(Send) == 0 && !l.hasDrops() && !l.set.hasSidebands(Send) {
		return nil
	}
	pathOf := func(s signal) path {
		// A station sends only the channels that it drops. It sends no pilot: the terminal's stands
		// for the fresh one.
		if origin != Terminal && !l.stations[origin].Dropped[s.number] {
			return blockedPath()
		}
		return l.senderPath(s, origin)
	}
	return l.newTerminalFilters(Send, pathOf)
}

// Receive returns the filters of the far terminal's demultiplexer, which are nil if there are none.
func (l *LinkFilters) Receive() group.Filters {
	if l.fitsInSeries(Receive) == 0 && len(l.stations) == 0 && !l.set.hasSidebands(Receive) {
		return nil
	}
	return l.newTerminalFilters(Receive, l.receiverPath)
}

// SendBlock returns the filters of a multiplexer that builds one block in its basic band. The block is
// given as a plan of its own.
func (l *LinkFilters) SendBlock(block *group.Plan) group.Filters {
	blockFilters := l.set.LinkFilters(block, nil).WithContext(l.ctx)
	blockFilters.omitsLineFilter = true
	return blockFilters.Send(Terminal)
}

// ModellingDelayFrames returns what the fitted filters add to the delay of the responses that they stand for.
// All channels have as much.
func (l *LinkFilters) ModellingDelayFrames() int {
	return l.modellingDelayFrames(Send) + l.modellingDelayFrames(Receive)
}

// modellingDelayFrames returns the modelling delay of one side: that of its sideband filters, and a frame for each
// other fit, without which that could not be causal.
func (l *LinkFilters) modellingDelayFrames(side Side) int {
	sidebandFrames, _ := l.sidebandDelayFrames(side) // the multiplexer reports a filter that cannot be fitted
	return sidebandFrames + len(l.separatePlaces(side)) + l.fitsInSeries(side)
}

// sidebandDelayFrames returns the longest modelling delay of the band-pass sideband filters on one side.
func (l *LinkFilters) sidebandDelayFrames(side Side) (int, error) {
	if !l.set.hasSidebands(side) {
		return 0, nil
	}
	var longest int
	isSeen := map[int]bool{}
	for _, c := range l.channels {
		position := Position(c)
		if isSeen[position] {
			continue
		}
		isSeen[position] = true

		if sideband := l.sidebandOf(c.Number, side); sideband != nil {
			fit, err := l.set.fitSideband(l.ctx, sideband)
			if err != nil {
				return 0, err
			}
			longest = max(longest, fit.delayFrames)
		}
	}
	return longest, nil
}

// fitsInSeries returns the number of fitted filters that each channel's path has on one side, besides those of
// [LinkFilters.separatePlaces], or 0 if that side has only constant gains.
func (l *LinkFilters) fitsInSeries(side Side) int {
	// stationsPerFit is a design value. One fit could not follow the edge channel of many stations.
	const stationsPerFit = 8

	translationHasShape := l.set.translationGrade == Period && l.hasBlocks()
	terminalHasShape := translationHasShape
	stationsHaveShape := translationHasShape || l.set.throughGrade != Flat
	for place := range l.set.own {
		if place.Side == side {
			terminalHasShape = true
		}
		if place.isAtBlock() {
			stationsHaveShape = true
		}
	}

	sideHasStations := len(l.stations) > 0 && (side == Receive || l.hasDrops())
	switch {
	case sideHasStations && stationsHaveShape:
		return (len(l.stations) + stationsPerFit - 1) / stationsPerFit
	case terminalHasShape:
		return 1
	default:
		return 0
	}
}

// separatePlaces lists the places on one side of the terminal whose filter, the user's own, is fitted by itself.
//
// A filter of a low rank is the same in many channels, and may need many poles. In one fit with a filter of a higher
// rank, it would be fitted afresh for each channel that that one tells apart.
func (l *LinkFilters) separatePlaces(side Side) []Place {
	// maxRepeats is how often a filter may be fitted again, to spare a frame of delay and a second filter to run.
	const maxRepeats = 12

	var separate []Place
	var distinctAbove int // the most channels that a filter of a higher rank tells apart
	for _, place := range slices.Backward(Places()) {
		if place.Side != side || l.isUnfiltered() {
			continue
		}
		distinct := l.distinctChannels(place.Rank)
		isOwn := l.set.own[place] != nil
		if isOwn && distinct > 0 && distinctAbove > maxRepeats*distinct {
			separate = append(separate, place)
		}
		if isOwn || place.isAtBlock() && l.set.translationGrade == Period {
			distinctAbove = max(distinctAbove, distinct)
		}
	}
	return separate
}

// distinctChannels returns the number of channels that meet a filter of a rank at different frequencies: those of
// one block. It is 0 if the plan has no such block.
func (l *LinkFilters) distinctChannels(rank group.Kind) int {
	switch {
	case rank == group.KindChannel:
		return 1
	case rank == group.KindLine:
		return len(l.channels)
	case len(l.blocksByRank[rank]) == 0:
		return 0
	default:
		block := l.blocksByRank[rank][0]
		return block.LastChannel - block.FirstChannel + 1
	}
}

// terminalFilters are the half of a link's filters that falls to one multiplexer or demultiplexer.
// They implement [group.Filters].
type terminalFilters struct {
	link   *LinkFilters
	side   Side
	pathOf func(signal) path

	fitsInSeries        int
	separatePlaces      []Place
	sidebandDelayFrames func() (int, error)
}

// newTerminalFilters returns the filters on one side, whose signals take the paths that pathOf gives.
func (l *LinkFilters) newTerminalFilters(side Side, pathOf func(signal) path) terminalFilters {
	return terminalFilters{
		link:                l,
		side:                side,
		pathOf:              pathOf,
		fitsInSeries:        l.fitsInSeries(side),
		separatePlaces:      l.separatePlaces(side),
		sidebandDelayFrames: sync.OnceValues(func() (int, error) { return l.sidebandDelayFrames(side) }),
	}
}

// Pilot returns the magnitude of a pilot's gain.
func (t terminalFilters) Pilot(pilot group.Pilot) float64 {
	pilotPath := t.pathOf(t.link.pilotSignal(pilot))
	return cmplx.Abs(pilotPath.gain(slotMiddleHz))
}

// Channel returns the lane filters that, in series, have a channel's response in its own slot. They include any
// band-pass sideband filter.
func (t terminalFilters) Channel(number int) ([]dsp.LaneFilter, error) {
	series, err := t.fitSignal(t.link.channelSignal(number))
	if err != nil {
		return nil, err
	}

	fit, hasSideband, err := t.sidebandFit(number)
	switch {
	case err != nil:
		return nil, err
	case hasSideband:
		return append(series, fit.wanted), nil
	case fit.delayFrames > 0:
		return append(series, pureDelay(fit.delayFrames)), nil
	default:
		return series, nil
	}
}

// UnwantedSideband returns the lane filters that, in series, have a channel's response in the slot on the other side
// of its carrier. They are nil if the channel has the modem's own sideband filter.
func (t terminalFilters) UnwantedSideband(number int) ([]dsp.LaneFilter, error) {
	fit, hasSideband, err := t.sidebandFit(number)
	if err != nil || !hasSideband {
		return nil, err
	}
	series, err := t.fitSignal(t.link.channelSignal(number).unwantedSideband())
	if err != nil {
		return nil, err
	}
	for i := range series {
		series[i] = mirrored(series[i])
	}
	return append(series, fit.unwanted), nil
}

// UnwantedSideband returns the series for a channel's other sideband, from filters that this package has made. It is
// for code that wraps them. The series is nil if they are, or if the channel has the modem's own sideband filter.
func UnwantedSideband(filters group.Filters, number int) ([]dsp.LaneFilter, error) {
	if t, ok := filters.(terminalFilters); ok {
		return t.UnwantedSideband(number)
	}
	return nil, nil
}

// sidebandFit returns the fit of a channel's band-pass sideband filter, with the modelling delay that all on this
// side have. If the channel has none, it holds only that delay.
func (t terminalFilters) sidebandFit(number int) (fit sidebandFit, hasSideband bool, err error) {
	delayFrames, err := t.sidebandDelayFrames()
	if err != nil {
		return sidebandFit{}, false, err
	}
	sideband := t.link.sidebandOf(number, t.side)
	if sideband == nil {
		return sidebandFit{delayFrames: delayFrames}, false, nil
	}

	fit, err = t.link.set.fitSideband(t.link.ctx, sideband)
	if err != nil {
		return sidebandFit{}, false, err
	}
	return fit.delayed(delayFrames), true, nil
}

// fitSignal returns the lane filters that, in series, have the response of a signal's path.
func (t terminalFilters) fitSignal(s signal) ([]dsp.LaneFilter, error) {
	whole := t.pathOf(s)
	if t.fitsInSeries == 0 {
		return constantGainFilters(whole.gain(slotMiddleHz)), nil
	}

	var series []dsp.LaneFilter
	for _, piece := range t.cut(whole) {
		result, err := t.link.set.fit(t.link.ctx, piece, t.fitGoal(s, piece))
		if err != nil {
			return nil, err
		}
		if !result.residual.isAcceptable() {
			culprits := piece.describe(result.residual.worstHz)
			return nil, fmt.Errorf("%s cannot be fitted in channel %d: %s", culprits, s.number, result.residual)
		}
		series = append(series, result.filter)
	}
	return series, nil
}

// cut parts a path into the pieces that are fitted: the filter at each separate place, and then the rest in pieces of
// about equal length.
func (t terminalFilters) cut(whole path) []path {
	terminalStep := 0
	if t.side == Receive {
		terminalStep = len(whole) - 1
	}

	var pieces []path
	for _, place := range t.separatePlaces {
		var taken path
		taken, whole = whole.take(terminalStep, place)
		pieces = append(pieces, taken)
	}
	for i := range t.fitsInSeries {
		from := i * len(whole) / t.fitsInSeries
		to := (i + 1) * len(whole) / t.fitsInSeries
		pieces = append(pieces, whole[from:to])
	}
	return pieces
}

// fitGoal returns what is asked of the fit of a piece of a signal's path.
func (t terminalFilters) fitGoal(s signal, piece path) fitGoal {
	goal := fitGoal{passesWholeSlot: t.link.sidebandOf(s.number, t.side) != nil}
	goal.lowHz, goal.highHz = t.link.plan.VoiceBand()
	for _, f := range piece.filters() {
		goal.distinctPaths = max(goal.distinctPaths, t.link.distinctChannels(f.place.Rank))
	}
	return goal
}
