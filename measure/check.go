package measure

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
)

// A checker gathers the results of one kind.
type checker struct {
	Report
	ctx context.Context
	// scenario is the user's original, without the compandor and the fading.
	scenario, original longlines.Scenario
	options            Options
	rig                rig.Rig
	// part is the section whose plant or terminals are being checked.
	part rig.Part
}

// repeat runs a check on a changed copy of the checker, and keeps the worse results.
func (c *checker) repeat(check func(*checker) error, place string, change func(*checker)) (err error) {
	again := *c
	again.Report = Report{}
	change(&again)
	if again.rig, err = newRig(c.ctx, again.scenario, again.options); err == nil {
		err = check(&again)
	}
	c.addWorse(again.Report, place)
	return err
}

// eachWay makes a check in both directions, if their plans differ and the user has not chosen one.
func (c *checker) eachWay(check func(*checker) error) error {
	if c.options.Direction != "" || !slices.ContainsFunc(c.rig.Links, func(l longlines.Link) bool { return l.Plan.Return() != l.Plan }) {
		return check(c)
	}
	if err := c.repeat(check, "A to B", func(c *checker) { c.options.Direction = longlines.AB }); err != nil {
		return err
	}
	return c.repeat(check, "B to A", func(c *checker) { c.options.Direction = longlines.BA })
}

// apply makes a check wherever on the route it applies.
func (c *checker) apply(e entry) (err error) {
	if e.scope == onRoute {
		return c.eachWay(e.check)
	} else if e.scope == onStations || e.scope == onCanceller || c.rig.Has(e.medium) {
		return e.check(c)
	}
	systems := c.rig.Systems()
	for i := 0; i < len(systems) && err == nil; i++ {
		p, place := systems[i], ""
		if c.part = p; len(systems) > 1 {
			place = p.System.Name
		}
		if e.scope == onTerminals && !slices.ContainsFunc(systems[:i], func(q rig.Part) bool { return q.Terminals() == p.Terminals() }) {
			err = e.check(c)
		} else if e.scope == onEachCable && p.System.Medium.Has(line.TraitCable) && c.scenario.Route.Model != line.Ideal {
			err = c.repeat(func(c *checker) error { return c.eachWay(e.check) }, place, func(c *checker) {
				c.scenario, c.options.Channels = p.Alone(c.scenario, p.System.SpanKm), nil
			})
		}
	}
	return err
}

// eitherGroup chooses a check by the channel equipment. Other equipment has no Recommendation.
func eitherGroup(g232, g235 func(*checker) error) func(*checker) error {
	return func(c *checker) error {
		if check := map[string]func(*checker) error{rig.G232Group: g232, rig.G235Group: g235}[c.part.Terminals()]; check != nil {
			return check(c)
		}
		return nil
	}
}

// exemption says why a check for multiplex plant does not apply to a route that has a medium of one channel.
func (e entry) exemption(b rig.Rig) string {
	parts := b.Parts()
	lone := slices.IndexFunc(parts, func(p rig.Part) bool { return !p.System.Medium.Has(line.TraitMultiplex) })
	endToEnd := e.scope == onRoute || b.Has(e.medium) && e.medium.Has(line.TraitMultiplex)
	if lone < 0 || e.scope == onCanceller || !endToEnd && (e.medium != "" || slices.ContainsFunc(parts, func(p rig.Part) bool { return len(p.Plan.Channels()) > 1 })) {
		return ""
	}
	return fmt.Sprintf("%s has one channel, and the limits of %s", parts[lone].System.Name, parts[lone].System.Recommendation)
}

// Check measures the scenario's plant against every limit that applies to it, or against
// those of the named [Kinds]. The limits of G.232 or G.235 apply to its channel equipment back
// to back, and those of each system's own Recommendation to its route and its line plant.
// The options' Channels and Seconds apply to the route. The kind "canceller" is made if it is
// named, or if end B has one.
func Check(ctx context.Context, s longlines.Scenario, o Options, kinds ...string) (Report, error) {
	report := Report{Results: []Result{}}
	var names []string
	for _, k := range Kinds() {
		names = append(names, k.Name)
	}
	for _, name := range kinds {
		if !slices.Contains(names, name) {
			return report, fmt.Errorf("there is no check %q: use %s", name, strings.Join(names, ", "))
		}
	}
	original := s
	s.Circuit.Compandor, s.Route.Fading = false, false // the general objectives are for a bare, steady channel
	o.ToneHz, o.Level = 0, nil
	b, err := newRig(ctx, s, o)
	if err == nil {
		_, err = b.Choose()
	}
	if err != nil {
		return report, err
	}
	for _, k := range registry() {
		if k.check == nil || len(kinds) > 0 && !slices.Contains(kinds, k.Name) {
			continue
		}
		if k.scope == onCanceller && len(kinds) == 0 && !strings.EqualFold(s.B.EchoControl, "canceller") {
			continue
		}
		if reason := k.exemption(b); reason != "" {
			report.Skipped = append(report.Skipped, Skip{k.Name, reason})
			continue
		}
		c := checker{ctx: ctx, scenario: s, original: original, options: o, rig: b}
		if err := c.apply(k); err != nil {
			return report, err
		}
		if len(c.Results) == 0 && len(kinds) > 0 {
			c.Skipped = append(c.Skipped, Skip{k.Name, "nothing on this route has such a limit"})
		}
		report.Add(c.ofKind(k.Name))
	}
	return report, nil
}

func inChannel(number int) string { return fmt.Sprint("channel ", number) }

// limitOf puts a system's figure into words. One with no clause is a design value for the system's Recommendation.
func limitOf(s line.System, figure line.Limit, name string, bound Bound, unit string) Limit {
	if figure.Clause == "" {
		return Limit{s.Recommendation, name, bound, figure.Value, unit, Design}
	}
	return Limit{figure.Clause, name, bound, figure.Value, unit, Recommendation}
}
