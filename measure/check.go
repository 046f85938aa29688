package measure

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/line"
)

// A Kind is one measurement that [Check] makes.
type Kind struct {
	Name string
	// Method says how it is measured.
	Method string
	run    func(*checker) error
}

// Kinds lists the measurements of [Check]: those on the channel equipment, on the route, on
// each system's line plant, and on radio.
func Kinds() []Kind {
	return append([]Kind{
		{"response", "An impulse crosses two terminals back to back, or for G.235 each side alone. Its transform gives loss and group delay every 10 Hz.",
			onTerminals((*checker).response, (*checker).narrowResponse)},
		{"suppression", "An impulse crosses the send filter alone, and the receive filter alone. A psophometer reads the idle channels beside the group pilot.",
			onTerminals((*checker).suppression, (*checker).narrowSuppression)},
		{"linearity", "Tones rise to +20 dBm0 through two terminals back to back, into a square-law meter.", onTerminals((*checker).linearity, (*checker).narrowLinearity)},
		{"leak", "A selective meter reads the carriers in an idle basic group.", onTerminals((*checker).leak, (*checker).narrowLeak)},
		{"adjacent", "The G.227 signal loads a channel of two terminals back to back. A psophometer compares it with the next channel on each side.",
			onTerminals((*checker).adjacent, (*checker).narrowAdjacent)},
		{"modulator", "A psophometer reads a quiet channel of two terminals back to back, with the other eleven loaded as in G.230 §1, or for G.235 idle.",
			onTerminals((*checker).modulator, (*checker).narrowModulator)},
		{"noise", "A psophometer reads the bottom, middle and top channels, with the system's conventional load on the rest. A second run, with a line that adds nothing, splits the total. Open wire is wet, and radio does not fade.",
			eachWay((*checker).noise)},
		{"npr", "Under the same load, a receiver 1.74 kHz wide reads each slot of G.228 empty and then filled. Equation A-2 turns the ratio into noise. A band with no slots uses its bottom and top channels.",
			eachWay((*checker).npr)},
		{"tone", "A tone of 1020 Hz at -10 dBm0 crosses the bottom, middle and top channels of the idle route, into a wave analyser and a jitter meter.", eachWay((*checker).tone)},
		{"crosstalk", "Tones of 0 dBm0 enter one channel of the idle route, in each direction and on any second system. A selective meter reads its group; with no crosstalk it reads the noise.",
			eachWay((*checker).crosstalk)},
		{"pilots", "A selective meter reads every pilot on the idle line, as sent and as received.", eachWay((*checker).pilots)},
		{"impulses", "A counter watches a quiet channel of the idle route, for long enough to see several of any spikes that the scenario has, up to 30 s.", eachWay((*checker).impulses)},
		{"repeater", "One span carries no pilots. A tone's second harmonic is read in the channel where it lands. Two tones rise by steps of 1 dB: their product 2A - B gives the third harmonic, and the overload point where it leaves its cubic law (G.223 §6.1). A quiet top channel gives the noise figure.",
			onEachSystem((*checker).repeater)},
		{"coupling", "A tone enters the top channel of a second system of the same kind, over one span. A selective meter reads the same channel of the first.", onEachSystem((*checker).coupling)},
		{"regulation", "A selective meter on the line reads tones in the bottom, middle and top channels, before and after the cable's loss, weather or temperature changes.",
			onEachSystem((*checker).regulation)},
		{"section", "A tone crosses one section of the reference circuit, into a wave analyser.", onEachSystem((*checker).section)},
	}, radioKinds()...)
}

// A checker gathers the results of one kind.
type checker struct {
	Report
	ctx context.Context
	// scenario is the user's original, without the compandor and the fading.
	scenario, original longlines.Scenario
	options            Options
	bench              bench
	// part is the section whose plant or terminals are being checked.
	part routePart
}

// repeat runs a check on a changed copy of the checker, and keeps the worse results.
func (c *checker) repeat(check func(*checker) error, place string, change func(*checker)) (err error) {
	again := *c
	again.Report = Report{}
	change(&again)
	if again.bench, err = newBench(c.ctx, again.scenario, again.options); err == nil {
		err = check(&again)
	}
	c.addWorse(again.Report, place)
	return err
}

// eachWay makes a check in both directions, if their plans differ and the user has not chosen one.
func eachWay(check func(*checker) error) func(*checker) error {
	return func(c *checker) error {
		differs := func(l longlines.Link) bool { return l.Plan.Return() != l.Plan }
		if c.options.Direction != "" || !slices.ContainsFunc(c.bench.links, differs) {
			return check(c)
		}
		if err := c.repeat(check, "A to B", func(c *checker) { c.options.Direction = longlines.AB }); err != nil {
			return err
		}
		return c.repeat(check, "B to A", func(c *checker) { c.options.Direction = longlines.BA })
	}
}

// onEachSystem makes a check, each way, on one span of each cable system that the route has.
func onEachSystem(check func(*checker) error) func(*checker) error {
	return func(c *checker) error {
		systems := c.bench.systems()
		for _, p := range systems {
			if p.System.SpanKm == 0 || byRadio(p.System) || c.scenario.Route.Model == line.Ideal {
				continue
			}
			var place string
			if len(systems) > 1 {
				place = p.System.Name
			}
			if err := c.repeat(eachWay(check), place, func(c *checker) {
				c.part, c.scenario, c.options.Channels = p, p.alone(c.scenario, p.System.SpanKm), nil
			}); err != nil {
				return err
			}
		}
		return nil
	}
}

func byRadio(s line.System) bool {
	return slices.Contains([]line.Medium{line.RadioRelay, line.HFRadio, line.Satellite}, s.Medium)
}

// onTerminals makes a check on each standard kind of channel equipment that the route has.
func onTerminals(g232, g235 func(*checker) error) func(*checker) error {
	return func(c *checker) error {
		checks := map[string]func(*checker) error{g232Group: g232, g235Group: g235}
		for _, c.part = range c.bench.systems() {
			if check, due := checks[c.part.terminals()]; due {
				if err := check(c); err != nil {
					return err
				}
			}
			delete(checks, c.part.terminals())
		}
		return nil
	}
}

// Check measures the scenario's plant against every limit that applies to it, or against
// those of the named [Kinds]. The limits of G.232 or G.235 apply to its channel equipment back
// to back, and those of each system's own Recommendation to its route and its line plant.
// The options' Channels and Seconds apply to the route.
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
	b, err := newBench(ctx, s, o)
	if err == nil {
		_, err = b.choose()
	}
	if err != nil {
		return report, err
	}
	for _, k := range Kinds() {
		if len(kinds) > 0 && !slices.Contains(kinds, k.Name) {
			continue
		}
		if reason := radioExempt(original, k.Name); reason != "" {
			report.Skipped = append(report.Skipped, Skip{k.Name, reason})
			continue
		}
		c := checker{ctx: ctx, scenario: s, original: original, options: o, bench: b}
		if err := k.run(&c); err != nil {
			return report, err
		}
		if len(c.Results) == 0 && len(kinds) > 0 {
			c.Skipped = append(c.Skipped, Skip{k.Name, "nothing on this route has such a limit"})
		}
		report.Add(c.ofKind(k.Name))
	}
	return report, nil
}

// Readings beyond these are the simulator's own rounding, and are reported as these.
const (
	bestRatioDB   = 90
	quietestLevel = -100
)

func inChannel(number int) string { return fmt.Sprint("channel ", number) }

// limitOf puts a system's figure into words. One with no clause is a design value for the system's Recommendation.
func limitOf(s line.System, figure line.Limit, name string, bound Bound, unit string) Limit {
	if figure.Clause == "" {
		return Limit{s.Recommendation, name, bound, figure.Value, unit, Design}
	}
	return Limit{figure.Clause, name, bound, figure.Value, unit, Recommendation}
}
