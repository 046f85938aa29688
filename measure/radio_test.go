package measure_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/measure"
)

func radioScenario(t *testing.T, text string) longlines.Scenario {
	t.Helper()
	s, err := longlines.Parse([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// radioFailures returns the clauses that a scenario fails.
func radioFailures(t *testing.T, text string, kinds ...string) (clauses []string) {
	t.Helper()
	report, err := measure.Check(t.Context(), radioScenario(t, text), measure.Options{Threads: 1, Seconds: 1}, kinds...)
	if err != nil || len(report.Results) == 0 {
		t.Fatalf("%d results: %v", len(report.Results), err)
	}
	for _, r := range report.Results {
		t.Log(r)
		if !r.Pass {
			clauses = append(clauses, r.Clause)
		}
	}
	return slices.Compact(clauses)
}

type radioFault struct{ system, kind, keys, fails string }

func (f radioFault) run(t *testing.T) {
	t.Run(f.system+" "+f.keys, func(t *testing.T) {
		got := strings.Join(radioFailures(t, fmt.Sprintf("system = %q\n%s", f.system, f.keys), f.kind), "; ")
		if got != f.fails {
			t.Errorf("it fails %q, want %q", got, f.fails)
		}
	})
}

const radioDullFilter = `terminal = { filter = "fir", shape = "band-pass", coefficients = "0.28 0.55 0.28" }`

func TestRadioChecksFindTheirFaults(t *testing.T) {
	for _, f := range []radioFault{
		{"g423-24a", "baseband", "", ""},
		{"g423-24a", "baseband", "route.regulation = false\nfaults.loss_db = 3", "G.423 §5.2"},
		{"g451", "hf", "", ""},
		{"g451", "hf", "route.drive_db = -14\nb.echo_control = \"none\"\nfaults.fade_db = 6", "G.451 §2.5; G.451 §2.3; G.451 §2.4"},
		{"g451", "hf", "route.model = \"ideal\"\n" + radioDullFilter, "G.451 §2.1; G.451 §2.2"},
		{"g473", "maritime", "", ""},
		{"g473", "maritime", "circuit.compandor = false\ncircuit.loss_db = -0.5\na.echo_control = \"none\"\n" + radioDullFilter, "G.473 §6.4; G.473 §6.2; G.473 §4.2; G.473 §6.6; G.473 §6.7"},
	} {
		f.run(t)
	}
}

// The objectives are ceilings, and a line that never faded would pass: the month must come near them.
func TestRadioMonthComesNearItsObjectives(t *testing.T) {
	report, err := measure.Check(t.Context(), radioScenario(t, `system = "g423-60a"`), measure.Options{Threads: 1}, "fading")
	if err != nil || report.Err() != nil {
		t.Fatal(err, report.Err())
	}
	for i, leastShare := range map[int]float64{0: 0.6, 1: 0.25, 2: 0.25, 5: 0.25} {
		r := report.Results[i]
		t.Log(r)
		if r.Measured < leastShare*r.Value {
			t.Error("which is far from it")
		}
	}
}

const radioThenCable = `system = "g423-300a"
[[section]]
length_km = 280
[[section]]
length_km = 100
system = "g341-a"
[[section]]
length_km = 100
`

func TestRadioJoinsCable(t *testing.T) {
	report, err := measure.Check(t.Context(), radioScenario(t, radioThenCable), measure.Options{Threads: 1}, "baseband")
	if err != nil || report.Err() != nil || !slices.ContainsFunc(report.Results, func(r measure.Result) bool { return r.Clause == "G.423 §3.1" }) {
		t.Errorf("%v: %v", report.Results, err)
	}
	t.Log(report.Results)

	// A pilot that is sent low stays low along radio, and is renewed at a joint.
	for text, wantDB := range map[string]float64{radioThenCable: 0, `system = "g423-300a"`: -6} {
		s := radioScenario(t, text)
		s.Route.Regulation, s.Faults.LinePilotDB = false, -6
		pilots, err := measure.Pilots(t.Context(), s, measure.Options{Threads: 1})
		i := slices.IndexFunc(pilots, func(p measure.PilotLevel) bool { return p.FrequencyHz == 1364e3 && p.Point == "received" })
		if err != nil || i < 0 || math.Abs(pilots[i].ErrorDB-wantDB) > 0.2 {
			t.Errorf("want the line pilot %g dB out: %v, %v", wantDB, pilots, err)
		}
	}
}

func TestRadioDelays(t *testing.T) {
	const terminalsMs = 7 // at most
	for system, pathMs := range map[string]float64{"g423-24a": 2500 / 299.79, "g451": 1.05 * 5500 / 299.79, "g473": 2 * 39000 / 299.79} {
		s := radioScenario(t, fmt.Sprintf("system = %q\nroute.fading = false", system))
		responses, err := measure.Response(t.Context(), s, measure.Route, measure.Options{Threads: 1})
		if err != nil {
			t.Fatal(err)
		}
		ms := responses[0].At(1000).DelayMs
		t.Logf("%s takes %.2f ms", system, ms)
		if ms < pathMs || ms > pathMs+terminalsMs {
			t.Errorf("its path alone takes %.2f ms", pathMs)
		}
	}
}

func TestRadiotelephoneDefaultsYieldToTheUser(t *testing.T) {
	s := radioScenario(t, "system = \"G473\"\n[b]\necho_control = \"canceller\"")
	if !s.Circuit.Compandor || s.A.EchoControl != "suppressor" || s.B.EchoControl != "canceller" {
		t.Errorf("compandor %v, echo control %s and %s", s.Circuit.Compandor, s.A.EchoControl, s.B.EchoControl)
	}
}
