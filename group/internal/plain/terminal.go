package plain

import (
	"slices"

	"github.com/longlines-fdm/longlines/group"
)

// Filters gives the gain of a real filter in the basic band of each rank. It may be nil.
type Filters func(rank group.Kind, hz float64) complex128

// pass returns a copy of a signal in the basic band of a rank, after that rank's filter.
func (f Filters) pass(rank group.Kind, signal Signal) Signal {
	passed := slices.Clone(signal)
	if f == nil {
		return passed
	}
	for i := range passed {
		passed[i].Phasor *= f(rank, passed[i].FrequencyHz)
	}
	return passed
}

// Multiplex returns the line signal of a plan, with its pilots. Channel n carries
// voices[n-1], or silence if voices is too short.
func Multiplex(plan *group.Plan, voices []Signal, filters Filters) Signal {
	// send returns the signal of a block in its basic band. It meets the channels in the order of
	// their numbers, and each takes the next voice.
	var send func(block group.Block, inverted bool) Signal
	send = func(block group.Block, inverted bool) Signal {
		var sum Signal
		if block.Kind == group.KindChannel && len(voices) > 0 {
			sum = voices[0]
			voices = voices[1:]
		}
		for _, branch := range branches(block, inverted) {
			child := send(branch.block, branch.inverted)
			sum = append(sum, branch.modulate(child)...)
		}
		for _, pilot := range block.Pilots {
			sum = append(sum, Tone(pilot.FrequencyHz, pilot.Level)...)
		}

		inBand := basicFilter(block).pass(sum)
		return filters.pass(block.Kind, inBand)
	}
	return send(plan.Root(), false)
}

// Demultiplex returns what each channel of a plan receives from a line signal;
// channel n is at index n-1.
func Demultiplex(plan *group.Plan, line Signal, filters Filters) []Signal {
	var voices []Signal

	// receive takes the signal of a block in its basic band down to the channels, which it meets
	// in the order of their numbers.
	var receive func(block group.Block, inverted bool, signal Signal)
	receive = func(block group.Block, inverted bool, signal Signal) {
		filtered := filters.pass(block.Kind, signal)
		if block.Kind == group.KindChannel {
			voices = append(voices, filtered)
		}
		for _, branch := range branches(block, inverted) {
			receive(branch.block, branch.inverted, branch.demodulate(filtered))
		}
	}
	receive(plan.Root(), false, line)
	return voices
}
