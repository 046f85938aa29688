package measure

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/level"
)

// A Stage is a part of the plant whose response can be measured. Besides these, every place of a
// [longlines.Filter] is one, such as "through.group".
type Stage string

// The stages.
const (
	// Route is a channel from end to end.
	Route Stage = "route"
	// Pair is the send and receive equipment back to back, with the multiplexer between them.
	Pair Stage = "pair"
	// Send and Receive are one side's channel filters alone, like the places "channel.send" and
	// "channel.receive". A negative frequency is in the unwanted sideband.
	Send    Stage = "send"
	Receive Stage = "receive"
	// Through is the through-group filter (G.242), read at the middle of each channel of a group.
	Through Stage = "through"
	// Hybrid is the echo path between end B's four-wire points, with no coder or echo control.
	Hybrid Stage = "hybrid"
)

// validate returns an error unless the stage is one of the named ones, or the place of a filter.
func (s Stage) validate() error {
	switch s {
	case Route, Pair, Through, Hybrid:
		return nil
	}
	place, isPlace := s.place()
	if place.Side == filters.Both {
		return errors.New("the sideband filter is a stage on each side: use sideband.send or sideband.receive")
	}
	if isPlace {
		return nil
	}
	return fmt.Errorf("there is no stage %.80q: use route, pair, send, receive, through or hybrid, "+
		"or the place of a filter, such as sideband.send, group.receive, through.supergroup or line", s)
}

// place returns the place of a filter that the stage names, and whether it names one.
func (s Stage) place() (filters.Place, bool) {
	name := string(s)
	if s == Send || s == Receive {
		name = "channel." + name
	}
	place, err := filters.ParsePlace(name)
	return place, err == nil
}

// isChannel reports whether the stage is a voice channel or a part of one, so that its limits are stated against its
// loss at 800 Hz.
func (s Stage) isChannel() bool {
	if s == Route || s == Pair {
		return true
	}
	place, isPlace := s.place()
	return isPlace && place.Rank == group.KindChannel && !place.IsSideband
}

// A ResponsePoint is a stage's response at one frequency.
type ResponsePoint struct {
	FrequencyHz float64 `json:"frequency_hz"`
	LossDB      float64 `json:"loss_db"`
	// DelayMs is the group delay. It and the phase are zero where the loss is over 100 dB.
	DelayMs  float64 `json:"delay_ms"`
	PhaseDeg float64 `json:"phase_deg"`
}

// An ImpulsePoint is one sample of an impulse response. Only a sideband filter has a
// quadrature part.
type ImpulsePoint struct {
	TimeMs     float64 `json:"time_ms"`
	InPhase    float64 `json:"in_phase"`
	Quadrature float64 `json:"quadrature"`
}

// A StageResponse is the response of a stage. A channel's has steps of 10 Hz.
type StageResponse struct {
	Stage Stage `json:"stage"`
	// Channel is zero unless the stage is the route.
	Channel int             `json:"channel,omitempty"`
	Points  []ResponsePoint `json:"points"`
	// Impulse ends where the rest is 100 dB down. Only a stage at voice frequencies has one.
	Impulse []ImpulsePoint `json:"impulse,omitempty"`
	// Basis is [Calculation] for a band-pass sideband filter, and for the filter of a block or of the line,
	// which a call applies channel by channel. It is empty for a reading.
	Basis Basis `json:"basis,omitempty"`

	// passLowHz to passHighHz is the pass band.
	passLowHz, passHighHz float64
	// filter is the one whose response was calculated. It is nil for a reading.
	filter *filters.Filter
	// critical are the frequencies, in rising order, at which the stage's filters may have a narrow peak or notch.
	// resolutionHz is the width of the narrowest lobe that their taps can make, or zero if they have none.
	critical     []filters.CriticalFrequency
	resolutionHz float64
	// model calculates a reading between its points. It is nil unless the stage holds a user's channel filter.
	model *channelModel
}

// At returns the point nearest to a frequency.
func (r StageResponse) At(hz float64) ResponsePoint {
	return slices.MinFunc(r.Points, func(x, y ResponsePoint) int {
		return cmp.Compare(math.Abs(x.FrequencyHz-hz), math.Abs(y.FrequencyHz-hz))
	})
}

// label names the response in results and titles: by its channel if it has one, and otherwise by its stage.
func (r StageResponse) label() string {
	switch {
	case r.Channel == 0:
		return string(r.Stage)
	case r.Stage == Route:
		return channelLabel(r.Channel)
	default:
		return string(r.Stage) + " of " + channelLabel(r.Channel)
	}
}

// isCalculated reports whether the response was worked out from a filter, and so can be had at any frequency.
func (r StageResponse) isCalculated() bool { return r.filter != nil }

// inPassBand reports whether a frequency lies in the stage's pass band.
func (r StageResponse) inPassBand(hz float64) bool { return r.passLowHz <= hz && hz <= r.passHighHz }

// frequenciesHz lists those of the response's points.
func (r StageResponse) frequenciesHz() []float64 {
	var frequenciesHz []float64
	for _, point := range r.Points {
		frequenciesHz = append(frequenciesHz, point.FrequencyHz)
	}
	return frequenciesHz
}

const (
	// responseStepHz is the spacing of a measured response's points.
	responseStepHz = 10
	// responseFrames is the length of an impulse response: 200 ms. That holds the ringing of any reasonable filter,
	// and whole cycles of the pilots' residue.
	responseFrames = 2 * channel.RateHz / responseStepHz
	// impulseHeight, against full scale, stays below the lowest setting of the limiter.
	impulseHeight = 0.125
	// deepestLossDB is the greatest loss at which a delay or a phase means anything. Beyond it lies rounding.
	deepestLossDB = 100
	// frameMs is the duration of a frame.
	frameMs = 1000.0 / channel.RateHz
)

// Response measures a stage by its response to an impulse, with the plant's noise off and its
// carriers locked. There is one result for each chosen channel of the route, and one for
// any other stage. The response at the place of a block or of the line is calculated, and so
// is that of a band-pass sideband filter.
//
// Where the channels' sideband filters differ, a stage of the channel equipment is that of the first chosen channel.
// With none chosen, it is one that has a filter of the user's to itself, and the circuit's if possible.
func Response(ctx context.Context, scenario longlines.Scenario, stage Stage, options Options) ([]StageResponse, error) {
	testRig, err := newRig(ctx, scenario, options)
	if err != nil {
		return nil, err
	}
	if err := stage.validate(); err != nil {
		return nil, err
	}
	if stage == Route {
		return routeResponses(testRig, 0)
	}

	plan := testRig.SentPlan()
	place, isPlace := stage.place()
	if isPlace && place.Rank != group.KindChannel {
		return []StageResponse{placeResponse(scenario, plan, stage, place)}, nil
	}
	if place.IsSideband {
		response, err := sidebandResponse(testRig, stage, place.Side)
		return []StageResponse{response}, err
	}
	if isPlace {
		response, isBandPass, err := bandPassChannelResponse(testRig, stage, place.Side)
		if isBandPass || err != nil {
			return []StageResponse{response}, err
		}
	}

	var response StageResponse
	passLowHz, passHighHz := plan.VoiceBand()
	switch stage {
	case Pair:
		response, err = pairResponse(testRig)
	case Through:
		response, err = throughResponse(testRig)
		passLowHz, passHighHz = 0, math.Inf(1) // every point is at the middle of a channel
	case Hybrid:
		response, err = hybridResponse(scenario)
	default:
		response, err = channelFilterResponse(scenario, plan, place.Side)
	}
	if err != nil {
		return nil, err
	}
	response.Stage = stage
	response.passLowHz, response.passHighHz = passLowHz, passHighHz
	if isPlace { // one modem
		response, err = response.withChannelModel(testRig)
		if err != nil {
			return nil, err
		}
	}
	return []StageResponse{response}, nil
}

// responseFromImpulse returns the loss, group delay and phase of an impulse response of responseFrames, at
// every responseStepHz from fromHz up to 4 kHz. The response's first sample came delayFrames after the impulse.
//
// The frequency response H is the DFT of h[n]. The group delay, in frames, is the real part of DFT(n·h[n]) / H. That
// is the exact derivative of the phase, so it needs neither unwrapping nor a difference between neighbouring bins.
func responseFromImpulse(impulse []complex128, delayFrames, fromHz int) StageResponse {
	timeWeighted := make([]complex128, responseFrames)
	for n, h := range impulse {
		timeWeighted[n] = h * complex(float64(n), 0)
	}
	fft := fourier.NewCmplxFFT(responseFrames)
	gains := fft.Coefficients(nil, impulse)
	timeWeightedGains := fft.Coefficients(nil, timeWeighted)

	var points []ResponsePoint
	for hz := fromHz; hz < nyquistHz; hz += responseStepHz {
		aliasHz := (hz + channel.RateHz) % channel.RateHz // negative frequencies are in the DFT's upper half
		bin := aliasHz * responseFrames / channel.RateHz

		point := ResponsePoint{FrequencyHz: float64(hz), LossDB: lossDBOf(gains[bin])}
		if point.LossDB <= deepestLossDB {
			groupDelayFrames := real(timeWeightedGains[bin] / gains[bin])
			point.DelayMs = (float64(delayFrames) + groupDelayFrames) * frameMs

			lagOfDelayDeg := 360 * float64(hz*delayFrames) / channel.RateHz
			point.PhaseDeg = math.Remainder(degrees(cmplx.Phase(gains[bin]))-lagOfDelayDeg, 360)
		}
		points = append(points, point)
	}
	return StageResponse{Points: points, Impulse: impulsePoints(impulse, delayFrames)}
}

// impulsePoints lists an impulse response that starts after a delay, without the tail that is over deepestLossDB
// below its peak.
func impulsePoints(impulse []complex128, delayFrames int) []ImpulsePoint {
	var peak float64
	for _, h := range impulse {
		peak = max(peak, cmplx.Abs(h))
	}
	negligible := peak * level.Gain(-deepestLossDB)

	length := len(impulse)
	for length > 1 && cmplx.Abs(impulse[length-1]) <= negligible {
		length--
	}

	points := make([]ImpulsePoint, length)
	for n, h := range impulse[:length] {
		points[n] = ImpulsePoint{TimeMs: float64(delayFrames+n) * frameMs, InPhase: real(h), Quadrature: imag(h)}
	}
	return points
}

// lossDBOf converts a complex gain to a loss. That is finite even for a gain of zero: at most the depth of [Floor].
func lossDBOf(gain complex128) float64 {
	return min(-level.GainDB(cmplx.Abs(gain)), -float64(Floor))
}
