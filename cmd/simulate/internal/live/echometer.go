package live

import (
	"math"

	"github.com/longlines-fdm/longlines/level"
)

// These are design values.
const (
	// minReceiveDBm0 is the level at an end's receive point above which the far party is talking.
	minReceiveDBm0 = -40
	// maxOwnSpeechDBm0 is the level below which the end's own party is silent.
	maxOwnSpeechDBm0 = -50
	// echoHangoverReadings is how long that party must have been silent before the echo is read: 0.2 s,
	// for echo control to have gone back from double talk.
	echoHangoverReadings = 4
	// echoTimeConstantReadings is the time of talking over which the echo is averaged: 0.5 s.
	echoTimeConstantReadings = 10
	// maxEchoRemovedDB is the most that the meter shows. Beyond it, what is left of a faint echo would lie
	// below the level meters' floor.
	maxEchoRemovedDB = 50
)

// An EchoReading says what the echo control at one end removes.
type EchoReading struct {
	// Control is the end's key echo_control.
	Control string `json:"control"`
	// IsRead is false until there has been an echo to measure.
	IsRead bool `json:"is_read"`
	// RemovedDB is the level of the echo before the echo control, less that after it. If IsBound, the true
	// figure is greater.
	RemovedDB float64 `json:"removed_db"`
	IsBound   bool    `json:"is_bound"`
}

// An echoMeter measures the echo return loss enhancement at one end: the ratio of the power that its hybrid
// sends to the power that leaves its echo control. It averages both only in single talk, while the far party
// talks and the end's own does not, since only then is the signal echo.
type echoMeter struct {
	// silentReadings counts the readings since the end's own party spoke.
	silentReadings int
	// before and after are exponential means of the two powers. They start from zero together, so their
	// ratio needs no time to settle.
	before float64
	after  float64
}

// add takes one reading of the end's levels, and of the level that its hybrid sends.
func (m *echoMeter) add(levels Levels, hybridDBm0 float64) {
	m.silentReadings++
	if levels.Spoken > maxOwnSpeechDBm0 {
		m.silentReadings = 0
	}
	isSingleTalk := m.silentReadings > echoHangoverReadings && levels.Receive > minReceiveDBm0
	if !isSingleTalk || hybridDBm0 <= floorDBm0 {
		return
	}
	m.before += (level.PowerRatio(hybridDBm0) - m.before) / echoTimeConstantReadings
	m.after += (level.PowerRatio(levels.Send) - m.after) / echoTimeConstantReadings
}

// read returns the reading so far, without its Control.
func (m *echoMeter) read() EchoReading {
	if m.before == 0 {
		return EchoReading{}
	}
	removedDB := 10 * math.Log10(m.before/m.after)
	return EchoReading{IsRead: true, RemovedDB: min(removedDB, maxEchoRemovedDB), IsBound: removedDB > maxEchoRemovedDB}
}
