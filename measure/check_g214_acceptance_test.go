//go:build acceptance

package measure_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/measure"
)

// A lag makes each regulator amplify the pilot's fluctuations a little, and a chain of them a great deal.
func TestRegulatorsWithALagOvershoot(t *testing.T) {
	const wire = "like = 'g322-12'\nrepeater.span_km = 6\n"
	for definition, missed := range map[string]string{
		"like = 'g341-a'\nrepeater.span_km = 10\nrepeater.regulator_lag_ms = 100": "after a step of 2 dB",
		wire + "repeater.regulator_lag_ms = 300":                                  "what is left of that step",
		wire:                                                                      "<nil>",
	} {
		s := plant(t, "route.model=exact")
		s.System, s.Definition = "custom", definition
		report := got(measure.Check(t.Context(), s, measure.Options{Direction: "ab", Threads: 1}, "regulation"))(t)
		if !strings.Contains(fmt.Sprint(report.Err()), missed) {
			t.Errorf("%q gives %v, want %s", definition, report.Err(), missed)
		}
	}
}
