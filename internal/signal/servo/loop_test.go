package servo_test

import (
	"math"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/internal/signal/servo"
)

// feedRegulator gives a regulator one reading many times, and returns the states that it reports.
func feedRegulator(r *servo.Loop, pilotDB float64, readings int) (states []servo.State) {
	for range readings {
		r.Update(pilotDB)
		if state, changed := r.Changed(); changed {
			states = append(states, state)
		}
	}
	return states
}

func TestRegulatorFollowsHoldsAndAlarms(t *testing.T) {
	r := &servo.Loop{RangeDB: 4, Rate: 0.01, Settling: 2}
	for _, step := range []struct {
		what     string
		pilotDB  float64
		readings int
		gainDB   float64
		alarm    servo.State
	}{
		{"starts settled", -1, 2, 1, ""},
		{"moves 1-1/e of the way in a time constant", 1, 100, -1 + 2/math.E, ""},
		{"settles", 1, 900, -1, ""},
		{"ignores a spike", 30, 1, -1, ""},
		{"holds a lost pilot", math.Inf(-1), 500, -1, servo.Lost},
		{"holds through NaN", math.NaN(), 5, -1, ""},
		{"recovers", 1, 100, -1, servo.Normal},
		{"stops at its range", -6, 1000, 4, servo.Low},
		{"keeps the alarm just inside it", -3.8, 1000, 3.8, ""},
		{"clears", -3, 1000, 3, servo.Normal},
		{"stops at the other end", math.Inf(1), 1000, -4, servo.High},
	} {
		var want []servo.State
		if step.alarm != "" {
			want = append(want, step.alarm)
		}
		if got := feedRegulator(r, step.pilotDB, step.readings); !slices.Equal(got, want) || !(math.Abs(r.GainDB-step.gainDB) < 0.01) {
			t.Errorf("%s: gain %.3f dB and alarms %v, want %.3f dB and %v", step.what, r.GainDB, got, step.gainDB, want)
		}
	}
	for range 2000 {
		r.Release()
	}
	if r.GainDB != 0 {
		t.Errorf("a released regulator keeps %g dB", r.GainDB)
	}
}
