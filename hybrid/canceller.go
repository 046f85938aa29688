package hybrid

import "math"

const (
	// cancellerTaps is the longest echo path that can be cancelled: 24 ms.
	cancellerTaps = 24 * samplesPerMs
	// blockSamples is the time over which echo control weighs a decision: 10 ms.
	blockSamples = 10 * samplesPerMs

	adaptationStep = 0.6
	preEmphasis    = 0.9 // flattens the spectrum of speech, which speeds convergence
	trialBlocks    = 4   // that a candidate must win in a row
)

// The canceller learns nothing from a far signal below this power.
var learningThreshold = meanSquare(-45)

type echoModel [cancellerTaps]float64

// A canceller subtracts a model of the echo path from the send path.
//
// It keeps three models. The learner adapts at every sample, by proportionate
// normalised least mean squares, and double talk throws it off. A frozen copy of
// it, the candidate, is tried on the signal that follows. Only if that takes away
// most of the send signal, and more than the working model does, is the near
// party taken to be silent and the candidate put to work.
type canceller struct {
	learner, candidate, working echoModel
	share                       echoModel // of the adaptation, for each tap

	far, farEmphasised history
	farLevel           peakMeter
	lastSend           float64

	trial        trial
	wins, misses int
}

// A trial sums the power left by no model, the working one and the candidate.
type trial struct {
	send, working, candidate float64
	samples                  int
}

// send returns the send signal less the estimated echo, and that estimate.
func (c *canceller) send(x, received float64) (residual, echo float64) {
	c.farEmphasised.push(received - preEmphasis*c.far.latest(1)[0])
	c.far.push(received)
	emphasised := x - preEmphasis*c.lastSend
	c.lastSend = x

	echo = c.far.filter(c.working[:])
	if c.farLevel.next(received); c.farTalking() {
		c.adapt(emphasised)
		left := x - c.far.filter(c.candidate[:])
		c.trial.send += x * x
		c.trial.working += (x - echo) * (x - echo)
		c.trial.candidate += left * left
		if c.trial.samples++; c.trial.samples == blockSamples {
			c.judge()
		}
	}
	return x - echo, echo
}

func (c *canceller) farTalking() bool { return c.farLevel.peak > learningThreshold }

func (c *canceller) adapt(send float64) {
	far := (*echoModel)(c.farEmphasised.latest(cancellerTaps))
	miss, power := send, learningThreshold
	for k := range far {
		miss -= c.learner[k] * far[k]
		power += c.share[k] * far[k] * far[k]
	}
	step := flush(adaptationStep * miss / power)
	for k := range far {
		c.learner[k] += step * c.share[k] * far[k]
	}
}

// judge ends one block of a candidate's trial.
func (c *canceller) judge() {
	t := c.trial
	c.trial = trial{}

	// A model that keeps adding echo belongs to a termination that has gone.
	if c.misses++; t.working <= 2*t.send {
		c.misses = 0
	} else if c.misses == trialBlocks {
		c.working = echoModel{}
	}

	// A learner can mimic the near party for a moment, so a small gain counts
	// only when next to nothing is left.
	farBetter := t.candidate < t.working/8 && t.candidate < t.send/8
	better := t.candidate < 0.7*t.working && t.candidate < t.send/500
	switch {
	case farBetter || better:
		if c.wins++; c.wins < trialBlocks {
			return
		}
		c.working = c.candidate
	case t.candidate > 8*t.working:
		c.learner = c.working // double talk has spoilt it
	}
	c.wins, c.candidate = 0, c.learner
	c.apportion()
}

// apportion gives half of the adaptation to all taps alike, and half to those
// that are large, since a hybrid's echo is short.
func (c *canceller) apportion() {
	total := 1e-6
	for _, tap := range &c.learner {
		total += math.Abs(tap)
	}
	for k, tap := range &c.learner {
		c.share[k] = 0.5/cancellerTaps + 0.5*math.Abs(tap)/total
	}
}
