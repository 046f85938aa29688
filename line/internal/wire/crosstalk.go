package wire

import (
	"math"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// CouplingDB returns how much stronger the coupling between balanced pairs is at a frequency of a
// plan's band than at the top of the line band. With frogging the channel spends half the spans at its
// image in the other band, so it is the mean of the powers at the two frequencies.
func CouplingDB(system plant.System, nearEnd bool, plan *group.Plan, frequencyHz float64) float64 {
	topHz := TopOfBothDirections(plan)
	power := relativeCoupling(system, nearEnd, frequencyHz, topHz)
	if system.Frogging {
		imageHz := max(froggingCarrierHz(plan)-frequencyHz, 0)
		power = (power + relativeCoupling(system, nearEnd, imageHz, topHz)) / 2
	}
	return level.PowerDB(power)
}

// relativeCoupling returns the power of one span's crosstalk at a frequency, against that at topHz. Far-end
// crosstalk rises as the square of the frequency. Near-end crosstalk rises as its power of 1.5, and
// also with the span's loss, since it joins a signal that has been weakened by that much.
func relativeCoupling(system plant.System, nearEnd bool, hz, topHz float64) float64 {
	if !nearEnd {
		return hz * hz / (topHz * topHz)
	}
	extraLossDB := system.Cable.LossDB(system.SpanKm, hz) - system.Cable.LossDB(system.SpanKm, topHz)
	return math.Pow(hz/topHz, 1.5) * level.PowerRatio(extraLossDB)
}

// TopOfBothDirections returns the top, in hertz, of the higher of a plan's two directions.
func TopOfBothDirections(plan *group.Plan) float64 {
	_, topHz := plan.Band()
	_, returnTopHz := plan.Return().Band()
	return max(topHz, returnTopHz)
}

// CouplingTaps returns [CouplingDB] as a filter at the line's rate. Near-end crosstalk joins a line after
// its last element, so where the line has a directional filter, these taps include it.
func CouplingTaps(system plant.System, nearEnd bool, plan *group.Plan) ([]float64, error) {
	// toleranceDB is the error allowed in the filter's gain, a design value.
	const toleranceDB = 0.25

	layout, err := group.NewLayout(plan)
	if err != nil {
		return nil, err
	}
	d := plant.NewDesign(system, layout)
	lowHz, topHz := plan.Band()

	// The law falls without end towards zero hertz, so it is followed for only an octave below the band.
	couplingDB := plant.GainCurve(func(hz float64) float64 { return CouplingDB(system, nearEnd, plan, hz) })
	taps, err := d.FitGain(toleranceDB, lowHz/d.RateHz, topHz/d.RateHz, couplingDB.HeldOutside(lowHz/2, topHz))
	if err != nil {
		return nil, err
	}
	if !nearEnd || !sharesPair(plan) {
		return taps, nil
	}

	directional, err := directionalTaps(plan, d.RateHz)
	if err != nil {
		return nil, err
	}
	return plant.Convolve(nil, taps, directional), nil
}
