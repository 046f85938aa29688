package plain

import (
	"slices"

	"github.com/longlines-fdm/longlines/group"
)

// A Station brings every block of one rank down to its basic band, filters it, and sends it on.
type Station struct {
	Rank group.Kind
	// Receive and Send belong to its translating equipment.
	Receive, Through, Send Filters
	// ReachHz is how far beyond a block's band that equipment lets the neighbours come to the through filter.
	ReachHz float64
	// Dropped holds the first channels of the blocks that end here.
	Dropped []int
}

// Pass returns the line signal that leaves the station.
func (st Station) Pass(plan *group.Plan, line Signal) Signal {
	wide := func(f filter) filter { return filter{f.lowHz - st.ReachHz, f.highHz + st.ReachHz} }
	first := 1
	var pass func(b group.Block, inverted bool, in Signal) Signal
	pass = func(b group.Block, inverted bool, in Signal) (sum Signal) {
		if b.Kind != group.KindLine {
			in = st.Receive.pass(b.Kind, in)
		}
		if b.Kind == st.Rank {
			if !slices.Contains(st.Dropped, first) {
				sum = st.Through.pass(b.Kind, in)
			}
			first += channels(b)
			return st.Send.pass(b.Kind, sum)
		}
		for _, branch := range branches(b, inverted) {
			s := wide(branch.selector).pass(in)
			for _, m := range slices.Backward(branch.modulators) {
				s = wide(m.before).pass(mix(s, m.carrierHz))
			}
			s = pass(branch.block, branch.inverted, s)
			for _, m := range branch.modulators {
				s = wide(m.after).pass(mix(s, m.carrierHz))
			}
			sum = append(sum, s...)
		}
		if b.Kind != group.KindLine {
			sum = st.Send.pass(b.Kind, sum)
		}
		return sum
	}
	return merge(pass(plan.Root(), false, line))
}

func channels(b group.Block) (count int) {
	if b.Kind == group.KindChannel {
		return 1
	}
	for _, child := range b.Children {
		count += channels(child.Block)
	}
	return count
}

// merge adds up the sinusoids that share a frequency.
func merge(s Signal) (merged Signal) {
	index := map[float64]int{}
	for _, in := range s {
		if i, found := index[in.FrequencyHz]; found {
			merged[i].Phasor += in.Phasor
		} else {
			index[in.FrequencyHz], merged = len(merged), append(merged, in)
		}
	}
	return merged
}
