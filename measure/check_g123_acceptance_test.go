//go:build acceptance

package measure_test

import (
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/measure"
)

func TestImpulsesPassOnlyOnFiveMinutes(t *testing.T) {
	for _, c := range []struct {
		settings string
		seconds  float64
		verdict  string
	}{
		{"", 1, "not established"},
		{"system=g325-1;route.length_km=20", 0.5, "not established"}, // which is checked each way
		{"faults.impulses_per_minute=300", 0, "fails"},
		{"faults.impulses_per_minute=0.4", 0, "passes"},
	} {
		options := measure.Options{Seconds: c.seconds, Threads: 1}
		var simulatedS float64
		options.Progress = func(seconds float64) { simulatedS += seconds }
		report := got(measure.Check(t.Context(), plant(t, c.settings), options, "impulses"))(t)

		var verdict string
		switch {
		case len(report.Results) == 0 && len(report.Skipped) == 1 && strings.Contains(report.Skipped[0].Reason, "cannot establish"):
			verdict = "not established"
		case len(report.Results) == 1 && !report.Results[0].Pass:
			verdict = "fails"
		case len(report.Results) == 1 && simulatedS >= 300:
			verdict = "passes"
		}
		if verdict != c.verdict {
			t.Errorf("%q for %g s: got %+v after %.0f s, want %q", c.settings, c.seconds, report, simulatedS, c.verdict)
		}
	}
}
