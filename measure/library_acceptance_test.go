//go:build acceptance

package measure_test

import (
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/measure"
)

func TestConformanceChecksTheNamedSystems(t *testing.T) {
	reports := got(measure.Conformance(t.Context(), measure.Options{}, "group", "g361-2"))(t)
	has := func(r measure.SystemReport, kind string) bool {
		return slices.ContainsFunc(r.Results, func(r measure.Result) bool { return r.Kind == kind })
	}
	if len(reports) != 2 || !has(reports[0], "response") || has(reports[1], "response") || !has(reports[1], "noise") || reports[1].Err() != nil {
		t.Errorf("got %+v", reports)
	}
}
