package call

import (
	"math"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/level"
)

const (
	// ringingMs allows for the filters and the subscribers' lines.
	ringingMs = 50
	// leastFallDB in a round trip tells an echo from the noise, and from singing.
	leastFallDB            = 1
	inaudible   level.DBm0 = -90
)

// A tail listens after the input has ended. It cuts time into round trips, each of which
// holds one repeat of every echo, and waits for one that is no quieter than the last.
type tail struct {
	tripFrames, frames int
	energy             float64
	last               level.DBm0
}

func newTail(oneWayMs float64) *tail {
	return &tail{tripFrames: int((2*oneWayMs + ringingMs) * channel.RateHz / 1000), last: level.DBm0(math.Inf(1))}
}

// over takes what the parties heard next, and reports whether the echoes have ended.
func (t *tail) over(heard [2][]float32) bool {
	for _, ear := range heard {
		for _, sample := range ear {
			t.energy += float64(sample) * float64(sample)
		}
	}
	if t.frames += len(heard[0]); t.frames < t.tripFrames {
		return false
	}
	now := level.Voice.Level(t.energy / float64(t.frames))
	falling := now > inaudible && now < t.last-leastFallDB
	t.frames, t.energy, t.last = 0, 0, now
	return !falling
}
