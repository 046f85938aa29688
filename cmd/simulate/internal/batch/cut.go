package batch

import (
	"cmp"
	"math"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
)

// A cut says which part of what the parties hear is kept.
type cut struct {
	// skipped is how many frames are left out at the start, at A and at B.
	skipped [parties]int64
	// kept is how many follow. Zero is all, until the echoes have died away.
	kept int64
}

// framesToRun returns how long the call must last, or 0 if that depends on its echoes.
func (c cut) framesToRun() int64 { return max(c.skipped[0], c.skipped[1]) + c.kept }

// expectedFrames estimates the length of a job's call, for the progress bar.
func (c cut) expectedFrames(j *job) int64 {
	const usualTailFrames = channel.RateHz
	return cmp.Or(c.framesToRun(), j.frames()+usualTailFrames)
}

// cutOf returns the cut of a job whose call has some conditions.
func (o Options) cutOf(j *job, conditions longlines.Conditions) cut {
	if !o.Align {
		return cut{kept: o.Frames}
	}
	a, b := conditions.Ends[0], conditions.Ends[1]
	return cut{
		skipped: [parties]int64{mouthToEarFrames(b, a, conditions.OneWayMs), mouthToEarFrames(a, b, conditions.OneWayMs)},
		kept:    cmp.Or(o.Frames, j.frames()),
	}
}

// mouthToEarFrames returns the group delay at 1 kHz from a talker to a listener, given that between their four-wire
// points.
func mouthToEarFrames(talker, listener hybrid.Config, fourWireMs float64) int64 {
	const referenceHz = 1000

	throughEnds := func(hz float64) complex128 { return talker.Paths(hz).Send * listener.Paths(hz).Receive }
	endsMs := talker.Delays().SendMs + listener.Delays().ReceiveMs + filters.DelayMs(throughEnds, referenceHz)
	if math.IsNaN(endsMs) { // A telephone that is on the hook passes nothing.
		endsMs = 0
	}
	return int64(math.Round(max(fourWireMs+endsMs, 0) * channel.RateHz / 1000))
}
