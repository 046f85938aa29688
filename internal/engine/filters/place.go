package filters

import (
	"fmt"
	"strings"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/spelling"
)

// A Side is the equipment that a filter belongs to.
type Side string

const (
	// Send is a modulator. The line's filter counts as one that sends.
	Send Side = "send"
	// Receive is a demodulator.
	Receive Side = "receive"
	// Through is the connection from a demodulator to a modulator at a station.
	Through Side = "through"
	// Both is a modulator and a demodulator. Only a sideband filter can be given to both at once.
	Both Side = "both"
)

// A Place is where a filter can stand.
type Place struct {
	Rank group.Kind
	Side Side
	// IsSideband marks the place of a channel's sideband filter, which works at the carrier. The channel's other
	// places are at voice frequency.
	IsSideband bool
}

// String returns the name that a scenario uses, such as "group.send", "through.group" or "line".
func (p Place) String() string {
	switch {
	case p.IsSideband && p.Side == Both:
		return "sideband"
	case p.IsSideband:
		return "sideband." + string(p.Side)
	case p.Rank == group.KindLine:
		return p.Rank.String()
	case p.Side == Through:
		return "through." + p.Rank.String()
	default:
		return fmt.Sprint(p.Rank, ".", p.Side)
	}
}

// isAtBlock reports whether the place belongs to a group or a larger block, and not to a channel or the line.
func (p Place) isAtBlock() bool {
	return p.Rank != group.KindChannel && p.Rank != group.KindLine
}

// sides lists those that the place stands for.
func (p Place) sides() []Side {
	if p.Side == Both {
		return []Side{Send, Receive}
	}
	return []Side{p.Side}
}

// SidebandPlace returns the place of the sideband filter on a side.
func SidebandPlace(side Side) Place {
	return Place{Rank: group.KindChannel, Side: side, IsSideband: true}
}

// Places lists every place but those of the sideband filters, from the channel up.
func Places() []Place {
	places := []Place{
		{Rank: group.KindChannel, Side: Send},
		{Rank: group.KindChannel, Side: Receive},
	}
	for rank := group.KindGroup; rank < group.KindLine; rank++ {
		for _, side := range []Side{Send, Receive, Through} {
			places = append(places, Place{Rank: rank, Side: side})
		}
	}
	return append(places, Place{Rank: group.KindLine, Side: Send})
}

// ParsePlace returns the place that has a name, in any letter case.
func ParsePlace(name string) (Place, error) {
	var names []string
	for _, place := range append(Places(), SidebandPlace(Both), SidebandPlace(Send), SidebandPlace(Receive)) {
		if strings.EqualFold(strings.TrimSpace(name), place.String()) {
			return place, nil
		}
		names = append(names, place.String())
	}
	return Place{}, fmt.Errorf("there is no place %.80q; the nearest is %q. "+
		"Use sideband, sideband.send, sideband.receive, channel.send, channel.receive, group.send, group.receive, "+
		"through.group, the same for a higher rank, or line", name, spelling.Nearest(name, names))
}
