package plain

import (
	"cmp"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/group"
)

// Filters gives the gain of a real filter in the basic band of each rank. It may be nil.
type Filters func(rank group.Kind, hz float64) complex128

func (f Filters) pass(rank group.Kind, s Signal) Signal {
	passed := slices.Clone(s)
	for i := 0; i < len(s) && f != nil; i++ {
		passed[i].Phasor *= f(rank, s[i].FrequencyHz)
	}
	return passed
}

// Multiplex returns the line signal of a plan, with its pilots. Channel n carries
// voices[n-1], or silence if voices is too short.
func Multiplex(plan *group.Plan, voices []Signal, filters Filters) Signal {
	var send func(b group.Block, inverted bool) Signal
	send = func(b group.Block, inverted bool) Signal {
		var sum Signal
		if b.Kind == group.KindChannel && len(voices) > 0 {
			sum, voices = voices[0], voices[1:]
		}
		for _, branch := range branches(b, inverted) {
			s := send(branch.block, branch.inverted)
			for _, m := range branch.modulators {
				s = m.after.pass(mix(s, m.carrierHz))
			}
			sum = append(sum, s...)
		}
		for _, pilot := range b.Pilots {
			sum = append(sum, Tone(pilot.FrequencyHz, pilot.Level)...)
		}
		return filters.pass(b.Kind, basicFilter(b).pass(sum))
	}
	return send(plan.Root(), false)
}

// Demultiplex returns what each channel of a plan receives from a line signal;
// channel n is at index n-1.
func Demultiplex(plan *group.Plan, line Signal, filters Filters) []Signal {
	var voices []Signal
	var receive func(b group.Block, inverted bool, in Signal)
	receive = func(b group.Block, inverted bool, in Signal) {
		if in = filters.pass(b.Kind, in); b.Kind == group.KindChannel {
			voices = append(voices, in)
		}
		for _, branch := range branches(b, inverted) {
			s := branch.selector.pass(in)
			for _, m := range slices.Backward(branch.modulators) {
				s = m.before.pass(mix(s, m.carrierHz))
			}
			receive(branch.block, branch.inverted, s)
		}
	}
	receive(plan.Root(), false, line)
	return voices
}

// A modulator is a mixer between two filters. It works in either direction.
type modulator struct {
	before    filter // on the side of the channels
	carrierHz float64
	after     filter // on the side of the line
}

// A branch is the equipment between a block and its parent.
type branch struct {
	block      group.Block
	modulators []modulator
	selector   filter // the block's place in its parent
	inverted   bool   // whether the block's basic band is upside down on the line
}

func basicFilter(b group.Block) filter { return filter{b.LowHz, b.HighHz} }

// branches wires up a block's children, in the order of their channels' numbers.
func branches(parent group.Block, inverted bool) []branch {
	var all []branch
	for _, child := range parent.Children {
		b := branch{block: child.Block, selector: basicFilter(child.Block), inverted: inverted}
		for _, t := range child.Translations {
			// Tune the filter to the sum of the band and the carrier, or to their difference.
			shiftHz := float64(t.Sideband) * t.CarrierHz
			low, high := math.Abs(b.selector.lowHz+shiftHz), math.Abs(b.selector.highHz+shiftHz)
			if low > high {
				low, high, b.inverted = high, low, !b.inverted
			}
			b.modulators = append(b.modulators, modulator{b.selector, t.CarrierHz, filter{low, high}})
			b.selector = filter{low, high}
		}
		all = append(all, b)
	}
	if parent.Kind > group.KindSupergroup { // these count from the bottom of the line
		slices.SortFunc(all, func(a, b branch) int { return cmp.Compare(a.selector.lowHz, b.selector.lowHz) })
		if inverted {
			slices.Reverse(all)
		}
	}
	return all
}
