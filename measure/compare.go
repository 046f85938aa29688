package measure

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/level"
)

// absurdMagnitude is beyond any real sum of a loss in decibels and a delay in milliseconds. A test that a sum lies
// below it also refuses NaN and the infinities.
const absurdMagnitude = 1e6

// A Tolerance is how far a response may move from its baseline.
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
// changes in each response: first those of loss in the pass bands, then of delay, then of loss elsewhere.
//
// Rounding differs between instruction sets, so a change is ignored if it is 100 dB below
// the signal that was sent, and delay is compared only within 20 dB of the least loss.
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

	var passBandLosses, delays, otherLosses Report
	for _, before := range b.Responses {
		now, err := measureAgain(ctx, scenario, before, options)
		if err != nil {
			return Report{}, err
		}
		c := comparison{before: before, now: now, tolerance: tolerance, mask: mask}
		passBandLosses.Add(c.judgePassBandLoss())
		delays.Add(c.judgeDelay())
		otherLosses.Add(c.judgeOtherLoss())
	}

	var report Report
	report.Add(passBandLosses)
	report.Add(delays)
	report.Add(otherLosses)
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

// measureAgain returns the scenario's response for the same stage, channel and frequencies as one in a baseline.
func measureAgain(
	ctx context.Context, scenario longlines.Scenario, before StageResponse, options Options,
) (StageResponse, error) {
	options.Channels = nil
	if before.Stage == Route {
		options.Channels = []string{strconv.Itoa(before.Channel)}
	}
	responses, err := Response(ctx, scenario, before.Stage, options)
	if err != nil {
		return StageResponse{}, fmt.Errorf("measuring what the baseline holds: %w", err)
	}

	now := responses[0]
	if now.isCalculated() && len(before.Points) > 0 {
		now, err = now.atBaselineFrequencies(before)
		if err != nil {
			return StageResponse{}, err
		}
	}

	isComparable := func(stored, measured ResponsePoint) bool {
		isUsable := math.Abs(stored.LossDB)+math.Abs(stored.DelayMs) < absurdMagnitude
		return isUsable && stored.FrequencyHz == measured.FrequencyHz
	}
	if !slices.EqualFunc(before.Points, now.Points, isComparable) {
		return StageResponse{}, fmt.Errorf(
			"the baseline's points for the %s stage are not those that are measured: save it again", before.Stage)
	}
	return now, nil
}

// atBaselineFrequencies returns a calculated response at the frequencies of a baseline's, which may differ because
// the two filters are known over different ranges.
//
// A baseline that neither spans the pass band nor has as many points has been cut short. The response is then
// returned as it is, so that the two do not match and nothing passes unchecked.
func (r StageResponse) atBaselineFrequencies(before StageResponse) (StageResponse, error) {
	storedHz := before.frequenciesHz()
	lowHz, highHz := slices.Min(storedHz), slices.Max(storedHz)
	if !r.filter.Covers(lowHz, highHz) {
		return StageResponse{}, fmt.Errorf("the baseline has the %s stage from %.9g to %.9g Hz, and the filter is not "+
			"known over all of that: give a wider response, or save the baseline again", before.Stage, lowHz, highHz)
	}

	spansPassBand := storedHz[0] <= r.passLowHz && r.passHighHz <= storedHz[len(storedHz)-1]
	if spansPassBand || len(storedHz) >= len(r.Points) {
		return r.recalculated(storedHz), nil
	}
	return r, nil
}

// A comparison is one response as a baseline has it and as it is now, at the same frequencies.
type comparison struct {
	before, now StageResponse
	// tolerance applies wherever no band of the mask gives another.
	tolerance Tolerance
	mask      Mask
}

// An aspect is a part of a comparison that has results and a curve of its own.
type aspect struct {
	// name is what has changed, as in "change of loss".
	name string
	// isDelay says that the group delay is compared, rather than the loss.
	isDelay bool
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

// change returns the size of the change between two points. A change of loss counts as none if the difference between
// the two gains is so far below the signal that was sent that it could be rounding.
func (a aspect) change(before, now ResponsePoint) float64 {
	gainDifference := math.Abs(level.Gain(-now.LossDB) - level.Gain(-before.LossDB))
	if a.isDelay || gainDifference > level.Gain(-deepestLossDB) {
		return math.Abs(a.valueAt(now) - a.valueAt(before))
	}
	return 0
}

// judgePassBandLoss reports the changes of loss within the pass band.
func (c comparison) judgePassBandLoss() Report {
	inPassBand := func(point ResponsePoint) bool { return c.now.inPassBand(point.FrequencyHz) }
	return c.judge(aspect{name: "loss", includes: inPassBand})
}

// judgeOtherLoss reports the changes of loss outside the pass band.
func (c comparison) judgeOtherLoss() Report {
	outsidePassBand := func(point ResponsePoint) bool { return !c.now.inPassBand(point.FrequencyHz) }
	return c.judge(aspect{name: "loss outside the pass band", includes: outsidePassBand})
}

// judgeDelay reports the changes of group delay, wherever enough of the signal passes for rounding not to move it.
func (c comparison) judgeDelay() Report {
	const withinDB = 20 // of the least loss: a design value

	least := slices.MinFunc(c.before.Points, func(x, y ResponsePoint) int { return cmp.Compare(x.LossDB, y.LossDB) })
	passesEnough := func(point ResponsePoint) bool { return point.LossDB <= least.LossDB+withinDB }
	return c.judge(aspect{name: "delay", isDelay: true, includes: passesEnough})
}

// judge returns a report of one aspect: the largest change against each tolerance that applies, and a curve. The
// report is empty if the aspect includes no point.
func (c comparison) judge(a aspect) Report {
	var limits []Limit // in the order of their first points
	changes := map[Limit][]curvePoint{}
	for i, before := range c.before.Points {
		if !a.includes(before) {
			continue
		}
		limit := c.limitAt(a, before.FrequencyHz)
		if changes[limit] == nil {
			limits = append(limits, limit)
		}
		change := curvePoint{x: before.FrequencyHz, y: a.change(before, c.now.Points[i])}
		changes[limit] = append(changes[limit], change)
	}
	if len(limits) == 0 {
		return Report{}
	}

	var report Report
	curve := c.curve(a)
	for _, limit := range limits {
		points := changes[limit]
		result, _ := judgeWorst(&report, limit, points, func(change curvePoint) (float64, string) {
			return change.y, fmt.Sprintf("%.9g Hz", change.x)
		})
		if c.now.isCalculated() {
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
	for i, before := range c.before.Points {
		beforeValue, nowValue := a.valueAt(before), a.valueAt(c.now.Points[i])
		if !a.includes(before) {
			isInGap := len(curve.Y) == 0 || math.IsNaN(curve.Y[len(curve.Y)-1])
			if isInGap {
				continue
			}
			beforeValue, nowValue = math.NaN(), math.NaN()
		}
		curve.add(before.FrequencyHz, nowValue)
		curve.Before = append(curve.Before, beforeValue)
		curve.Allowed = append(curve.Allowed, c.limitAt(a, before.FrequencyHz).Value)
	}
	return curve
}

// limitAt returns the limit on the change of an aspect at a frequency. It is the tolerance of the last band that has
// one there, or else the general tolerance.
func (c comparison) limitAt(a aspect, hz float64) Limit {
	limit := Limit{
		Clause: "baseline", Name: c.now.label() + ", change of " + a.name,
		Bound: AtMost, Value: c.tolerance.LossDB, Unit: a.axis().Unit, Source: User,
	}
	if a.isDelay {
		limit.Value = c.tolerance.DelayMs
	}

	for _, band := range slices.Backward(c.mask) {
		tolerance := band.ToleranceDB
		if a.isDelay {
			tolerance = band.ToleranceMs
		}
		if tolerance != nil && band.toleranceApplies(c.now.Stage, hz) {
			limit.Name += ", " + band.rangeLabel()
			limit.Value = *tolerance
			break
		}
	}
	return limit
}
