package echocontrol

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// This file holds the canceller's transfer logic: the tests that decide which taps go to the foreground.

// The thresholds of the three [cusum] tests, as sums of the natural logarithms of power ratios.
const (
	// improvementThreshold is low, 0.4 dB in all, since the least squares are seldom wrong.
	improvementThreshold = 0.1
	// pathChangeThreshold is high, 11 dB in all, since a false alarm throws away all that was learnt.
	pathChangeThreshold = 2.5
	// openPathThreshold is high for the same reason: 9 dB in all.
	openPathThreshold = 2
)

// Ratios of powers.
const (
	// pathChangeMargin is how many times less residual the snapshot must leave than the least squares: 1.8 dB.
	pathChangeMargin = 1.5
	// openPathMargin is how many times stronger the foreground filter must make the send signal: 3 dB.
	openPathMargin = 2
	// falseEchoRatio is how far below the echo that the foreground filter expects its residual may be, and
	// still count as false echo: 12 dB.
	falseEchoRatio = 16

	// singleTalkEnhancement is how many times a filter must weaken the send signal to show single talk: 9 dB.
	singleTalkEnhancement = 8
	// noiseFloorMargin is how far above the noise floor a residual may be, and show the same: 5 dB.
	noiseFloorMargin = 3
)

// segmentPowers are the mean squares by which the filters are compared on one segment.
type segmentPowers struct {
	send       float64
	far        float64 // over the segment and a tail before it
	noiseFloor float64

	// The residual of each filter.
	foreground   float64
	snapshot     float64
	leastSquares float64
}

// showsSingleTalk reports whether a filter's residual power is so small that the near party must be silent.
// Only then is its success to be trusted, since a filter can mimic the near party for a moment.
func (p *segmentPowers) showsSingleTalk(residualPower float64) bool {
	return residualPower < p.send/singleTalkEnhancement || residualPower < noiseFloorMargin*p.noiseFloor
}

// selectForeground adds a segment to the canceller's tests, and acts on them. If the echo path has changed, it
// restarts from the snapshot, and if the path has opened, so that there is no echo, from zero. Otherwise it copies the
// least squares to the foreground if they do better. It reports whether it restarted.
func (c *canceller) selectForeground(p segmentPowers) (restarted bool) {
	snapshotTrusted := p.showsSingleTalk(p.snapshot)
	pathChanged := c.pathChangeTest.add(p.leastSquares, pathChangeMargin*p.snapshot, snapshotTrusted, pathChangeThreshold)

	// Even a good model adds a little echo while a burst is still on its way, or has just passed.
	falseEcho := p.foreground > c.foregroundGain*p.far/falseEchoRatio
	pathOpened := c.openPathTest.add(p.foreground, openPathMargin*p.send, falseEcho, openPathThreshold)

	if pathChanged {
		c.restartFrom(c.snapshot)
		return true
	}
	if pathOpened {
		clear(c.snapshot)
		c.restartFrom(c.snapshot)
		return true
	}

	leastSquaresTrusted := p.showsSingleTalk(p.leastSquares)
	improved := c.improvementTest.add(p.foreground, p.leastSquares, leastSquaresTrusted, improvementThreshold)
	if improved {
		c.setForeground(c.leastSquares.taps)
	}
	return false
}

// restartFrom puts the taps in the foreground, and makes the least squares forget all else and start from them.
// It leaves their residual in c.residual, for the least squares to learn from.
func (c *canceller) restartFrom(taps []float64) {
	c.setForeground(taps)
	c.leastSquares.restart(taps)
	c.measureResidual(taps)
}

// setForeground makes the taps those that cancel the echo, and begins again the test for better ones.
func (c *canceller) setForeground(taps []float64) {
	copy(c.foreground, taps)
	c.foregroundGain = floats.Dot(taps, taps)
	c.improvementTest = cusum{}
}

const (
	// maxIncrementShare is the most that one segment adds to a cusum, as a share of the threshold. So a decision
	// takes three segments at least.
	maxIncrementShare = 0.4
	// untrustedIncrement is the most that a segment adds if its powers are not to be trusted. It is negative, so
	// that the sum drains during double talk.
	untrustedIncrement = -0.1
)

// A cusum is Page's cumulative sum test, of whether a candidate filter leaves less residual than the present one.
//
// Each segment adds the natural logarithm of the ratio of their residual powers. The sum never falls below zero, so
// a long time in which the candidate was worse does not delay the decision once it is better. Unlike a test on
// one segment, it finds a small lasting gain and passes over a large brief one.
type cusum struct{ sum float64 }

// add takes the two residual powers of a segment, and reports whether the sum has reached the threshold. It then
// starts again. A segment that is not trusted can only lower the sum.
func (c *cusum) add(presentPower, candidatePower float64, trusted bool, threshold float64) bool {
	increment := math.Log(presentPower / candidatePower)
	increment = min(increment, maxIncrementShare*threshold)
	if !trusted {
		increment = min(increment, untrustedIncrement)
	}

	c.sum = max(c.sum+increment, 0)
	if c.sum < threshold {
		return false
	}
	c.sum = 0
	return true
}
