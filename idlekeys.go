package longlines

import (
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/testsignals"
)

// idleReasons gives, for each key that can have no effect, the reason why.
type idleReasons map[string]string

// add gives one reason to some keys.
func (reasons idleReasons) add(reason string, keys ...string) {
	for _, key := range keys {
		reasons[key] = reason
	}
}

// idleKeyReasons returns the keys that a scenario as a whole leaves idle, in ways that their tags cannot say.
func (r *resolved) idleKeyReasons(s Scenario) idleReasons {
	reasons := idleReasons{}
	pilots := r.surveyPilots()
	r.addIdleRouteKeys(reasons, s)
	r.addIdleFilterKeys(reasons, s)
	r.addIdleInterferenceKeys(reasons, s, pilots)
	pilots.addIdleKeys(reasons)

	if s.A.Canceller != nil {
		reasons.add("the canceller is your own", "a.nlp", "a.comfort_noise", "a.tail_ms")
	}
	if s.B.Canceller != nil {
		reasons.add("the canceller is your own", "b.nlp", "b.comfort_noise", "b.tail_ms")
	}
	return reasons
}

// addIdleRouteKeys adds the keys of the route's length, model and channels.
func (r *resolved) addIdleRouteKeys(reasons idleReasons, s Scenario) {
	if len(s.Sections) > 0 {
		reasons.add("the sections give the length", "route.length_km")
	}
	if !r.hasTrait(line.TraitMultiplex) && r.latencyExceedsDelay() {
		reasons.add("any path so short takes the time of the radio's own filters",
			"route.length_km", "route.extra_delay_ms")
	}

	hasSectionsInTandem := r.anyLink(func(l engine.LinkConfig) bool { return len(l.Sections) > 1 })
	exactDiffers := r.hasTrait(line.TraitCable) || hasSectionsInTandem && r.hasTrait(line.TraitRepeaters)
	if s.Route.Model == line.Exact && !exactDiffers {
		reasons.add("the route has no cable, and no radio-relay sections in tandem", "route.model")
	}

	if len(r.Links[0].Plan.Channels()) == 1 {
		reasons.add("the system has one channel", "circuit.channel", "faults.group_crosstalk_db")
	}
}

// addIdleFilterKeys adds the keys that choose among filters that the route does not have.
func (r *resolved) addIdleFilterKeys(reasons idleReasons, s Scenario) {
	hasBuiltIn := func(sides ...filters.Side) bool {
		return r.anyLink(func(l engine.LinkConfig) bool { return l.Filters[engine.AB].HasBuiltIn(sides...) })
	}
	if !hasBuiltIn(filters.Through) {
		reasons.add("the route has no through station with a built-in filter", "route.through")
	}
	if !hasBuiltIn(filters.Send, filters.Receive) {
		reasons.add("the system has no group or higher block with a built-in filter", "terminal.translation")
	}
	if s.Terminal.Coefficients == "" {
		reasons.add("the terminal has no coefficients", "terminal.shape")
	}
}

// addIdleInterferenceKeys adds the keys of a broadcast or a second system that cannot be heard.
func (r *resolved) addIdleInterferenceKeys(reasons idleReasons, s Scenario, pilots pilotSurvey) {
	if r.BroadcastHz == 0 {
		reasons.add("the transmitter lies above the line's band", "faults.broadcast_khz", "faults.broadcast_dbm0")
	}
	if !r.PeakCrosstalk.HasSecondSystem() {
		reasons.add("this plant couples nothing by itself, so set route.crosstalk_db", "route.other_system")
	}

	secondHasTalker := slices.ContainsFunc(s.Talkers, Talker.isOnSecondSystem)
	if !pilots.hasAny && s.Traffic.Load == testsignals.None && !secondHasTalker {
		reasons.add("the second system is silent, so give it a talker",
			"route.crosstalk_db", "route.near_end_crosstalk_db")
	}
}

// A pilotSurvey says which kinds of pilot a route has.
type pilotSurvey struct {
	hasAny bool
	// hasLineChoice says that a system offers a choice of line pilots.
	hasLineChoice bool
	// hasAlternative says that a group or supergroup has the alternative pilot of Table 1/G.241.
	hasAlternative bool
	// These count only the first and the last link, since a fault acts where each direction starts.
	hasLineAtEnd  bool
	hasBlockAtEnd bool
}

// surveyPilots looks through the plan of every link.
func (r *resolved) surveyPilots() pilotSurvey {
	// The alternative pilots are known by their level (Table 1/G.241).
	const alternativeDBm0 = -25

	var survey pilotSurvey
	for i, l := range r.Links {
		if l.Sections[0].System.LinePilotChoices() != nil {
			survey.hasLineChoice = true
		}

		isAtEnd := i == 0 || i == len(r.Links)-1
		for _, pilot := range l.Plan.Pilots() {
			survey.hasAny = true
			if pilot.Level == alternativeDBm0 && pilot.Kind <= group.KindSupergroup {
				survey.hasAlternative = true
			}
			if isAtEnd && pilot.Kind == group.KindLine {
				survey.hasLineAtEnd = true
			}
			if isAtEnd && pilot.Kind != group.KindLine {
				survey.hasBlockAtEnd = true
			}
		}
	}
	return survey
}

// addIdleKeys adds the keys that act on pilots that the route does not have.
func (p pilotSurvey) addIdleKeys(reasons idleReasons) {
	if !p.hasAny {
		reasons.add("the system has no pilots", "route.regulation")
	}
	if !p.hasLineChoice {
		reasons.add("only the built-in coaxial systems have a choice", "route.line_pilots_khz")
	}
	if !p.hasAlternative {
		reasons.add("the system has no pilot at 84.080 or 411.920 kHz", "terminal.pilots")
	}
	if !p.hasLineAtEnd {
		reasons.add("the system has no line pilot", "faults.line_pilot_db")
	}
	if !p.hasBlockAtEnd {
		reasons.add("the system has no group pilots", "faults.block_pilot_db")
	}
}

// anyLink reports whether something is true of any of the route's links.
func (r *resolved) anyLink(isTrue func(engine.LinkConfig) bool) bool {
	return slices.ContainsFunc(r.Links, isTrue)
}

// hasTrait reports whether any of the route's plant has a trait. A repeatered section of no length is
// only its terminals, and has no trait but their multiplex.
func (r *resolved) hasTrait(trait line.Trait) bool {
	sectionHasTrait := func(section line.Section) bool {
		medium := section.System.Medium
		isOnlyTerminals := section.LengthKm == 0 && medium.Has(line.TraitRepeaters)
		if isOnlyTerminals && trait != line.TraitMultiplex {
			return false
		}
		return medium.Has(trait)
	}
	return r.anyLink(func(l engine.LinkConfig) bool { return slices.ContainsFunc(l.Sections, sectionHasTrait) })
}

// latencyExceedsDelay reports whether the filters of the first link's line take at least as long as its
// propagation time and the extra delay, so that those two change nothing.
func (r *resolved) latencyExceedsDelay() bool {
	first := r.Links[0]
	frames, err := first.LatencyFrames(r.Model)
	if err != nil {
		return false
	}
	latencyMs := float64(frames) * 1000 / channel.RateHz
	return latencyMs >= first.DelayMs+r.ExtraDelayMs
}
