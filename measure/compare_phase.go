package measure

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// phaseDegPerMs gives the tolerance of phase from that of group delay. The usual 0.01 ms allows 5°, which is about what
// so much delay does to the middle of a voice channel.
const phaseDegPerMs = 500

// A phaseChange is the change of phase, unwrapped, across the pass band.
type phaseChange struct{ frequenciesHz, degrees []float64 }

// A phaseFit is a change of phase, explained as a pure delay and a constant.
type phaseFit struct {
	line     straightLine
	worstDeg float64 // the most that is left unexplained
}

// judgePhase reports whether the polarity has been reversed, and then how far the phase has changed beyond what a
// reversal and a pure delay explain. Added delay is judged as group delay.
//
// The route is left out. There the carriers' phases add a constant, which any delay on the line alters.
func (c comparison) judgePhase() (polarity, phase Report) {
	change := c.phaseChange()
	if c.now.Stage == Route || len(change.degrees) < 2 {
		return Report{}, Report{}
	}
	limit := c.phaseLimit()
	fit, isReversed := change.explain(limit.Value)

	polarityLimit := limit
	polarityLimit.Name = c.now.label() + ", change of polarity"
	polarityLimit.Value = 90
	if isReversed {
		polarity.judge(polarityLimit, 180, "")
	} else {
		polarity.judge(polarityLimit, 0, "")
	}

	curve := Curve{
		Title:   "Change of phase: " + c.now.label(),
		XAxis:   frequencyAxis(),
		YAxis:   Axis{Label: "Phase, less any delay", Unit: "deg"},
		X:       change.frequenciesHz,
		Y:       fit.line.errors(change.frequenciesHz, change.degrees),
		Before:  make([]float64, len(change.degrees)),
		Allowed: make([]float64, len(change.degrees)),
	}
	floats.AddConst(limit.Value, curve.Allowed)
	worst := floats.MaxIdx(curve.Y)
	if lowest := floats.MinIdx(curve.Y); -curve.Y[lowest] > curve.Y[worst] {
		worst = lowest
	}
	result := phase.judge(limit, fit.worstDeg, fmt.Sprintf("%.9g Hz", roundTo(curve.X[worst], 2)))
	curve.Edges = []Edge{{Limit: limit, From: curve.X[0], To: curve.X[len(curve.X)-1], Pass: result.Pass}}
	phase.Curves = []Curve{curve}

	if c.now.isCalculated() {
		polarity.Results[0].setBasis(Calculation)
		result.setBasis(Calculation)
	}
	return polarity, phase
}

// phaseChange returns the change at each point of the pass band that passes enough, both in the baseline and now.
func (c comparison) phaseChange() phaseChange {
	var change phaseChange
	var differences []ResponsePoint
	for _, pair := range c.pairs {
		passesEnough := max(pair.before.LossDB, pair.now.LossDB) <= min(c.passingLossDB, deepestLossDB)
		if pair.isExact && passesEnough && c.now.inPassBand(pair.now.FrequencyHz) {
			change.frequenciesHz = append(change.frequenciesHz, pair.now.FrequencyHz)
			differences = append(differences, pair.now.minus(pair.before))
		}
	}
	change.degrees = unwrappedPhasesDeg(differences)
	return change
}

// phaseLimit returns the limit on the change of phase. That is one figure for all the pass band, so it follows the
// widest tolerance of delay there.
func (c comparison) phaseLimit() Limit {
	var widestMs float64
	for _, point := range c.now.pointsIn(c.now.passBand()) {
		toleranceMs, _ := c.toleranceAt(aspect{isDelay: true}, point.FrequencyHz)
		widestMs = max(widestMs, toleranceMs)
	}
	return Limit{
		Clause: "baseline", Name: c.now.label() + ", change of phase",
		Bound: AtMost, Value: roundTo(phaseDegPerMs*widestMs, 9), Unit: "deg", Source: User,
	}
}

// explain returns the pure delay that fits the change best, with a reversal if there has been one.
//
// Over a narrow band far from 0 Hz, half a cycle of delay looks much like a reversal. So a reversal must fit better
// than a delay alone. It must also be needed: either the phase has in fact turned over, or a delay alone would miss
// the tolerance.
func (p phaseChange) explain(toleranceDeg float64) (fit phaseFit, isReversed bool) {
	// A change that a reversal leaves more than clearFitDeg of is that of another filter altogether.
	const clearFitDeg = 30

	upright := p.bestDelay(0)
	reversed := p.bestDelay(180)
	var alignment float64
	for _, changeDeg := range p.degrees {
		alignment += math.Cos(changeDeg * math.Pi / 180)
	}

	fitsBetter := reversed.worstDeg < min(upright.worstDeg, clearFitDeg)
	isNeeded := alignment < 0 || reversed.worstDeg <= toleranceDeg && toleranceDeg < upright.worstDeg
	if fitsBetter && isNeeded {
		return reversed, true
	}
	return upright, false
}

// bestDelay returns the straight line of least greatest error among those that meet 0 Hz at an angle, give or take
// whole turns. That error is convex in the intercept, so the best is one of the two beside the free line's own.
func (p phaseChange) bestDelay(angleDeg float64) phaseFit {
	free := bestStraightLine(p.frequenciesHz, p.degrees)
	belowDeg := angleDeg + 360*math.Floor((free.intercept-angleDeg)/360)
	farthestHz := floats.Norm(p.frequenciesHz, math.Inf(1))
	// A slope further than this from the free line's would be a whole turn out at the farthest frequency.
	reach := 720 / farthestHz

	best := phaseFit{worstDeg: math.Inf(1)}
	for _, intercept := range []float64{belowDeg, belowDeg + 360} {
		worstDeg := func(slope float64) float64 {
			return straightLine{intercept: intercept, slope: slope}.worstError(p.frequenciesHz, p.degrees)
		}
		slope := minimise(worstDeg, free.slope-reach, free.slope+reach)
		if errorDeg := worstDeg(slope); errorDeg < best.worstDeg {
			best = phaseFit{line: straightLine{intercept: intercept, slope: slope}, worstDeg: errorDeg}
		}
	}
	return best
}
