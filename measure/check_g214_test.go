package measure

import (
	"strings"
	"testing"
)

// No key makes the regulators overshoot, so that fault is planted in the readings.
func TestAPilotThatOvershootsFailsG214(t *testing.T) {
	var sound Report
	sound.judgePilotStep([]float64{-10, -8.1, -9, -9.8})
	if err := sound.Err(); err != nil {
		t.Errorf("a step that dies away gives %v", err)
	}

	for failure, levelsDB := range map[string][]float64{
		"after a step": {-10, -8.1, -12.2, -9.8},
		"is left":      {-10, -8.1, -11, -9},
	} {
		var r Report
		r.judgePilotStep(levelsDB)
		if len(r.Failures()) != 1 || !strings.Contains(r.Err().Error(), failure) {
			t.Errorf("%v gives %v", levelsDB, r.Err())
		}
	}
}
