// Package servo is the control loop that the line's regulators and the terminal's share.
package servo

import "math"

// A State is what a regulator makes of its pilot.
type State string

// The states of a pilot. All but the first are alarms.
const (
	Normal State = "normal"
	High   State = "high"
	Low    State = "low"
	Lost   State = "lost"
)

// A Loop sets a gain from readings of a pilot. It is
// of the first order, so that any number in tandem settle without a growing
// oscillation (G.214). Set its exported fields before the first Update.
type Loop struct {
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
	recentDB        float64 // the mean of the latest readings
	memoryDB        float64 // the mean of the latest gains
	state, reported State
}

// These are design values.
const (
	// lostMarginDB is how far below its range a pilot counts as lost.
	lostMarginDB = 10
	// alarmHysteresisDB keeps a pilot at the edge of a state from chattering.
	alarmHysteresisDB = 0.5
	// A reading that is suddenDB from the recent mean is not acted on. That mean moves
	// recentSpeed times as fast as the gain.
	suddenDB, recentSpeed = 2.5, 8
)

// Update takes the level of the pilot before the regulator's own gain, against its
// nominal level. The gain holds while the pilot is lost, and also through a sudden
// change until the new level has lasted. Otherwise each regulator would chase a failing
// pilot a little way, and a line has hundreds.
func (r *Loop) Update(pilotDB float64) {
	lostDB := -r.RangeDB - lostMarginDB
	if floorDB := lostDB - suddenDB - alarmHysteresisDB; !(pilotDB > floorDB) {
		pilotDB = floorDB
	}
	pilotDB = min(pilotDB, -lostDB)

	rate, settling := r.Rate, r.readings < max(r.Settling, 1)
	if settling {
		r.readings++
		r.recentDB += (pilotDB - r.recentDB) / float64(r.readings)
		if r.Settling > 0 {
			rate = max(rate, 1/float64(r.readings))
		}
	} else {
		r.recentDB += min(recentSpeed*rate, 1) * (pilotDB - r.recentDB)
	}
	if !settling && pilotDB < lostDB {
		r.GainDB = r.memoryDB // gives back what it gained as the pilot began to fail
	}
	if !settling && math.Abs(pilotDB-r.recentDB) > suddenDB {
		return
	}
	if r.judge(lostDB); r.state != Lost && pilotDB > lostDB {
		r.GainDB = max(-r.RangeDB, min(r.GainDB-rate*(pilotDB+r.GainDB), r.RangeDB))
	}
	if r.memoryDB += min(recentSpeed*rate, 1) * (r.GainDB - r.memoryDB); settling {
		r.memoryDB = r.GainDB
	}
}

func (r *Loop) judge(lostDB float64) {
	edgeDB := r.RangeDB
	switch r.state {
	case High, Low:
		edgeDB -= alarmHysteresisDB
	case Lost:
		lostDB += alarmHysteresisDB
	}
	switch {
	case r.recentDB < lostDB:
		r.state = Lost
	case r.recentDB > edgeDB:
		r.state = High
	case r.recentDB < -edgeDB:
		r.state = Low
	default:
		r.state = Normal
	}
}

// Release takes the place of Update while the regulator is switched off: the gain glides to zero.
func (r *Loop) Release() {
	r.state, r.Settling, r.readings = Normal, 0, 0
	if r.GainDB -= r.Rate * r.GainDB; math.Abs(r.GainDB) < 1e-6 {
		r.GainDB = 0
	}
}

// Changed returns the state, and reports whether it has changed since the last call.
func (r *Loop) Changed() (state State, changed bool) {
	changed = r.state != r.reported && (r.reported != "" || r.state != Normal)
	r.reported = r.state
	return r.state, changed
}
