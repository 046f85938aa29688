package echocontrol

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// lmsStepSize is the share of the error that one update removes. At 1 it would be quickest, and noisiest.
	lmsStepSize = 0.6
	// uniformShare is the part of the adaptation that goes to all taps alike, so that a tap of zero can grow.
	uniformShare = 0.5
	// proportionateShare is the rest, which goes to each tap by its magnitude.
	proportionateShare = 1 - uniformShare
	// minTapSum is added to the sum of the taps' magnitudes, so that it can be divided by when all are zero.
	minTapSum = 1e-6
)

// A proportionateLMS tracks an echo path by improved proportionate normalised least mean squares (IPNLMS, of Benesty
// and Gay). That is NLMS in which a large tap takes a larger step. A hybrid's echo fills only a few taps of the tail,
// so it converges much sooner than plain NLMS. But noise keeps it from settling, and double talk makes it diverge.
type proportionateLMS struct {
	taps        []float64
	stepShares  []float64 // each tap's share of the adaptation
	weightedFar []float64 // scratch: the far signal times those shares
}

// newProportionateLMS returns a filter of the given number of taps, which are all zero.
func newProportionateLMS(taps int) proportionateLMS {
	f := proportionateLMS{
		taps:        make([]float64, taps),
		stepShares:  make([]float64, taps),
		weightedFar: make([]float64, taps),
	}
	f.updateStepShares()
	return f
}

// adapt moves the taps so that they better predict one sample of the send signal. far has a sample for each tap,
// the newest first.
func (f *proportionateLMS) adapt(far []float64, send float64) {
	floats.MulTo(f.weightedFar, f.stepShares, far)
	residual := send - floats.Dot(f.taps, far)
	// The threshold keeps the step small when the far signal is weak.
	farPower := farTalkThreshold + floats.Dot(f.weightedFar, far)
	step := flushToZero(lmsStepSize * residual / farPower)
	floats.AddScaled(f.taps, step, f.weightedFar)
}

// updateStepShares shares the adaptation out again, by the present magnitudes of the taps.
func (f *proportionateLMS) updateStepShares() {
	tapSum := floats.Norm(f.taps, 1) + minTapSum
	for k, tap := range f.taps {
		f.stepShares[k] = uniformShare/float64(len(f.taps)) + proportionateShare*math.Abs(tap)/tapSum
	}
}
