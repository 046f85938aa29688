package filters

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/spelling"
	"github.com/longlines-fdm/longlines/line"
)

// A Side is the equipment that a filter belongs to.
type Side string

// The sides. The line's filter counts as one that sends.
const (
	Send    Side = "send"
	Receive Side = "receive"
	Through Side = "through"
)

// A Place is where a filter can stand.
type Place struct {
	Rank group.Kind
	Side Side
}

func (p Place) String() string {
	switch {
	case p.Rank == group.KindLine:
		return p.Rank.String()
	case p.Side == Through:
		return "through." + p.Rank.String()
	}
	return fmt.Sprint(p.Rank, ".", p.Side)
}

// Places lists them all, from the channel up.
func Places() []Place {
	places := []Place{{group.KindChannel, Send}, {group.KindChannel, Receive}}
	for rank := group.KindGroup; rank < group.KindLine; rank++ {
		places = append(places, Place{rank, Send}, Place{rank, Receive}, Place{rank, Through})
	}
	return append(places, Place{group.KindLine, Send})
}

// ParsePlace returns the place that has a name.
func ParsePlace(name string) (Place, error) {
	var names []string
	for _, p := range Places() {
		if names = append(names, p.String()); strings.EqualFold(strings.TrimSpace(name), p.String()) {
			return p, nil
		}
	}
	return Place{}, fmt.Errorf("there is no place %.80q; the nearest is %q. Use channel.send, channel.receive, group.send, "+
		"group.receive, through.group, the same for a higher rank, or line", name, spelling.Nearest(name, names))
}

// A Band is the basic band of a block, of a channel or of the line.
type Band struct {
	LowHz, HighHz float64
	// PassLowHz to PassHighHz is the part that a filter must pass.
	PassLowHz, PassHighHz float64
	// ReferenceHz is where its loss is set.
	ReferenceHz float64
}

// BandOf returns the band of a plan's first block of a rank, or else that of G.211.
func BandOf(plan *group.Plan, rank group.Kind) Band {
	nodes := plan.Nodes()
	switch i := slices.IndexFunc(nodes, func(n group.Node) bool { return n.Kind == rank }); {
	case rank == group.KindChannel:
		lowHz, highHz := plan.VoiceBand()
		return Band{lowHz, highHz, lowHz, highHz, 800}
	case rank == group.KindLine:
		lowHz, highHz := plan.Band()
		return bandOf(plan, plan.Channels(), group.Node{LowHz: lowHz, HighHz: highHz, Sense: group.Upper, FirstChannel: 1, LastChannel: nodes[0].LastChannel})
	case i >= 0:
		return bandOf(plan, plan.Channels(), nodes[i])
	}
	name := rank.String()
	if rank == group.KindAssembly {
		name = "g346-2"
	}
	system, _ := line.LookupSystem(name) // a test tries every rank
	standard, _ := system.Plan()
	return BandOf(standard, rank)
}

// basicHz returns where a frequency of the line lies in a block's basic band.
func basicHz(n group.Node, lineHz float64) float64 { return float64(n.Sense) * (lineHz - n.OriginHz) }

func bandOf(plan *group.Plan, channels []group.Channel, n group.Node) Band {
	one, other := basicHz(n, n.LowHz), basicHz(n, n.HighHz)
	b := Band{LowHz: min(one, other), HighHz: max(one, other), PassLowHz: math.Inf(1)}
	lowHz, highHz := plan.VoiceBand()
	for _, c := range channels[n.FirstChannel-1 : n.LastChannel] {
		one, other = basicHz(n, c.CarrierHz+float64(c.Sideband)*lowHz), basicHz(n, c.CarrierHz+float64(c.Sideband)*highHz)
		b.PassLowHz, b.PassHighHz = min(b.PassLowHz, one, other), max(b.PassHighHz, one, other)
	}
	// G.242 §2.1 to §6.
	b.ReferenceHz = map[group.Kind]float64{
		group.KindGroup: 84e3, group.KindSupergroup: 412e3, group.KindMastergroup: 1552e3, group.KindSupermastergroup: 11096e3, group.KindAssembly: 1552e3,
	}[n.Kind]
	if b.ReferenceHz < b.PassLowHz || b.ReferenceHz > b.PassHighHz {
		b.ReferenceHz = (b.PassLowHz + b.PassHighHz) / 2
	}
	return b
}
