package measure_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/measure"
)

// failedTests returns the numbers of the tests of G.168 that a scenario's canceller fails.
func failedTests(t *testing.T, s longlines.Scenario) string {
	r, err := measure.Check(t.Context(), s, measure.Options{}, "canceller")
	if err != nil || len(r.Results) < 22 || len(r.Curves) < 20 {
		t.Fatalf("%d results and %d curves: %v", len(r.Results), len(r.Curves), err)
	}
	var tests []string
	for _, f := range r.Failures() {
		tests = append(tests, strings.TrimPrefix(f.Clause, "G.168 test "))
	}
	slices.Sort(tests)
	return strings.Join(slices.Compact(tests), " ")
}
