package measure

import (
	"strings"
	"testing"
)

// No key makes the regulators overshoot, so that fault is planted in the readings.
func TestAPilotThatOvershootsFailsG214(t *testing.T) {
	for want, levelsDB := range map[string][]float64{"": {-10, -8.1, -9, -9.8}, "after a step": {-10, -8.1, -12.2, -9.8}, "is left": {-10, -8.1, -11, -9}} {
		var r Report
		if r.judgePilotStep(levelsDB); len(r.Failures()) != min(len(want), 1) || want != "" && !strings.Contains(r.Err().Error(), want) {
			t.Errorf("%v gives %v", levelsDB, r.Err())
		}
	}
}
