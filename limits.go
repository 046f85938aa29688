package longlines

import (
	"fmt"
	"slices"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/line"
)

// Limits on a scenario, well above real use. docs/limits.md states them.
const (
	maxSections = 100
	maxLinks    = 12
	maxTalkers  = 500
	maxEvents   = 10000
	maxTaps     = 1000
	// maxExactWork is repeaters times line samples a second. It admits 2500 km of any system.
	maxExactWork = 3e11
	// maxDelayedBytes bounds the line signal that waits in queues for the route's delay to pass.
	maxDelayedBytes = 1e9
)

// checkCounts refuses a scenario that is too large, before anything is built for it.
func (s Scenario) checkCounts() error {
	var stations int
	var lengthKm float64
	for i, section := range s.Sections {
		if lengthKm += section.LengthKm; section.Station == group.KindChannel.String() && i < len(s.Sections)-1 {
			stations++
		}
	}
	for _, c := range []struct {
		count, most int
		what        string
	}{
		{len(s.Sections), maxSections, "sections"}, {len(s.Talkers), maxTalkers, "talkers"},
		{len(s.Events), maxEvents, "events"}, {stations, maxLinks - 1, "channel stations"},
	} {
		if c.count > c.most {
			return fmt.Errorf("a scenario may have at most %d %s, and this has %d", c.most, c.what, c.count)
		}
	}
	if lengthKm > line.MaxLengthKm*(1+1e-9) {
		return fmt.Errorf("the sections add up to %g km: use at most %d km", lengthKm, line.MaxLengthKm)
	}
	return nil
}

// checkCost refuses keys and taps that are each within bounds, but together would take hours
// to start or gigabytes to run.
func (b *blueprint) checkCost(taps []string) error {
	if len(taps) > maxTaps {
		return fmt.Errorf("there are %d taps: use at most %d, or tap the line and demultiplex it", len(taps), maxTaps)
	}
	delayedLines := 0
	for _, name := range []string{"line.ab", "line.ba"} {
		if slices.Contains(taps, name) {
			delayedLines++
		}
	}
	if b.goToReturn {
		delayedLines += 2
	}
	if delayedLines == 0 && b.Route.Model != line.Exact {
		return nil
	}
	var repeaters int
	var work, fastestHz float64
	delayMs := b.Route.ExtraDelayMs
	for _, l := range b.links {
		layout, err := group.NewLayout(l.Plan)
		if err != nil {
			return err
		}
		rateHz := float64(layout.RateHz())
		fastestHz, delayMs = max(fastestHz, rateHz), delayMs+l.DelayMs()
		for _, s := range l.Sections {
			count := s.System.Repeaters(s.LengthKm)
			repeaters, work = repeaters+count, work+float64(count)*rateHz
		}
	}
	if b.Route.Model == line.Exact && work > maxExactWork {
		return fmt.Errorf("route.model: %q would run %d repeaters at %.0f MS/s: shorten the route to at most %.0f repeaters, or use %q",
			line.Exact, repeaters, fastestHz/1e6, float64(repeaters)*maxExactWork/work, line.Lumped)
	}
	const bytesPerSample = 4
	if size := float64(delayedLines) * bytesPerSample * fastestHz * delayMs / 1000; size > maxDelayedBytes {
		return fmt.Errorf("%.0f ms of the line would take %.0f MB of memory, and at most %.0f MB is allowed: "+
			"shorten the delay, or do without route.go_to_return_db and line taps (a call's report has one)", delayMs, size/1e6, maxDelayedBytes/1e6)
	}
	return nil
}
