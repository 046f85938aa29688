// Package servo is the control loop that the line's regulators and the terminal's share.
//
// A pilot is a tone that is sent at a known level. A regulator reads what arrives of it, and sets its own gain to
// bring that back to nominal, which corrects every channel beside it too. A [Loop] is the part that decides the
// gain. It also raises an alarm when the pilot is out of range, and holds the gain when the pilot fails.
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

// A Loop sets a gain from readings of a pilot. Without a lag it is of the first order, so that any number in tandem
// settle without a growing oscillation (G.214). Set its exported fields before the first Update.
type Loop struct {
	// Name says which regulator this is, in an alarm.
	Name string
	// RangeDB bounds the gain either way. A pilot further off than that raises an alarm.
	RangeDB float64
	// Rate is the share of the error that one update removes.
	Rate float64
	// LagUpdates is the time constant of a first-order lag inside the loop, such as a thermistor's. Zero is none. With
	// one, the loop amplifies some fluctuations of the pilot, and a chain of loops overshoots.
	LagUpdates float64
	// Settling is the number of first readings that it averages instead, so as to start settled.
	Settling int
	// GainDB is the correction in force.
	GainDB float64

	readings      int     // so far, counted only while it settles
	meanPilotDB   float64 // an exponential average of the latest readings
	meanGainDB    float64 // the same of the latest gains
	laggedErrorDB float64 // the output of the lag
	state         State
	reportedState State // by the last call to Changed
}

// These are design values.
const (
	// lostMarginDB is how far below its range a pilot counts as lost.
	lostMarginDB = 10
	// alarmHysteresisDB keeps a pilot at the edge of a state from chattering.
	alarmHysteresisDB = 0.5
	// suddenChangeDB is how far a reading may be from the mean of the latest, and still be acted on.
	suddenChangeDB = 2.5
	// averagingSpeed is how many times as fast as the gain the two means move.
	averagingSpeed = 8
	// negligibleGainDB is where a gain or an error that is decaying becomes exactly zero.
	negligibleGainDB = 1e-6
)

// Update takes the level of the pilot before the regulator's own gain, against its
// nominal level. The gain holds while the pilot is lost, and also through a sudden
// change until the new level has lasted. Otherwise each regulator would chase a failing
// pilot a little way, and a line has hundreds.
func (l *Loop) Update(pilotDB float64) {
	pilotDB = l.clampReading(pilotDB)
	if l.readings < max(l.Settling, 1) {
		l.settle(pilotDB)
		return
	}

	averagingRate := min(averagingSpeed*l.Rate, 1)
	l.meanPilotDB += averagingRate * (pilotDB - l.meanPilotDB)
	if pilotDB < l.lostDB() {
		l.GainDB = l.meanGainDB // gives back what it gained as the pilot began to fail
	}
	if math.Abs(pilotDB-l.meanPilotDB) > suddenChangeDB {
		return
	}
	l.updateState()
	l.regulate(pilotDB, l.Rate)
	l.meanGainDB += averagingRate * (l.GainDB - l.meanGainDB)
}

// lostDB returns the level below which the pilot counts as lost.
func (l *Loop) lostDB() float64 { return -l.RangeDB - lostMarginDB }

// clampReading bounds a reading, so that silence or a burst does not throw the mean far off. The floor is just
// low enough for the mean to show a lost pilot by the time that it has caught up. NaN counts as the floor.
func (l *Loop) clampReading(pilotDB float64) float64 {
	floorDB := l.lostDB() - suddenChangeDB - alarmHysteresisDB
	if !(pilotDB > floorDB) {
		pilotDB = floorDB
	}
	return min(pilotDB, -l.lostDB())
}

// settle takes one of the first readings, which have no history to be judged against. The mean is their plain average.
// If Settling is set, the gain follows that average too, so that it is right from the start.
func (l *Loop) settle(pilotDB float64) {
	l.readings++
	l.meanPilotDB += (pilotDB - l.meanPilotDB) / float64(l.readings)

	rate := l.Rate
	if l.Settling > 0 {
		rate = max(rate, 1/float64(l.readings))
	}
	l.updateState()
	l.regulate(pilotDB, rate)
	l.meanGainDB = l.GainDB
}

// regulate is the integrator. It takes a share of the pilot's error, after the gain, off that gain, and keeps that
// within range. It does nothing while the pilot is lost.
func (l *Loop) regulate(pilotDB, rate float64) {
	if l.state != Lost && pilotDB > l.lostDB() {
		errorDB := l.lag(pilotDB + l.GainDB)
		correctedDB := l.GainDB - rate*errorDB
		l.GainDB = max(-l.RangeDB, min(correctedDB, l.RangeDB))
	}
}

// lag passes the pilot's error through one update of the loop's lag, if it has one.
func (l *Loop) lag(errorDB float64) float64 {
	if l.LagUpdates == 0 {
		return errorDB
	}
	l.laggedErrorDB += (errorDB - l.laggedErrorDB) / (1 + l.LagUpdates)
	if errorDB == 0 && math.Abs(l.laggedErrorDB) < negligibleGainDB {
		l.laggedErrorDB = 0
	}
	return l.laggedErrorDB
}

// updateState classes the mean of the latest readings. To end an alarm, that must come back a little past the
// threshold that raised it.
func (l *Loop) updateState() {
	alarmDB := l.RangeDB
	lostDB := l.lostDB()
	switch l.state {
	case High, Low:
		alarmDB -= alarmHysteresisDB
	case Lost:
		lostDB += alarmHysteresisDB
	}

	switch {
	case l.meanPilotDB < lostDB:
		l.state = Lost
	case l.meanPilotDB > alarmDB:
		l.state = High
	case l.meanPilotDB < -alarmDB:
		l.state = Low
	default:
		l.state = Normal
	}
}

// Release takes the place of Update while the regulator is switched off: any alarm ends, and the gain decays to zero.
// When Update is next called, the gain moves from there at its usual rate.
func (l *Loop) Release() {
	l.state = Normal
	l.Settling = 0
	l.readings = 0
	l.laggedErrorDB = 0

	l.GainDB -= l.Rate * l.GainDB
	if math.Abs(l.GainDB) < negligibleGainDB {
		l.GainDB = 0
	}
}

// Changed returns the state, and reports whether it has changed since the last call. To start as Normal is no change.
func (l *Loop) Changed() (state State, changed bool) {
	startedNormal := l.reportedState == "" && l.state == Normal
	changed = l.state != l.reportedState && !startedNormal
	l.reportedState = l.state
	return l.state, changed
}
