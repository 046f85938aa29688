package call

import (
	"math"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/level"
)

// When the echoes have ended. These are design values.
const (
	// ringingMs is added to the round trip, for the filters and the subscribers' lines.
	ringingMs = 50
	// minDecayDB in a round trip tells an echo from the noise, and from singing.
	minDecayDB = 1
	// inaudibleLevel ends the call even if the level is still falling.
	inaudibleLevel level.DBm0 = -90
)

// An EchoTail decides when the echoes have died away, once the input has ended.
//
// It cuts time into segments of one round trip, so that each holds one repeat of every echo, and
// measures the power that the two parties hear in each. While echoes remain, each segment is
// quieter than the one before. The first that is not holds only noise, or steady singing.
type EchoTail struct {
	segmentFrames int
	previous      level.DBm0 // the level of the last complete segment

	// The segment that is not yet complete.
	frames int
	energy float64
}

// NewEchoTail returns the tail of a call that has a delay.
func NewEchoTail(oneWayMs float64) *EchoTail {
	segmentMs := 2*oneWayMs + ringingMs
	return &EchoTail{
		segmentFrames: int(segmentMs * channel.RateHz / 1000),
		previous:      level.DBm0(math.Inf(1)), // so that the first segment counts as a fall
	}
}

// HasDecayed takes the next chunk of what the parties heard, and reports whether the echoes have ended.
func (t *EchoTail) HasDecayed(heardA, heardB []float32) bool {
	t.addEnergy(heardA)
	t.addEnergy(heardB)
	t.frames += len(heardA)
	if t.frames < t.segmentFrames {
		return false
	}

	present := level.Voice.Level(t.energy / float64(t.frames))
	stillFalling := present > inaudibleLevel && present < t.previous-minDecayDB

	t.previous = present
	t.frames = 0
	t.energy = 0
	return !stillFalling
}

func (t *EchoTail) addEnergy(samples []float32) {
	for _, sample := range samples {
		t.energy += float64(sample) * float64(sample)
	}
}
