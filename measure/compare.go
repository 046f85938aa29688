package measure

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/level"
)

// absurdMagnitude is beyond any real loss in decibels, or tolerance in milliseconds. A test that a value lies
// below it also refuses NaN and the infinities.
const absurdMagnitude = 1e6

// A Tolerance is how far a response may move from its baseline. Its phase may move by 500° for each millisecond.
type Tolerance struct{ LossDB, DelayMs float64 }

// DefaultTolerance is well above the differences between instruction sets, and well below 0.1 dB.
func DefaultTolerance() Tolerance { return Tolerance{LossDB: 0.02, DelayMs: 0.01} }

// validate returns an error unless both tolerances are above zero, and finite.
func (t Tolerance) validate() error {
	if t.LossDB > 0 && t.DelayMs > 0 && t.LossDB+t.DelayMs < absurdMagnitude {
		return nil
	}
	return fmt.Errorf("the tolerance is %g dB and %g ms: use small numbers above zero", t.LossDB, t.DelayMs)
}

// Compare measures again what the baseline holds, in the same channels, and reports the largest
// changes in each response: first those of loss in the pass bands, then of polarity, delay and phase, then of loss
// on the skirts, and last of rejection. A stop band, where the loss is over 20 dB above the least, is judged by its
// worst rejection, so its nulls may move.
//
// Rounding differs between instruction sets, so a change is ignored if it is 100 dB below
// the signal that was sent, and delay and phase are compared only within 20 dB of the least loss.
func (b Baseline) Compare(
	ctx context.Context, scenario longlines.Scenario, tolerance Tolerance, options Options,
) (Report, error) {
	return b.CompareByBand(ctx, scenario, tolerance, nil, options)
}

// CompareByBand is Compare, with the tolerances of a mask's bands in place of the general one. Where bands overlap,
// the last counts.
func (b Baseline) CompareByBand(
	ctx context.Context, scenario longlines.Scenario, tolerance Tolerance, mask Mask, options Options,
) (Report, error) {
	if err := b.validate(); err != nil {
		return Report{}, err
	}
	if err := mask.validate(); err != nil {
		return Report{}, err
	}
	if err := tolerance.validate(); err != nil {
		return Report{}, err
	}
	if err := b.checkTolerancesApply(mask); err != nil {
		return Report{}, err
	}

	var report, polarities, delays, phases, skirtLosses, rejections Report
	for _, stored := range b.migrated(ctx, options).Responses {
		c, leftOut, err := b.measureAgain(ctx, scenario, stored, options)
		if err != nil {
			return Report{}, err
		}
		if leftOut != "" {
			report.skip("baseline", leftOut)
		}
		c.tolerance = tolerance
		c.mask = mask

		polarity, phase := c.judgePhase()
		report.Add(c.judgePassBandLoss())
		polarities.Add(polarity)
		delays.Add(c.judgeDelay())
		phases.Add(phase)
		skirtLosses.Add(c.judgeSkirtLoss())
		rejections.Add(c.judgeRejection())
	}

	added, err := b.judgeAddedFilters(ctx, scenario, tolerance, options)
	if err != nil {
		return Report{}, err
	}
	for _, later := range []Report{polarities, added, delays, phases, skirtLosses, rejections} {
		report.Add(later)
	}
	report.setKind("baseline")
	return report, nil
}

// checkTolerancesApply returns an error if a band of the mask has a tolerance for no point of the baseline, since the
// user would think that it had been used.
func (b Baseline) checkTolerancesApply(mask Mask) error {
	for i, band := range mask {
		if band.ToleranceDB == nil && band.ToleranceMs == nil {
			continue
		}
		hasPointInBand := func(response StageResponse) bool {
			return slices.ContainsFunc(response.Points, func(point ResponsePoint) bool {
				return band.toleranceApplies(response.Stage, point.FrequencyHz)
			})
		}
		if !slices.ContainsFunc(b.Responses, hasPointInBand) {
			return fmt.Errorf("band %d of the mask has a tolerance for %s, where the baseline has nothing: "+
				"check its stage and its frequencies", i+1, band.rangeLabel())
		}
	}
	return nil
}

// toleranceApplies reports whether the band's tolerances are for a stage at a frequency. A band with no stage is for
// them all, and two names of one place, such as "send" and "channel.send", are the same stage.
func (b Band) toleranceApplies(stage Stage, hz float64) bool {
	bandPlace, isPlace := b.Stage.place()
	stagePlace, _ := stage.place()
	isSamePlace := isPlace && bandPlace == stagePlace

	isForStage := b.Stage == "" || b.Stage == stage || isSamePlace
	return isForStage && b.FromHz <= hz && hz <= b.ToHz
}

// A comparison is one response as a baseline has it and as it is now.
type comparison struct {
	stored, now StageResponse
	pairs       []pointPair
	// passingLossDB is the greatest loss at which enough passes for rounding not to move the delay or the phase.
	passingLossDB float64
	// tolerance applies wherever no band of the mask gives another.
	tolerance Tolerance
	mask      Mask
}

// newComparison returns the comparison of two responses over the same range, with no tolerances yet.
func newComparison(stored, now StageResponse) comparison {
	const withinDB = 20 // of the least loss in the pass band: a design value
	return comparison{
		stored:        stored,
		now:           now,
		pairs:         pairPoints(stored, now),
		passingLossDB: leastLossDB(stored.pointsIn(now.passBand())) + withinDB,
	}
}

// isInStopBand reports whether a point of the baseline lies outside the pass band, and passes little.
func (c comparison) isInStopBand(point ResponsePoint) bool {
	return point.LossDB > c.passingLossDB && !c.now.inPassBand(point.FrequencyHz)
}

// An aspect is a part of a comparison that has results and a curve of its own.
type aspect struct {
	// name is what has changed, as in "change of loss".
	name string
	// isDelay says that the group delay is compared, rather than the loss.
	isDelay bool
	// onlyFalls says that a rise is no fault.
	onlyFalls bool
	// includes reports whether a point of the baseline counts.
	includes func(ResponsePoint) bool
}

// axis returns the quantity that the aspect compares, and its unit.
func (a aspect) axis() Axis {
	if a.isDelay {
		return Axis{Label: "Group delay", Unit: "ms"}
	}
	return Axis{Label: "Loss", Unit: "dB"}
}

// valueAt returns that quantity at a point.
func (a aspect) valueAt(point ResponsePoint) float64 {
	if a.isDelay {
		return point.DelayMs
	}
	return point.LossDB
}

// change returns the size of the change in a pair of points, or if only a fall counts, the change itself. A change of
// loss counts as none if the difference between the two gains is so far below the signal that was sent that it could
// be rounding.
func (a aspect) change(pair pointPair) float64 {
	gainDifference := math.Abs(level.Gain(-pair.now.LossDB) - level.Gain(-pair.before.LossDB))
	if !a.isDelay && gainDifference <= level.Gain(-deepestLossDB) {
		return 0
	}
	change := a.valueAt(pair.now) - a.valueAt(pair.before)
	if a.onlyFalls {
		return change
	}
	return math.Abs(change)
}

// judgePassBandLoss reports the changes of loss within the pass band.
func (c comparison) judgePassBandLoss() Report {
	inPassBand := func(point ResponsePoint) bool { return c.now.inPassBand(point.FrequencyHz) }
	return c.judge(aspect{name: "loss", includes: inPassBand})
}

// judgeSkirtLoss reports the changes of loss between the pass band and the stop bands.
func (c comparison) judgeSkirtLoss() Report {
	onSkirt := func(point ResponsePoint) bool { return !c.now.inPassBand(point.FrequencyHz) && !c.isInStopBand(point) }
	return c.judge(aspect{name: "loss outside the pass band", includes: onSkirt})
}

// judgeDelay reports the changes of group delay, wherever enough of the signal passes for rounding not to move it.
func (c comparison) judgeDelay() Report {
	passesEnough := func(point ResponsePoint) bool { return point.LossDB <= c.passingLossDB }
	return c.judge(aspect{name: "delay", isDelay: true, includes: passesEnough})
}

// judge returns a report of one aspect: the largest change against each tolerance that applies, and a curve. The
// report is empty if the aspect includes no point.
func (c comparison) judge(a aspect) Report {
	var limits []Limit // in the order of their first points
	changes := map[Limit][]curvePoint{}
	for _, pair := range c.pairs {
		if !a.includes(pair.before) {
			continue
		}
		limit := c.limitAt(a, pair.now.FrequencyHz)
		if changes[limit] == nil {
			limits = append(limits, limit)
		}
		changes[limit] = append(changes[limit], curvePoint{x: pair.now.FrequencyHz, y: a.change(pair)})
	}
	if len(limits) == 0 {
		return Report{}
	}

	var report Report
	curve := c.curve(a)
	for _, limit := range limits {
		points := changes[limit]
		result, worst := judgeWorst(&report, limit, points, func(change curvePoint) (float64, string) {
			return change.y, fmt.Sprintf("%.9g Hz", roundTo(change.x, 2))
		})
		if c.now.isCalculatedAt(worst.x) {
			result.setBasis(Calculation)
		}
		edge := Edge{Limit: limit, From: points[0].x, To: points[len(points)-1].x, Pass: result.Pass}
		curve.Edges = append(curve.Edges, edge)
	}
	report.Curves = []Curve{curve}
	return report
}

// curve returns the two responses for an aspect, with the change that each point may have. After each run of points
// that the aspect includes comes one of NaN, so that a plot has a gap there.
func (c comparison) curve(a aspect) Curve {
	curve := Curve{
		Title: fmt.Sprintf("Change of %s: %s", a.name, c.now.label()),
		XAxis: frequencyAxis(),
		YAxis: a.axis(),
	}
	for _, pair := range c.pairs {
		beforeValue, nowValue := a.valueAt(pair.before), a.valueAt(pair.now)
		if !a.includes(pair.before) {
			isInGap := len(curve.Y) == 0 || math.IsNaN(curve.Y[len(curve.Y)-1])
			if isInGap {
				continue
			}
			beforeValue, nowValue = math.NaN(), math.NaN()
		}
		allowed, _ := c.toleranceAt(a, pair.now.FrequencyHz)
		curve.add(pair.now.FrequencyHz, nowValue)
		curve.Before = append(curve.Before, beforeValue)
		curve.Allowed = append(curve.Allowed, allowed)
	}
	return curve
}

// limitAt returns the limit on the change of an aspect at a frequency.
func (c comparison) limitAt(a aspect, hz float64) Limit {
	tolerance, band := c.toleranceAt(a, hz)
	limit := Limit{
		Clause: "baseline", Name: c.now.label() + ", change of " + a.name,
		Bound: AtMost, Value: tolerance, Unit: a.axis().Unit, Source: User,
	}
	if band != nil {
		limit.Name += ", " + band.rangeLabel()
	}
	if a.onlyFalls {
		limit.Bound = AtLeast
		limit.Value = -tolerance
	}
	return limit
}

// toleranceAt returns the tolerance of an aspect at a frequency, and the band that gives it: the last that has one
// there. If none has, it returns the general tolerance and nil.
func (c comparison) toleranceAt(a aspect, hz float64) (float64, *Band) {
	for i, band := range slices.Backward(c.mask) {
		tolerance := band.ToleranceDB
		if a.isDelay {
			tolerance = band.ToleranceMs
		}
		if tolerance != nil && band.toleranceApplies(c.now.Stage, hz) {
			return *tolerance, &c.mask[i]
		}
	}
	if a.isDelay {
		return c.tolerance.DelayMs, nil
	}
	return c.tolerance.LossDB, nil
}
