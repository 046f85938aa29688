package plain

import (
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
)

// Filters gives the gain of a real filter in the basic band of each rank. It may be nil.
type Filters func(rank group.Kind, hz float64) complex128

// pass returns a copy of a signal in the basic band of a rank, after that rank's filter.
func (f Filters) pass(rank group.Kind, signal Signal) Signal {
	if f == nil {
		return slices.Clone(signal)
	}
	return withGain(signal, func(hz float64) complex128 { return f(rank, hz) })
}

// withGain returns a copy of a signal after a filter that has some gain.
func withGain(signal Signal, gain func(hz float64) complex128) Signal {
	passed := slices.Clone(signal)
	for i := range passed {
		passed[i].Phasor *= gain(passed[i].FrequencyHz)
	}
	return passed
}

// BandPass gives the gain of the real sideband filter of the channel modem that has a carrier. If it is nil, that
// filter is ideal.
type BandPass func(carrierHz, hz float64) complex128

// Multiplex returns the line signal of a plan, with its pilots. Channel n carries
// voices[n-1], or silence if voices is too short.
func Multiplex(plan *group.Plan, voices []Signal, filters Filters) Signal {
	return BandPass(nil).Multiplex(plan, voices, filters)
}

// Multiplex is the function of that name, with these sideband filters.
func (bandPass BandPass) Multiplex(plan *group.Plan, voices []Signal, filters Filters) Signal {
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
			sum = append(sum, bandPass.equip(branch).modulate(child)...)
		}
		for _, pilot := range block.Pilots {
			sum = append(sum, Tone(pilot.FrequencyHz, pilot.Level)...)
		}

		inBand := basicFilter(block).widened(bandPass.marginHz()).pass(sum)
		return filters.pass(block.Kind, inBand)
	}
	return send(plan.Root(), false)
}

// Demultiplex returns what each channel of a plan receives from a line signal;
// channel n is at index n-1.
func Demultiplex(plan *group.Plan, line Signal, filters Filters) []Signal {
	return BandPass(nil).Demultiplex(plan, line, filters)
}

// Demultiplex is the function of that name, with these sideband filters.
func (bandPass BandPass) Demultiplex(plan *group.Plan, line Signal, filters Filters) []Signal {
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
			receive(branch.block, branch.inverted, bandPass.equip(branch).demodulate(filtered))
		}
	}
	receive(plan.Root(), false, line)
	return voices
}

// marginHz returns how far the ideal filters must reach beyond their bands, to pass what real sideband filters let by.
func (bandPass BandPass) marginHz() float64 {
	if bandPass == nil {
		return 0
	}
	return channel.RateHz / 2
}

// equip returns a channel's branch with its real sideband filter, or a block's with room for the unwanted sideband of
// the channel at its edge.
func (bandPass BandPass) equip(b branch) branch {
	if bandPass == nil {
		return b
	}
	if b.block.Kind != group.KindChannel {
		return b.widened(bandPass.marginHz())
	}

	carrierHz := b.modulators[0].carrierHz
	b.selector = filter{highHz: math.Inf(1)}
	b.modulators = []modulator{{
		channelSide: filter{highHz: channel.RateHz / 2},
		carrierHz:   carrierHz,
		lineSide:    b.selector,
	}}
	b.sidebandGain = func(hz float64) complex128 { return bandPass(carrierHz, hz) }
	return b
}
