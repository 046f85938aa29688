package wire

import (
	"math"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// CouplingDB returns how much stronger the coupling between balanced pairs is at a frequency of a
// plan's band than at the top of the line band.
func CouplingDB(s plant.System, nearEnd bool, plan *group.Plan, frequencyHz float64) float64 {
	topHz := TopOfBothDirections(plan)
	at := func(hz float64) float64 {
		if nearEnd {
			return math.Pow(hz/topHz, 1.5) * level.PowerRatio(s.Cable.LossDB(s.SpanKm, hz)-s.Cable.LossDB(s.SpanKm, topHz))
		}
		return hz * hz / (topHz * topHz)
	}
	if s.Frogging {
		return level.PowerDB((at(frequencyHz) + at(max(mirrorHz(plan)-frequencyHz, 0))) / 2)
	}
	return level.PowerDB(at(frequencyHz))
}

// TopOfBothDirections returns the top of the higher of a plan's two directions.
func TopOfBothDirections(plan *group.Plan) float64 {
	_, top := plan.Band()
	_, otherTop := plan.Return().Band()
	return max(top, otherTop)
}

// CouplingTaps returns CouplingDB as a filter at the line's rate, with any directional filter that it meets.
func CouplingTaps(s plant.System, nearEnd bool, plan *group.Plan) ([]float64, error) {
	layout, err := group.NewLayout(plan)
	if err != nil {
		return nil, err
	}
	d := plant.NewDesign(s, layout)
	lowHz, topHz := plan.Band()
	taps, err := d.FitGain(0.25, lowHz/d.RateHz, topHz/d.RateHz, func(hz float64) float64 {
		return CouplingDB(s, nearEnd, plan, max(lowHz/2, min(hz, topHz)))
	})
	if err != nil || !nearEnd || !sharesPair(plan) {
		return taps, err
	}
	directional, err := directionalTaps(plan, d.RateHz)
	if err != nil {
		return nil, err
	}
	both := make([]float64, len(taps)+len(directional)-1)
	for i, tap := range taps {
		addScaled(both[i:], directional, tap)
	}
	return both, nil
}
