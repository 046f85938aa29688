package console

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"sort"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
	"github.com/longlines-fdm/longlines/line"
)

const (
	// noEffect follows the key in a warning that it is idle, and comes before the reason.
	noEffect = " has no effect: "
	// lengthKey is the one key that can be idle at some values and not at its default.
	lengthKey = "route.length_km"
	// maxLengthKm is the most that it allows.
	maxLengthKm = 25000
)

// idleKeys returns the reason why each key among some warnings has no effect.
func idleKeys(warnings []longlines.Warning) map[string]string {
	reasons := map[string]string{}
	for _, warning := range warnings {
		reason, isIdle := strings.CutPrefix(warning.Text, warning.Key+noEffect)
		if isIdle {
			reasons[warning.Key] = reason
		}
	}
	return reasons
}

// withoutIdleKeys returns the same call with no key set to no purpose, at the start or by an event, so
// that a command runs it without those warnings. It also returns why each key that it took out was idle.
//
// Taking one key out can leave another idle, so it goes round until there are no new ones.
func withoutIdleKeys(call longlines.Scenario) (longlines.Scenario, map[string]string) {
	defaults := live.Values(systemDefaults(call))
	takenOut := map[string]string{}
	for {
		idle := idleKeys(call.Warnings())
		for key := range takenOut {
			delete(idle, key)
		}
		if len(idle) == 0 {
			return call, takenOut
		}
		maps.Copy(takenOut, idle)

		for _, key := range slices.Sorted(maps.Keys(idle)) {
			call = withoutKey(call, key, defaults[key])
		}
	}
}

// withoutKey returns a call with an idle key at its default and in none of the events. If that is not
// valid, it returns the call as it was.
func withoutKey(call longlines.Scenario, key, defaultValue string) longlines.Scenario {
	if key == lengthKey && len(call.Sections) == 0 {
		return withLengthThatActs(call)
	}

	trial := call
	trial.Events = live.WithoutKeys(call.Events, []string{key})
	if trial.Set(key, defaultValue) != nil || trial.Validate() != nil {
		return call
	}
	return trial
}

// withLengthThatActs lengthens a radio path whose delay is hidden by that of the radio's own filters. The
// default length would change the call, so it takes the shortest that is not idle, found by bisection.
func withLengthThatActs(call longlines.Scenario) longlines.Scenario {
	call.Route.ExtraDelayMs = 0 // which is hidden too
	shortestKm := sort.Search(maxLengthKm, func(lengthKm int) bool {
		trial := call
		trial.Route.LengthKm = float64(lengthKm) + 0.5 // never the default, of which nothing is warned
		_, isIdle := idleKeys(trial.Warnings())[lengthKey]
		return !isIdle
	})
	call.Route.LengthKm = float64(shortestKm + 1)
	return call
}

// systemDefaults returns the scenario whose keys have the defaults of a call's system. A system of the
// user's has those of the catalogue's system that follows the same Recommendation on the same medium.
func systemDefaults(call longlines.Scenario) longlines.Scenario {
	defaults := longlines.Default()
	system, err := call.LineSystem()
	if err != nil {
		return defaults
	}
	for _, builtIn := range line.Systems() {
		if builtIn.Recommendation == system.Recommendation && builtIn.Medium == system.Medium {
			_ = defaults.Set("system", builtIn.Name) // The catalogue has it.
			break
		}
	}
	return defaults
}

// savedFile returns the text of the file that the listener saves, given a setup's call without its idle
// keys. It also returns a sentence for each thing that the call needs and that the file cannot supply.
func (s *server) savedFile(setup *live.Setup, call longlines.Scenario) (text string, missing []string) {
	if setup.Programme == s.Programme {
		call, missing = s.withFullPaths(call)
		missing = append(missing, ownCancellers(call)...)
	}

	var file strings.Builder
	for _, comment := range slices.Concat(missing, heldEvents(setup)) {
		fmt.Fprintf(&file, "# %s.\n", comment)
	}
	file.WriteString(call.TOML())
	return file.String(), missing
}

// withFullPaths returns a call that names each of its recordings by its absolute path, so that it finds
// them from any folder. It also returns a sentence for each recording that is not there.
func (s *server) withFullPaths(call longlines.Scenario) (_ longlines.Scenario, missing []string) {
	locate := func(key string, name *string) {
		if *name == "" || strings.HasPrefix(*name, voices.Prefix) || s.Locate == nil {
			return
		}
		*name = s.Locate(key, *name)
		if _, err := os.Stat(*name); err != nil {
			missing = append(missing, fmt.Sprintf("The recording %s of %s is missing", keys.Quote(*name), key))
		}
	}

	locate("traffic.recordings", &call.Traffic.Recordings)
	call.Services = slices.Clone(call.Services)
	for i := range call.Services {
		locate(fmt.Sprintf("service.%d.file", i+1), &call.Services[i].File)
	}
	call.Calls = slices.Clone(call.Calls)
	for i := range call.Calls {
		locate(fmt.Sprintf("call.%d.a_file", i+1), &call.Calls[i].AFile)
		locate(fmt.Sprintf("call.%d.b_file", i+1), &call.Calls[i].BFile)
	}
	call.Talkers = slices.Clone(call.Talkers)
	for i := range call.Talkers {
		talker := &call.Talkers[i]
		locate(fmt.Sprintf("talker.%d.file", i+1), &talker.File)
		if talker.Raw == "" && !strings.HasPrefix(talker.File, voices.Prefix) {
			talker.Raw = s.Raw.String()
		}
	}
	return call, missing
}

// ownCancellers returns a sentence for each end whose canceller is a program of the user's, which no file
// can name.
func ownCancellers(call longlines.Scenario) []string {
	const format = "The canceller at %s is your own program, which a file cannot name: give --echo-control-%s again"
	var sentences []string
	if call.A.Canceller != nil {
		sentences = append(sentences, fmt.Sprintf(format, "A", "a"))
	}
	if call.B.Canceller != nil {
		sentences = append(sentences, fmt.Sprintf(format, "B", "b"))
	}
	return sentences
}

// heldEvents returns a sentence for each change of an event that an edit of its key has left out.
func heldEvents(setup *live.Setup) []string {
	var sentences []string
	for _, event := range setup.Programme.Events() {
		for _, key := range slices.Sorted(maps.Keys(event.Set)) {
			if _, isHeld := setup.Edits[key]; isHeld {
				sentences = append(sentences, fmt.Sprintf("%s was set by hand, in place of its change to %s at %g s",
					key, keys.Quote(event.Set[key]), event.AtS))
			}
		}
	}
	return sentences
}
