package longlines

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/longlines-fdm/longlines/internal/engine"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/line"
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

	review := scenarioReview{scenario: s, resolved: r}
	review.followEvents() // first, since it gathers the values that the others look at
	review.followCalls()
	review.checkIdleKeys()
	review.checkIdleCallKeys()
	review.checkRecordings()
	review.checkOwnCanceller(engine.AB, "a.echo_control")
	review.checkOwnCanceller(engine.BA, "b.echo_control")
	review.checkLastStation()
	review.checkChannels()
	review.checkRoundTrips()
	review.checkFilters()
	return review.warnings
}

// A scenarioReview gathers the warnings about a valid scenario.
type scenarioReview struct {
	scenario Scenario
	resolved *resolved
	// values holds, for each key, the text of every value that it has during the run.
	values map[string][]string
	// calls has the same for each further call.
	calls    []callReview
	warnings []Warning
}

// warn adds a warning whose sentence is a key and then a formatted text, unless it has been given already.
func (v *scenarioReview) warn(key, format string, args ...any) {
	warning := Warning{Key: key, Text: key + " " + fmt.Sprintf(format, args...)}
	if !slices.Contains(v.warnings, warning) {
		v.warnings = append(v.warnings, warning)
	}
}

// followEvents notes every value that each key takes. It warns of a key that changes again too soon, and
// of a ramp on one that takes none.
func (v *scenarioReview) followEvents() {
	v.values = map[string][]string{}
	for _, key := range keys.Of("", &v.scenario) {
		v.values[key.Name] = []string{key.Text()}
	}

	lastChangeS := map[string]float64{}
	scratch := v.scenario // in which each value is set, to give it its usual spelling
	for _, i := range v.scenario.eventOrder() {
		event := v.scenario.Events[i]
		for _, name := range event.sortedKeys() {
			// Neither step can fail in a valid scenario.
			key, _ := keys.Find(&scratch, name)
			_ = key.Set(event.Set[name])

			// The tag is "ramp", or how often the key is heeded, or empty.
			live := key.Tag.Get("live")
			interval, _ := time.ParseDuration(live)
			previousS, hasChanged := lastChangeS[key.Name]
			if hasChanged && event.AtS-previousS < interval.Seconds() {
				v.warn(key.Name, "is heeded only every %v, so a value that lasts less may be missed", interval)
			}
			if event.RampS > 0 && live != "ramp" {
				v.warn("event.ramp_s", "has no effect on %s: only the temperature, the weather and a fade take a ramp",
					key.Name)
			}

			v.values[key.Name] = append(v.values[key.Name], key.Text())
			lastChangeS[key.Name] = event.AtS
		}
	}
}

// checkIdleKeys warns of each key that leaves its default at some time, and yet can have no effect.
func (v *scenarioReview) checkIdleKeys() {
	system, _ := v.scenario.LineSystem() // the scenario is valid
	defaults := defaultsForSystem(system)
	routeReasons := v.resolved.idleKeyReasons(v.scenario)

	for _, key := range keys.Of("", &defaults) {
		differsFromDefault := func(value string) bool { return value != key.Text() }
		if !slices.ContainsFunc(v.values[key.Name], differsFromDefault) {
			continue
		}
		reason := cmp.Or(v.missingTrait(key), v.unmetCondition(key), routeReasons[key.Name])
		if reason != "" && !v.actsInFurtherCall(key, routeReasons) {
			v.warn(key.Name, "has no effect: %s", reason)
		}
	}
}

// missingTrait says what the route lacks of a key's tag "needs". It is empty if it lacks nothing.
func (v *scenarioReview) missingTrait(key keys.Key) string {
	trait := line.Trait(key.Tag.Get("needs"))
	if trait == "" || v.resolved.hasTrait(trait) {
		return ""
	}
	return fmt.Sprintf("the route has no %s", trait)
}

// unmetCondition describes the first condition in a key's tag "when" that never holds during the run. It
// is empty if there is none. Spaces part the conditions, and "|" parts the alternatives within one.
func (v *scenarioReview) unmetCondition(key keys.Key) string {
	table, _ := splitKey(key.Name)
	for condition := range strings.FieldsSeq(key.Tag.Get("when")) {
		var failures []string
		holds := false
		for text := range strings.SplitSeq(condition, "|") {
			alternative := parseComparison(text, table)
			if slices.ContainsFunc(v.values[alternative.key], alternative.holdsFor) {
				holds = true
			}
			failures = append(failures, alternative.describeFailure())
		}
		if !holds {
			return strings.Join(failures, ", and ")
		}
	}
	return ""
}

// A comparison is one alternative of a tag "when", such as "model!=ideal".
type comparison struct {
	key     string // in full, such as "route.model"
	value   string
	negated bool
}

// parseComparison reads "key=value" or "key!=value". A key with no dot is in the given table.
func parseComparison(text, table string) comparison {
	key, value, _ := strings.Cut(text, "=")
	key, negated := strings.CutSuffix(key, "!")
	if table != "" && !strings.Contains(key, ".") {
		key = table + "." + key
	}
	return comparison{key: key, value: value, negated: negated}
}

// holdsFor reports whether the comparison is true while its key has a value.
func (c comparison) holdsFor(value string) bool {
	return strings.EqualFold(value, c.value) != c.negated
}

// describeFailure states the opposite of the comparison, as in "route.model is ideal".
func (c comparison) describeFailure() string {
	if c.negated {
		return c.key + " is " + c.value
	}
	return c.key + " is not " + c.value
}

// checkRecordings warns of files in the folder of traffic.recordings that could not be used.
func (v *scenarioReview) checkRecordings() {
	folder, _ := v.scenario.trafficSpeech() // the scenario is valid
	if folder.Skipped > 0 {
		v.warn("traffic.recordings", "leaves out %d of its files, such as %v", folder.Skipped, folder.Reason)
	}
}

// checkOwnCanceller warns if the end that sends one way has a canceller of the user's that its key for echo
// control never switches in, or that adds delay.
func (v *scenarioReview) checkOwnCanceller(way engine.Way, key string) {
	if v.resolved.OpenCanceller[way] == nil {
		return
	}
	if !slices.Contains(v.values[key], "canceller") {
		v.warn(key, `is never "canceller", so your own is not used`)
	}
	if v.resolved.CancellerAddsDelay(way) {
		v.warn(key, "adds 10 ms to what that end sends: "+
			"the route's delay is too short to hide the packet of your own canceller")
	}
}

// checkLastStation warns of a through station after the last of the user's own sections.
func (v *scenarioReview) checkLastStation() {
	sections := v.scenario.Sections
	if len(sections) == 0 {
		return
	}
	station := sections[len(sections)-1].Station
	if station != none && station != channelStation {
		v.warn("section.station", "has no effect in the last section, which ends at B's terminal")
	}
}

// checkChannels warns if the parties of a call do not have their channel from end to end, or not to themselves.
func (v *scenarioReview) checkChannels() {
	for index, call := range v.resolved.Calls {
		key := "circuit.channel"
		if index > 0 {
			key = callKeyName(index, "channel")
		}
		// With faulty through filters, the leak is what the user wants to hear.
		if v.resolved.dropsChannel(call.Channel) && v.scenario.Route.Through != filters.Faulty {
			v.warn(key, "is in a block that a station drops, so A and B hear only what the through filters let by")
		}
		if engine.InService(v.resolved.Services, call.Channel) {
			v.warn(key, "is in the band of a service, so B hears that too")
		}
	}
}
