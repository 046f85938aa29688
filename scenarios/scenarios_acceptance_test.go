//go:build acceptance

package scenarios_test

import (
	"errors"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/scenarios"
)

func TestEveryScenarioFitsEverySystemWithRoomForIt(t *testing.T) {
	for _, name := range scenarios.Names() {
		text, _ := scenarios.Text(name)
		own, _ := longlines.Parse(text)
		if warnings := own.Warnings(); warnings != nil {
			t.Errorf("%s gives %v", name, warnings)
		}
		for _, system := range line.Systems() {
			plan, _ := system.Plan()
			if n := len(plan.Channels()); n > 600 || n < map[string]int{"adjacent-channel": 2, "edge-channel": 12, "leaky-station": 180, "neighbours": 12}[name] {
				continue // too slow, or too small
			}
			s := own
			if err := errors.Join(s.Set("system", system.Name), s.Validate()); err != nil {
				t.Errorf("%s on %s: %v", name, system.Name, err)
			}
		}
	}
}
