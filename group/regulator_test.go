package group_test

import (
	"math"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/group"
)

// feedRegulator gives a regulator one reading many times, and returns the states that it reports.
func feedRegulator(r *group.Regulator, pilotDB float64, readings int) (states []group.PilotState) {
	for range readings {
		r.Update(pilotDB)
		for _, alarm := range r.Alarms(nil) {
			states = append(states, alarm.State)
		}
	}
	return states
}

func TestRegulatorFollowsHoldsAndAlarms(t *testing.T) {
	r := &group.Regulator{RangeDB: 4, Rate: 0.01, Settling: 2}
	for _, step := range []struct {
		what     string
		pilotDB  float64
		readings int
		gainDB   float64
		alarm    group.PilotState
	}{
		{"starts settled", -1, 2, 1, ""},
		{"moves 1-1/e of the way in a time constant", 1, 100, -1 + 2/math.E, ""},
		{"settles", 1, 900, -1, ""},
		{"ignores a spike", 30, 1, -1, ""},
		{"holds a lost pilot", math.Inf(-1), 500, -1, group.PilotLost},
		{"holds through NaN", math.NaN(), 5, -1, ""},
		{"recovers", 1, 100, -1, group.PilotNormal},
		{"stops at its range", -6, 1000, 4, group.PilotLow},
		{"keeps the alarm just inside it", -3.8, 1000, 3.8, ""},
		{"clears", -3, 1000, 3, group.PilotNormal},
		{"stops at the other end", math.Inf(1), 1000, -4, group.PilotHigh},
	} {
		var want []group.PilotState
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
