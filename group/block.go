package group

import (
	"errors"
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
	names := [...]string{"channel", "group", "supergroup", "mastergroup", "supermastergroup", "assembly", "line"}
	if k < KindChannel || k > KindLine {
		return fmt.Sprintf("Kind(%d)", int8(k))
	}
	return names[k]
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
	if r < RoleFlat || r > RoleMonitor {
		return fmt.Sprintf("PilotRole(%d)", int8(r))
	}
	return [...]string{"flat", "slope", "curvature", "monitor"}[r]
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
	for i, c := range b.Children {
		b.Children[i] = Child{c.Block.clone(), slices.Clone(c.Translations)}
	}
	return b
}

// Bounds far beyond any real system, so that a slip in a user's plan is an error
// and not an overflow.
const (
	maxPlanHz       = 1e9
	maxPlanChannels = 100_000
	minPilotLevel   = level.DBm0(-100)
	maxPilotLevel   = level.DBm0(20)
)

// check looks at the block's own figures, not at its children's.
func (b Block) check() error {
	switch {
	case b.Kind < KindChannel || b.Kind > KindLine:
		return fmt.Errorf("%v is not a kind of block", b.Kind)
	case !(0 <= b.LowHz && b.LowHz < b.HighHz && b.HighHz <= maxPlanHz):
		return fmt.Errorf("band %v must rise from 0 or more to at most %s", b.band(), formatKHz(maxPlanHz))
	case b.Kind == KindChannel && len(b.Children)+len(b.Pilots) > 0:
		return errors.New("a channel can hold neither blocks nor pilots: put them in its parent")
	case b.Kind != KindChannel && len(b.Children) == 0:
		return fmt.Errorf("the %v is empty: give it at least one child", b.Kind)
	}
	var roles [RoleMonitor + 1]int
	for _, p := range b.Pilots {
		if p.Role < RoleFlat || p.Role > RoleMonitor {
			return fmt.Errorf("pilot at %s: %v is not a role", formatKHz(p.FrequencyHz), p.Role)
		}
		if !(p.FrequencyHz > 0 && b.band().holds(interval{p.FrequencyHz, p.FrequencyHz})) {
			return fmt.Errorf("pilot at %s must lie in the block's band, %v", formatKHz(p.FrequencyHz), b.band())
		}
		if !(minPilotLevel <= p.Level && p.Level <= maxPilotLevel) {
			return fmt.Errorf("pilot level %g dBm0 must be from %g to %g", p.Level, minPilotLevel, maxPilotLevel)
		}
		roles[p.Role]++
	}
	for role := RoleFlat; role < RoleMonitor; role++ {
		switch {
		case roles[role] > 1:
			return fmt.Errorf("%d pilots have the role %v: keep one, and make the others monitors", roles[role], role)
		case role > RoleFlat && roles[role] > roles[role-1]:
			return fmt.Errorf("there is a %v pilot but no %v pilot, which its regulator builds on", role, role-1)
		}
	}
	return nil
}

func (b Block) band() interval { return interval{b.LowHz, b.HighHz} }

// Extent returns the narrowest band that holds the block's pilots and children. A child
// that cannot be placed is left for [NewPlan] to refuse.
//
// Deprecated: exported only for this module's own packages.
func (b Block) Extent() (lowHz, highHz float64) {
	lowHz = maxPlanHz
	for _, p := range b.Pilots {
		lowHz, highHz = min(lowHz, p.FrequencyHz), max(highHz, p.FrequencyHz)
	}
	for _, c := range b.Children {
		t, _ := c.transposition()
		band := t.band(c.Block.band())
		lowHz, highHz = min(lowHz, band.lowHz), max(highHz, band.highHz)
	}
	return lowHz, highHz
}

// transposition composes the child's translations into one.
func (c Child) transposition() (transposition, error) {
	all := transposition{sense: Upper}
	for _, t := range c.Translations {
		in := all.band(c.Block.band())
		var step transposition
		switch {
		case !(0 < t.CarrierHz && t.CarrierHz <= maxPlanHz):
			return all, fmt.Errorf("carrier %s must be above 0 and at most %s", formatKHz(t.CarrierHz), formatKHz(maxPlanHz))
		case t.Sideband == Upper:
			step = transposition{t.CarrierHz, Upper}
		case t.Sideband != Lower:
			return all, fmt.Errorf("carrier %s needs a sideband, upper or lower", formatKHz(t.CarrierHz))
		case t.CarrierHz >= in.highHz:
			step = transposition{t.CarrierHz, Lower}
		case t.CarrierHz <= in.lowHz:
			step = transposition{-t.CarrierHz, Upper}
		default:
			return all, fmt.Errorf("carrier %s would fold the band %v on to itself: move it outside", formatKHz(t.CarrierHz), in)
		}
		all = all.then(step)
	}
	return all, nil
}

// A transposition is what any chain of translations comes to: f goes to
// originHz + sense·f.
type transposition struct {
	originHz float64
	sense    Sideband
}

func (t transposition) at(hz float64) float64 { return t.originHz + float64(t.sense)*hz }

func (t transposition) then(next transposition) transposition {
	return transposition{next.at(t.originHz), t.sense * next.sense}
}

func (t transposition) band(in interval) interval {
	a, b := t.at(in.lowHz), t.at(in.highHz)
	return interval{min(a, b), max(a, b)}
}

// An interval is a band of frequencies.
type interval struct{ lowHz, highHz float64 }

// edgeSlackHz forgives the rounding of edges that are meant to touch.
const edgeSlackHz = 1e-3

func (v interval) holds(w interval) bool {
	return v.lowHz-edgeSlackHz <= w.lowHz && w.highHz <= v.highHz+edgeSlackHz
}

func (v interval) String() string {
	return fmt.Sprintf("%.10g-%s", v.lowHz/1e3, formatKHz(v.highHz))
}

func formatKHz(hz float64) string { return fmt.Sprintf("%.10g kHz", hz/1e3) }
