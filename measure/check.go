package measure

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

// Check measures the scenario's plant against every limit that applies to it, or against
// those of the named [Kinds]. The limits of G.232 or G.235 apply to its channel equipment back
// to back, and those of each system's own Recommendation to its route and its line plant.
// The options' Channels and Seconds apply to the route. The kind "canceller" is made if it is
// named, or if end B has one.
func Check(ctx context.Context, scenario longlines.Scenario, options Options, kinds ...string) (Report, error) {
	report := Report{Results: []Result{}} // not nil, so that its JSON is a list
	if err := validateKinds(kinds); err != nil {
		return report, err
	}
	blank, err := newChecker(ctx, scenario, options)
	if err != nil {
		return report, err
	}

	for _, e := range registry() {
		if !e.isWanted(scenario, kinds) {
			continue
		}
		if reason := e.exemption(blank.rig); reason != "" {
			report.skip(e.Name, reason)
			continue
		}

		c := blank
		c.isNamed = len(kinds) > 0
		if err := c.checkInScope(e); err != nil {
			return report, err
		}
		if len(c.Results) == 0 && len(c.Skipped) == 0 && c.isNamed {
			c.skip(e.Name, "nothing on this route has such a limit")
		}
		c.setKind(e.Name)
		report.Add(c.Report)
	}
	return report, nil
}

// validateKinds returns an error for the first name that is not that of a kind of check.
func validateKinds(names []string) error {
	var known []string
	for _, kind := range Kinds() {
		known = append(known, kind.Name)
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return fmt.Errorf("there is no check %q: use %s", name, strings.Join(known, ", "))
		}
	}
	return nil
}

// isWanted reports whether the entry is a check that the user has asked for. To name no kinds asks for them all, but
// for that of the canceller if end B has none.
func (e entry) isWanted(scenario longlines.Scenario, kinds []string) bool {
	switch {
	case e.check == nil:
		return false
	case len(kinds) > 0:
		return slices.Contains(kinds, e.Name)
	case e.scope == onCanceller:
		return strings.EqualFold(scenario.B.EchoControl, "canceller")
	default:
		return true
	}
}

// exemption says why the entry's check is not made on a route, or is empty if it is made. A medium of one channel,
// such as HF radio, has limits of its own, and exempts its route from those of multiplex plant.
func (e entry) exemption(testRig rig.Rig) string {
	sections := testRig.Sections()
	singleChannel := slices.IndexFunc(sections, func(section rig.Section) bool {
		return !section.System.Medium.Has(line.TraitMultiplex)
	})
	if singleChannel < 0 {
		return ""
	}

	var exempt bool
	switch e.scope {
	case onCanceller: // which is off the circuit
		exempt = false
	case onRoute:
		exempt = true
	case onMedium: // a multiplex medium's limits are from end to end, and so would take in the other medium
		exempt = testRig.HasMedium(e.medium) && e.medium.Has(line.TraitMultiplex)
	default: // multiplex plant is checked alone, if the route has any
		exempt = !slices.ContainsFunc(sections, func(section rig.Section) bool { return len(section.Plan.Channels()) > 1 })
	}
	if !exempt {
		return ""
	}
	system := sections[singleChannel].System
	return fmt.Sprintf("%s has one channel, and the limits of %s", system.Name, system.Recommendation)
}

// A checker makes one kind of check, and gathers the results in its report. Its methods are in a file for each
// Recommendation.
type checker struct {
	Report
	ctx context.Context
	// original is the scenario as the user gave it.
	original longlines.Scenario
	// scenario is the plant under test. It has no compandor and no fading, since the general objectives are for a
	// bare, steady channel.
	scenario longlines.Scenario
	options  Options
	// rig is made from that scenario and those options.
	rig rig.Rig
	// section is the one whose line plant or terminals are being checked.
	section rig.Section
	// isNamed says that the user has asked for this kind of check by name, so that it may take longer.
	isNamed bool
}

// A checkFunc makes some readings, and adds their results to a checker. An error means that it could not make them,
// and not that a limit was missed.
type checkFunc func(*checker) error

// newChecker returns a checker with no results, or an error if the scenario or the options are not valid.
func newChecker(ctx context.Context, original longlines.Scenario, options Options) (checker, error) {
	ctx = filters.WithSharedFits(ctx)
	scenario := original
	scenario.Circuit.Compandor = false
	scenario.Route.Fading = false
	options.ToneHz = 0 // each limit is for a tone of its own
	options.Level = nil

	testRig, err := newRig(ctx, scenario, options)
	if err != nil {
		return checker{}, err
	}
	if _, err := testRig.SelectedChannels(); err != nil {
		return checker{}, err
	}
	return checker{ctx: ctx, original: original, scenario: scenario, options: options, rig: testRig}, nil
}

// checkInScope makes an entry's check on each part of the route that it applies to.
func (c *checker) checkInScope(e entry) error {
	switch e.scope {
	case onTerminals:
		return c.checkEachTerminal(e.check)
	case onRoute:
		return c.checkEachWay(e.check)
	case onEachCable:
		return c.checkEachCable(e.check)
	case onMedium:
		if !c.rig.HasMedium(e.medium) {
			return nil
		}
	}
	return e.check(c)
}

// checkEachTerminal makes a check once for each kind of channel equipment on the route.
func (c *checker) checkEachTerminal(check checkFunc) error {
	checked := map[string]bool{}
	for _, section := range c.rig.SectionPerSystem() {
		if checked[section.TerminalSystem()] {
			continue
		}
		checked[section.TerminalSystem()] = true

		c.section = section
		if err := check(c); err != nil {
			return err
		}
	}
	return nil
}

// checkEachCable makes a check, each way, on a single span of each system on the route that has cable. The ideal
// model has no line plant to check.
func (c *checker) checkEachCable(check checkFunc) error {
	if c.scenario.Route.Model == line.Ideal {
		return nil
	}
	eachWay := func(span *checker) error { return span.checkEachWay(check) }

	sections := c.rig.SectionPerSystem()
	for _, section := range sections {
		if !section.System.Medium.Has(line.TraitCable) {
			continue
		}
		place := ""
		if len(sections) > 1 {
			place = section.System.Name
		}

		c.section = section
		span := section.Isolated(c.scenario, section.System.SpanKm)
		options := c.options
		options.Channels = nil
		if err := c.checkVariant(eachWay, span, options, place); err != nil {
			return err
		}
	}
	return nil
}

// checkEachWay makes a check in both directions if their plans differ and the user has not chosen one, and keeps the
// worse results. Otherwise it makes the check once.
func (c *checker) checkEachWay(check checkFunc) error {
	plansDiffer := slices.ContainsFunc(c.rig.Links, func(link longlines.Link) bool {
		return link.Plan.Return() != link.Plan
	})
	if c.options.Direction != "" || !plansDiffer {
		return check(c)
	}

	options := c.options
	options.Direction = longlines.AB
	if err := c.checkVariant(check, c.scenario, options, "A to B"); err != nil {
		return err
	}
	options.Direction = longlines.BA
	return c.checkVariant(check, c.scenario, options, "B to A")
}

// checkVariant makes a check with another scenario and other options, labels its results with a place, and keeps those
// that are worse than the checker's own.
func (c *checker) checkVariant(check checkFunc, scenario longlines.Scenario, options Options, place string) error {
	testRig, err := newRig(c.ctx, scenario, options)
	if err != nil {
		return err
	}
	variant := checker{
		ctx:      c.ctx,
		original: c.original,
		scenario: scenario,
		options:  options,
		rig:      testRig,
		section:  c.section,
		isNamed:  c.isNamed,
	}
	if err := check(&variant); err != nil {
		return err
	}
	c.mergeWorst(variant.Report, place)
	return nil
}

// byChannelEquipment returns a check that is one of two, for the equipment of G.232 or for that of G.235. It does
// nothing for other equipment, which has no Recommendation.
func byChannelEquipment(g232, g235 checkFunc) checkFunc {
	return func(c *checker) error {
		switch c.section.TerminalSystem() {
		case rig.G232Group:
			return g232(c)
		case rig.G235Group:
			return g235(c)
		default:
			return nil
		}
	}
}

// How long a check's meter reads, unless the user has chosen a time. They are design values, kept short because a
// check makes many readings.
const (
	// noiseCheckS is for a psophometer.
	noiseCheckS = 0.7
	// toneCheckS is for a selective meter, which then resolves 2.5 Hz.
	toneCheckS = 0.4
)

// routeSetup returns the scenario and the options for measuring the route under a load of traffic. The time and the
// channels are defaults, which the user's own replace.
func (c *checker) routeSetup(
	load testsignals.Load, defaultS float64, defaultChannels ...string,
) (longlines.Scenario, Options) {
	scenario := c.scenario
	scenario.Traffic.Load = load

	options := c.options
	options.Seconds = cmp.Or(options.Seconds, defaultS)
	if len(options.Channels) == 0 {
		options.Channels = defaultChannels
	}
	return scenario, options
}

// terminalSetup returns the scenario of the channel equipment under test, back to back, and options for measuring
// some of its channels.
func (c *checker) terminalSetup(channels ...string) (longlines.Scenario, Options) {
	scenario := rig.BackToBack(c.scenario, c.section.TerminalSystem(), line.Ideal)
	return scenario, Options{Channels: channels, Threads: c.options.Threads, Progress: c.options.Progress}
}

// systemLimit turns one of a system's figures into a limit. A figure with no clause is a design value.
func systemLimit(system line.System, figure line.Limit, name string, bound Bound, unit string) Limit {
	source := Recommendation
	if figure.Clause == "" {
		source = Design
	}
	return Limit{
		Clause: clauseOf(system, figure), Name: name,
		Bound: bound, Value: figure.Value, Unit: unit, Source: source,
	}
}

// clauseOf returns the clause under which one of a system's figures is listed: its own, or for a design value the
// system's Recommendation.
func clauseOf(system line.System, figure line.Limit) string {
	return cmp.Or(figure.Clause, system.Recommendation)
}
