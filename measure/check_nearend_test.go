package measure

import (
	"math"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
)

func checkerOf(t *testing.T, settings string, options Options) checker {
	t.Helper()
	s := longlines.Default()
	for setting := range strings.FieldsSeq(settings) {
		key, value, _ := strings.Cut(setting, "=")
		if err := s.Set(key, value); err != nil {
			t.Fatal(err)
		}
	}
	c, err := newChecker(t.Context(), s, options)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestNearEndRatiosAreThoseOfTheCoupling(t *testing.T) {
	for _, c := range []struct {
		settings        string
		wantDB, limitDB float64
	}{
		{"system=group route.go_to_return_db=45", 45, 47},
		{"system=group route.go_to_return_db=61 b.echo_control=suppressor", 61, 62},
		// Neither the stations nor the regulators may hide it.
		{"system=300 circuit.tandem=3 route.go_to_return_db=35", 35, 47},
		// With a band for each direction, nothing arrives at a frequency that is in use.
		{"system=g311-a route.go_to_return_db=46", bestRatioDB, 47},
		{"system=group", bestRatioDB, 47},
	} {
		checker := checkerOf(t, c.settings, Options{Threads: 1})
		if err := checker.terminalNearEndCrosstalk(); err != nil || len(checker.Results) != 2 {
			t.Fatal(c.settings, checker.Results, err)
		}
		for i, limitDB := range []float64{c.limitDB, 40} {
			r := checker.Results[i]
			if !(math.Abs(r.Measured-c.wantDB) < 0.3) || r.Value != limitDB || (r.Basis == FloorBound) != (c.wantDB == bestRatioDB) {
				t.Errorf("%s: %v, want %g dB", c.settings, r, c.wantDB)
			}
		}
	}
}

func TestEachPartOfTheCrosstalkCheckReportsProgress(t *testing.T) {
	for name, part := range map[string]checkFunc{
		"pilot beat":  (*checker).pilotBeatCrosstalk,
		"translating": (*checker).translatingCrosstalk,
	} {
		var simulatedS float64
		c := checkerOf(t, "system=300 route.length_km=6", Options{Progress: func(seconds float64) { simulatedS += seconds }})
		if err := part(&c); err != nil || simulatedS == 0 {
			t.Errorf("%s reports %g s: %v", name, simulatedS, err)
		}
	}
}
