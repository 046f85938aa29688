package filters

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
)

// Block returns the gain between a block's basic band and the line, on the side that sends or receives,
// against the frequency on the line. It has what the block's channels meet there, but for the filters
// below the block. A band with no channels meets only the line's own filter.
func (l *Link) Block(n group.Node, side Side) func(lineHz float64) complex128 {
	if l.channels == nil {
		return path{}.gain
	}
	slack := func(lineHz float64) complex128 {
		return cmplx.Rect(1, -2*math.Pi*lineHz*float64(l.parts(side))/channel.RateHz)
	}
	onLine := func(s signal) tandem { return l.at(s, Place{group.KindLine, side}, Band{}, 0) }
	if n.FirstChannel == 0 {
		t := onLine(signal{sense: 1})
		return func(lineHz float64) complex128 { return t.gain(lineHz) * slack(lineHz) }
	}
	type slot struct {
		signal
		path
	}
	middleHz := func(s slot) float64 { return s.carrierHz + s.sense*slotMiddleHz }
	var slots []slot
	for number := n.FirstChannel; number <= n.LastChannel; number++ {
		s := l.channel(number)
		stations := l.through(s, 0, l.lastDrop(s)+1)
		if side == Receive {
			stations = l.through(s, l.lastDrop(s)+1, len(l.stations))
		}
		slots = append(slots, slot{s, append(stations, parallel{slices.Concat(l.translating(s, s.block.above(n.Kind), side), onLine(s))})})
	}
	slices.SortFunc(slots, func(a, b slot) int { return cmp.Compare(middleHz(a), middleHz(b)) })
	return func(lineHz float64) complex128 {
		i, _ := slices.BinarySearchFunc(slots, lineHz, func(s slot, hz float64) int { return cmp.Compare(middleHz(s)+slotMiddleHz, hz) })
		s := slots[min(i, len(slots)-1)]
		gain := s.gain(s.sense * (lineHz - s.carrierHz))
		if s.sense < 0 {
			gain = cmplx.Conj(gain)
		}
		return gain * slack(lineHz)
	}
}
