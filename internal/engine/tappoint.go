package engine

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/group"
)

// A tapKind says which signal a tap records.
type tapKind int

const (
	sendPointTap    tapKind = iota // "a.send": a party's four-wire send point
	receivePointTap                // "a.receive": its receive point
	hybridTap                      // "a.hybrid": what its hybrid sends, before echo control
	channelTap                     // "channel.5": a channel as it is demodulated
	lineTap                        // "line.ab": the line as it is received
	sentBlockTap                   // "group.9.1": a block as A sends it
	receivedBandTap                // "group.9.1@b": a block or a television channel as it arrives
)

// A tapPoint is a tap's name, looked up.
type tapPoint struct {
	name string
	kind tapKind
	// way is the direction of the signal. At a party's point, it is the way that the party sends.
	way Way

	// channel is the number of a channelTap.
	channel int
	// blockPlan is the plan of a sentBlockTap's block alone, and blockChannels are the numbers that its
	// channels have on the line.
	blockPlan     *group.Plan
	blockChannels []int
	// band is that of a receivedBandTap, on the last link.
	band Band
}

// fixedTapPoints returns the points that every route has.
func fixedTapPoints() []tapPoint {
	return []tapPoint{
		{name: "a.send", kind: sendPointTap, way: AB},
		{name: "a.receive", kind: receivePointTap, way: AB},
		{name: "a.hybrid", kind: hybridTap, way: AB},
		{name: "b.send", kind: sendPointTap, way: BA},
		{name: "b.receive", kind: receivePointTap, way: BA},
		{name: "b.hybrid", kind: hybridTap, way: BA},
		{name: "line.ab", kind: lineTap, way: AB},
		{name: "line.ba", kind: lineTap, way: BA},
	}
}

// resolveTaps looks up the names of taps, each once, and refuses them if they would cost too much. It returns the
// points at the terminals, and the branches that hold those along the route.
func (c *Config) resolveTaps(names []string) ([]tapPoint, branches, error) {
	if len(names) > maxTaps {
		return nil, nil, fmt.Errorf("there are %d taps: use at most %d, or tap the line and demultiplex it",
			len(names), maxTaps)
	}

	var points []tapPoint
	var along branches
	add := func(name string) error {
		signal, site, err := cutSite(name)
		if err != nil {
			return err
		}
		if site != nil {
			return along.resolveTap(c, name, signal, *site)
		}
		point, err := c.resolveTap(name)
		points = append(points, point)
		return err
	}
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			continue
		}
		if err := add(name); err != nil {
			return nil, nil, fmt.Errorf("tap %q: %w", name, err)
		}
	}

	if err := c.checkCost(points); err != nil {
		return nil, nil, err
	}
	return points, along, along.checkCost()
}

// resolveTap looks up one name: a signal, perhaps followed by "@a" or "@b" for the terminal that receives it.
func (c *Config) resolveTap(name string) (tapPoint, error) {
	signal, terminal, hasTerminal := strings.Cut(name, "@")
	if hasTerminal && terminal != "a" && terminal != "b" {
		return tapPoint{}, errors.New("end it in @a or @b, for the terminal that receives it, " +
			"and then perhaps in @station.N or @repeater.N")
	}

	for _, fixed := range fixedTapPoints() {
		if fixed.name != signal {
			continue
		}
		if hasTerminal {
			return tapPoint{}, fmt.Errorf("%s is at one end already: leave out @%s", signal, terminal)
		}
		return fixed, nil
	}

	way := AB
	if terminal == "a" {
		way = BA
	}
	if numberOrPath, ok := strings.CutPrefix(signal, "channel."); ok {
		number, err := c.FindChannel(numberOrPath)
		return tapPoint{name: name, kind: channelTap, way: way, channel: number}, err
	}

	isLine := signal == group.KindLine.String()
	switch {
	case isLine && hasTerminal:
		return tapPoint{name: name, kind: lineTap, way: way}, nil
	case isLine:
		return tapPoint{}, errors.New("name a direction: line.ab or line.ba")
	case hasTerminal:
		band, err := findTappedBand(c.receivingLink(way), signal)
		return tapPoint{name: name, kind: receivedBandTap, way: way, band: band}, err
	default:
		return c.resolveSentBlock(name)
	}
}

// receivingLink returns the last link of one way, as that direction meets it.
func (c *Config) receivingLink(way Way) LinkConfig {
	if way == BA {
		return c.Links[0].reversed()
	}
	return c.Links[len(c.Links)-1]
}

// resolveSentBlock looks up a block to be tapped as A sends it. Such a tap is built from the block's
// channels, so it cannot show a wideband signal.
func (c *Config) resolveSentBlock(name string) (tapPoint, error) {
	first := c.Links[0]
	band, err := findTappedBand(first, name)
	if err != nil {
		return tapPoint{}, err
	}

	// Two blocks overlap only if one holds the other.
	overlaps := func(s Service) bool { return s.Holds(band.FirstChannel) || band.Holds(s.FirstChannel) }
	if band.IsPicture() || slices.ContainsFunc(c.Services, overlaps) {
		return tapPoint{}, fmt.Errorf("a wideband signal can be tapped only as it arrives: use %s@b", name)
	}

	plan, channels, _ := first.Plan.Sub(name) // the block has just been found
	return tapPoint{name: name, kind: sentBlockTap, way: AB, blockPlan: plan, blockChannels: channels}, nil
}

// findTappedBand is [LinkConfig.FindBand], with an error that also lists the other kinds of tap.
func findTappedBand(l LinkConfig, name string) (Band, error) {
	band, err := l.FindBand(name)
	if err == nil {
		return band, nil
	}
	var fixedNames []string
	for _, fixed := range fixedTapPoints() {
		fixedNames = append(fixedNames, fixed.name)
	}
	return Band{}, fmt.Errorf("%w; the other taps are channel.N, %s", err, strings.Join(fixedNames, ", "))
}
