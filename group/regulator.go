package group

import "math"

// A PilotState is what a regulator makes of its pilot.
type PilotState string

// The states of a pilot. All but the first are alarms.
const (
	PilotNormal PilotState = "normal"
	PilotHigh   PilotState = "high"
	PilotLow    PilotState = "low"
	PilotLost   PilotState = "lost"
)

// An Alarm reports that a regulator's pilot has changed state.
type Alarm struct {
	Regulator string     `json:"regulator"`
	State     PilotState `json:"state"`
}

// A Regulator is the control loop that sets a gain from readings of a pilot. It is
// of the first order, so that any number in tandem settle without a growing
// oscillation (G.214). Set its exported fields before the first Update.
type Regulator struct {
	Name string
	// RangeDB bounds the gain either way. A pilot further off than that raises an alarm.
	RangeDB float64
	// Rate is the share of the error that one update removes.
	Rate float64
	// Settling is the number of first readings that it averages instead, so as to start settled.
	Settling int
	// GainDB is the correction in force.
	GainDB float64

	readings        int
	state, reported PilotState
}

const (
	// lostMarginDB is how far below its range a pilot counts as lost, a design value.
	lostMarginDB = 10
	// alarmHysteresisDB keeps a pilot at the edge of the range from chattering.
	alarmHysteresisDB = 0.5
)

// Update takes the level of the pilot before the regulator's own gain, against its
// nominal level. While the pilot is lost the gain holds.
func (r *Regulator) Update(pilotDB float64) {
	edgeDB := r.RangeDB
	if r.state == PilotHigh || r.state == PilotLow {
		edgeDB -= alarmHysteresisDB
	}
	switch {
	case !(pilotDB > -r.RangeDB-lostMarginDB):
		r.state = PilotLost
		return
	case pilotDB > edgeDB:
		r.state = PilotHigh
	case pilotDB < -edgeDB:
		r.state = PilotLow
	default:
		r.state = PilotNormal
	}
	rate := r.Rate
	if r.readings < r.Settling {
		r.readings++
		rate = max(rate, 1/float64(r.readings))
	}
	r.GainDB = max(-r.RangeDB, min(r.GainDB-rate*(pilotDB+r.GainDB), r.RangeDB))
}

// Release takes the place of Update while the regulator is switched off: the gain glides to zero.
func (r *Regulator) Release() {
	r.state, r.Settling = PilotNormal, 0
	if r.GainDB -= r.Rate * r.GainDB; math.Abs(r.GainDB) < 1e-6 {
		r.GainDB = 0
	}
}

// Alarms appends an alarm if the state has changed since the last call.
func (r *Regulator) Alarms(dst []Alarm) []Alarm {
	if r.state != r.reported && (r.reported != "" || r.state != PilotNormal) {
		dst = append(dst, Alarm{r.Name, r.state})
	}
	r.reported = r.state
	return dst
}
