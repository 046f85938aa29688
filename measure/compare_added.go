package measure

import (
	"context"
	"fmt"
	"slices"

	"github.com/longlines-fdm/longlines"
)

// judgeAddedFilters reports on the user's filters at places for which the baseline has no response, since it was saved
// with no filter there. The route shows their loss and delay in one channel, but not their polarity. So that is
// compared with a plain wire's, and the rest is listed as not checked.
func (b Baseline) judgeAddedFilters(
	ctx context.Context, scenario longlines.Scenario, tolerance Tolerance, options Options,
) (Report, error) {
	testRig, err := newRig(ctx, scenario, options)
	if err != nil {
		return Report{}, err
	}

	var report Report
	for _, place := range testRig.BlockPlaces() {
		stage := Stage(place.String())
		isAtPlace := func(filter longlines.Filter) bool { return Stage(filter.At).holds(place) }
		isOfPlace := func(stored StageResponse) bool { return stored.Stage != Route && stored.Stage.holds(place) }
		if !slices.ContainsFunc(scenario.Filters, isAtPlace) || slices.ContainsFunc(b.Responses, isOfPlace) {
			continue
		}
		responses, err := Response(ctx, scenario, stage, options)
		if err != nil {
			return Report{}, err
		}

		var wire StageResponse
		for _, hz := range responses[0].frequenciesHz() {
			wire.Points = append(wire.Points, ResponsePoint{FrequencyHz: hz})
		}
		c := newComparison(wire, responses[0])
		c.tolerance = tolerance
		polarity, _ := c.judgePhase()
		report.Add(polarity)
		report.skip("baseline", fmt.Sprintf("the baseline was saved with no filter at %s: save it again", stage))
	}
	return report, nil
}
