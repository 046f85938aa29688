package measure

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
)

// CheckMask measures the stages that a mask names, and judges them by it.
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
		responses, err := Response(ctx, scenario, stage, options)
		if err != nil {
			return report, err
		}
		for _, response := range responses {
			if err := report.judgeMask(response, mask, User); err != nil {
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
	if response.isCalculated() {
		response = response.refinedIn(bands)
	}

	firstResult := len(r.Results)
	for _, q := range []quantity{relativeLoss, relativeDelay, absoluteLoss, absoluteDelay} {
		edges := maskEdges(response, bands, q, source)
		if len(edges) == 0 {
			continue
		}
		if err := r.judgeCurve(response.curve(q, edges)); err != nil {
			return err
		}
	}

	if response.isCalculated() {
		for i := firstResult; i < len(r.Results); i++ {
			r.Results[i].setBasis(Calculation)
		}
	}
	return nil
}

// refinedIn returns a calculated response with further points: at the ends of each band, and closely between them, so
// that a narrow peak cannot pass unseen.
func (r StageResponse) refinedIn(bands []Band) StageResponse {
	const addedPoints = 20000 // shared among the bands: a design value

	frequenciesHz := r.frequenciesHz()
	for _, band := range bands {
		inBandHz := floats.Span(make([]float64, addedPoints/len(bands)), band.FromHz, band.ToHz)
		inBandHz[len(inBandHz)-1] = band.ToHz // which rounding may have moved
		frequenciesHz = append(frequenciesHz, inBandHz...)
	}
	return r.recalculated(frequenciesHz)
}

// quantityLabels are the words for a quantity: in the name of a limit, in a curve's title, and on its vertical axis.
type quantityLabels struct {
	name, title string
	axis        Axis
}

// labels returns the words for a quantity that a mask can limit.
func (q quantity) labels() quantityLabels {
	switch q {
	case relativeLoss:
		return quantityLabels{name: "loss", title: "Loss", axis: Axis{Label: "Loss", Unit: "dB"}}
	case relativeDelay:
		return quantityLabels{name: "delay", title: "Group delay", axis: Axis{Label: "Delay above the least", Unit: "ms"}}
	case absoluteLoss:
		return quantityLabels{name: "absolute loss", title: "Absolute loss", axis: Axis{Label: "Loss", Unit: "dB"}}
	default:
		return quantityLabels{name: "absolute delay", title: "Absolute group delay", axis: Axis{Label: "Delay", Unit: "ms"}}
	}
}

// maskEdges returns the limits that some bands set on one quantity of a response.
func maskEdges(response StageResponse, bands []Band, q quantity, source Source) []Edge {
	labels := q.labels()

	var edges []Edge
	for _, band := range bands {
		for _, candidate := range band.limits() {
			value, isSet := candidate.value()
			if !isSet || candidate.quantity != q {
				continue
			}
			limit := Limit{
				Clause: cmp.Or(band.Name, "mask"),
				Name:   fmt.Sprintf("%s %s, %s", response.label(), labels.name, band.rangeLabel()),
				Bound:  candidate.bound, Value: value, Unit: labels.axis.Unit, Source: source,
			}
			edges = append(edges, Edge{Limit: limit, From: band.FromHz, To: band.ToHz})
		}
	}
	return edges
}

// curve returns one quantity of the response against frequency, with the edges that limit it.
func (r StageResponse) curve(q quantity, edges []Edge) Curve {
	labels := q.labels()
	curve := Curve{Title: labels.title + ": " + r.label(), XAxis: frequencyAxis(), YAxis: labels.axis, Edges: edges}

	if q == relativeDelay || q == absoluteDelay {
		r.addDelays(&curve)
		if q == relativeDelay {
			floats.AddConst(-r.leastDelayMs(), curve.Y)
		}
		return curve
	}

	for _, point := range r.Points {
		curve.add(point.FrequencyHz, point.LossDB)
	}
	if q == relativeLoss && r.Stage.isChannel() {
		curve.YAxis.Label = "Loss against 800 Hz"
		floats.AddConst(-r.At(channel.ReferenceHz).LossDB, curve.Y)
	}
	return curve
}

// addDelays adds the response's group delay to a curve, as NaN where too little passes to measure it. A stop band's
// delay is of no interest, so the points cover only the pass band and the curve's edges.
func (r StageResponse) addDelays(curve *Curve) {
	fromHz, toHz := r.passLowHz, r.passHighHz
	for _, edge := range curve.Edges {
		fromHz = min(fromHz, edge.From)
		toHz = max(toHz, edge.To)
	}

	for _, point := range r.Points {
		// One point is kept beyond each end, so that an edge's own end can be interpolated.
		if point.FrequencyHz <= fromHz-responseStepHz || toHz+responseStepHz <= point.FrequencyHz {
			continue
		}
		delayMs := point.DelayMs
		if point.LossDB > deepestLossDB {
			delayMs = math.NaN()
		}
		curve.add(point.FrequencyHz, delayMs)
	}
}

// leastDelayMs returns the least group delay that could be measured in the pass band, or +Inf if none could.
func (r StageResponse) leastDelayMs() float64 {
	leastMs := math.Inf(1)
	for _, point := range r.Points {
		if point.LossDB > deepestLossDB || !r.inPassBand(point.FrequencyHz) {
			continue
		}
		leastMs = min(leastMs, point.DelayMs)
	}
	return leastMs
}
