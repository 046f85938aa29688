package echocontrol

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines/hybrid/internal/voiceband"
)

// MaxTailMs is the longest echo path that a canceller can model. The cost of learning grows with its square.
const MaxTailMs = 128

const (
	// preEmphasis is a in the filter 1 - a·z⁻¹, through which both adaptive filters take their signals. It
	// flattens the spectrum of speech, which speeds convergence.
	preEmphasis = 0.8
	// memorySamples is the time constant with which the least squares forget, at the quickest: 5 s.
	memorySamples = 5 * voiceband.SampleRateHz
	// minResidualRatio is added to the residual power that weights a segment, as a share of the send power: -70 dB.
	// So no one segment outweighs all the others.
	minResidualRatio = 1e-7

	// minLearningSegmentSamples is the length of the canceller's segment for a tail of up to 60 ms: 20 ms.
	minLearningSegmentSamples = 2 * segmentSamples
	// segmentsPerTail is how many segments a longer tail lasts. An update costs the square of the tail, so a
	// long one is updated less often.
	segmentsPerTail = 3

	// maxEchoGain is the greatest ratio of send power to far power that can be echo: 6 dB. More is the near
	// party's voice, and the far signal may then be only their own echo.
	maxEchoGain = 4
	// divergenceRatio is how many times more residual power than the least squares' shows that double talk has
	// made the LMS filter diverge: 9 dB.
	divergenceRatio = 8
)

// farTalkThreshold is the power of a far signal below which the canceller learns nothing.
var farTalkThreshold = voiceband.MeanSquare(-45)

// A canceller subtracts a model of the echo path, a FIR filter on the far signal, from the send signal. What is left
// is the residual.
//
// It has the two-path structure of Ochiai, Araseki and Ogihara. The foreground filter does the cancelling and never
// adapts. Background filters adapt, and one's taps are copied to the foreground only once they have left less
// residual on signal that they had not learnt from. So a background filter may diverge in double talk and nobody
// hears it. There are two of them:
//
//   - Weighted least squares give the accurate estimate. Each segment is weighted by the reciprocal of its residual
//     power, so double talk counts for next to nothing, and noise averages away. But a change of the echo path also
//     leaves a large residual, and would be ignored in the same way.
//   - A proportionate LMS filter has no long memory, and so follows a change of path. While it adapts it can also
//     cancel some of the near party's voice, so it is judged by a snapshot of its taps from before the segment.
//     If the snapshot keeps doing better than the least squares, the path has changed, and they restart from it.
//
// Each of these decisions is a [cusum] test, which is taken at the end of a segment.
type canceller struct {
	foreground     []float64
	foregroundGain float64 // its power gain for white noise: the sum of its squared taps
	leastSquares   leastSquares
	lms            proportionateLMS
	snapshot       []float64 // the LMS filter's taps at the start of the segment

	improvementTest cusum // whether the least squares do better than the foreground
	pathChangeTest  cusum // whether the snapshot does better than the least squares
	openPathTest    cusum // whether no model at all does better than the foreground
	noiseFloor      minimumTracker

	far           voiceband.History
	emphasisedFar voiceband.History
	send          voiceband.History
	farPower      peakMeter

	segmentLength int  // in samples
	elapsed       int  // samples of the segment so far
	farTalked     bool // at some time in the segment
	// residual is what the taps that were last tried leave of the segment, with the newest sample first. It has
	// one sample more, from before the segment, for the pre-emphasis.
	residual []float64
}

// setTail sizes the filters for an echo path of up to tailMs. If that changes their length, all that was
// learnt is lost.
func (c *canceller) setTail(tailMs float64) {
	taps := int(math.Ceil(tailMs * voiceband.SamplesPerMs))
	if taps == len(c.foreground) {
		return
	}
	segmentLength := max(minLearningSegmentSamples, taps/segmentsPerTail)
	*c = canceller{
		foreground:    make([]float64, taps),
		leastSquares:  newLeastSquares(taps),
		lms:           newProportionateLMS(taps),
		snapshot:      make([]float64, taps),
		segmentLength: segmentLength,
		residual:      make([]float64, segmentLength+1),
	}
}

// cancel takes a sample of each direction and learns from them. It returns the send signal less the estimated
// echo, and that estimate.
func (c *canceller) cancel(send, far float64) (residual, echo float64) {
	emphasisedSend := send - preEmphasis*c.send.Latest(1)[0]
	emphasisedFar := far - preEmphasis*c.far.Latest(1)[0]
	c.emphasisedFar.Push(emphasisedFar)
	c.far.Push(far)
	c.send.Push(send)

	c.farPower.next(far)
	if c.farTalking() {
		c.farTalked = true
		c.lms.adapt(c.emphasisedFar.Latest(len(c.foreground)), emphasisedSend)
	}
	echo = c.far.Filter(c.foreground)

	c.elapsed++
	if c.elapsed == c.segmentLength {
		c.endSegment()
		c.elapsed = 0
		c.farTalked = false
	}
	return send - echo, echo
}

// farTalking reports whether the far signal is loud enough to learn from, or has just been.
func (c *canceller) farTalking() bool { return c.farPower.peak > farTalkThreshold }

// expectedEchoPower returns the power of echo that the recent peak of the far signal would give by the foreground
// filter. It rises as soon as the far party speaks, before the echo has arrived.
func (c *canceller) expectedEchoPower() float64 { return c.foregroundGain * c.farPower.peak }

// endSegment compares the filters on the segment that has just ended, copies a better one to the foreground, and
// then lets the least squares learn from the segment. It skips a segment whose send signal cannot be echo.
func (c *canceller) endSegment() {
	powers := segmentPowers{
		send: meanPower(c.send.Latest(c.segmentLength)),
		far:  meanPower(c.far.Latest(c.segmentLength + len(c.foreground))),
	}
	if !c.farTalked || powers.send > maxEchoGain*powers.far {
		c.noiseFloor.next(powers.send, c.segmentLength)
		return
	}

	powers.foreground = c.measureResidual(c.foreground)
	powers.snapshot = c.measureResidual(c.snapshot)
	powers.leastSquares = c.measureResidual(c.leastSquares.taps) // last, since they learn from c.residual
	leastPower := min(powers.send, powers.foreground, powers.leastSquares)
	powers.noiseFloor = c.noiseFloor.next(leastPower, c.segmentLength)

	restarted := c.selectForeground(powers)
	c.updateLeastSquares(powers.send)

	lmsDiverged := powers.snapshot > divergenceRatio*powers.leastSquares
	if lmsDiverged && !restarted {
		copy(c.lms.taps, c.leastSquares.taps)
	}
	copy(c.snapshot, c.lms.taps)
	c.lms.updateStepShares()
}

// measureResidual cancels the segment's echo with the given taps. It puts what is left in c.residual, and returns
// its power.
func (c *canceller) measureResidual(taps []float64) float64 {
	far := c.far.Latest(len(c.residual) + len(taps))
	for i, send := range c.send.Latest(len(c.residual)) {
		echo := floats.Dot(taps, far[i:][:len(taps)])
		c.residual[i] = send - echo
	}
	return meanPower(c.residual[:c.segmentLength])
}

// updateLeastSquares gives the segment to the least squares, with the reciprocal of its residual power as its weight.
// c.residual must hold what their taps leave of it, and is overwritten.
func (c *canceller) updateLeastSquares(sendPower float64) {
	n := c.segmentLength
	for i := range n {
		c.residual[i] -= preEmphasis * c.residual[i+1]
	}
	residual := c.residual[:n]
	far := c.emphasisedFar.Latest(n + len(c.foreground))
	weight := 1 / (meanPower(residual) + minResidualRatio*sendPower)

	// They forget no more than they learn, so that a weak signal or double talk never wears the estimate down.
	newInformation := weight * floats.Dot(far[:n], far[:n])
	shareLearnt := newInformation / (c.leastSquares.information + 1)
	shareForgotten := min(float64(n)/memorySamples, shareLearnt)
	c.leastSquares.update(far, residual, weight, 1-shareForgotten)
}

// meanPower returns the mean square of x, plus that of the quietest noise so that it can be divided by.
func meanPower(x []float64) float64 { return floats.Dot(x, x)/float64(len(x)) + minNoisePower }
