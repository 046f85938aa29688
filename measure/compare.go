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

// A Tolerance is how far a response may move from its baseline.
type Tolerance struct{ LossDB, DelayMs float64 }

// DefaultTolerance is well above the differences between instruction sets, and well below 0.1 dB.
func DefaultTolerance() Tolerance { return Tolerance{LossDB: 0.02, DelayMs: 0.01} }

// Compare measures again what the baseline holds, in the same channels, and reports the largest
// changes in each response: first those of loss in the pass bands, then of delay, then of loss elsewhere.
//
// Rounding differs between instruction sets, so a change is ignored if it is 100 dB below
// the signal that was sent, and delay is compared only within 20 dB of the least loss.
func (b Baseline) Compare(ctx context.Context, s longlines.Scenario, t Tolerance, o Options) (Report, error) {
	return b.CompareByBand(ctx, s, t, nil, o)
}

// CompareByBand is Compare, with the tolerances of a mask's bands in place of t. Where bands overlap, the last counts.
func (b Baseline) CompareByBand(ctx context.Context, s longlines.Scenario, t Tolerance, mask Mask, o Options) (Report, error) {
	if err := cmp.Or(b.validate(), mask.validate()); err != nil {
		return Report{}, err
	}
	if !(t.LossDB > 0 && t.DelayMs > 0 && t.LossDB+t.DelayMs < 1e6) {
		return Report{}, fmt.Errorf("the tolerance is %g dB and %g ms: use small numbers above zero", t.LossDB, t.DelayMs)
	}
	for i, band := range mask {
		applies := func(r StageResponse) bool {
			return slices.ContainsFunc(r.Points, func(p ResponsePoint) bool { return band.holds(r.Stage, p.FrequencyHz) })
		}
		if cmp.Or(band.ToleranceDB, band.ToleranceMs) != nil && !slices.ContainsFunc(b.Responses, applies) {
			return Report{}, fmt.Errorf("band %d of the mask has a tolerance for %s, where the baseline has nothing: check its stage and its frequencies", i+1, band.span())
		}
	}
	var passBands, delays, rest Report
	for _, before := range b.Responses {
		now, err := measureAgain(ctx, s, before, o)
		if err != nil {
			return Report{}, err
		}
		const delayWithinDB = 20
		leastDB := slices.MinFunc(before.Points, func(x, y ResponsePoint) int { return cmp.Compare(x.LossDB, y.LossDB) }).LossDB
		c := comparison{before, now, t, mask}
		passBands.Add(c.judge(loss, "loss", func(p ResponsePoint) bool { return now.passes(p.FrequencyHz) }))
		delays.Add(c.judge(delay, "delay", func(p ResponsePoint) bool { return p.LossDB <= leastDB+delayWithinDB }))
		rest.Add(c.judge(loss, "loss outside the pass band", func(p ResponsePoint) bool { return !now.passes(p.FrequencyHz) }))
	}
	passBands.Add(delays)
	passBands.Add(rest)
	return passBands.ofKind("baseline"), nil
}

// measureAgain returns a response with the same points as one in a baseline.
func measureAgain(ctx context.Context, s longlines.Scenario, before StageResponse, o Options) (StageResponse, error) {
	if o.Channels = nil; before.Stage == Route {
		o.Channels = []string{strconv.Itoa(before.Channel)}
	}
	responses, err := Response(ctx, s, before.Stage, o)
	if err != nil {
		return StageResponse{}, fmt.Errorf("measuring what the baseline holds: %w", err)
	}
	now := responses[0]
	if hz := before.frequenciesHz(); now.filter != nil && len(hz) > 0 {
		if !now.filter.Covers(slices.Min(hz), slices.Max(hz)) {
			return now, fmt.Errorf("the baseline has the %s stage from %.9g to %.9g Hz, and the filter is not known over all of that: give a wider response, or save the baseline again",
				before.Stage, slices.Min(hz), slices.Max(hz))
		} else if hz[0] <= now.lowHz && now.highHz <= hz[len(hz)-1] || len(hz) >= len(now.Points) {
			now = now.recalculated(hz)
		}
	}
	if !slices.EqualFunc(before.Points, now.Points, func(x, y ResponsePoint) bool {
		return x.FrequencyHz == y.FrequencyHz && math.Abs(x.LossDB)+math.Abs(x.DelayMs) < 1e6
	}) {
		return now, fmt.Errorf("the baseline's points for the %s stage are not those that are measured: save it again", before.Stage)
	}
	return now, nil
}

// holds reports whether the band's tolerances apply to a point.
func (b Band) holds(stage Stage, hz float64) bool {
	own, isPlace := b.Stage.place()
	other, _ := stage.place()
	return (b.Stage == "" || b.Stage == stage || isPlace && own == other) && b.FromHz <= hz && hz <= b.ToHz
}

type comparison struct {
	before, now StageResponse
	usual       Tolerance
	mask        Mask
}

// judge returns the largest change of a quantity against each tolerance, among some of the baseline's points.
func (c comparison) judge(q quantity, name string, counts func(ResponsePoint) bool) (r Report) {
	curve := Curve{Title: fmt.Sprintf("Change of %s: %s", name, c.now.label()), XAxis: Axis{"Frequency", "Hz"}, YAxis: Axis{"Loss", "dB"}}
	if q == delay {
		curve.YAxis = Axis{"Group delay", "ms"}
	}
	var limits []Limit
	changes := map[Limit][][2]float64{}
	for i, old := range c.before.Points {
		now := c.now.Points[i]
		was, is, change := old.LossDB, now.LossDB, 0.0
		if q == delay {
			was, is = old.DelayMs, now.DelayMs
		}
		if q == delay || math.Abs(level.Gain(-is)-level.Gain(-was)) > level.Gain(-deepestLossDB) {
			change = math.Abs(is - was)
		}
		l := c.limit(q, name, old.FrequencyHz)
		if l.Unit = curve.YAxis.Unit; counts(old) {
			if changes[l] == nil {
				limits = append(limits, l)
			}
			changes[l] = append(changes[l], [2]float64{old.FrequencyHz, change})
		} else if n := len(curve.Y); n == 0 || math.IsNaN(curve.Y[n-1]) {
			continue
		} else {
			was, is = math.NaN(), math.NaN() // a gap
		}
		curve.X, curve.Y = append(curve.X, old.FrequencyHz), append(curve.Y, is)
		curve.Before, curve.Allowed = append(curve.Before, was), append(curve.Allowed, l.Value)
	}
	for _, l := range limits {
		points := changes[l]
		result, _ := judgeWorst(&r, l, points, func(p [2]float64) (float64, string) { return p[1], fmt.Sprintf("%.9g Hz", p[0]) })
		result.as(Calculation, c.now.filter != nil)
		curve.Edges = append(curve.Edges, Edge{l, points[0][0], points[len(points)-1][0], result.Pass})
	}
	if limits != nil {
		r.Curves = []Curve{curve}
	}
	return r
}

func (c comparison) limit(q quantity, name string, hz float64) Limit {
	l := Limit{Clause: "baseline", Name: c.now.label() + ", change of " + name, Bound: AtMost, Value: c.usual.LossDB, Source: User}
	if q == delay {
		l.Value = c.usual.DelayMs
	}
	for _, b := range slices.Backward(c.mask) {
		tolerance := b.ToleranceDB
		if q == delay {
			tolerance = b.ToleranceMs
		}
		if tolerance != nil && b.holds(c.now.Stage, hz) {
			l.Name, l.Value = l.Name+", "+b.span(), *tolerance
			break
		}
	}
	return l
}
