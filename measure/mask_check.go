package measure

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines"
)

// CheckMask measures the stages that a mask names, and judges them by it. It also looks between the points of their
// responses, at every pole, zero and measured point of the user's filters, so that no spur is too narrow to be found.
func CheckMask(ctx context.Context, scenario longlines.Scenario, mask Mask, options Options) (Report, error) {
	if len(mask) == 0 {
		return Report{}, errors.New("the mask has no bands")
	}
	if err := mask.validate(); err != nil {
		return Report{}, err
	}
	stages := mask.limitedStages()
	if len(stages) == 0 {
		return Report{}, errors.New("the mask has only tolerances, which are for a baseline: give one, or add limits")
	}

	var report Report
	for _, stage := range stages {
		responses, err := distinctResponses(ctx, scenario, stage, options)
		if err != nil {
			return report, err
		}
		if place, _ := stage.place(); place.IsSideband && len(responses) > 1 {
			return report, fmt.Errorf("the mask's stage %s has %d filters, each at its own carrier: choose one channel, "+
				"or limit the stage %v, which is at audio frequencies", stage, len(responses), place.Side)
		}
		for _, response := range responses {
			if err := report.judgeMask(response.withDroppedDelay(scenario), mask, User); err != nil {
				return report, err
			}
		}
	}
	report.setKind("mask")
	return report, nil
}

// limitedStages lists the stages that the mask has limits for, each once, in the order of their first bands.
func (m Mask) limitedStages() []Stage {
	var stages []Stage
	for _, band := range m {
		if band.HasLimit() && !slices.Contains(stages, band.limitedStage()) {
			stages = append(stages, band.limitedStage())
		}
	}
	return stages
}

// judgeMask holds a response to those bands of a mask that are for its stage. It adds a curve for each quantity that
// they limit, and a result for each limit. A band's name stands as the clause of its results.
func (r *Report) judgeMask(response StageResponse, mask Mask, source Source) error {
	bands := selectWhere(mask, func(band Band) bool { return band.limitedStage() == response.Stage && band.HasLimit() })
	if len(bands) == 0 {
		return nil
	}
	response = response.searchedIn(bands)

	for _, q := range []quantity{relativeLoss, relativeDelay, absoluteLoss, absoluteDelay, ripple, phaseError} {
		edges := r.maskEdges(response, bands, q, source)
		edgesPerCurve := max(len(edges), 1)
		if q.isOfOneBand() {
			edgesPerCurve = 1
		}
		for ofCurve := range slices.Chunk(edges, edgesPerCurve) {
			if err := r.judgeCurveWith(response.curve(q, ofCurve), response.isCalculatedAt); err != nil {
				return err
			}
		}
	}
	return nil
}

// frequencies returns the band's range.
func (b Band) frequencies() frequencyRange { return frequencyRange{fromHz: b.FromHz, toHz: b.ToHz} }

// searchedIn returns the response with further points wherever they can be calculated: at the ends of each band,
// closely between them, and at the worst place for each of its limits.
func (r StageResponse) searchedIn(bands []Band) StageResponse {
	// These are design values.
	const (
		sharedSteps = 6000 // of the even grids, among all the bands
		leastSteps  = 20   // in each
	)
	steps := max(sharedSteps/len(bands), leastSteps)
	var frequenciesHz []float64
	for _, band := range bands {
		frequenciesHz = append(frequenciesHz, r.searchFrequencies(band.frequencies(), steps)...)
	}
	r = r.sampledAt(frequenciesHz)

	var peaksHz []float64
	for _, band := range bands {
		for _, limit := range band.limits() {
			for _, figure := range band.figuresToMaximise(limit) {
				peaksHz = append(peaksHz, r.peakFrequencies(band.frequencies(), figure)...)
			}
		}
	}
	return r.withPointsAt(peaksHz)
}

// figuresToMaximise returns those figures of a point whose peaks decide one of the band's limits. A phase error has
// none: it changes too slowly for the sampled points to miss its peak by much.
func (b Band) figuresToMaximise(limit bandLimit) []func(ResponsePoint) float64 {
	if !limit.isSet() {
		return nil
	}
	edge := b.edge(limit)
	excess := func(value func(ResponsePoint) float64) func(ResponsePoint) float64 {
		return func(point ResponsePoint) float64 { return -edge.limitAt(point.FrequencyHz).margin(value(point)) }
	}

	switch limit.quantity {
	case relativeLoss, absoluteLoss:
		return []func(ResponsePoint) float64{excess(lossDB)}
	case relativeDelay, absoluteDelay:
		return []func(ResponsePoint) float64{excess(delayMs)}
	case ripple:
		return []func(ResponsePoint) float64{lossDB, gainDB}
	default:
		return nil
	}
}

// edge returns one of the band's limits, which must be set, as an edge with no labels.
func (b Band) edge(limit bandLimit) Edge {
	value, _ := limit.value()
	edge := Edge{Limit: Limit{Bound: limit.bound, Value: value}, From: b.FromHz, To: b.ToHz}
	if limit.slopesTo != nil {
		edge.Slope = (*limit.slopesTo - value) / (b.ToHz - b.FromHz)
	}
	return edge
}

// maskEdges returns the limits that some bands set on one quantity of a response. It notes in the report any end of a
// band that they leave out.
func (r *Report) maskEdges(response StageResponse, bands []Band, q quantity, source Source) []Edge {
	labels := q.labels()

	var edges []Edge
	for _, band := range bands {
		for _, limit := range band.limits() {
			if !limit.isSet() || limit.quantity != q {
				continue
			}
			edge := band.edge(limit)
			edge.Clause = cmp.Or(band.Name, "mask")
			edge.Name = fmt.Sprintf("%s %s, %s", response.label(), labels.name, band.rangeLabel())
			if limit.slopesTo != nil {
				edge.Name += fmt.Sprintf(", sloping from %g to %g dB", edge.Value, *limit.slopesTo)
			}
			edge.Unit = labels.axis.Unit
			edge.Source = source
			edges = append(edges, r.withoutUnknownEnds(edge, q, response))
		}
	}
	return edges
}

// withoutUnknownEnds returns an edge without any end that a measured filter's sweep cannot judge, and notes that end in
// the report.
//
// A band often ends on a skirt, between a point that meets its limit and one beyond the band that does not. If the
// sweep is coarse there, the interpolation alone would give the verdict. So the edge stops at the inner point. More
// than a sliver is never left out, since a sparse file would then pass for want of points.
func (r *Report) withoutUnknownEnds(edge Edge, q quantity, response StageResponse) Edge {
	const sliverShare = 0.02 // of the band: a design value
	if !response.isCalculated() {
		return edge
	}

	isInDoubt := func(endHz, innerHz, outerHz float64) bool {
		if math.Abs(innerHz-endHz) > sliverShare*(edge.To-edge.From) {
			return false
		}
		outer, _ := response.calculateAt(outerHz)
		isOfLoss := q == relativeLoss || q == absoluteLoss
		return !isOfLoss || edge.limitAt(endHz).margin(outer.LossDB) < 0
	}
	leaveOut := func(fromHz, toHz float64) {
		skip := Skip{Kind: "mask", Reason: fmt.Sprintf(
			"the sweep of %s is too coarse to tell from %.9g to %.9g Hz", response.label(), fromHz, toHz)}
		if !slices.Contains(r.Skipped, skip) {
			r.Skipped = append(r.Skipped, skip)
		}
	}

	for _, point := range response.critical {
		lowHz, highHz := point.Hz, point.Hz+point.GapHz
		if lowHz < edge.From && edge.From < highHz && isInDoubt(edge.From, highHz, lowHz) {
			leaveOut(edge.From, highHz)
			edge.Value = edge.At(highHz)
			edge.From = highHz
		}
		if lowHz < edge.To && edge.To < highHz && isInDoubt(edge.To, lowHz, highHz) {
			leaveOut(lowHz, edge.To)
			edge.To = lowHz
		}
	}
	return edge
}
