package filters

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
)

// ReceiveBlock returns the gain from the received line to a block's basic band, against the frequency
// on the line. It has what [Link.Receive] gives the block's channels, but for the filters below the block.
func (l *Link) ReceiveBlock(n group.Node) func(lineHz float64) complex128 {
	if l.channels == nil {
		return path{}.gain
	}
	type slot struct {
		signal
		path
	}
	middleHz := func(s slot) float64 { return s.carrierHz + s.sense*slotMiddleHz }
	var slots []slot
	for number := n.FirstChannel; number <= n.LastChannel; number++ {
		s := l.channel(number)
		slots = append(slots, slot{s, append(l.through(s, l.lastDrop(s)+1, len(l.stations)), parallel{l.translating(s, s.block.above(n.Kind), Receive)})})
	}
	slices.SortFunc(slots, func(a, b slot) int { return cmp.Compare(middleHz(a), middleHz(b)) })
	slackS := float64(l.parts(Receive)) / channel.RateHz
	return func(lineHz float64) complex128 {
		i, _ := slices.BinarySearchFunc(slots, lineHz, func(s slot, hz float64) int { return cmp.Compare(middleHz(s)+slotMiddleHz, hz) })
		s := slots[min(i, len(slots)-1)]
		gain := s.gain(s.sense * (lineHz - s.carrierHz))
		if s.sense < 0 {
			gain = cmplx.Conj(gain)
		}
		return gain * cmplx.Rect(1, -2*math.Pi*lineHz*slackS)
	}
}
