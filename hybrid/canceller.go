package hybrid

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// DefaultTailMs is the longest echo path that a canceller models, unless its [Config] says otherwise.
const DefaultTailMs = 24

// Design values.
const (
	longestTailMs = 128
	// blockSamples is the time over which echo control weighs a decision: 10 ms.
	blockSamples = 10 * samplesPerMs

	preEmphasis   = 0.8 // flattens the spectrum of speech, which speeds convergence
	memorySamples = 5 * sampleRateHz
	// More power than this is the near party's, and what is received may be only their own echo.
	mostEchoGain = 4
)

// The canceller learns nothing from a far signal below this power.
var learningThreshold = meanSquare(-45)

// A canceller subtracts a model of the echo path from the send path.
//
// It learns by least squares, and weights each block by the reciprocal of the power that is left
// in it. So double talk counts for next to nothing, and noise averages away. But a change of path
// looks like double talk too. So a filter with no memory runs beside it, and if a frozen copy of that
// keeps explaining what is left, the least squares start again from there. Neither goes to work
// until it has done better on signal that it had not seen.
type canceller struct {
	working []float64
	gain    float64 // of the working model, for the power of white noise
	steady  leastSquares
	quick   proportionateLMS
	frozen  []float64
	// The evidence for steady against working, for frozen against steady, and for no model at all.
	improved, changed, gone evidence
	floor                   floorMeter

	far, farEmphasised, near history
	farLevel                 peakMeter
	filled                   int
	talked                   bool // in this block
	miss                     []float64
}

// setTail starts afresh if the tail is a new one.
func (c *canceller) setTail(ms float64) {
	taps := int(math.Ceil(ms * samplesPerMs))
	if taps == len(c.working) {
		return
	}
	// Learning costs the square of the tail, so a long one takes longer blocks.
	block := max(2*blockSamples, taps/3)
	*c = canceller{
		working: make([]float64, taps), frozen: make([]float64, taps), miss: make([]float64, block+1),
		steady: newLeastSquares(taps), quick: newProportionateLMS(taps),
	}
}

// send returns the send signal less the estimated echo, and that estimate.
func (c *canceller) send(x, received float64) (residual, echo float64) {
	emphasised := x - preEmphasis*c.near.latest(1)[0]
	c.farEmphasised.push(received - preEmphasis*c.far.latest(1)[0])
	c.far.push(received)
	c.near.push(x)
	if c.farLevel.next(received); c.farTalking() {
		c.talked = true
		c.quick.learn(c.farEmphasised.latest(len(c.working)), emphasised)
	}
	echo = c.far.filter(c.working)
	if c.filled++; c.filled == len(c.miss)-1 {
		c.endBlock()
		c.filled, c.talked = 0, false
	}
	return x - echo, echo
}

func (c *canceller) farTalking() bool { return c.farLevel.peak > learningThreshold }

func meanPower(x []float64) float64 { return floats.Dot(x, x)/float64(len(x)) + quietestNoise }

// try returns the power that some taps leave in the block, and puts what they leave in miss.
func (c *canceller) try(taps []float64) float64 {
	far := c.far.latest(len(c.miss) + len(taps))
	for i, x := range c.near.latest(len(c.miss)) {
		c.miss[i] = x - floats.Dot(taps, far[i:][:len(taps)])
	}
	return meanPower(c.miss[:c.filled])
}

func (c *canceller) use(taps []float64) {
	copy(c.working, taps)
	c.gain, c.improved = floats.Dot(taps, taps), evidence{}
}

func (c *canceller) endBlock() {
	n := c.filled
	send, far := meanPower(c.near.latest(n)), meanPower(c.far.latest(n+len(c.working)))
	if !c.talked || send > mostEchoGain*far {
		c.floor.next(send, n)
		return
	}
	working, frozen, steady := c.try(c.working), c.try(c.frozen), c.try(c.steady.taps)
	floor := c.floor.next(min(send, working, steady), n)
	// A model can mimic the near party for a moment, so a gain counts only if they seem to be silent.
	alone := func(left float64) bool { return left < send/8 || left < 3*floor }
	changed := c.changed.weigh(steady, 1.5*frozen, alone(frozen), 2.5)
	// Even a good model adds a little echo while a burst is still on its way, or has just passed.
	addsEcho := working > c.gain*far/16
	if c.gone.weigh(working, 2*send, addsEcho, 2) && !changed {
		clear(c.frozen)
		changed = true
	}
	if changed {
		c.use(c.frozen)
		c.steady.restart(c.frozen)
		c.try(c.frozen)
	} else if c.improved.weigh(working, steady, alone(steady), 0.1) {
		c.use(c.steady.taps)
	}
	c.learn(send)
	if frozen > 8*steady && !changed {
		copy(c.quick.taps, c.steady.taps) // double talk has spoilt it
	}
	copy(c.frozen, c.quick.taps)
	c.quick.apportion()
}

// learn gives the block to the least squares, whose miss has just been tried.
func (c *canceller) learn(send float64) {
	n := c.filled
	const deepest = 1e-7 // of what is sent, so that no one block outweighs all the others
	for i := range n {
		c.miss[i] -= preEmphasis * c.miss[i+1]
	}
	far, weight := c.farEmphasised.latest(n+len(c.working)), 1/(meanPower(c.miss[:n])+deepest*send)
	// It forgets no more than it learns, so that a weak signal or double talk never wears it down.
	gained := weight * floats.Dot(far[:n], far[:n])
	c.steady.learn(far, c.miss[:n], weight, 1-min(float64(n)/memorySamples, gained/(c.steady.information+1)))
}

// An evidence is a cumulative sum of how much less power one model has left than another, in nepers.
type evidence struct{ sum float64 }

// weigh adds a block, and reports whether the sum has reached a threshold. It then starts again.
func (e *evidence) weigh(holder, challenger float64, credible bool, threshold float64) bool {
	const mostInABlock, doubt = 0.4, -0.1 // so that it takes three blocks at least
	gain := min(math.Log(holder/challenger), mostInABlock*threshold)
	if !credible {
		gain = min(gain, doubt)
	}
	if e.sum = max(e.sum+gain, 0); e.sum < threshold {
		return false
	}
	e.sum = 0
	return true
}
