package filters

import (
	"cmp"
	"fmt"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
)

// A Station connects blocks of one rank through, each by way of its basic band and a filter.
type Station struct {
	Rank group.Kind
	// Dropped holds the numbers of the channels that end there.
	Dropped map[int]bool
}

// A Link is the filters from one channel modulator to the next demodulator, in one direction.
//
// A call demodulates few channels, so the receiver takes on all that it can: its own filters, and
// the stations after the last that drops the channel. The rest falls to whoever sends.
type Link struct {
	set      *Set
	plan     *group.Plan
	channels []group.Channel
	stations []Station
	blocks   [group.KindLine][]*block // by rank, from the lowest on the line
	lowest   []*block                 // for each channel, or nil
	offLine  bool                     // whether the signal is taken before the line's filter
}

type block struct {
	group.Node
	Band
	parent *block
	index  int // among those of its rank
}

// Link returns the filters of a plan and its stations, in the order that the signal meets them.
// A nil set has only flat ones.
func (s *Set) Link(plan *group.Plan, stations []Station) *Link {
	if s == nil {
		s = NewSet(Flat, Flat)
	}
	l := &Link{set: s, plan: plan, stations: stations}
	if len(stations) == 0 && len(s.own) == 0 && s.translation != Period {
		return l
	}
	l.channels = plan.Channels()
	l.lowest = make([]*block, len(l.channels))
	for _, n := range plan.Nodes() {
		if n.Kind < group.KindLine {
			b := &block{Node: n, Band: bandOf(plan, l.channels, n), parent: l.lowest[n.FirstChannel-1]}
			l.blocks[n.Kind] = append(l.blocks[n.Kind], b)
			copy(l.lowest[n.FirstChannel-1:], slices.Repeat([]*block{b}, n.LastChannel-n.FirstChannel+1))
		}
	}
	for _, blocks := range l.blocks {
		slices.SortFunc(blocks, func(a, b *block) int { return cmp.Compare(a.Node.LowHz, b.Node.LowHz) })
		for i, b := range blocks {
			b.index = i
		}
	}
	return l
}

// Direct returns the filters of the two terminals alone.
func (l *Link) Direct() *Link { return l.set.Link(l.plan, nil) }

// SendBlock returns the filters that build one block of the plan, given as a plan of its own.
func (l *Link) SendBlock(block *group.Plan) group.Filters {
	sub := l.set.Link(block, nil)
	sub.offLine = true
	return sub.Send(Terminal)
}

// Has reports whether any channel meets a place.
func (l *Link) Has(p Place) bool {
	if p.Side == Through {
		return slices.ContainsFunc(l.stations, func(s Station) bool { return s.Rank == p.Rank })
	}
	return p.Rank == group.KindChannel || p.Rank == group.KindLine || slices.ContainsFunc(l.plan.Nodes(), func(n group.Node) bool { return n.Kind == p.Rank })
}

// HasBuiltIn reports whether any channel meets a block's place, on one of the sides, that the user has left alone.
func (l *Link) HasBuiltIn(sides ...Side) bool {
	return slices.ContainsFunc(Places(), func(p Place) bool {
		return p.Rank != group.KindChannel && p.Rank != group.KindLine && slices.Contains(sides, p.Side) && l.set.own[p] == nil && l.Has(p)
	})
}

// Drops returns, for each station, the channels that end there.
func (l *Link) Drops() (drops []map[int]bool) {
	for _, s := range l.stations {
		drops = append(drops, s.Dropped)
	}
	return drops
}

// Terminal stands for the sending terminal, where a station's index is wanted.
const Terminal = -1

// Send returns the filters of the terminal's multiplexer, or of the one that fills the blocks that a
// station drops. They are nil if there are none.
func (l *Link) Send(from int) group.Filters {
	h := half{l, l.parts(Send), func(s signal) path {
		if from != Terminal && !l.stations[from].Dropped[s.number] { // a pilot too: the terminal's stands for the fresh one
			return path{nil}
		}
		return slices.Concat(l.sending(s, from), l.through(s, from+1, l.lastDrop(s)+1))
	}}
	if h.parts == 0 && !l.drops() {
		return nil
	}
	return h
}

// Receive returns the filters of the far terminal's demultiplexer, which are nil if there are none.
func (l *Link) Receive() group.Filters {
	if l.parts(Receive) == 0 && len(l.stations) == 0 {
		return nil
	}
	return half{l, l.parts(Receive), l.receiving}
}

// SlackFrames returns the delay that the fitted filters add to their own. Without a frame of it, a
// fit would have to foretell the signal.
func (l *Link) SlackFrames() int { return l.parts(Send) + l.parts(Receive) }

// parts returns the number of fitted filters in series on one side, or 0 if that has only gains. One
// fit could not follow the edge channel of many stations.
func (l *Link) parts(side Side) int {
	const stationsEach = 8
	fitted := l.set.translation == Period && slices.ContainsFunc(l.lowest, func(b *block) bool { return b != nil })
	atStations := fitted || l.set.through != Flat
	for p := range l.set.own {
		fitted, atStations = fitted || p.Side == side, atStations || p.Rank != group.KindChannel && p.Rank != group.KindLine
	}
	if atStations && len(l.stations) > 0 && (side == Receive || l.drops()) {
		return (len(l.stations) + stationsEach - 1) / stationsEach
	} else if fitted {
		return 1
	}
	return 0
}

func (l *Link) drops() bool {
	return slices.ContainsFunc(l.stations, func(s Station) bool { return len(s.Dropped) > 0 })
}

// Response returns the gain of a channel, from the terminal to the far one, against its voice
// frequency, and the part of that which falls to the receiver. Regulators take out what their pilots lose.
func (l *Link) Response(number int, regulated bool) (sent, received func(hz float64) complex128) {
	if l.channels == nil {
		return path{}.gain, path{}.gain
	}
	whole := func(s signal) path {
		return slices.Concat(l.sending(s, Terminal), l.through(s, 0, l.lastDrop(s)+1), l.receiving(s))
	}
	pilots := slices.DeleteFunc(l.plan.Pilots(), func(p group.Pilot) bool {
		return !regulated || p.Role != group.RoleFlat || p.Kind == group.KindLine || number < p.FirstChannel || number > p.LastChannel
	})
	slices.SortStableFunc(pilots, func(a, b group.Pilot) int { return cmp.Compare(b.Kind, a.Kind) })
	var gainDB float64
	for _, p := range pilots {
		const rangeDB = 4 // G.241 §1
		gainDB -= max(-rangeDB, min(gainDB+level.GainDB(cmplx.Abs(whole(l.pilot(p)).gain(slotMiddleHz))), rangeDB))
	}
	corrected := func(p path) func(hz float64) complex128 {
		return func(hz float64) complex128 { return p.gain(hz) * complex(level.Gain(gainDB), 0) }
	}
	return corrected(whole(l.channel(number))), corrected(l.receiving(l.channel(number)))
}

// A signal is a channel or a pilot on the line. An audio frequency is added to its carrier, or taken from it.
type signal struct {
	number    int // of a channel; zero for a pilot
	rank      group.Kind
	block     *block // the lowest that holds it, or nil
	carrierHz float64
	sense     float64
}

// slotMiddleHz is the audio frequency at which a pilot is taken to be.
const slotMiddleHz = channel.RateHz / 4

func (l *Link) channel(number int) signal {
	c := l.channels[number-1]
	return signal{number, group.KindChannel, l.lowest[number-1], c.CarrierHz, float64(c.Sideband)}
}

func (l *Link) pilot(p group.Pilot) signal {
	return signal{0, p.Kind, l.lowest[p.FirstChannel-1].above(p.Kind), p.FrequencyHz - slotMiddleHz, 1}
}

// above returns the block itself or its first ancestor that has at least a rank, or nil.
func (b *block) above(rank group.Kind) *block {
	for b != nil && b.Kind < rank {
		b = b.parent
	}
	return b
}

func (l *Link) lastDrop(s signal) int {
	for i, station := range slices.Backward(l.stations) {
		if station.Dropped[s.number] {
			return i
		}
	}
	return Terminal
}

// at returns the filter at a place, if there is one, as a signal meets it in a basic band whose 0 Hz lies at originHz.
func (l *Link) at(s signal, p Place, b Band, originHz float64) tandem {
	if f := l.set.At(p, b); f != nil && (!f.stepped || s.rank == group.KindChannel) {
		return tandem{{f, s.sense * (s.carrierHz - originHz)}}
	}
	return nil
}

// translating returns the filters of one side of the translating equipment, from a block upward.
func (l *Link) translating(s signal, b *block, side Side) (t tandem) {
	for ; b != nil; b = b.parent {
		t = append(t, l.at(s, Place{b.Kind, side}, b.Band, b.OriginHz)...)
	}
	return t
}

// terminating is translating, from the signal's own place.
func (l *Link) terminating(s signal, side Side) (t tandem) {
	if s.rank == group.KindChannel {
		t = l.at(s, Place{group.KindChannel, side}, Band{}, s.carrierHz)
	}
	return append(t, l.translating(s, s.block, side)...)
}

func (l *Link) sending(s signal, from int) path {
	t := l.terminating(s, Send)
	if from == Terminal && !l.offLine {
		t = append(t, l.at(s, Place{group.KindLine, Send}, Band{}, 0)...)
	}
	return path{{t}}
}

func (l *Link) receiving(s signal) path {
	return append(l.through(s, l.lastDrop(s)+1, len(l.stations)), parallel{l.terminating(s, Receive)})
}

// through returns the ways through some of the stations. At each, a signal passes through the filter
// of its own block, unless that is dropped, and a little passes the stop bands of the two beside it.
func (l *Link) through(s signal, from, to int) (p path) {
	for _, station := range l.stations[from:max(from, to)] {
		own := s.block.above(station.Rank)
		if own == nil || own.Kind != station.Rank {
			if station.Dropped[s.number] {
				p = append(p, nil)
			}
			continue
		}
		way := func(b *block) tandem {
			return slices.Concat(l.translating(s, b, Receive), l.at(s, Place{b.Kind, Through}, b.Band, b.OriginHz), l.translating(s, b, Send))
		}
		var ways parallel
		faintest := 1e-6
		if !station.Dropped[s.number] {
			ways, faintest = parallel{way(own)}, 1e-3 // which is a hundredth of a decibel beside it
		}
		if l.set.At(Place{own.Kind, Through}, own.Band).stepped { // it has no stop band
			p = append(p, ways)
			continue
		}
		blocks := l.blocks[own.Kind]
		for _, next := range blocks[max(own.index-1, 0):min(own.index+2, len(blocks))] {
			if next != own && !station.Dropped[next.FirstChannel] && basicHz(next.Node, s.carrierHz) > channel.RateHz/2 && way(next).passes(faintest) {
				ways = append(ways, way(next))
			}
		}
		p = append(p, ways)
	}
	return p
}

// A half is the part of a link's filters that falls to one multiplexer or demultiplexer.
type half struct {
	*Link
	parts int
	path  func(signal) path
}

func (h half) Pilot(p group.Pilot) float64 {
	return cmplx.Abs(h.path(h.pilot(p)).gain(slotMiddleHz))
}

func (h half) Channel(number int) ([]dsp.LaneFilter, error) {
	whole := h.path(h.channel(number))
	if h.parts == 0 {
		if gain := whole.gain(slotMiddleHz); gain == 1 {
			return nil, nil
		} else if gain != 0 {
			return []dsp.LaneFilter{{Taps: []complex128{gain}}}, nil
		}
		return []dsp.LaneFilter{{}}, nil
	}
	series := make([]dsp.LaneFilter, h.parts)
	lowHz, highHz := h.plan.VoiceBand()
	for i := range series {
		p := whole[i*len(whole)/h.parts : (i+1)*len(whole)/h.parts]
		var m misfit
		if series[i], m = h.set.fit(p, lowHz, highHz); m.ratio > 1 {
			return nil, fmt.Errorf("%s cannot be fitted in channel %d: %s", p.describe(m.hz), number, m)
		}
	}
	return series, nil
}
