package engine

import (
	"fmt"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/line"
)

// Limits on a run, well above real use. docs/limits.md states them.
const (
	// maxTaps bounds the number of taps.
	maxTaps = 1000
	// maxBranches bounds the places along the route that are tapped, counting each direction.
	maxBranches = 64
	// maxExactWork is repeaters times line samples a second. It admits 2500 km of any system.
	maxExactWork = 3e11
	// maxDelayedBytes bounds the line signal that waits in queues for the route's delay to pass.
	maxDelayedBytes = 1e9
)

// CheckCost refuses keys that are each within bounds, but together would take hours to start
// or gigabytes to run.
func (c *Config) CheckCost() error { return c.checkCost(nil) }

// checkCost is CheckCost for a run with taps.
func (c *Config) checkCost(tapPoints []tapPoint) error {
	delayedLines := c.delayedLines(tapPoints)
	if delayedLines == 0 && c.Model != line.Exact {
		return nil
	}
	size, err := c.routeSize()
	if err != nil {
		return err
	}

	if c.Model == line.Exact && size.exactWork > maxExactWork {
		allowedRepeaters := float64(size.repeaters) * maxExactWork / size.exactWork
		return keys.Errorf("route.model",
			": %q would run %d repeaters at %.0f MS/s: shorten the route to at most %.0f repeaters, or use %q",
			line.Exact, size.repeaters, size.highestRateHz/1e6, allowedRepeaters, line.Lumped)
	}

	delayedBytes := size.delayedBytes(delayedLines)
	if delayedBytes > maxDelayedBytes {
		return fmt.Errorf("%.0f ms of the line would take %.0f MB of memory, and at most %.0f MB is allowed: "+
			"shorten the delay, or do without route.go_to_return_db and line taps (a call's report has one)",
			size.delayMs, delayedBytes/1e6, maxDelayedBytes/1e6)
	}
	return nil
}

// delayedLines returns how many queues hold a whole line signal for the route's delay: one for each tap
// of a line, one for all the bands that a direction receives, and two for go-to-return crosstalk.
func (c *Config) delayedLines(tapPoints []tapPoint) int {
	var count int
	var receivesBands [2]bool
	for _, point := range tapPoints {
		switch {
		case point.kind == lineTap:
			count++
		case point.kind == receivedBandTap && !receivesBands[point.way]:
			receivesBands[point.way] = true
			count++
		}
	}
	if c.PeakCrosstalk.GoToReturn > 0 {
		count += 2
	}
	return count
}

// A routeSize is the figures of one direction that its cost depends on.
type routeSize struct {
	delayMs       float64
	repeaters     int
	highestRateHz float64 // of any line
	exactWork     float64 // the sum of every repeater's sample rate
}

// delayedBytes returns the memory that so many line signals take while they wait for the route's delay to pass.
func (s routeSize) delayedBytes(lines int) float64 {
	const bytesPerSample = 4 // of a float32
	return float64(lines) * bytesPerSample * s.highestRateHz * s.delayMs / 1000
}

// routeSize adds up the links.
func (c *Config) routeSize() (routeSize, error) {
	size := routeSize{delayMs: c.ExtraDelayMs}
	for _, l := range c.Links {
		layout, err := group.NewLayout(l.Plan)
		if err != nil {
			return routeSize{}, err
		}
		rateHz := float64(layout.RateHz())
		size.delayMs += l.DelayMs
		size.repeaters += l.repeaters()
		size.highestRateHz = max(size.highestRateHz, rateHz)
		size.exactWork += float64(l.repeaters()) * rateHz
	}
	return size, nil
}
