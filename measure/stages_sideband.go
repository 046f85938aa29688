package measure

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
)

// hasBandPassFilters reports whether any channel of a scenario has a band-pass sideband filter: one of the user's,
// or of the grade lc.
func hasBandPassFilters(scenario longlines.Scenario) bool {
	isSideband := func(own longlines.Filter) bool {
		place, _ := filters.ParsePlace(own.At)
		return place.IsSideband
	}
	return scenario.Terminal.Filter == longlines.LCFilter || slices.ContainsFunc(scenario.Filters, isSideband)
}

// ownPositions lists, in order, the positions in a group that have a sideband filter of the user's to themselves, on
// either of some sides.
func ownPositions(scenario longlines.Scenario, sides ...filters.Side) []int {
	var positions []int
	for _, own := range scenario.Filters {
		place, _ := filters.ParsePlace(own.At)
		isOnSide := place.Side == filters.Both || slices.Contains(sides, place.Side)
		if place.IsSideband && isOnSide && own.Position > 0 {
			positions = append(positions, own.Position)
		}
	}
	slices.Sort(positions)
	return slices.Compact(positions)
}

// channelUnderTest returns the channel whose equipment stands for a stage that has one response, on some sides. It is
// the first that the options name. Otherwise it is the circuit's, unless only other positions have a sideband filter to
// themselves, and then it is the first channel at one of those.
func channelUnderTest(testRig rig.Rig, sides ...filters.Side) (group.Channel, error) {
	selected, err := testRig.SelectedChannels()
	if err != nil {
		return group.Channel{}, err
	}
	chosen := testRig.Channel(selected[0])

	positions := ownPositions(testRig.Scenario, sides...)
	hasOwn := func(ch group.Channel) bool { return slices.Contains(positions, filters.Position(ch)) }
	if len(testRig.Channels) > 0 || hasOwn(chosen) {
		return chosen, nil
	}
	if i := slices.IndexFunc(testRig.RouteChannels, hasOwn); i >= 0 {
		return testRig.RouteChannels[i], nil
	}
	return chosen, nil
}

// sidebandResponse calculates the response of the sideband filter on one side at its own frequencies, over the
// channel's slot and two more on each side. The modem's own filter is shown as the lower sideband of the channel's
// carrier in the basic group, and only within 4 kHz of that.
func sidebandResponse(testRig rig.Rig, stage Stage, side filters.Side) (StageResponse, error) {
	const (
		slotHz   = nyquistHz
		marginHz = 2 * slotHz
	)
	ch, err := channelUnderTest(testRig, side)
	if err != nil {
		return StageResponse{}, err
	}
	plan := testRig.SentPlan()
	sideband := testRig.FilterSet().SidebandOrModem(plan, ch, side)

	ownHz := func(audioHz float64) float64 { return sideband.CarrierHz + float64(sideband.Sense)*audioHz }
	var frequenciesHz []float64
	for audioHz := -marginHz; audioHz <= slotHz+marginHz; audioHz += responseStepHz {
		frequenciesHz = append(frequenciesHz, ownHz(float64(audioHz)))
	}

	lowHz, highHz := plan.VoiceBand()
	passLowHz := math.Min(ownHz(lowHz), ownHz(highHz))
	passHighHz := math.Max(ownHz(lowHz), ownHz(highHz))
	return calculatedAt(frequenciesHz, stage, sideband.Filter, passLowHz, passHighHz), nil
}

// bandPassChannelResponse calculates the response, against audio frequency, of one side of a channel that has a
// band-pass sideband filter, with any voice-frequency filters there. isBandPass is false if it has no such filter.
func bandPassChannelResponse(
	testRig rig.Rig, stage Stage, side filters.Side,
) (response StageResponse, isBandPass bool, err error) {
	if !hasBandPassFilters(testRig.Scenario) {
		return StageResponse{}, false, nil
	}
	ch, err := channelUnderTest(testRig, side)
	if err != nil {
		return StageResponse{}, false, err
	}
	plan := testRig.SentPlan()
	set := testRig.FilterSet()
	sideband := set.Sideband(plan, ch, side)
	if sideband == nil {
		return StageResponse{}, false, nil
	}
	equipment, err := testRig.Scenario.Terminal.Equipment()
	if err != nil {
		return StageResponse{}, false, err
	}

	// Beyond its points, a measured voice-frequency filter runs with the loss that it has at the last.
	whole := filters.Complex(equipment.WithoutSidebandFilter().Response, -nyquistHz, nyquistHz).
		Then(sideband.Baseband()).
		Then(set.At(filters.Place{Rank: group.KindChannel, Side: side}, filters.Band{}))
	whole.FromHz, whole.ToHz = -nyquistHz, nyquistHz

	var frequenciesHz []float64
	for hz := responseStepHz - nyquistHz; hz < nyquistHz; hz += responseStepHz {
		frequenciesHz = append(frequenciesHz, float64(hz))
	}
	lowHz, highHz := plan.VoiceBand()
	response = calculatedAt(frequenciesHz, stage, whole, lowHz, highHz)
	response.Impulse = calculatedImpulse(whole)
	return response, true, nil
}

// calculatedImpulse returns the impulse response at 8 kHz of a filter against audio frequency, by an inverse DFT. It
// leaves out the second half, which holds what the cut at ±4 kHz puts before time zero.
func calculatedImpulse(filter *filters.Filter) []ImpulsePoint {
	bins := make([]complex128, responseFrames)
	for k := range bins {
		hz := math.Remainder(float64(k)*channel.RateHz/responseFrames, channel.RateHz)
		bins[k] = filter.Gain(hz) / responseFrames
	}
	impulse := fourier.NewCmplxFFT(responseFrames).Sequence(nil, bins)
	return impulsePoints(impulse[:responseFrames/2], 0)
}
