package measure

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
)

// maxResponses bounds the channels of one [Response], each of which has 400 points.
const maxResponses = 1000

// channelResponses measures the selected channels from end to end, and leaves a known delay out of the results.
//
// It sends an impulse and then its negative, and takes half the difference of the two responses. That cancels what
// does not change sign with the input: steady tones, such as the pilots' residue, and even-order products.
func channelResponses(testRig rig.Rig, ignoredDelayMs float64) ([]StageResponse, error) {
	selected, err := testRig.SelectedChannels()
	if err != nil {
		return nil, err
	}
	if len(selected) > maxResponses {
		return nil, fmt.Errorf("cannot hold the responses of %d channels: choose at most %d", len(selected), maxResponses)
	}

	signal := make([]float32, 2*responseFrames)
	signal[0] = impulseHeight
	signal[responseFrames] = -impulseHeight
	delayFrames := testRig.PropagationFrames() - rig.Frames(ignoredDelayMs/1000)

	read := func(ch group.Channel, received []float32) (StageResponse, error) {
		impulse := make([]complex128, responseFrames)
		for i := range impulse {
			difference := float64(received[i] - received[i+responseFrames])
			impulse[i] = complex(difference/(2*impulseHeight), 0)
		}
		response := responseFromImpulse(impulse, delayFrames, responseStepHz)
		response.Stage = Route
		response.Channel = ch.Number
		response.passLowHz, response.passHighHz = testRig.LowHz, testRig.HighHz
		return response, nil
	}
	return rig.EachChannel(testRig.Noiseless(), rig.QuietShare, signal, read)
}

// pairResponse measures the sending end's channel equipment back to back, without the delay that the rig adds.
func pairResponse(routeRig rig.Rig) (StageResponse, error) {
	underTest, err := channelUnderTest(routeRig, filters.Send, filters.Receive)
	if err != nil {
		return StageResponse{}, err
	}
	routeRig.Channels = nil
	terminals := rig.BackToBack(routeRig.Scenario, routeRig.SendingSection().TerminalSystem(), line.Ideal)
	pairRig, err := routeRig.WithScenario(terminals)
	if err != nil {
		return StageResponse{}, err
	}
	if hasBandPassFilters(routeRig.Scenario) { // with which the channels differ
		number := (filters.Position(underTest)-1)%len(pairRig.RouteChannels) + 1
		pairRig.Channels = []string{strconv.Itoa(number)}
	}

	responses, err := routeResponses(pairRig, rig.PatchDelayMs+pairRig.Links[0].DelayMs())
	if err != nil {
		return StageResponse{}, err
	}
	response := responses[0]
	response.Channel = 0 // it stands for every channel
	return response, nil
}

// throughResponse measures the through-group filter by insertion: it compares the middle of each channel of a group
// with and without a through connection on the way. The points are at the channels' frequencies in the basic group.
func throughResponse(routeRig rig.Rig) (StageResponse, error) {
	const middleHz = nyquistHz / 2

	routeRig.Channels = []string{"all"}
	measureGroup := func(station string) ([]group.Channel, []StageResponse, error) {
		scenario := rig.ThroughGroup(routeRig.Scenario, rig.G232Group, "")
		scenario.Sections[0].Station = station
		groupRig, err := routeRig.WithScenario(scenario)
		if err != nil {
			return nil, nil, err
		}
		responses, err := channelResponses(groupRig, 0)
		return groupRig.RouteChannels, responses, err
	}
	_, withoutFilter, err := measureGroup("none")
	if err != nil {
		return StageResponse{}, err
	}
	channels, withFilter, err := measureGroup(group.KindGroup.String())
	if err != nil {
		return StageResponse{}, err
	}

	var response StageResponse
	for i, ch := range slices.Backward(channels) { // since channel 1 is at the top of a basic group
		without := withoutFilter[i].At(middleHz)
		with := withFilter[i].At(middleHz)
		response.Points = append(response.Points, ResponsePoint{
			FrequencyHz: rig.LineHz(ch, middleHz),
			LossDB:      with.LossDB - without.LossDB,
			DelayMs:     with.DelayMs - without.DelayMs,
			PhaseDeg:    math.Remainder(with.PhaseDeg-without.PhaseDeg, 360),
		})
	}
	return response, nil
}

// hybridResponse sends an impulse into end B's four-wire receive point, off the circuit, and reads the echo at its
// send point. The end's codec and echo control are left out, since they are not linear.
func hybridResponse(scenario longlines.Scenario) (StageResponse, error) {
	_, config, err := scenario.Ends()
	if err != nil {
		return StageResponse{}, err
	}
	config.Codec = hybrid.Linear
	config.TailCircuitMs = 0
	config.EchoControl = hybrid.NoEchoControl
	end, err := hybrid.NewEnd(config)
	if err != nil {
		return StageResponse{}, err
	}

	received := make([]float32, responseFrames)
	received[0] = 1
	echo, _ := runEnd(end, received, make([]float32, responseFrames))

	impulse := make([]complex128, responseFrames)
	for i, h := range echo {
		impulse[i] = complex(float64(h), 0)
	}
	return responseFromImpulse(impulse, 0, responseStepHz), nil
}

// runEnd gives an end what it receives from the circuit and what its party speaks, which have the same length. It
// returns what the end sends into the circuit, and what the party hears.
func runEnd(end *hybrid.End, received, spoken []float32) (sent, heard []float32) {
	sent = make([]float32, len(received))
	heard = make([]float32, len(received))
	end.Process(sent, heard, received, spoken)
	return sent, heard
}

// modemLanes is the fewest lanes that a channel modem can have. The measurements below use one or two of them.
const modemLanes = dsp.LaneMultiple

// channelFilterResponse sends an impulse through one side of the channel modem, and through the user's own filter on
// that side. The carrier is at 0 Hz, so negative frequencies show the unwanted sideband.
func channelFilterResponse(scenario longlines.Scenario, plan *group.Plan, side filters.Side) (StageResponse, error) {
	equipment, err := scenario.Terminal.Equipment()
	if err != nil {
		return StageResponse{}, err
	}
	equipment, err = equipment.ForBand(plan.VoiceBand())
	if err != nil {
		return StageResponse{}, err
	}
	userFilter, modellingDelayFrames, err := userChannelFilter(scenario, plan, side)
	if err != nil {
		return StageResponse{}, err
	}

	var impulse []complex128
	if side == filters.Send {
		impulse, err = modulatorImpulseResponse(equipment, userFilter)
	} else {
		impulse, err = demodulatorImpulseResponse(equipment, userFilter)
	}
	if err != nil {
		return StageResponse{}, err
	}
	return responseFromImpulse(impulse, -modellingDelayFrames, responseStepHz-nyquistHz), nil
}

// modulatorImpulseResponse returns the complex sideband that a modulator, followed by a filter, makes of an impulse.
func modulatorImpulseResponse(equipment channel.Equipment, userFilter *dsp.LaneFilters) ([]complex128, error) {
	modulator, err := equipment.NewModulator(modemLanes)
	if err != nil {
		return nil, err
	}
	modulator.Tune(0, dsp.Carrier{Gain: 1})

	voice := dsp.Floats(modemLanes * responseFrames)
	voice[0] = impulseHeight / 2 // a sideband takes the whole amplitude of a real signal
	sideband := dsp.NewComplexFrames(modemLanes, responseFrames)
	modulator.Process(sideband, voice)
	userFilter.Process(sideband)

	impulse := make([]complex128, responseFrames)
	for frame := range impulse {
		impulse[frame] = complex128(sideband.At(frame, 0)) / impulseHeight
	}
	return impulse, nil
}

// demodulatorImpulseResponse returns the complex impulse response h of a filter followed by a demodulator.
//
// A demodulator gives only the real part of its output. So lane 0 takes an impulse of 1, which gives the real part of
// h, and lane 1 takes an impulse of -i, which gives its imaginary part.
func demodulatorImpulseResponse(equipment channel.Equipment, userFilter *dsp.LaneFilters) ([]complex128, error) {
	demodulator, err := equipment.NewDemodulator(modemLanes)
	if err != nil {
		return nil, err
	}
	demodulator.Tune(0, dsp.Carrier{Gain: 1})
	demodulator.Tune(1, dsp.Carrier{Gain: 1})

	sideband := dsp.NewComplexFrames(modemLanes, responseFrames)
	sideband.Set(0, 0, 1)
	sideband.Set(0, 1, -1i)
	voice := dsp.Floats(modemLanes * responseFrames)
	userFilter.Process(sideband)
	demodulator.Process(voice, sideband)

	impulse := make([]complex128, responseFrames)
	for frame := range impulse {
		lanes := voice[frame*modemLanes:]
		impulse[frame] = complex(float64(lanes[0]), float64(lanes[1]))
	}
	return impulse, nil
}

// userChannelFilter returns the user's own filter on one side of a channel, fitted as a call would fit it, in lanes 0
// and 1. It also returns the delay that the fit adds, which a call hides in the cable's. If the user has no such
// filter, the result passes its input unchanged.
func userChannelFilter(
	scenario longlines.Scenario, plan *group.Plan, side filters.Side,
) (laneFilters *dsp.LaneFilters, modellingDelayFrames int, err error) {
	scenario.Terminal = longlines.Default().Terminal // whose channels have no other filters
	scenario.Filters = rig.FiltersAt(scenario, filters.Place{Rank: group.KindChannel, Side: side})
	linkFilters := rig.FilterSet(scenario).LinkFilters(plan, nil)

	laneFilters = dsp.NewLaneFilters()
	sideFilters := cmp.Or(linkFilters.Send(filters.Terminal), linkFilters.Receive()) // the other side has none
	if sideFilters == nil {
		return laneFilters, 0, nil
	}

	series, err := sideFilters.Channel(1)
	if err != nil {
		return nil, 0, err
	}
	for lane := range 2 {
		if err := laneFilters.Set(lane, dsp.Carrier{}, series...); err != nil {
			return nil, 0, err
		}
	}
	return laneFilters, linkFilters.ModellingDelayFrames(), nil
}

// ownChannelFilters returns the user's filters that a stage of the channel equipment holds, in tandem.
func ownChannelFilters(scenario longlines.Scenario, stage Stage) *filters.Filter {
	scenario.Filters = slices.DeleteFunc(slices.Clone(scenario.Filters), func(own longlines.Filter) bool {
		place, _ := filters.ParsePlace(own.At) // the scenario is valid
		return place.IsSideband                // which is dear to build, and not wanted here
	})
	set := rig.FilterSet(scenario)
	if place, isPlace := stage.place(); isPlace {
		return filters.None().Then(set.At(place, filters.Band{}))
	}
	send := set.At(filters.Place{Rank: group.KindChannel, Side: filters.Send}, filters.Band{})
	receive := set.At(filters.Place{Rank: group.KindChannel, Side: filters.Receive}, filters.Band{})
	return filters.None().Then(send).Then(receive)
}

// placeResponse calculates the response of the scenario's filter at the place of a block or of the line.
func placeResponse(scenario longlines.Scenario, plan *group.Plan, stage Stage, place filters.Place) StageResponse {
	band := filters.BandOf(plan, place.Rank)
	return calculateResponse(stage, rig.FilterSet(scenario).At(place, band), band)
}

// calculateResponse returns the response of a filter, or of a plain connection if it is nil, over a band and a
// quarter as much on each side.
func calculateResponse(stage Stage, filter *filters.Filter, band filters.Band) StageResponse {
	const steps = 2880 // of 25 Hz for a group

	if filter == nil {
		filter = filters.None()
	}
	marginHz := (band.HighHz - band.LowHz) / 4
	frequenciesHz := floats.Span(make([]float64, steps+1), band.LowHz-marginHz, band.HighHz+marginHz)
	return calculatedAt(frequenciesHz, stage, filter, band.PassLowHz, band.PassHighHz)
}

// calculatedAt returns the response, at some frequencies, of a filter that has a pass band.
func calculatedAt(
	frequenciesHz []float64, stage Stage, filter *filters.Filter, passLowHz, passHighHz float64,
) StageResponse {
	response := StageResponse{
		Stage:        stage,
		Basis:        Calculation,
		passLowHz:    passLowHz,
		passHighHz:   passHighHz,
		filter:       filter,
		critical:     filter.CriticalFrequencies(),
		resolutionHz: filter.ResolutionHz(),
	}
	return response.recalculated(frequenciesHz)
}

// recalculated returns a calculated response with its points at other frequencies, in rising order and each once. It
// leaves out any at which the filter is not known.
func (r StageResponse) recalculated(frequenciesHz []float64) StageResponse {
	r.Points = nil
	sortedHz := slices.Sorted(slices.Values(frequenciesHz))
	for _, hz := range slices.Compact(sortedHz) {
		if !r.filter.Covers(hz, hz) {
			continue
		}
		gain := r.filter.Gain(hz)
		point := ResponsePoint{FrequencyHz: hz, LossDB: withoutNegativeZero(lossDBOf(gain))}
		if point.LossDB <= deepestLossDB {
			point.DelayMs = filters.DelayMs(r.filter.Gain, hz)
			point.PhaseDeg = degrees(cmplx.Phase(gain))
		}
		r.Points = append(r.Points, point)
	}
	return r
}
