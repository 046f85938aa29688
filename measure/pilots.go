package measure

import (
	"context"
	"errors"
	"fmt"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
)

// LineResolutionHz tells a pilot from the carrier 80 Hz away.
const LineResolutionHz = 16

// A PilotLevel is a pilot as a selective meter on the line reads it.
type PilotLevel struct {
	// Point is "sent" or "received", for a simulated line.
	Point       string     `json:"point"`
	Block       string     `json:"block"`
	FrequencyHz float64    `json:"frequency_hz"`
	Level       level.DBm0 `json:"level_dbm0"`
	// ErrorDB and ErrorHz are against the pilot's nominal level and frequency.
	ErrorDB float64 `json:"error_db"`
	ErrorHz float64 `json:"error_hz"`
}

// The points at which [Pilots] reads.
const (
	sentPoint     = "sent"
	receivedPoint = "received"
)

// readSelective reads a tone that is within an oscillator's error of a frequency.
func (s *Spectrum) readSelective(hz float64) (l level.DBm0, foundHz float64, err error) {
	const searchHz = 8
	if topHz := float64(s.mean.Bins()-1) * s.binHz; hz >= topHz {
		return 0, 0, fmt.Errorf("the signal ends at %.0f Hz, below %.0f Hz: check the system, and the recording's rate", topHz, hz)
	}
	if !s.Ready() {
		return 0, 0, errors.New("the signal is too short for a selective reading: give at least 0.1 s")
	}
	l, foundHz = s.Peak(hz-searchHz, hz+searchHz)
	return l, foundHz, nil
}

// ReadPilots reads a plan's pilots from the spectrum of a line signal.
func ReadPilots(s *Spectrum, plan *group.Plan) ([]PilotLevel, error) {
	var levels []PilotLevel
	for _, p := range plan.Pilots() {
		l, hz, err := s.readSelective(p.FrequencyHz)
		if err != nil {
			return nil, err
		}
		levels = append(levels, PilotLevel{receivedPoint, p.Block, p.FrequencyHz, l, float64(l - p.Level), hz - p.FrequencyHz})
	}
	return levels, nil
}

// Pilots reads every pilot on an idle line: as it is sent, and as it reaches the far terminal,
// before the regulators of the blocks.
func Pilots(ctx context.Context, s longlines.Scenario, o Options) ([]PilotLevel, error) {
	b, err := newRig(ctx, s, o)
	if err != nil {
		return nil, err
	}
	sent, err := sentPilots(b)
	if err != nil {
		return nil, err
	}
	received, err := receivedPilots(b)
	return append(sent, received...), err
}

func receivedPilots(b rig.Rig) ([]PilotLevel, error) {
	spectrum, err := analyseLine(b.Idle(), nil)
	if err != nil {
		return nil, err
	}
	_, plan := b.ReceivedLine()
	return ReadPilots(spectrum, plan)
}

// sentPilots reads the sending terminal through a cord.
func sentPilots(b rig.Rig) ([]PilotLevel, error) {
	s := b.SendingPart().Alone(b.Scenario, 0)
	s.Route.Model, s.Faults.LossDB, s.Faults.Break, s.Faults.ImpulsesPerMinute = line.Ideal, 0, false, 0
	b, err := b.On(s)
	if err != nil {
		return nil, err
	}
	levels, err := receivedPilots(b)
	for i := range levels {
		levels[i].Point = sentPoint
	}
	return levels, err
}

// A lateSink drops the first samples of a tap.
type lateSink struct {
	longlines.Sink
	skip int
}

func (s *lateSink) Write(samples []float32) error {
	n := min(s.skip, len(samples))
	s.skip -= n
	return s.Sink.Write(samples[n:])
}

// analyseLine analyses one segment of the received line, once any feeds have arrived and settled.
func analyseLine(b rig.Rig, feeds []rig.Feed) (*Spectrum, error) {
	tap, plan := b.ReceivedLine()
	layout, err := group.NewLayout(plan)
	if err != nil {
		return nil, err
	}
	spectrum, err := NewSpectrum(layout.RateHz(), level.Line, LineResolutionHz)
	if err != nil {
		return nil, err
	}
	var waitFrames int
	if len(feeds) > 0 {
		waitFrames = b.FlightFrames() + rig.Frames(rig.SettleS)
	}
	sink := &lateSink{spectrum, waitFrames * layout.Lanes()}
	return spectrum, b.Run(waitFrames+channel.RateHz/LineResolutionHz, feeds, map[string]longlines.Sink{tap: sink})
}

// A CarrierLevel is what is left of a channel's carrier.
type CarrierLevel struct {
	Channel     int        `json:"channel"`
	FrequencyHz float64    `json:"frequency_hz"`
	Level       level.DBm0 `json:"level_dbm0"`
	// AtFloor says that the meter found nothing above its noise, so the true level is lower.
	AtFloor bool `json:"at_floor"`
}

// ReadCarriers reads every channel's carrier from the spectrum of a line signal.
func ReadCarriers(s *Spectrum, plan *group.Plan) ([]CarrierLevel, error) {
	var levels []CarrierLevel
	for _, c := range plan.Channels() {
		l, _, err := s.readSelective(c.CarrierHz)
		if err != nil {
			return nil, err
		}
		levels = append(levels, CarrierLevel{c.Number, c.CarrierHz, l, l <= quietestLevel || s.inNoise(l, c.CarrierHz)})
	}
	return levels, nil
}

// CarrierLeak reads the carriers of an idle basic group, as it leaves the channel
// equipment (G.232 §5.1).
func CarrierLeak(ctx context.Context, s longlines.Scenario, o Options) ([]CarrierLevel, error) {
	b, err := newTerminalRig(ctx, s, o, line.Ideal)
	if err != nil {
		return nil, err
	}
	spectrum, err := analyseLine(b, nil)
	if err != nil {
		return nil, err
	}
	return ReadCarriers(spectrum, b.SentPlan())
}
