//go:build acceptance

package engine_test

import (
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/measure/budget"
	"github.com/longlines-fdm/longlines/scenarios"
)

func TestTheBudgetAgreesWithSignalsInEveryLinearBuiltIn(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes half a minute")
	}
	for _, name := range scenarios.Names() {
		t.Run(name, func(t *testing.T) {
			s := endsScenario(t, name, "")
			s.Talkers = nil // who are heard, but are not noise
			plan, err := budget.Draw(s)
			if err != nil {
				t.Fatal(err)
			}
			unsteady := slices.DeleteFunc(plan.Omitted, func(thing string) bool { return thing == "frequency offset" })
			if len(unsteady) > 0 || plan.Loop.MarginDB <= 0 || plan.B.EchoControlDB > 0 {
				t.Skipf("not linear and steady: %v, margin %.1f dB, echo control %g dB", unsteady, plan.Loop.MarginDB, plan.B.EchoControlDB)
			}
			endsCompare(t, s, 4)
		})
	}
}
