package measure

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
)

// filterResponse sends an impulse through one side of the channel modem, with its carrier at 0 Hz.
func filterResponse(s longlines.Scenario, plan *group.Plan, side filters.Side) (StageResponse, error) {
	const lanes = dsp.LaneMultiple
	equipment, err := s.Terminal.Equipment()
	if err == nil {
		equipment, err = equipment.ForBand(plan.VoiceBand())
	}
	if err != nil {
		return StageResponse{}, err
	}
	own, slackFrames, err := ownChannelFilter(s, plan, side)
	if err != nil {
		return StageResponse{}, err
	}
	voice, sideband := dsp.Floats(lanes*responseFrames), dsp.NewComplexFrames(lanes, responseFrames)
	impulse := make([]complex128, responseFrames)
	if side == filters.Send {
		m, err := equipment.NewModulator(lanes)
		if err != nil {
			return StageResponse{}, err
		}
		m.Tune(0, dsp.Carrier{Gain: 1})
		voice[0] = impulseHeight / 2 // a sideband takes the whole amplitude of a real signal
		m.Process(sideband, voice)
		own.Process(sideband)
		for i := range impulse {
			impulse[i] = complex128(sideband.At(i, 0)) / impulseHeight
		}
	} else {
		d, err := equipment.NewDemodulator(lanes)
		if err != nil {
			return StageResponse{}, err
		}
		// The output is real, so a second lane takes an impulse in quadrature.
		d.Tune(0, dsp.Carrier{Gain: 1})
		d.Tune(1, dsp.Carrier{Gain: 1})
		sideband.Set(0, 0, 1)
		sideband.Set(0, 1, -1i)
		own.Process(sideband)
		d.Process(voice, sideband)
		for i := range impulse {
			impulse[i] = complex(float64(voice[i*lanes]), float64(voice[i*lanes+1]))
		}
	}
	return transform(impulse, -slackFrames, stepHz-nyquistHz), nil
}

// ownChannelFilter returns the user's filter on one side of a channel, in two lanes, and the delay
// that a call hides in the cable's.
func ownChannelFilter(s longlines.Scenario, plan *group.Plan, side filters.Side) (*dsp.LaneFilters, int, error) {
	s.Terminal.Translation, s.Filters = filters.Flat, rig.FiltersOf(s, func(p filters.Place) bool { return p == filters.Place{Rank: group.KindChannel, Side: side} })
	lanes, link := dsp.NewLaneFilters(), rig.FilterSet(s).Link(plan, nil)
	half := cmp.Or(link.Send(filters.Terminal), link.Receive())
	if half == nil {
		return lanes, 0, nil
	}
	series, err := half.Channel(1)
	return lanes, link.SlackFrames(), cmp.Or(err, lanes.Set(0, dsp.Carrier{}, series...), lanes.Set(1, dsp.Carrier{}, series...))
}

// blockResponse calculates that of a filter, or of a plain connection if it is nil, over its band
// and a quarter as much on each side. For a group that is a step of 25 Hz.
func blockResponse(stage Stage, f *filters.Filter, b filters.Band) StageResponse {
	const steps = 2880
	r := StageResponse{Stage: stage, Basis: Calculation, lowHz: b.PassLowHz, highHz: b.PassHighHz, filter: cmp.Or(f, filters.None())}
	marginHz := (b.HighHz - b.LowHz) / 4
	return r.recalculated(floats.Span(make([]float64, steps+1), b.LowHz-marginHz, b.HighHz+marginHz))
}

// recalculated returns a calculation at other frequencies, where the filter is known.
func (r StageResponse) recalculated(frequenciesHz []float64) StageResponse {
	r.Points = nil
	for _, hz := range slices.Compact(slices.Sorted(slices.Values(frequenciesHz))) {
		if !r.filter.Covers(hz, hz) {
			continue
		}
		gain := r.filter.Gain(hz)
		p := ResponsePoint{FrequencyHz: hz, LossDB: min(-level.GainDB(cmplx.Abs(gain)), -float64(Floor)) + 0}
		if p.LossDB <= deepestLossDB {
			p.DelayMs, p.PhaseDeg = filters.DelayMs(r.filter.Gain, hz), cmplx.Phase(gain)*180/math.Pi
		}
		r.Points = append(r.Points, p)
	}
	return r
}

func (r StageResponse) frequenciesHz() (all []float64) {
	for _, p := range r.Points {
		all = append(all, p.FrequencyHz)
	}
	return all
}

func hybridResponse(s longlines.Scenario) (StageResponse, error) {
	_, config, err := s.Ends()
	if err != nil {
		return StageResponse{}, err
	}
	config.Codec, config.EchoControl = hybrid.Linear, hybrid.NoEchoControl
	end, err := hybrid.NewEnd(config)
	if err != nil {
		return StageResponse{}, err
	}
	signal, party := make([]float32, responseFrames), make([]float32, responseFrames)
	signal[0] = 1
	end.Process(signal, party, signal, party)
	impulse := make([]complex128, responseFrames)
	for i, h := range signal {
		impulse[i] = complex(float64(h), 0)
	}
	return transform(impulse, 0, stepHz), nil
}

// throughResponse compares the middle of each channel of a group, with and without a through
// connection on the way.
func throughResponse(b rig.Rig) (StageResponse, error) {
	const middleHz = nyquistHz / 2
	s := rig.ThroughGroup(b.Scenario, rig.G232Group, "")
	b.Channels = []string{"all"}
	var pair [2][]StageResponse
	var channels []group.Channel
	for i, station := range []string{"none", group.KindGroup.String()} {
		s.Sections[0].Station = station
		b, err := b.On(s)
		if err != nil {
			return StageResponse{}, err
		}
		if pair[i], err = responses(b, 0); err != nil {
			return StageResponse{}, err
		}
		channels = b.All
	}
	var r StageResponse
	for i, c := range slices.Backward(channels) {
		without, with := pair[0][i].At(middleHz), pair[1][i].At(middleHz)
		r.Points = append(r.Points, ResponsePoint{
			rig.OnLine(c, middleHz), with.LossDB - without.LossDB, with.DelayMs - without.DelayMs, math.Remainder(with.PhaseDeg-without.PhaseDeg, 360),
		})
	}
	return r, nil
}
