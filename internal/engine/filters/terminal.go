package filters

import (
	"fmt"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
)

// Send returns the filters of the multiplexer at the [Terminal], or of the one that fills the blocks
// that a station drops, by that station's index. They are nil if there are none.
func (l *LinkFilters) Send(origin int) group.Filters {
	fits := l.fitsInSeries(Send)
	if fits == 0 && !l.hasDrops() {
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
	return terminalFilters{link: l, fitsInSeries: fits, pathOf: pathOf}
}

// Receive returns the filters of the far terminal's demultiplexer, which are nil if there are none.
func (l *LinkFilters) Receive() group.Filters {
	fits := l.fitsInSeries(Receive)
	if fits == 0 && len(l.stations) == 0 {
		return nil
	}
	return terminalFilters{link: l, fitsInSeries: fits, pathOf: l.receiverPath}
}

// SendBlock returns the filters of a multiplexer that builds one block in its basic band. The block is
// given as a plan of its own.
func (l *LinkFilters) SendBlock(block *group.Plan) group.Filters {
	blockFilters := l.set.LinkFilters(block, nil)
	blockFilters.omitsLineFilter = true
	return blockFilters.Send(Terminal)
}

// ModellingDelayFrames returns the modelling delay: what the fitted filters add to the delay of the responses
// that they stand for. Each adds one frame, without which it could not be causal.
func (l *LinkFilters) ModellingDelayFrames() int {
	return l.fitsInSeries(Send) + l.fitsInSeries(Receive)
}

// fitsInSeries returns the number of fitted filters that each channel has on one side, or 0 if that
// side has only constant gains. All channels have as many, so that their modelling delays are equal.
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

// terminalFilters are the half of a link's filters that falls to one multiplexer or demultiplexer.
// They implement [group.Filters].
type terminalFilters struct {
	link         *LinkFilters
	fitsInSeries int
	pathOf       func(signal) path
}

// Pilot returns the magnitude of a pilot's gain.
func (t terminalFilters) Pilot(pilot group.Pilot) float64 {
	pilotPath := t.pathOf(t.link.pilotSignal(pilot))
	return cmplx.Abs(pilotPath.gain(slotMiddleHz))
}

// Channel returns the lane filters that, in series, have a channel's response. It cuts the channel's
// path into pieces of about equal length, and fits each.
func (t terminalFilters) Channel(number int) ([]dsp.LaneFilter, error) {
	whole := t.pathOf(t.link.channelSignal(number))
	if t.fitsInSeries == 0 {
		return constantGainFilters(whole.gain(slotMiddleHz)), nil
	}

	lowHz, highHz := t.link.plan.VoiceBand()
	series := make([]dsp.LaneFilter, t.fitsInSeries)
	for i := range series {
		from := i * len(whole) / len(series)
		to := (i + 1) * len(whole) / len(series)
		piece := whole[from:to]

		filter, residual := t.link.set.fit(piece, lowHz, highHz)
		if !residual.isAcceptable() {
			culprits := piece.describe(residual.worstHz)
			return nil, fmt.Errorf("%s cannot be fitted in channel %d: %s", culprits, number, residual)
		}
		series[i] = filter
	}
	return series, nil
}

// constantGainFilters returns the cheapest series of lane filters that has one gain at every frequency.
func constantGainFilters(gain complex128) []dsp.LaneFilter {
	switch gain {
	case 1:
		return nil
	case 0:
		return []dsp.LaneFilter{{}} // the zero value passes nothing
	default:
		return []dsp.LaneFilter{{Taps: []complex128{gain}}}
	}
}
