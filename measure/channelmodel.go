package measure

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/internal/files/filterfile"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
)

// A channelModel calculates a channel's response between the points of its reading. The meter listens for 200 ms and
// has steps of 10 Hz, so it cannot read a narrower peak in a user's filter.
//
// The model's gain is that of the filters alone. What else the stage holds, such as the line, is smooth. It is
// found from the difference between the reading and that gain nearby.
type channelModel struct {
	gain filters.FrequencyResponse
	// differences are the reading less the gain, at each point where both lie well above the meter's floor.
	differences []ResponsePoint
}

// routeResponses measures the selected channels from end to end, and gives each its model. It leaves out a delay.
func routeResponses(testRig rig.Rig, ignoredDelayMs float64) ([]StageResponse, error) {
	responses, err := channelResponses(testRig, ignoredDelayMs)
	if err != nil {
		return nil, err
	}
	for i, response := range responses {
		responses[i], err = response.withChannelModel(testRig)
		if err != nil {
			return nil, err
		}
	}
	return responses, nil
}

// withChannelModel returns the reading of a channel's stage with a model and its critical frequencies, if the user has
// given any of the stage's filters. A reading of the route has the number of its channel, and any other is of one
// modem.
func (r StageResponse) withChannelModel(testRig rig.Rig) (StageResponse, error) {
	scenario := testRig.Scenario
	plan := testRig.SentPlan()
	own := ownChannelFilters(scenario, r.Stage)
	if r.Stage == Route {
		own = own.Then(ownSidebandFilters(testRig, r.Channel))
	}
	r.critical = channelCriticalFrequencies(own, terminalCoefficients(scenario.Terminal), plan)
	r.resolutionHz = own.ResolutionHz()
	if len(r.critical) == 0 && r.resolutionHz == 0 {
		return r, nil
	}

	equipment, err := scenario.Terminal.Equipment()
	if err != nil {
		return StageResponse{}, err
	}
	equipment, err = equipment.ForBand(plan.VoiceBand())
	if err != nil {
		return StageResponse{}, err
	}

	gain := func(hz float64) complex128 { return equipment.Response(hz) * own.Gain(hz) }
	if r.Stage == Route {
		gain = routeGain(testRig, r.Channel, equipment)
	}
	r.model = newChannelModel(gain, r)
	return r, nil
}

// ownSidebandFilters returns the user's two sideband filters of a channel in tandem, against audio frequency.
func ownSidebandFilters(testRig rig.Rig, number int) *filters.Filter {
	both := filters.None()
	for _, side := range []filters.Side{filters.Send, filters.Receive} {
		if len(ownSidebandChannels(testRig, side)) == 0 {
			continue
		}
		sideband := testRig.FilterSet().Sideband(testRig.SentPlan(), testRig.Channel(number), side)
		if sideband != nil {
			both = both.Then(sideband.Baseband())
		}
	}
	return both
}

// routeGain returns that of a channel through the modems and the other filters of every link.
func routeGain(testRig rig.Rig, number int, equipment channel.Equipment) filters.FrequencyResponse {
	direction := longlines.AB
	if testRig.BToA {
		direction = longlines.BA
	}
	var linkGains []filters.FrequencyResponse
	for _, link := range testRig.Links {
		signal, _ := link.Response(number, direction)
		linkGains = append(linkGains, signal)
	}

	return func(hz float64) complex128 {
		modemGain := equipment.Response(hz)
		product := complex(1, 0)
		for _, linkGain := range linkGains {
			product *= modemGain * linkGain(hz) * modemGain
		}
		return product
	}
}

// modems returns how many modulators and demodulators a signal meets in the stage, on a route of so many links.
func (s Stage) modems(links int) int {
	switch {
	case s == Route:
		return 2 * links
	case s == Pair:
		return 2
	case s.isChannel():
		return 1
	default:
		return 0
	}
}

// newChannelModel returns the model of a reading, given the gain of its filters.
func newChannelModel(gain filters.FrequencyResponse, reading StageResponse) *channelModel {
	// clearLossDB is well short of the floor of any reading. It is a design value.
	const clearLossDB = 80

	model := &channelModel{gain: gain}
	for _, read := range reading.Points {
		calculated := calculatePoint(gain, read.FrequencyHz, reading.delayStepHz(read.FrequencyHz))
		if max(read.LossDB, calculated.LossDB) < clearLossDB {
			model.differences = append(model.differences, read.minus(calculated))
		}
	}
	return model
}

// minus returns the change from another point to this one, at this one's frequency.
func (p ResponsePoint) minus(other ResponsePoint) ResponsePoint {
	p.LossDB -= other.LossDB
	p.DelayMs -= other.DelayMs
	p.PhaseDeg = math.Remainder(p.PhaseDeg-other.PhaseDeg, 360)
	return p
}

// pointAt returns the response at a frequency, or false if too little passes the stage to tell. Of the nearest
// differences it adds the median, since those beside a narrow peak are the meter's own errors.
func (m *channelModel) pointAt(hz, delayStepHz float64) (ResponsePoint, bool) {
	const neighbours = 15 // a design value
	if len(m.differences) < neighbours {
		return ResponsePoint{}, false
	}
	next, _ := StageResponse{Points: m.differences}.indexOf(hz)
	first := max(0, min(next-neighbours/2, len(m.differences)-neighbours))
	nearest := m.differences[first : first+neighbours]

	median := func(figure func(ResponsePoint) float64) ResponsePoint {
		byFigure := func(x, y ResponsePoint) int { return cmp.Compare(figure(x), figure(y)) }
		return slices.SortedFunc(slices.Values(nearest), byFigure)[neighbours/2]
	}
	point := calculatePoint(m.gain, hz, delayStepHz)
	point.LossDB += median(lossDB).LossDB

	typical := median(delayMs)
	point.DelayMs += typical.DelayMs
	point.PhaseDeg += typical.PhaseDeg - lagDeg(hz-typical.FrequencyHz, typical.DelayMs)
	point.PhaseDeg = math.Remainder(point.PhaseDeg, 360)
	return point, true
}

// terminalCoefficients returns the filter that a valid terminal gives by its coefficients, which is empty if it does
// not.
func terminalCoefficients(terminal longlines.Terminal) filterfile.Filter {
	if terminal.Coefficients == "" {
		return filterfile.Filter{}
	}
	parsed, _ := filterfile.Parse(terminal.Coefficients, filterfile.Form(terminal.Filter))
	return parsed
}

// channelCriticalFrequencies returns, in rising order, those of the user's filters at a channel's places and of the
// terminal's own, on both sides of the carrier. The terminal's may be a prototype, which is moved to the middle of the
// band, so they are listed about that too.
func channelCriticalFrequencies(
	own *filters.Filter, terminal filterfile.Filter, plan *group.Plan,
) []filters.CriticalFrequency {
	lowHz, highHz := plan.VoiceBand()
	var all []filters.CriticalFrequency
	addAbout := func(centreHz float64, list []filters.CriticalFrequency) {
		for _, critical := range list {
			for _, hz := range []float64{centreHz - critical.Hz, centreHz + critical.Hz} {
				aliasHz := math.Remainder(hz, channel.RateHz)
				all = append(all, filters.CriticalFrequency{Hz: aliasHz, BandwidthHz: critical.BandwidthHz})
			}
		}
	}

	isInChannel := func(critical filters.CriticalFrequency) bool { return math.Abs(critical.Hz) < nyquistHz }
	addAbout(0, selectWhere(own.CriticalFrequencies(), isInChannel))
	ofTerminal := filters.SectionCriticalFrequencies(terminal.Sections, channel.RateHz)
	addAbout(0, ofTerminal)
	addAbout((lowHz+highHz)/2, ofTerminal)

	slices.SortFunc(all, func(x, y filters.CriticalFrequency) int { return cmp.Compare(x.Hz, y.Hz) })
	return slices.Compact(all)
}

// withDroppedDelay returns a response with the delay that a modem leaves out: that of the zeros before the first
// coefficient of the terminal's numerator. It is part of the user's design, and so of what their own limits judge.
func (r StageResponse) withDroppedDelay(scenario longlines.Scenario) StageResponse {
	frames := droppedFrames(terminalCoefficients(scenario.Terminal))
	if frames == 0 {
		return r
	}
	links, _ := scenario.Links() // The scenario has been measured.
	droppedMs := frameMs * float64(frames*r.Stage.modems(len(links)))

	delayed := func(points []ResponsePoint) []ResponsePoint {
		points = slices.Clone(points)
		for i := range points {
			if point := &points[i]; point.LossDB <= deepestLossDB {
				point.DelayMs += droppedMs
				point.PhaseDeg = math.Remainder(point.PhaseDeg-lagDeg(point.FrequencyHz, droppedMs), 360)
			}
		}
		return points
	}
	r.Points = delayed(r.Points)
	if r.model != nil {
		r.model = &channelModel{gain: r.model.gain, differences: delayed(r.model.differences)}
	}
	return r
}

// droppedFrames counts the zeros that open a terminal's taps or its numerator.
func droppedFrames(terminal filterfile.Filter) int {
	// negligibleTap is the share of the taps' norm below which [channel.FactorTaps] takes one for zero.
	const negligibleTap = 1e-9

	var frames int
	switch terminal.Form {
	case filterfile.FIR:
		least := negligibleTap * floats.Norm(terminal.B, 2)
		frames = slices.IndexFunc(terminal.B, func(tap float64) bool { return math.Abs(tap) >= least })
	case filterfile.BA:
		for _, biquad := range terminal.Sections {
			numerator := []float64{biquad.B0, biquad.B1, biquad.B2}
			frames += slices.IndexFunc(numerator, func(b float64) bool { return b != 0 })
		}
	}
	return frames
}
