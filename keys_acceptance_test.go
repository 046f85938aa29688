//go:build acceptance

package longlines_test

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/testsignals"
)

// otherValue returns a value that a key does not have yet.
func otherValue(k keys.Key) string {
	chosen := map[string]string{
		"definition": "like = 'group'", "other_system": "", "channel": "last", "tandem": "2", "mains_hz": "60", "coefficients": "1 0.1",
		"filter": "typical", "port": "900", "balance": "900", "set_balance": "900", "set": "900", "cable": "0.4mm",
		"carrier_leak_dbm0": "-30", "impulses_per_minute": "60000", "temperature_c": "30", "limit_dbm0": "0",
		"echo_path": "0 0.3", "line_pilots_khz": "308", "broadcast_khz": "10", "speech_dbm0": "-20",
	}
	if value, found := chosen[k.Name[strings.LastIndex(k.Name, ".")+1:]]; found {
		return value
	}
	words := append(strings.Fields(k.Tag.Get("oneof")), map[string]string{"true": "false", "false": "true", "off": "30"}[k.Text()])
	x, _ := strconv.ParseFloat(k.Text(), 64)
	if k.Name == "route.length_km" {
		x += 100
	}
	return cmp.Or(words[slices.IndexFunc(words, func(w string) bool { return w != k.Text() })], fmt.Sprint(x+1))
}

// briefCall returns what both parties hear when A speaks loudly, and B joins in.
func briefCall(s longlines.Scenario, seconds float64) ([]float32, error) {
	openSpeech := func(int) (longlines.Source, error) { return longlines.BuiltInVoice("builtin:clicks") }
	simulator, err := longlines.New(s, longlines.Options{Threads: 1, OpenSpeech: openSpeech})
	if err != nil {
		return nil, err
	}
	defer simulator.Close()
	seconds += 2 * simulator.OneWayMs() / 1000
	a, b := testsignals.Record(testsignals.G227(-3, 1), seconds), testsignals.Record(testsignals.G227(-10, 2), seconds)
	clear(a[len(a)/2:])
	clear(b[:len(b)/6])
	heard := make([]float32, 2*len(a))
	return heard, simulator.Process(heard[:len(a)], heard[len(a):], a, b)
}

func TestEachKeyActsOrIsNamedOnEachMedium(t *testing.T) {
	smallest, fewest := map[line.Medium]line.System{}, map[line.Medium]int{}
	for _, s := range line.Systems() {
		plan, err := s.Plan()
		must(t, err)
		if n := len(plan.Channels()); n < cmp.Or(fewest[s.Medium], n+1) {
			smallest[s.Medium], fewest[s.Medium] = s, n
		}
	}
	for medium, system := range smallest {
		t.Run(string(medium), func(t *testing.T) {
			t.Parallel()
			plain := longlines.Default()
			must(t, plain.Set("system", system.Name))
			if medium.Has(line.TraitCable) {
				plain.Route.LengthKm = 400 // which has few repeaters
			}
			tryEachKey(t, plain)
			// Some keys act only with others.
			busy := plain
			for _, setting := range strings.Fields("a.echo_control=canceller b.termination=four-wire circuit.signal_ab=true circuit.signalling=low " +
				"faults.impulses_per_minute=30000 faults.induction_mv=1 route.model=ideal terminal.filter=elliptic") {
				key, value, _ := strings.Cut(setting, "=")
				if next := busy; next.Set(key, value) == nil && next.Validate() == nil {
					busy = next
				}
			}
			tryEachKey(t, busy)
		})
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func tryEachKey(t *testing.T, base longlines.Scenario) {
	calls := map[float64][]float32{}
	warnsOf := func(s longlines.Scenario, key string) bool {
		return slices.ContainsFunc(s.Warnings(), func(w longlines.Warning) bool { return w.Key == key })
	}
	for _, k := range keys.Of("", &base) {
		if slices.Contains([]string{"version", "title", "listen", "ear", "system", "terminal.file", "traffic.recordings"}, k.Name) {
			continue // the first four are not settings, and the last two name files
		}
		s, value := base, cmp.Or(otherValue(k), base.System)
		must(t, s.Set(k.Name, value))
		seconds := 0.1
		if base.A.EchoControl == "canceller" && slices.Contains([]string{"a.echo_control", "a.nlp", "a.comfort_noise", "a.tail_ms"}, k.Name) {
			seconds = 1.5 // for it to learn the path
		}
		if calls[seconds] == nil {
			heard, err := briefCall(base, seconds)
			must(t, err)
			calls[seconds] = heard
		}
		after, err := briefCall(s, seconds)
		same := slices.EqualFunc(calls[seconds], after, func(x, y float32) bool { return max(x-y, y-x) < 1e-9 })
		// A key that is set back to its default is spoken for by the warning that it had.
		switch warned := warnsOf(s, k.Name) || warnsOf(base, k.Name); {
		case err != nil:
			if _, name, _ := strings.Cut(k.Name, "."); !strings.Contains(err.Error(), strings.Split(name, "_")[0]) {
				t.Errorf("%s = %s is refused without its name: %v", k.Name, value, err)
			}
		case same && !warned:
			t.Errorf("%s = %s does nothing on %s, and no warning says so", k.Name, value, base.System)
		case !same && warned:
			t.Errorf("%s = %s acts on %s, but is warned of: %v", k.Name, value, base.System, s.Warnings())
		}
	}
}
