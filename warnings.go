package longlines

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/testsignals"
)

// A Warning says that a key will not do what it seems to.
type Warning struct {
	Key string
	// Text is a sentence that begins with the key.
	Text string
}

// Warnings names the keys of a valid scenario that are set to no purpose, or changed too quickly.
func (s Scenario) Warnings() (all []Warning) {
	r, err := s.resolve()
	if err != nil {
		return nil
	}
	warn := func(key, format string, args ...any) {
		if w := (Warning{key, key + " " + fmt.Sprintf(format, args...)}); !slices.Contains(all, w) {
			all = append(all, w)
		}
	}
	// Each key's values in turn, and when the last was given.
	values, timesS := map[string][]string{}, map[string]float64{}
	for _, k := range keys.Of("", &s) {
		values[k.Name] = []string{k.Text()}
	}
	for _, i := range s.eventOrder() {
		e, trial := s.Events[i], s
		for _, name := range slices.Sorted(maps.Keys(e.Set)) {
			k, _ := keys.Find(&trial, name)
			_ = k.Set(e.Set[name]) // the scenario is valid
			if step, _ := time.ParseDuration(k.Tag.Get("live")); len(values[k.Name]) > 1 && e.AtS-timesS[k.Name] < step.Seconds() {
				warn(k.Name, "is heeded only every %v, so a value that lasts less may be missed", step)
			}
			if e.RampS > 0 && k.Tag.Get("live") != "ramp" {
				warn("event.ramp_s", "has no effect on %s: only the temperature, the weather and a fade take a ramp", k.Name)
			}
			values[k.Name], timesS[k.Name] = append(values[k.Name], k.Text()), e.AtS
		}
	}
	system, _ := s.LineSystem()
	defaults, lacks := defaultsOf(system), r.lacks(s)
	for _, k := range keys.Of("", &defaults) {
		if !slices.ContainsFunc(values[k.Name], func(v string) bool { return v != k.Text() }) {
			continue
		}
		if trait := line.Trait(k.Tag.Get("needs")); trait != "" && !r.has(trait) {
			warn(k.Name, "has no effect: the route has no %s", trait)
		} else if reason := cmp.Or(unmet(k, values), lacks[k.Name]); reason != "" {
			warn(k.Name, "has no effect: %s", reason)
		}
	}
	if folder, _ := s.recordings(); folder.Skipped > 0 {
		warn("traffic.recordings", "leaves out %d of its files, such as %v", folder.Skipped, folder.Reason)
	}
	for way, key := range []string{"a.echo_control", "b.echo_control"} {
		if r.OpenCanceller[way] != nil && !slices.Contains(values[key], "canceller") {
			warn(key, `is never "canceller", so your own is not used`)
		}
		if r.AddsBlock(engine.Way(way)) {
			warn(key, "adds 10 ms to what that end sends: the route's delay is too short to hide the block of your own canceller")
		}
	}
	if n := len(s.Sections); n > 0 && s.Sections[n-1].Station != none && s.Sections[n-1].Station != group.KindChannel.String() {
		warn("section.station", "has no effect in the last section, which ends at B's terminal")
	}
	if r.dropped && s.Route.Through != filters.Faulty {
		warn("circuit.channel", "is in a block that a station drops, so A and B hear only what the through filters let by")
	}
	if r.inService(r.Channel) {
		warn("circuit.channel", "is in the band of a service, so B hears that too")
	}
	links, _ := s.Links()
	return append(all, s.idleFilters(links)...)
}

// has reports whether any of the route's plant has a trait. A cable of no length has none.
func (r *resolved) has(trait line.Trait) bool {
	return slices.ContainsFunc(r.Links, func(l engine.Link) bool {
		return slices.ContainsFunc(l.Sections, func(s line.Section) bool {
			return s.System.Medium.Has(trait) && (s.LengthKm > 0 || trait == line.TraitMultiplex || !s.System.Medium.Has(line.TraitRepeaters))
		})
	})
}

// unmet describes the first of a key's conditions that never holds.
func unmet(k keys.Key, values map[string][]string) string {
	table := k.Name[:strings.LastIndex(k.Name, ".")+1]
	for condition := range strings.FieldsSeq(k.Tag.Get("when")) {
		var needed []string
		holds := false
		for choice := range strings.SplitSeq(condition, "|") {
			name, value, _ := strings.Cut(choice, "=")
			name, negated := strings.CutSuffix(name, "!")
			if !strings.Contains(name, ".") {
				name = table + name
			}
			holds = holds || slices.ContainsFunc(values[name], func(v string) bool { return strings.EqualFold(v, value) != negated })
			needed = append(needed, name+map[bool]string{false: " is not ", true: " is "}[negated]+value)
		}
		if !holds {
			return strings.Join(needed, ", and ")
		}
	}
	return ""
}

// lacks gives the reason for each key that the route as a whole leaves idle.
func (r *resolved) lacks(s Scenario) map[string]string {
	var linePilot, blockPilot, anyPilot, sections, through, translation, pilotChoice, otherPilot bool
	for i, l := range r.Links {
		through, translation = through || l.Filters[engine.AB].HasBuiltIn(filters.Through), translation || l.Filters[engine.AB].HasBuiltIn(filters.Send, filters.Receive)
		pilotChoice = pilotChoice || l.Sections[0].System.LinePilotChoices() != nil
		sections = sections || len(l.Sections) > 1
		for _, p := range l.Plan.Pilots() {
			const alternative = -25 // Table 1/G.241
			otherPilot = otherPilot || p.Level == alternative && p.Kind <= group.KindSupergroup
			if anyPilot = true; i == 0 || i == len(r.Links)-1 {
				linePilot, blockPilot = linePilot || p.Kind == group.KindLine, blockPilot || p.Kind != group.KindLine
			}
		}
	}
	reasons := map[string]string{}
	idle := func(condition bool, reason string, names ...string) {
		for i := 0; condition && i < len(names); i++ {
			reasons[names[i]] = reason
		}
	}
	idle(len(s.Sections) > 0, "the sections give the length", "route.length_km")
	idle(s.Route.Model == line.Exact && !r.has(line.TraitCable) && (!sections || !r.has(line.TraitRepeaters)),
		"the route has no cable, and no radio-relay sections in tandem", "route.model")
	idle(len(r.Links[0].Plan.Channels()) == 1, "the system has one channel", "circuit.channel")
	idle(!r.has(line.TraitMultiplex) && r.filtersOutlastThePath(), "any path so short takes the time of the radio's own filters", "route.length_km", "route.extra_delay_ms")
	idle(!through, "the route has no through station with a built-in filter", "route.through")
	idle(!translation, "the system has no group or higher block with a built-in filter", "terminal.translation")
	idle(!pilotChoice, "only the built-in coaxial systems have a choice", "route.line_pilots_khz")
	idle(!otherPilot, "the system has no pilot at 84.080 or 411.920 kHz", "terminal.pilots")
	idle(r.BroadcastHz == 0, "the transmitter lies above the line's band", "faults.broadcast_khz", "faults.broadcast_dbm0")
	idle(len(r.Links[0].Plan.Channels()) == 1, "the system has one channel", "faults.group_crosstalk_db")
	idle(!linePilot, "the system has no line pilot", "faults.line_pilot_db")
	idle(!blockPilot, "the system has no group pilots", "faults.block_pilot_db")
	idle(!anyPilot, "the system has no pilots", "route.regulation")
	idle(r.Peak.Second == [2]float64{}, "this plant couples nothing by itself, so set route.crosstalk_db", "route.other_system")
	idle(!anyPilot && s.Traffic.Load == testsignals.None && !slices.ContainsFunc(r.Talkers, func(t engine.Talker) bool { return t.Second }),
		`the second system is silent, so give it a talker`, "route.crosstalk_db", "route.near_end_crosstalk_db")
	idle(s.A.Canceller != nil, "the canceller is your own", "a.nlp", "a.comfort_noise", "a.tail_ms")
	idle(s.B.Canceller != nil, "the canceller is your own", "b.nlp", "b.comfort_noise", "b.tail_ms")
	idle(s.Terminal.Coefficients == "", "the terminal has no coefficients", "terminal.shape")
	return reasons
}

// filtersOutlastThePath reports whether the first link's delay is all that of its plant's filters.
func (r *resolved) filtersOutlastThePath() bool {
	first := r.Links[0]
	l, err := line.New(line.Config{Model: r.Model, Plan: first.Plan, Sections: first.Sections}, line.NominalConditions())
	return err == nil && float64(l.LatencyFrames())*1000/channel.RateHz >= first.DelayMs+r.ExtraDelayMs
}
