//go:build acceptance

package scenarios_test

import (
	"encoding/json"
	"errors"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/scenarios"
)

func TestEveryScenarioRunsWithNoVoicesSupplied(t *testing.T) {
	for _, name := range scenarios.Names() {
		text, _ := scenarios.Text(name)
		s, err := longlines.Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		sim, err := longlines.New(s, longlines.Options{})
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		if err := errors.Join(sim.Process(nil, make([]float32, 80), nil, nil), sim.Close()); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		conditions, err := s.Conditions()
		if _, errJSON := json.Marshal(conditions); err != nil || errJSON != nil {
			t.Errorf("%s: its conditions give %v and %v", name, err, errJSON)
		}
	}
}
