package measure

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines"
)

// A Kind is one measurement that [Check] makes.
type Kind struct {
	Name string
	// Method says how it is measured.
	Method string
	run    func(*checker) error
}

// Kinds lists the measurements of [Check]: first those on the channel equipment, then those on the route.
func Kinds() []Kind {
	return []Kind{
		{"response", "An impulse crosses two terminals back to back. Its transform gives loss and group delay every 10 Hz.", (*checker).response},
		{"suppression", "An impulse crosses the send filter alone, and the receive filter alone. A psophometer reads idle channels 6 and 7.", (*checker).suppression},
		{"linearity", "Tones of 300, 800 and 3400 Hz rise to +20 dBm0 through two terminals back to back, into a square-law meter.", (*checker).linearity},
		{"leak", "A selective meter reads the twelve carriers in an idle basic group.", (*checker).leak},
		{"adjacent", "The G.227 signal loads a channel of two terminals back to back. A psophometer compares it with the next channel on each side.", (*checker).adjacent},
		{"modulator", "A psophometer reads a quiet channel of two terminals back to back, with the other eleven loaded as in G.230 §1.", (*checker).modulator},
		{"noise", "A psophometer reads the bottom, middle and top channels, with the G.223 load on the rest. A second run, with a line that adds nothing, splits the total.", (*checker).noise},
		{"npr", "Under the G.223 load, a receiver 1.74 kHz wide reads each slot of G.228 empty and then filled. Equation A-2 turns the ratio into noise.", (*checker).npr},
		{"tone", "A tone of 1020 Hz at -10 dBm0 crosses the bottom, middle and top channels of the idle route, into a wave analyser and a jitter meter.", (*checker).tone},
		{"crosstalk", "Tones of 0 dBm0 enter one channel of the idle route, in each direction and on any second system. A selective meter reads its group; with no crosstalk it reads the noise.", (*checker).crosstalk},
		{"pilots", "A selective meter reads every pilot on the idle line, as sent and as received.", (*checker).pilots},
		{"impulses", "A counter watches a quiet channel of the idle route, for long enough to see several of any spikes that the scenario has, up to 30 s.", (*checker).impulses},
	}
}

// A checker gathers the results of one kind.
type checker struct {
	Report
	ctx      context.Context
	scenario longlines.Scenario
	options  Options
	bench    bench
}

// Check measures the scenario's plant against every limit that applies to it, or against
// those of the named [Kinds]. The limits of G.232 apply to its channel equipment back to back,
// and the others to its route. The options' Channels and Seconds apply to the route.
func Check(ctx context.Context, s longlines.Scenario, o Options, kinds ...string) (Report, error) {
	var report Report
	var names []string
	for _, k := range Kinds() {
		names = append(names, k.Name)
	}
	for _, name := range kinds {
		if !slices.Contains(names, name) {
			return report, fmt.Errorf("there is no check %q: use %s", name, strings.Join(names, ", "))
		}
	}
	s.Circuit.Compandor = false // the objectives are for the bare channel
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
		c := checker{ctx: ctx, scenario: s, options: o, bench: b}
		if err := k.run(&c); err != nil {
			return report, err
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
