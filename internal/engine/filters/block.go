package filters

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
)

// BlockResponse returns the gain between a block's basic band and the line, on the side that sends or
// receives, against the frequency on the line. It is for a block that is sent or received whole.
//
// In each channel's slot it is what that channel meets, but for the filters below the block. A band
// with no channels meets only the line's own filter. The response includes the modelling delay of the
// fitted filters, so that the block keeps time with the channels.
func (l *LinkFilters) BlockResponse(block group.Node, side Side) FrequencyResponse {
	if l.isUnfiltered() {
		return unityGain
	}

	var response FrequencyResponse
	if block.FirstChannel == 0 {
		// For an upper sideband with its carrier at 0 Hz, audio frequencies are those of the line.
		response = l.lineBranch(signal{sense: 1}, side).gain
	} else {
		response = l.slotsOf(block, side).gain
	}

	delayFrames := float64(l.modellingDelayFrames(side))
	return func(lineHz float64) complex128 {
		modellingDelay := cmplx.Rect(1, -2*math.Pi*lineHz*delayFrames/channel.RateHz)
		return response(lineHz) * modellingDelay
	}
}

// A slot is the 4 kHz of the line that a channel takes, with the path of whatever is sent there.
type slot struct {
	signal signal
	path   path
}

// middleHz returns the frequency on the line at the middle of the slot.
func (s slot) middleHz() float64 { return s.signal.carrierHz + s.signal.sense*slotMiddleHz }

// slots are in order of frequency on the line.
type slots []slot

// slotsOf returns the slots of a block's channels, each with its path on one side from the block upward.
func (l *LinkFilters) slotsOf(block group.Node, side Side) slots {
	var all slots
	for number := block.FirstChannel; number <= block.LastChannel; number++ {
		s := l.channelSignal(number)
		var stations path
		if side == Receive {
			stations = l.stationsPath(s, l.firstReceiverStation(s), len(l.stations))
		} else {
			stations = l.stationsPath(s, 0, l.firstReceiverStation(s))
		}
		translation := l.translationBranch(s, s.block.enclosing(block.Kind), side)
		terminal := slices.Concat(translation, l.lineBranch(s, side))
		all = append(all, slot{signal: s, path: append(stations, parallel{terminal})})
	}
	slices.SortFunc(all, func(a, b slot) int { return cmp.Compare(a.middleHz(), b.middleHz()) })
	return all
}

// gain returns the response at a frequency of the line, by the path of the first slot that ends at or
// above it, or else of the last.
func (all slots) gain(lineHz float64) complex128 {
	i, _ := slices.BinarySearchFunc(all, lineHz, func(s slot, hz float64) int {
		topHz := s.middleHz() + slotMiddleHz
		return cmp.Compare(topHz, hz)
	})
	found := all[min(i, len(all)-1)]

	audioHz := found.signal.sense * (lineHz - found.signal.carrierHz)
	gain := found.path.gain(audioHz)
	if found.signal.sense < 0 { // a lower sideband reverses the phase
		return cmplx.Conj(gain)
	}
	return gain
}
