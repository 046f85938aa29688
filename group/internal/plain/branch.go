package plain

import (
	"cmp"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/group"
)

// A modulator is a mixer between two filters. It works in either direction.
type modulator struct {
	channelSide filter
	carrierHz   float64
	lineSide    filter
}

// A branch is the equipment between a block and its parent.
type branch struct {
	block group.Block
	// modulators are in order from the block to its parent.
	modulators []modulator
	// selector passes the block's place in its parent's basic band.
	selector filter
	// sidebandGain is that of a channel's real sideband filter, or nil.
	sidebandGain func(hz float64) complex128
	// inverted says whether the block's basic band is inverted on the line.
	inverted bool
}

// basicFilter returns the ideal filter of a block's basic band.
func basicFilter(block group.Block) filter { return filter{lowHz: block.LowHz, highHz: block.HighHz} }

// branches returns the equipment of each of a block's children, in the order of their channels'
// numbers. inverted says whether the parent's basic band is inverted on the line.
func branches(parent group.Block, inverted bool) []branch {
	var all []branch
	for _, child := range parent.Children {
		all = append(all, newBranch(child, inverted))
	}

	// Above a supergroup, children are numbered from the bottom of the line.
	if parent.Kind > group.KindSupergroup {
		slices.SortFunc(all, func(a, b branch) int { return cmp.Compare(a.selector.lowHz, b.selector.lowHz) })
		if inverted {
			slices.Reverse(all)
		}
	}
	return all
}

// newBranch gives a child a modulator for each of its translations. Each modulator's filter on the
// line side is tuned to the sum of the band and the carrier, or to their difference.
func newBranch(child group.Child, parentInverted bool) branch {
	b := branch{block: child.Block, inverted: parentInverted}
	input := basicFilter(child.Block)
	for _, translation := range child.Translations {
		shiftHz := float64(translation.Sideband) * translation.CarrierHz
		output := filter{lowHz: math.Abs(input.lowHz + shiftHz), highHz: math.Abs(input.highHz + shiftHz)}
		if output.lowHz > output.highHz { // the difference from a carrier above the band
			output.lowHz, output.highHz = output.highHz, output.lowHz
			b.inverted = !b.inverted
		}

		stage := modulator{channelSide: input, carrierHz: translation.CarrierHz, lineSide: output}
		b.modulators = append(b.modulators, stage)
		input = output
	}
	b.selector = input
	return b
}

// modulate takes a signal from the block's basic band to its place in the parent's.
func (b branch) modulate(signal Signal) Signal {
	for _, m := range b.modulators {
		signal = m.lineSide.pass(mix(signal, m.carrierHz))
	}
	if b.sidebandGain != nil {
		return withGain(signal, b.sidebandGain)
	}
	return signal
}

// demodulate selects the block from its parent's signal, and takes it to its own basic band.
func (b branch) demodulate(signal Signal) Signal {
	signal = b.selector.pass(signal)
	if b.sidebandGain != nil {
		signal = withGain(signal, b.sidebandGain)
	}
	for _, m := range slices.Backward(b.modulators) {
		signal = m.channelSide.pass(mix(signal, m.carrierHz))
	}
	return signal
}

// widened returns a copy of the branch in which every filter passes marginHz more on each side.
func (b branch) widened(marginHz float64) branch {
	b.selector = b.selector.widened(marginHz)
	b.modulators = slices.Clone(b.modulators)
	for i := range b.modulators {
		m := &b.modulators[i]
		m.channelSide = m.channelSide.widened(marginHz)
		m.lineSide = m.lineSide.widened(marginHz)
	}
	return b
}
