package sip

import "math"

// The first five of these follow G.711 Appendix I.
const (
	// minPitchFrames is the shortest pitch period that is looked for: that of 200 Hz.
	minPitchFrames = 40
	// maxPitchFrames is the longest: that of about 67 Hz.
	maxPitchFrames = 120
	// correlationFrames is how much of the latest speech is compared with its own past: 20 ms.
	correlationFrames = 160
	// holdFrames is how long the repeated period keeps its level: 10 ms.
	holdFrames = 80
	// fadeFrames is how long it then takes to die away: 50 ms.
	fadeFrames = 400

	// crossfadeFrames is the length of the change back to received speech: 4 ms.
	crossfadeFrames = 32
	// minCorrelationEnergy keeps silence from causing a division by zero.
	minCorrelationEnergy = 1e-12

	// historyFrames is as much of the past as the search for the pitch reaches.
	historyFrames = correlationFrames + maxPitchFrames
)

// A concealer hides lost packets by pitch waveform replication: it fills a gap by repeating the last
// period of the voice's pitch, fades that out if the gap is long, and crossfades back when the speech
// resumes. That is the manner of G.711 Appendix I, but with no delay.
type concealer struct {
	// history is a ring of what has been played, whose oldest sample is at the index oldest.
	history [historyFrames]float32
	oldest  int

	// period holds the pitchFrames samples that are repeated.
	period      [maxPitchFrames]float32
	pitchFrames int
	// replicatedFrames counts the frames since the gap began.
	replicatedFrames int
	// crossfadeLeft counts down the received frames until the replica is no longer heard. It stays at
	// crossfadeFrames during a gap.
	crossfadeLeft int
}

// next returns what to play next, given a sample. The sample is ignored unless it was received.
func (c *concealer) next(sample float32, received bool) float32 {
	switch {
	case !received:
		c.interrupt()
		sample = c.nextReplica()
	case c.crossfadeLeft > 0:
		towardsReplica := c.nextReplica() - sample
		sample += towardsReplica * float32(c.crossfadeLeft) / (crossfadeFrames + 1)
		c.crossfadeLeft--
	}

	c.history[c.oldest] = sample
	c.oldest = (c.oldest + 1) % historyFrames
	return sample
}

// interrupt says that the next sample does not follow from the last, and starts a replica of the last
// pitch period. It does nothing during a gap, where one has been started.
func (c *concealer) interrupt() {
	if c.crossfadeLeft == crossfadeFrames {
		return
	}

	c.detectPitch()
	for i := range c.pitchFrames {
		c.period[i] = c.past(c.pitchFrames - i)
	}
	c.replicatedFrames = 0
	c.crossfadeLeft = crossfadeFrames
}

// past returns the sample that was played so many frames ago, from 1 to historyFrames.
func (c *concealer) past(framesAgo int) float32 {
	return c.history[(c.oldest+historyFrames-framesAgo)%historyFrames]
}

// detectPitch sets pitchFrames to the lag at which the latest speech best matches its own past: the
// peak of their cross-correlation, normalised by the energy of the earlier part.
func (c *concealer) detectPitch() {
	best := math.Inf(-1)
	for lag := minPitchFrames; lag <= maxPitchFrames; lag++ {
		correlation := 0.0
		energy := minCorrelationEnergy
		for i := 1; i <= correlationFrames; i++ {
			earlier := float64(c.past(i + lag))
			correlation += float64(c.past(i)) * earlier
			energy += earlier * earlier
		}

		normalised := correlation / math.Sqrt(energy)
		if normalised > best {
			best = normalised
			c.pitchFrames = lag
		}
	}
}

// nextReplica returns the next sample of the repeated period. Its gain is 1 for holdFrames, and then
// falls in a straight line to 0.
func (c *concealer) nextReplica() float32 {
	if c.replicatedFrames == holdFrames+fadeFrames {
		return 0
	}
	gain := min(1, 1-float32(c.replicatedFrames-holdFrames)/fadeFrames)
	sample := c.period[c.replicatedFrames%c.pitchFrames] * gain
	c.replicatedFrames++
	return sample
}
