package group

import (
	"math"

	"github.com/longlines-fdm/longlines/level"
)

// ThroughLossDB returns, for each channel in order, the loss of the filter that joins
// two lines at a station where blocks of one rank pass through whole (G.242). The
// filter is flat but for its band edges, where it loses 0.15 dB. That is a design value:
// the six filters of a reference circuit together stay within 1 dB.
//
// Deprecated: exported only for this module's own packages.
func ThroughLossDB(plan *Plan, station Kind) []float64 {
	const edgeLossDB, steepness = 0.15, 8
	channels := plan.Channels()
	lossDB := make([]float64, len(channels))
	for _, node := range plan.Nodes() {
		if node.Kind != station {
			continue
		}
		for _, c := range channels[node.FirstChannel-1 : node.LastChannel] {
			middleHz := c.CarrierHz + float64(c.Sideband)*slotHz/2
			position := (2*middleHz - node.LowHz - node.HighHz) / (node.HighHz - node.LowHz)
			lossDB[c.Number-1] = edgeLossDB * math.Pow(position, steepness)
		}
	}
	return lossDB
}

// StationNoise returns the noise that equipment adds to a channel when it takes the
// plan's line down to blocks of one rank and builds it again: a pair of modulators for
// that rank and each above it, and a through filter unless it reaches the channels.
// Each has three quarters of what Table 1/G.222 allows, a design value.
//
// Deprecated: exported only for this module's own packages.
func StationNoise(plan *Plan, station Kind) level.PW0p {
	const shareOfLimit, throughFilter, channelPair, groupPair, higherPair = 0.75, 10, 200, 80, 60
	const narrowPair = 100 // G.235 §8
	noise := level.PW0p(throughFilter)
	if station == KindChannel {
		noise = channelPair
		if plan.SpacingHz() < slotHz {
			noise = narrowPair
		}
	}
	var counted [KindLine]bool
	for _, node := range plan.Nodes()[1:] {
		// An assembly takes the place of a supermastergroup.
		rank := min(node.Kind, KindSupermastergroup)
		if node.Kind < station || counted[rank] {
			continue
		}
		if counted[rank] = true; rank == KindGroup {
			noise += groupPair
		} else {
			noise += higherPair
		}
	}
	return shareOfLimit * noise
}
