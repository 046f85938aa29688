package batch

import (
	"hash/fnv"
	"math/rand/v2"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

// This file keeps the calls of a batch from overloading their line. A line is designed for talkers who pause, and who
// say different things (G.223). The calls of a batch all speak at once, and many say the very same words.

const (
	// spareLoadDB is how far the calls may raise a line's mean load above the conventional one. It is a design value.
	spareLoadDB = 1
	// staggerFramesPerCall, 2 ms for each call on a line, is the time over which their starts are spread.
	staggerFramesPerCall = 16
)

// startFrame returns when a job's call begins, on a line of so many calls.
//
// The carriers are harmonics of one frequency. So if n channels carry one waveform at one instant, their voltages
// add, and the line's peak power is n times that of n different talkers. Starts at random instants give them unrelated
// phases. Evenly spaced starts would not: they would only move the peaks.
func startFrame(j *job, calls int) int64 {
	hash := fnv.New64a()
	hash.Write([]byte(j.name))
	random := rand.New(rand.NewPCG(hash.Sum64(), 0))
	return random.Int64N(int64(calls) * staggerFramesPerCall)
}

// A talker says what becomes of a party's recording on its way to the line.
type talker struct {
	// statedDBm0 is the level at the send point, if the party's keys state it. Otherwise the end has about lossDB.
	statedDBm0   *float64
	lossDB       float64
	hasCompandor bool
}

// talkerAt describes an end on a circuit. It leaves out the loss of the loop, and so errs on the loud side.
func talkerAt(end longlines.End, circuit longlines.Circuit) talker {
	t := talker{statedDBm0: end.SpeechDBm0, hasCompandor: circuit.Compandor}
	if end.Termination != "four-wire" {
		t.lossDB = end.TPadDB + end.SetSLRDB - hybrid.NominalSetSLRDB
	}
	return t
}

// milliwatts estimates the power that the talker puts on the line, at 0 dBr, while it speaks a recording.
func (t talker) milliwatts(r recording) float64 {
	if !r.hasSpeech {
		return 0
	}
	levelDBm0 := float64(r.activeLevel) - t.lossDB
	if t.statedDBm0 != nil {
		levelDBm0 = *t.statedDBm0
	}
	if t.hasCompandor {
		levelDBm0 /= 2
	}
	return level.PowerRatio(levelDBm0)
}

// A loadLimit says how much the calls may add to a line. Its powers are in milliwatts at 0 dBr.
type loadLimit struct {
	// displaced is the power of the traffic in one channel, whose place a call takes.
	displaced float64
	// spare is the most that the calls together may add, in either direction.
	spare float64
}

// loadLimitOf returns the limit of a line that has some traffic and so many channels.
func loadLimitOf(traffic longlines.Traffic, channels int) loadLimit {
	// G.223 starts at 12 channels. Fewer are each as busy as one of those.
	rated := max(channels, 12)
	total, _ := testsignals.ConventionalLoad(rated) // which refuses only too few
	conventional := level.PowerRatio(float64(total)) / float64(rated)

	var limit loadLimit
	switch traffic.Load {
	case testsignals.None:
	case testsignals.Noise:
		limit.displaced = conventional * level.PowerRatio(traffic.LevelDB)
	default:
		limit.displaced = level.PowerRatio(float64(testsignals.MeanChannelPower) + traffic.LevelDB)
	}
	mostPerChannel := max(conventional, limit.displaced) * level.PowerRatio(spareLoadDB)
	limit.spare = (mostPerChannel - limit.displaced) * float64(channels)
	return limit
}

// callsThatFit returns how many of the first of some jobs keep within the limit together. That is at least one.
func (l loadLimit) callsThatFit(jobs []*job) int {
	var added [parties]float64
	for i, j := range jobs {
		for party, t := range j.talkers {
			added[party] += t.milliwatts(j.recordings[party]) - l.displaced
			if added[party] > l.spare {
				return max(i, 1)
			}
		}
	}
	return len(jobs)
}
