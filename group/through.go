package group

import (
	"math"

	"github.com/longlines-fdm/longlines/level"
)

// The loss of a through filter is a power of the distance from the centre of its band.
// These are design values.
const (
	// throughEdgeLossDB is the loss at either edge of the band.
	throughEdgeLossDB = 0.15
	// throughLossExponent is even, and high enough to leave all but the outer channels alone.
	throughLossExponent = 8
)

// ThroughLossDB returns, for each channel in order, the loss of the filter that joins
// two lines at a station where blocks of one rank pass through whole (G.242). The
// filter is flat but for its band edges, where it loses 0.15 dB. That is a design value:
// the six filters of a reference circuit together stay within 1 dB.
//
// Deprecated: exported only for this module's own packages.
func ThroughLossDB(plan *Plan, station Kind) []float64 {
	lossDB := make([]float64, len(plan.channels))
	for _, node := range plan.nodes {
		if node.Kind != station {
			continue
		}
		widthHz := node.HighHz - node.LowHz
		for _, c := range plan.channels[node.FirstChannel-1 : node.LastChannel] {
			// position runs from -1 at the block's lower edge to 1 at its upper edge.
			position := (2*c.slotCentreHz() - node.LowHz - node.HighHz) / widthHz
			lossDB[c.Number-1] = throughEdgeLossDB * math.Pow(position, throughLossExponent)
		}
	}
	return lossDB
}

// These are the noise powers that Table 1/G.222 allows equipment. A pair is a modulator and its
// demodulator.
const (
	throughFilterNoiseLimit     level.PW0p = 10
	channelPairNoiseLimit       level.PW0p = 200
	narrowChannelPairNoiseLimit level.PW0p = 100 // for 3 kHz channels (G.235 §8)
	groupPairNoiseLimit         level.PW0p = 80
	higherPairNoiseLimit        level.PW0p = 60 // for each rank above the group
)

// noiseShareOfLimit is the part of its allowance that equipment uses: a design value.
const noiseShareOfLimit = 0.75

// StationNoise returns the noise that equipment adds to a channel when it takes the
// plan's line down to blocks of one rank and builds it again: a pair of modulators for
// that rank and each above it, and a through filter unless it reaches the channels.
// Each has three quarters of what Table 1/G.222 allows, a design value.
//
// Deprecated: exported only for this module's own packages.
func StationNoise(plan *Plan, station Kind) level.PW0p {
	var limit level.PW0p
	switch {
	case station != KindChannel:
		limit = throughFilterNoiseLimit
	case plan.SpacingHz() < slotHz:
		limit = narrowChannelPairNoiseLimit
	default:
		limit = channelPairNoiseLimit
	}

	// Each rank that the plan has below its root counts once.
	var counted [KindLine]bool
	for _, node := range plan.nodes[1:] {
		// An assembly takes the place of a supermastergroup.
		rank := min(node.Kind, KindSupermastergroup)
		if node.Kind < station || counted[rank] {
			continue
		}
		counted[rank] = true

		if rank == KindGroup {
			limit += groupPairNoiseLimit
		} else {
			limit += higherPairNoiseLimit
		}
	}
	return noiseShareOfLimit * limit
}
