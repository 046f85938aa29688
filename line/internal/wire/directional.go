package wire

import (
	"fmt"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// sharesPair reports whether the two directions are in separate bands on one pair.
func sharesPair(plan *group.Plan) bool {
	lowHz, topHz := plant.OccupiedBand(plan)
	returnLowHz, returnTopHz := plant.OccupiedBand(plan.Return())
	return topHz < returnLowHz || returnTopHz < lowHz
}

// directionalTaps returns the filter that passes a plan's band, and stops the opposite direction's.
// It is a Kaiser-window low-pass filter whose transition fills the gap between the two, or for the
// upper band the complementary high-pass one.
func directionalTaps(plan *group.Plan, rateHz float64) ([]float64, error) {
	const (
		// rejectionDB is a design value.
		rejectionDB = 66
		// maxRateOverGap bounds the filter's length. Across a narrower gap, it would cost more than
		// the rest of the line.
		maxRateOverGap = 400
	)

	lowHz, topHz := plant.OccupiedBand(plan)
	returnLowHz, returnTopHz := plant.OccupiedBand(plan.Return())
	gapFromHz := min(topHz, returnTopHz)
	gapToHz := max(lowHz, returnLowHz)

	gapHz := gapToHz - gapFromHz
	minGapHz := rateHz / maxRateOverGap
	if gapHz < minGapHz {
		return nil, fmt.Errorf("plan %s leaves %g kHz between its two directions: a directional filter needs %g kHz",
			plan.Name(), gapHz/1000, minGapHz/1000)
	}

	taps, err := dsp.Kaiser(gapFromHz/rateHz, gapToHz/rateHz, rejectionDB)
	if err != nil {
		return nil, err
	}
	if lowHz > returnLowHz {
		invertSpectrum(taps)
	}
	return taps, nil
}

// invertSpectrum turns a linear-phase low-pass filter of odd length into the complementary high-pass
// one, in place: it subtracts the filter from a plain delay to its middle tap.
func invertSpectrum(taps []float64) {
	for i := range taps {
		taps[i] = -taps[i]
	}
	taps[len(taps)/2]++
}

// A directionalFilter is that of the receiving terminal. It stands for those of the repeaters too.
type directionalFilter struct {
	filter       *dsp.FIR
	delaySamples int
}

// newDirectionalFilter returns the element that passes a plan's band, and stops the opposite direction's.
func newDirectionalFilter(plan *group.Plan, layout *group.Layout) (*directionalFilter, error) {
	taps, err := directionalTaps(plan, float64(layout.RateHz()))
	if err != nil {
		return nil, err
	}
	filter, err := dsp.NewFIR(taps)
	if err != nil {
		return nil, err
	}
	return &directionalFilter{filter: filter, delaySamples: len(taps) / 2}, nil
}

func (f *directionalFilter) Process(frame []float32, _ *plant.Setting, _ *plant.Workspace) {
	f.filter.Process(frame, frame)
}

func (f *directionalFilter) DelaySamples() int { return f.delaySamples }
