package group

import (
	"fmt"
	"slices"

	"github.com/longlines-fdm/longlines/level"
)

// Sideband says which product of a modulator is kept and, by extension, the
// sense of a signal: erect (Upper) or inverted (Lower).
type Sideband int8

// The two sidebands. Their values are the signs of a frequency's slope, so
// senses multiply.
const (
	Upper Sideband = 1
	Lower Sideband = -1
)

// String returns "upper" or "lower".
func (s Sideband) String() string {
	switch s {
	case Upper:
		return "upper"
	case Lower:
		return "lower"
	}
	return fmt.Sprintf("Sideband(%d)", int8(s))
}

// MarshalText returns "upper" or "lower".
func (s Sideband) MarshalText() ([]byte, error) {
	if s != Upper && s != Lower {
		return nil, fmt.Errorf("sideband %d is neither upper (1) nor lower (-1)", int8(s))
	}
	return []byte(s.String()), nil
}

// Kind is a block's rank in the hierarchy of G.211. A block may hold blocks of
// any lower rank.
type Kind int8

// The ranks, lowest first.
const (
	KindChannel Kind = iota
	KindGroup
	KindSupergroup
	KindMastergroup
	KindSupermastergroup
	KindAssembly // the 15-supergroup assembly
	KindLine
)

// String returns the word that begins the name of a [Node] of this kind.
func (k Kind) String() string {
	switch k {
	case KindChannel:
		return "channel"
	case KindGroup:
		return "group"
	case KindSupergroup:
		return "supergroup"
	case KindMastergroup:
		return "mastergroup"
	case KindSupermastergroup:
		return "supermastergroup"
	case KindAssembly:
		return "assembly"
	case KindLine:
		return "line"
	}
	return fmt.Sprintf("Kind(%d)", int8(k))
}

// A Block is one node of a frequency plan, described in its own basic band. It
// does not know where it will be put, so one value serves for every group of a
// system.
type Block struct {
	Kind Kind
	// LowHz and HighHz bound the basic band, which is what the block's filter
	// passes: 300-3400 Hz for a channel, 60-108 kHz for a group. It holds all the
	// block's children and pilots.
	LowHz, HighHz float64
	// Pilots are injected in the basic band and travel with the block.
	Pilots []BlockPilot
	// Children of a group or a supergroup are numbered in the order given here.
	// Those of a larger block are numbered from the lowest on the line.
	Children []Child
}

// A BlockPilot is a pilot as it is injected, in the basic band of its block.
type BlockPilot struct {
	FrequencyHz float64
	Level       level.DBm0
	Role        PilotRole
}

// A PilotRole is the part of a line's loss that a pilot's regulator corrects (G.323 §5).
type PilotRole int8

// The roles. A block has at most one pilot in each of the first three, and each of those needs
// the one before. Below the line, only the flat pilot is read.
const (
	RoleFlat PilotRole = iota // the main pilot
	RoleSlope
	RoleCurvature
	RoleMonitor // sent, but read by no regulator
)

// String returns "flat", "slope", "curvature" or "monitor".
func (r PilotRole) String() string {
	switch r {
	case RoleFlat:
		return "flat"
	case RoleSlope:
		return "slope"
	case RoleCurvature:
		return "curvature"
	case RoleMonitor:
		return "monitor"
	}
	return fmt.Sprintf("PilotRole(%d)", int8(r))
}

// A Child is a block and the way into its parent's basic band.
type Child struct {
	Block Block
	// Translations apply in turn. With none, the block keeps its basic band, as
	// supergroup 2 does.
	Translations []Translation
}

// A Translation is a modulator and the filter that keeps one of its two products.
//
// Upper keeps the sum, f + C. Lower keeps the difference: C − f, which inverts,
// when the carrier is above the band, and f − C, which does not, when it is below.
type Translation struct {
	CarrierHz float64
	Sideband  Sideband
}

// clone returns a copy that shares no memory with b.
func (b Block) clone() Block {
	b.Pilots = slices.Clone(b.Pilots)
	b.Children = slices.Clone(b.Children)
	for i, child := range b.Children {
		b.Children[i] = Child{Block: child.Block.clone(), Translations: slices.Clone(child.Translations)}
	}
	return b
}

// basicBand returns the band that the block's own filter passes, before any translation.
func (b Block) basicBand() band { return band{lowHz: b.LowHz, highHz: b.HighHz} }

// Extent returns the narrowest band that holds the block's pilots and children. A child
// that cannot be placed is left for [NewPlan] to refuse.
//
// Deprecated: exported only for this module's own packages.
func (b Block) Extent() (lowHz, highHz float64) {
	extent := band{lowHz: maxPlanHz, highHz: 0} // empty, until something widens it
	for _, pilot := range b.Pilots {
		extent = extent.union(bandAt(pilot.FrequencyHz))
	}
	for _, child := range b.Children {
		toParent, _ := child.toParent()
		extent = extent.union(toParent.mapBand(child.Block.basicBand()))
	}
	return extent.lowHz, extent.highHz
}
