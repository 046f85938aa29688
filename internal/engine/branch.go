package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines/line"
)

// This file serves the taps along the route.
//
// The plant has no signal there to read: a lumped line is one stage, and the stations' filters run on the lanes of the
// terminals. So a tap at a site has a branch. That is a further direction, whose route stops at the site and ends in a
// terminal of its own. It takes what the parties send and has the same seeds, so it carries the same traffic. Nothing
// returns from it, so it cannot change what a party hears.

// A Site is a station or a repeater along the route.
type Site struct {
	IsRepeater bool
	// Number counts from 1 at the nearest to A.
	Number int
}

// cutSite takes an ending such as "@station.2" from the name of a tap. The site is nil if there is none.
func cutSite(name string) (rest string, site *Site, err error) {
	at := strings.LastIndex(name, "@")
	kind, digits, _ := strings.Cut(name[at+1:], ".")
	if at < 0 || kind != "station" && kind != "repeater" {
		return name, nil, nil
	}
	number, err := strconv.Atoi(digits)
	if err != nil {
		return "", nil, fmt.Errorf("give the %s's number, counted from A, as in @%s.1", kind, kind)
	}
	return name[:at], &Site{IsRepeater: kind == "repeater", Number: number}, nil
}

// A branch carries one way of transmission as far as a site.
type branch struct {
	*direction // nil until it is built
	site       Site
	way        Way
	config     *Config
	points     []tapPoint
}

// branches are those of a run, with at most one for each site and way.
type branches []*branch

// resolveTap looks up a tap at a site, and adds it to its branch, which it makes if need be. The signal is the tap's
// name without the site.
func (all *branches) resolveTap(c *Config, name, signal string, site Site) error {
	received, way, err := c.receivedName(signal)
	if err != nil {
		return err
	}

	i := slices.IndexFunc(*all, func(b *branch) bool { return b.site == site && b.way == way })
	if i < 0 {
		config, err := c.upTo(site, way)
		if err != nil {
			return err
		}
		i = len(*all)
		*all = append(*all, &branch{site: site, way: way, config: config})
	}

	b := (*all)[i]
	point, err := b.config.resolveTap(received)
	if err != nil {
		return err
	}
	point.name = name
	b.points = append(b.points, point)
	return nil
}

// receivedName returns the name that a signal has at the terminal that receives it, and its way. One that names no
// direction goes from A to B.
func (c *Config) receivedName(signal string) (string, Way, error) {
	switch signal {
	case "b.receive", "a.receive":
		terminal, _, _ := strings.Cut(signal, ".")
		signal = fmt.Sprintf("channel.%d@%s", c.Calls[0].Channel, terminal)
	case "line.ab":
		signal = "line@b"
	case "line.ba":
		signal = "line@a"
	case "a.send", "a.hybrid", "b.send", "b.hybrid":
		return "", AB, errors.New("that point is only at an end: " +
			"along the route, A's voice is b.receive and B's is a.receive")
	}

	point, terminal, hasTerminal := strings.Cut(signal, "@")
	if !hasTerminal {
		terminal = "b"
	}
	// A path is that of A's plan, which a branch may not reach.
	if path, isChannel := strings.CutPrefix(point, "channel."); isChannel && strings.Contains(path, ".") {
		number, err := c.FindChannel(path)
		if err != nil {
			return "", AB, err
		}
		point = fmt.Sprint("channel.", number)
	}
	if terminal == "a" {
		return point + "@a", BA, nil
	}
	return point + "@" + terminal, AB, nil
}

// upTo returns the configuration of a route that ends, one way, at a site. It leaves out what belongs to the far end:
// the extra delay, the conditioning, near-end crosstalk, and far-end crosstalk too unless the site is on the last link.
func (c *Config) upTo(site Site, way Way) (*Config, error) {
	part := *c
	var err error
	part.Links, part.skippedLinks, err = c.RouteTo(site, way)
	if err != nil {
		return nil, err
	}

	part.ExtraDelayMs = 0
	part.Calls = slices.Clone(c.Calls)
	for i := range part.Calls {
		part.Calls[i].Conditioning = false
	}
	part.PeakCrosstalk.Second[line.NearEnd] = 0
	if len(part.Links) < len(c.Links) {
		part.PeakCrosstalk.Second[line.FarEnd] = 0
	}
	return &part, nil
}

// checkCost refuses branches that together would take hours to start or gigabytes to run.
func (all branches) checkCost() error {
	if len(all) > maxBranches {
		return fmt.Errorf("the taps are at %d places along the route, counting each direction: use at most %d",
			len(all), maxBranches)
	}

	var exactWork, delayedBytes float64
	for _, b := range all {
		size, err := b.config.routeSize()
		if err != nil {
			return err
		}
		if b.config.Model == line.Exact {
			exactWork += size.exactWork
		}
		delayedBytes += size.delayedBytes(b.config.delayedLines(b.points))
	}
	if exactWork > maxExactWork || delayedBytes > maxDelayedBytes {
		return errors.New("the taps along the route would take too much time or memory, " +
			"since each place runs the route up to it again: use fewer, or places nearer to the sending end")
	}
	return nil
}

// build makes the links of every branch. Their alarms are not the plant's, and are dropped.
func (all branches) build(ctx context.Context) error {
	options := Options{OnAlarm: func(Alarm) {}}
	for _, b := range all {
		var err error
		b.direction, err = newDirection(ctx, b.config, b.way, b.points, options)
		if err != nil {
			return err
		}
	}
	return nil
}

// startBranches readies each branch for its first batch, once the plant's own directions have started. It begins as
// long before time zero as its own way does, so that the two have the same traffic at the same time. Its batches may
// have to be shorter, since their latency must fit within its shorter delay.
func (e *Engine) startBranches(threads int) {
	for _, b := range e.branches {
		b.leadFrames = e.directions[b.way].leadFrames
		b.start(min(e.batchFrames, b.longestBatch()), &e.pool, threads)
		b.change(e.config.Start)
		if e.config.PeakCrosstalk.GoToReturn > 0 {
			b.addLeakFrom(e.directions[b.way.opposite()])
		}
	}
}

// settle sends silent batches through each branch, until it has reached time zero.
func (all branches) settle(ctx context.Context) error {
	for _, b := range all {
		for b.submitted < 0 {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := b.submit(b.submitted + int64(b.batchFrames)); err != nil {
				return err
			}
		}
	}
	return nil
}

// room returns how many frames, from a time on, fit in the batch that each branch is filling. That is at most limit.
func (all branches) room(frame int64, limit int) int {
	for _, b := range all {
		limit = min(limit, b.batchFrames-int(frame%int64(b.batchFrames)))
	}
	return limit
}

// exchange gives each branch what the parties send from a time on, in frames that have so many lanes. It waits for what
// arrives at the site meanwhile, so that the taps keep up with the clock. No party is there to take it.
func (all branches) exchange(partyFrames []float32, lanes int, frame int64) {
	for _, b := range all {
		for samples := len(partyFrames) / lanes * len(b.followed); samples > 0; {
			if b.received.length == 0 {
				b.collect()
			}
			samples -= len(b.received.take(samples))
		}
		b.send(partyFrames, lanes, frame)
	}
}

// submitBranches sends on their way the branches' batches that are full or, if early is set, all that are not empty.
func (e *Engine) submitBranches(early bool) {
	for _, b := range e.branches {
		isDue := early || e.frame%int64(b.batchFrames) == 0
		if isDue && e.frame > b.submitted && e.err == nil {
			e.Fail(b.submit(e.frame))
		}
	}
}
