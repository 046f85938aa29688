package engine

import (
	"fmt"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/line"
)

// Limits on a run, well above real use. docs/limits.md states them.
const (
	maxTaps = 1000
	// maxExactWork is repeaters times line samples a second. It admits 2500 km of any system.
	maxExactWork = 3e11
	// maxDelayedBytes bounds the line signal that waits in queues for the route's delay to pass.
	maxDelayedBytes = 1e9
)

// CheckCost refuses keys that are each within bounds, but together would take hours to start
// or gigabytes to run.
func (c *Config) CheckCost() error { return c.checkCost(nil) }

func (c *Config) checkCost(taps []tapPoint) error {
	var delayedLines int
	var hasBlocks [2]bool
	for _, p := range taps {
		if p.line || p.received != nil && !hasBlocks[p.way] {
			delayedLines++
		}
		hasBlocks[p.way] = hasBlocks[p.way] || p.received != nil
	}
	if c.Peak.GoToReturn > 0 {
		delayedLines += 2
	}
	if delayedLines == 0 && c.Model != line.Exact {
		return nil
	}
	var repeaters int
	var work, fastestHz float64
	delayMs := c.ExtraDelayMs
	for _, l := range c.Links {
		layout, err := group.NewLayout(l.Plan)
		if err != nil {
			return err
		}
		rateHz := float64(layout.RateHz())
		fastestHz, delayMs = max(fastestHz, rateHz), delayMs+l.DelayMs
		repeaters, work = repeaters+l.repeaters(), work+float64(l.repeaters())*rateHz
	}
	if c.Model == line.Exact && work > maxExactWork {
		return keys.Errorf("route.model", ": %q would run %d repeaters at %.0f MS/s: shorten the route to at most %.0f repeaters, or use %q",
			line.Exact, repeaters, fastestHz/1e6, float64(repeaters)*maxExactWork/work, line.Lumped)
	}
	const bytesPerSample = 4
	if size := float64(delayedLines) * bytesPerSample * fastestHz * delayMs / 1000; size > maxDelayedBytes {
		return fmt.Errorf("%.0f ms of the line would take %.0f MB of memory, and at most %.0f MB is allowed: "+
			"shorten the delay, or do without route.go_to_return_db and line taps (a call's report has one)", delayMs, size/1e6, maxDelayedBytes/1e6)
	}
	return nil
}
