package filters

import (
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
)

// A signal is a channel or a pilot, whose path through a link this file traces. An audio frequency f of
// it lies on the line at carrierHz + sense·f.
type signal struct {
	number    int        // of a channel; zero for a pilot
	rank      group.Kind // at which it enters the hierarchy
	block     *blockNode // the smallest that holds it, or nil
	carrierHz float64
	sense     float64 // 1 for an upper sideband, and -1 for a lower one
	// isUnwanted marks what a channel's sideband filter lets by on the other side of its carrier.
	isUnwanted bool
}

// unwantedSideband returns a channel's other sideband, which passes the same equipment at other frequencies.
func (s signal) unwantedSideband() signal {
	s.sense = -s.sense
	s.isUnwanted = true
	return s
}

// slotMiddleHz is the audio frequency at the middle of a channel's 4 kHz slot.
const slotMiddleHz = channel.RateHz / 4

// channelSignal returns a channel by its number.
func (l *LinkFilters) channelSignal(number int) signal {
	c := l.channels[number-1]
	return signal{
		number:    number,
		rank:      group.KindChannel,
		block:     l.innermost[number-1],
		carrierHz: c.CarrierHz,
		sense:     float64(c.Sideband),
	}
}

// pilotSignal returns a pilot as if it were a tone at slotMiddleHz in an upper sideband.
func (l *LinkFilters) pilotSignal(pilot group.Pilot) signal {
	return signal{
		rank:      pilot.Kind,
		block:     l.innermost[pilot.FirstChannel-1].enclosing(pilot.Kind),
		carrierHz: pilot.FrequencyHz - slotMiddleHz,
		sense:     1,
	}
}

// endToEndPath returns all that a signal meets from one terminal to the other.
func (l *LinkFilters) endToEndPath(s signal) path {
	return slices.Concat(l.senderPath(s, Terminal), l.receiverPath(s))
}

// senderPath returns the sender's half of the path of a signal that starts at a station or at the
// [Terminal]: the filters that modulate it, and the stations after that up to the last that drops it.
func (l *LinkFilters) senderPath(s signal, origin int) path {
	modulators := l.terminalBranch(s, Send)
	if origin == Terminal && !l.omitsLineFilter {
		modulators = append(modulators, l.lineBranch(s, Send)...)
	}
	stations := l.stationsPath(s, origin+1, l.firstReceiverStation(s))
	return append(path{parallel{modulators}}, stations...)
}

// receiverPath returns the receiver's half of a signal's path: the stations after the last that drops
// it, and the filters that demodulate it.
func (l *LinkFilters) receiverPath(s signal) path {
	stations := l.stationsPath(s, l.firstReceiverStation(s), len(l.stations))
	return append(stations, parallel{l.terminalBranch(s, Receive)})
}

// firstReceiverStation returns the index of the first station that is in the receiver's half of a
// signal's path: the one after the last that drops it.
func (l *LinkFilters) firstReceiverStation(s signal) int {
	for i, station := range slices.Backward(l.stations) {
		if station.Dropped[s.number] {
			return i + 1
		}
	}
	return 0
}

// stationsPath returns a signal's path through the stations from one index up to, but not including, another.
func (l *LinkFilters) stationsPath(s signal, from, to int) path {
	var p path
	for i := from; i < to; i++ {
		station := l.stations[i]
		block := s.block.enclosing(station.Rank)
		switch {
		case block != nil && block.Kind == station.Rank:
			p = append(p, l.stationStep(s, station, block))
		case station.Dropped[s.number]:
			// The signal is in no block of the station's rank, so no filter lets any of it by.
			p = append(p, blockedPath()...)
		}
	}
	return p
}

// stationStep returns the branches by which a signal crosses a station. It passes the through filter of
// its own block, unless that block is dropped, and a little of it passes the stop bands of the two beside it.
func (l *LinkFilters) stationStep(s signal, station Station, ownBlock *blockNode) parallel {
	const (
		// A leak below negligibleBesideSignal, which is -60 dB, changes the signal by a hundredth of a decibel.
		negligibleBesideSignal = 1e-3
		// A leak that is all there is of the signal is followed down to negligibleAlone, which is -120 dB.
		negligibleAlone = 1e-6
	)
	var step parallel
	negligibleGain := negligibleAlone
	if !station.Dropped[s.number] {
		step = append(step, l.throughBranch(s, ownBlock))
		negligibleGain = negligibleBesideSignal
	}

	throughFilter := l.set.At(Place{Rank: ownBlock.Kind, Side: Through}, ownBlock.band)
	// A flat filter has no stop band to leak through. But an edge channel's unwanted sideband lies in the next block.
	if throughFilter.flatPerChannel && !s.isUnwanted {
		return step
	}

	for _, adjacent := range l.adjacentBlocks(ownBlock) {
		isConnected := !station.Dropped[adjacent.FirstChannel]
		// In that block's basic band, the signal's whole slot must lie above 0 Hz.
		isInRange := basicHz(adjacent.Node, s.carrierHz) > channel.RateHz/2
		if !isConnected || !isInRange {
			continue
		}
		if leak := l.throughBranch(s, adjacent); leak.passesMoreThan(negligibleGain) {
			step = append(step, leak)
		}
	}
	return step
}

// throughBranch returns the filters of a station's connection for one block, as a signal meets them:
// down to the block's basic band, the through filter, and up again.
func (l *LinkFilters) throughBranch(s signal, block *blockNode) branch {
	return slices.Concat(
		l.translationBranch(s, block, Receive),
		l.filterAt(s, Place{Rank: block.Kind, Side: Through}, block.band, block.OriginHz),
		l.translationBranch(s, block, Send),
	)
}

// terminalBranch returns the filters on one side of a terminal, between a signal's own place and the line.
func (l *LinkFilters) terminalBranch(s signal, side Side) branch {
	var filters branch
	if s.rank == group.KindChannel {
		filters = l.filterAt(s, Place{Rank: group.KindChannel, Side: side}, Band{}, s.carrierHz)
	}
	return append(filters, l.translationBranch(s, s.block, side)...)
}

// translationBranch returns the filters on one side of the translating equipment, between a block and the line.
func (l *LinkFilters) translationBranch(s signal, innermost *blockNode, side Side) branch {
	var filters branch
	for block := innermost; block != nil; block = block.parent {
		place := Place{Rank: block.Kind, Side: side}
		filters = append(filters, l.filterAt(s, place, block.band, block.OriginHz)...)
	}
	return filters
}

// lineBranch returns the line's own filter, if it has one on that side.
func (l *LinkFilters) lineBranch(s signal, side Side) branch {
	return l.filterAt(s, Place{Rank: group.KindLine, Side: side}, Band{}, 0)
}

// filterAt returns the filter at a place as a signal meets it, in a basic band whose 0 Hz lies at originHz
// on the line. The branch is empty if there is none. A pilot does not meet a filter that is flat per channel.
func (l *LinkFilters) filterAt(s signal, place Place, band Band, originHz float64) branch {
	filter := l.set.At(place, band)
	if filter == nil {
		return nil
	}
	if filter.flatPerChannel && s.rank != group.KindChannel {
		return nil
	}
	return branch{{Filter: filter, carrierHz: s.sense * (s.carrierHz - originHz)}}
}
