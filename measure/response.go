package measure

import (
	"cmp"
	"context"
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
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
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

func (s Stage) validate() error {
	if _, isPlace := s.place(); isPlace || slices.Contains([]Stage{Route, Pair, Through, Hybrid}, s) {
		return nil
	}
	return fmt.Errorf("there is no stage %.80q: use route, pair, send, receive, through or hybrid, or the place of a filter, "+
		"such as channel.send, group.receive, through.supergroup or line", s)
}

// place returns the stage's, if it is one.
func (s Stage) place() (filters.Place, bool) {
	if s == Send || s == Receive {
		s = "channel." + s
	}
	p, err := filters.ParsePlace(string(s))
	return p, err == nil
}

// isChannel reports whether the stage's limits are stated against its loss at 800 Hz.
func (s Stage) isChannel() bool {
	p, isPlace := s.place()
	return s == Route || s == Pair || isPlace && p.Rank == group.KindChannel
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
	// Basis is [Calculation] for the filter of a block or of the line, which a call applies channel
	// by channel. It is empty for a reading.
	Basis Basis `json:"basis,omitempty"`

	lowHz, highHz float64         // the pass band
	filter        *filters.Filter // that a calculation is of
}

const (
	stepHz = 10
	// responseFrames holds the ringing of any reasonable filter, and whole cycles of the pilots' residue.
	responseFrames = 2 * channel.RateHz / stepHz
	// impulseHeight stays below the lowest setting of the limiter.
	impulseHeight = 0.125
	deepestLossDB = 100
)

// Response measures a stage by its response to an impulse, with the plant's noise off and its
// carriers locked. There is one result for each chosen channel of the route, and one for
// any other stage. The response at the place of a block or of the line is calculated.
func Response(ctx context.Context, s longlines.Scenario, stage Stage, o Options) ([]StageResponse, error) {
	b, err := newRig(ctx, s, o)
	if err = cmp.Or(err, stage.validate()); err != nil {
		return nil, err
	}
	var r StageResponse
	switch p, isPlace := stage.place(); {
	case stage == Route:
		return responses(b, 0)
	case stage == Pair:
		r, err = pairResponse(b)
	case stage == Through:
		r, err = throughResponse(b)
	case stage == Hybrid:
		r, err = hybridResponse(s)
	case isPlace && p.Rank == group.KindChannel:
		r, err = filterResponse(s, b.SentPlan(), p.Side)
	default:
		band := filters.BandOf(b.SentPlan(), p.Rank)
		return []StageResponse{blockResponse(stage, rig.FilterSet(s).At(p, band), band)}, nil
	}
	r.Stage = stage
	if r.lowHz, r.highHz = b.SentPlan().VoiceBand(); stage == Through {
		r.lowHz, r.highHz = 0, math.Inf(1)
	}
	return []StageResponse{r}, err
}

// responses measures the chosen channels, and leaves a known delay out of the results.
func responses(b rig.Rig, ignoredMs float64) ([]StageResponse, error) {
	if numbers, _ := b.Choose(); len(numbers) > mostResponses {
		return nil, fmt.Errorf("cannot hold the responses of %d channels: choose at most %d", len(numbers), mostResponses)
	}
	// Half the difference between an impulse and its negative is free of steady tones and
	// of even-order products.
	signal := make([]float32, 2*responseFrames)
	signal[0], signal[responseFrames] = impulseHeight, -impulseHeight
	return rig.EachChannel(b.Still(), rig.QuietShare, signal, func(c group.Channel, heard []float32) (StageResponse, error) {
		impulse := make([]complex128, responseFrames)
		for i := range impulse {
			impulse[i] = complex(float64(heard[i]-heard[i+responseFrames])/(2*impulseHeight), 0)
		}
		r := transform(impulse, b.FlightFrames()-rig.Frames(ignoredMs/1000), stepHz)
		r.Stage, r.Channel, r.lowHz, r.highHz = Route, c.Number, b.LowHz, b.HighHz
		return r, nil
	})
}

func pairResponse(b rig.Rig) (StageResponse, error) {
	b.Channels = nil
	b, err := b.On(rig.BackToBack(b.Scenario, b.SendingPart().Terminals(), line.Ideal))
	if err != nil {
		return StageResponse{}, err
	}
	all, err := responses(b, rig.CordMs+b.Links[0].DelayMs())
	if err != nil {
		return StageResponse{}, err
	}
	all[0].Channel = 0
	return all[0], nil
}

// transform returns the response from a frequency upward, of an impulse response that
// begins after a delay.
func transform(impulse []complex128, delayFrames, fromHz int) StageResponse {
	const frameMs = 1000.0 / channel.RateHz
	plain, ramped := make([]complex128, responseFrames), make([]complex128, responseFrames)
	var r StageResponse
	var peak float64
	for i, h := range impulse {
		plain[i], ramped[i], peak = h, h*complex(float64(i), 0), max(peak, cmplx.Abs(h))
		r.Impulse = append(r.Impulse, ImpulsePoint{float64(delayFrames+i) * frameMs, real(h), imag(h)})
	}
	for n := len(r.Impulse); n > 1 && cmplx.Abs(impulse[n-1]) <= peak*level.Gain(-deepestLossDB); n-- {
		r.Impulse = r.Impulse[:n-1]
	}
	fft := fourier.NewCmplxFFT(responseFrames)
	plain, ramped = fft.Coefficients(nil, plain), fft.Coefficients(nil, ramped)
	for hz := fromHz; hz < nyquistHz; hz += stepHz {
		bin := (hz + channel.RateHz) % channel.RateHz * responseFrames / channel.RateHz
		p := ResponsePoint{FrequencyHz: float64(hz), LossDB: min(-level.GainDB(cmplx.Abs(plain[bin])), -float64(Floor))}
		if p.LossDB <= deepestLossDB {
			p.DelayMs = (float64(delayFrames) + real(ramped[bin]/plain[bin])) * frameMs
			p.PhaseDeg = math.Remainder(cmplx.Phase(plain[bin])*180/math.Pi-360*float64(hz*delayFrames)/channel.RateHz, 360)
		}
		r.Points = append(r.Points, p)
	}
	return r
}

// At returns the point nearest to a frequency.
func (r StageResponse) At(hz float64) ResponsePoint {
	return slices.MinFunc(r.Points, func(x, y ResponsePoint) int {
		return cmp.Compare(math.Abs(x.FrequencyHz-hz), math.Abs(y.FrequencyHz-hz))
	})
}
