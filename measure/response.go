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
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
)

// A Stage is a part of the plant whose response can be measured.
type Stage string

// The stages.
const (
	// Route is a channel from end to end.
	Route Stage = "route"
	// Pair is the send and receive equipment back to back, with the multiplexer between them.
	Pair Stage = "pair"
	// Send and Receive are one channel filter alone. A negative frequency is in the unwanted sideband.
	Send    Stage = "send"
	Receive Stage = "receive"
	// Through is the filter of a through-group connection (G.242), from 60 to 108 kHz.
	Through Stage = "through"
	// Hybrid is the echo path between end B's four-wire points, with no coder or echo control.
	Hybrid Stage = "hybrid"
)

func (s Stage) validate() error {
	if !slices.Contains([]Stage{Route, Pair, Send, Receive, Through, Hybrid}, s) {
		return fmt.Errorf("there is no stage %q: use route, pair, send, receive, through or hybrid", s)
	}
	return nil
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

// A StageResponse is the response of a stage, in steps of 10 Hz.
type StageResponse struct {
	Stage Stage `json:"stage"`
	// Channel is zero unless the stage is the route.
	Channel int             `json:"channel,omitempty"`
	Points  []ResponsePoint `json:"points"`
	// Impulse ends where the rest is 100 dB down. The through filter has none, since the
	// simulator gives it one loss and delay in each channel.
	Impulse []ImpulsePoint `json:"impulse,omitempty"`

	lowHz, highHz float64 // the voice band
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
// any other stage.
func Response(ctx context.Context, s longlines.Scenario, stage Stage, o Options) ([]StageResponse, error) {
	b, err := newRig(ctx, s, o)
	if err = cmp.Or(err, stage.validate()); err != nil {
		return nil, err
	}
	var r StageResponse
	switch stage {
	case Route:
		return responses(b, 0)
	case Pair:
		r, err = pairResponse(b)
	case Send, Receive:
		r, err = filterResponse(s.Terminal, b.SentPlan(), stage)
	case Through:
		r, err = throughResponse(b)
	case Hybrid:
		r, err = hybridResponse(s)
	}
	r.Stage = stage
	r.lowHz, r.highHz = b.SentPlan().VoiceBand()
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
