package plain

import (
	"slices"

	"github.com/longlines-fdm/longlines/group"
)

// A Station brings every block of one rank down to its basic band, filters it, and sends it on.
type Station struct {
	Rank group.Kind
	// Receive and Send belong to its translating equipment. Through lies between them, at Rank.
	Receive, Through, Send Filters
	// MarginHz is how far beyond a block's band that equipment lets the neighbours come to the
	// through filter.
	MarginHz float64
	// Dropped holds the first channels of the blocks that end here.
	Dropped []int
}

// Pass returns the line signal that leaves the station.
func (st Station) Pass(plan *group.Plan, line Signal) Signal {
	walk := stationWalk{Station: st, nextChannel: 1}
	return merge(walk.passBlock(plan.Root(), false, line))
}

// A stationWalk takes a signal down a plan's tree to a station's rank, and up again.
type stationWalk struct {
	Station
	// nextChannel is the number of the first channel of the next block at that rank.
	nextChannel int
}

// passBlock returns what the station sends on of a block, given what it receives. Both signals are
// in the block's basic band. inverted says whether that band is inverted on the line.
func (w *stationWalk) passBlock(block group.Block, inverted bool, received Signal) Signal {
	// The line as a whole has no translating equipment, and so no filters.
	if block.Kind != group.KindLine {
		received = w.Receive.pass(block.Kind, received)
	}
	if block.Kind == w.Rank {
		return w.Send.pass(block.Kind, w.connectThrough(block, received))
	}

	var sum Signal
	for _, branch := range branches(block, inverted) {
		equipment := branch.widened(w.MarginHz)
		childReceived := equipment.demodulate(received)
		childSent := w.passBlock(branch.block, branch.inverted, childReceived)
		sum = append(sum, equipment.modulate(childSent)...)
	}
	if block.Kind != group.KindLine {
		sum = w.Send.pass(block.Kind, sum)
	}
	return sum
}

// connectThrough passes the next block of the station's rank through the through filter. It returns
// silence if that block is dropped here.
func (w *stationWalk) connectThrough(block group.Block, received Signal) Signal {
	firstChannel := w.nextChannel
	w.nextChannel += countChannels(block)
	if slices.Contains(w.Dropped, firstChannel) {
		return nil
	}
	return w.Through.pass(block.Kind, received)
}

// countChannels returns the number of channels in a block.
func countChannels(block group.Block) int {
	if block.Kind == group.KindChannel {
		return 1
	}
	count := 0
	for _, child := range block.Children {
		count += countChannels(child.Block)
	}
	return count
}

// merge returns the same signal with one sinusoid for each frequency, by adding their phasors.
func merge(signal Signal) Signal {
	var merged Signal
	indexOf := map[float64]int{}
	for _, sinusoid := range signal {
		if i, found := indexOf[sinusoid.FrequencyHz]; found {
			merged[i].Phasor += sinusoid.Phasor
			continue
		}
		indexOf[sinusoid.FrequencyHz] = len(merged)
		merged = append(merged, sinusoid)
	}
	return merged
}
