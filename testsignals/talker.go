package testsignals

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/level"
)

// The statistics of talkers in G.223.
const (
	// speechActivity is the share of the time for which a channel carries speech (§1).
	speechActivity = 0.25
	// talkerSpreadDB is the standard deviation of talkers' levels (Figure 1).
	talkerSpreadDB = 5.8
)

// The rhythm of speech, design values.
const (
	// meanTalkspurtSeconds is the mean time from one pause to the next.
	meanTalkspurtSeconds = 1.0
	// minSyllableSeconds is the length of the shortest syllable.
	minSyllableSeconds = 0.08
	// maxSyllableSeconds is that of the longest.
	maxSyllableSeconds = 0.24
)

// A talker is the envelope of the load Speech on one channel. It is the usual on-off model: talkspurts and pauses take
// turns, with lengths that are exponentially distributed. Within a talkspurt, each syllable has a level of its own.
type talker struct {
	lane int
	rms  float64 // while speaking

	speaking       bool
	stateTicksLeft int // of the talkspurt or the pause

	syllableGain      float64
	syllableTicksLeft int
}

// newTalkers returns a talker for each of the lanes. As many are already speaking as would be at any instant.
func newTalkers(lanes []int, random *rand.Rand) []talker {
	talkers := make([]talker, len(lanes))
	for i, rms := range talkerLevels(len(lanes), random) {
		speaking := random.Float64() < speechActivity
		talkers[i] = talker{
			lane:           lanes[i],
			rms:            rms,
			speaking:       speaking,
			stateTicksLeft: drawStateTicks(speaking, random),
		}
	}
	return talkers
}

// talkerLevels returns the RMS values of n talkers while they speak, such that their mean over all time is
// [MeanChannelPower]. They are even quantiles of the log-normal law, in random order, so that any seed gives the same
// total. That is stratified sampling.
func talkerLevels(n int, random *rand.Rand) []float64 {
	rms := make([]float64, n)
	var totalPower float64
	for i, rank := range random.Perm(n) {
		probability := (float64(rank) + 0.5) / float64(n)
		rms[i] = level.Gain(talkerSpreadDB * distuv.UnitNormal.Quantile(probability))
		totalPower += rms[i] * rms[i]
	}

	scale := level.Voice.RMS(MeanChannelPower) * math.Sqrt(float64(n)/totalPower/speechActivity)
	for i := range rms {
		rms[i] *= scale
	}
	return rms
}

// advance moves the talker on by a tick, and returns their RMS value during the new one.
func (t *talker) advance(random *rand.Rand) float64 {
	t.stateTicksLeft--
	if t.stateTicksLeft <= 0 {
		t.speaking = !t.speaking
		t.stateTicksLeft = drawStateTicks(t.speaking, random)
	}
	if !t.speaking {
		return 0
	}

	t.syllableTicksLeft--
	if t.syllableTicksLeft <= 0 {
		seconds := minSyllableSeconds + (maxSyllableSeconds-minSyllableSeconds)*random.Float64()
		t.syllableTicksLeft = ticksIn(seconds)
		t.syllableGain = math.Sqrt(2 * random.Float64()) // its mean square is 1
	}
	return t.rms * t.syllableGain
}

// drawStateTicks returns a random length for a talkspurt, or else for a pause. Their means give the activity of G.223.
func drawStateTicks(speaking bool, random *rand.Rand) int {
	meanSeconds := meanTalkspurtSeconds
	if !speaking {
		meanSeconds *= (1 - speechActivity) / speechActivity
	}
	return ticksIn(meanSeconds * random.ExpFloat64())
}

// ticksIn returns the whole number of ticks that is nearest to a time.
func ticksIn(seconds float64) int { return int(math.Round(seconds * channel.RateHz / tickFrames)) }
