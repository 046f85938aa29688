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
	b, err := newBench(ctx, s, o)
	if err != nil {
		return nil, err
	}
	sent, err := b.sentPilots()
	if err != nil {
		return nil, err
	}
	received, err := b.receivedPilots()
	return append(sent, received...), err
}

func (b bench) receivedPilots() ([]PilotLevel, error) {
	spectrum, err := b.idle().analyseLine(nil)
	if err != nil {
		return nil, err
	}
	return ReadPilots(spectrum, b.receivedLine().plan)
}

// sentPilots reads the sending terminal through a cord.
func (b bench) sentPilots() ([]PilotLevel, error) {
	s := b.sendingPart().alone(b.scenario, 0)
	s.Route.Model, s.Faults.LossDB, s.Faults.Break, s.Faults.ImpulsesPerMinute = line.Ideal, 0, false, 0
	b, err := newBench(b.ctx, s, b.Options)
	if err != nil {
		return nil, err
	}
	levels, err := b.receivedPilots()
	for i := range levels {
		levels[i].Point = sentPoint
	}
	return levels, err
}

// A lineTap is a tap's name, and the plan of the signal there.
type lineTap struct {
	name string
	plan *group.Plan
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
func (b bench) analyseLine(feeds []feed) (*Spectrum, error) {
	tap, waitFrames := b.receivedLine(), 0
	layout, err := group.NewLayout(tap.plan)
	if err != nil {
		return nil, err
	}
	spectrum, err := NewSpectrum(layout.RateHz(), level.Line, LineResolutionHz)
	if err != nil {
		return nil, err
	}
	if len(feeds) > 0 {
		waitFrames = b.flightFrames() + frames(settleS)
	}
	sink := &lateSink{spectrum, waitFrames * layout.Lanes()}
	return spectrum, b.run(waitFrames+channel.RateHz/LineResolutionHz, feeds, map[string]longlines.Sink{tap.name: sink})
}

// A CarrierLevel is what is left of a channel's carrier.
type CarrierLevel struct {
	Channel     int        `json:"channel"`
	FrequencyHz float64    `json:"frequency_hz"`
	Level       level.DBm0 `json:"level_dbm0"`
}

// ReadCarriers reads every channel's carrier from the spectrum of a line signal.
func ReadCarriers(s *Spectrum, plan *group.Plan) ([]CarrierLevel, error) {
	var levels []CarrierLevel
	for _, c := range plan.Channels() {
		l, _, err := s.readSelective(c.CarrierHz)
		if err != nil {
			return nil, err
		}
		levels = append(levels, CarrierLevel{c.Number, c.CarrierHz, l})
	}
	return levels, nil
}

// CarrierLeak reads the carriers of an idle basic group, as it leaves the channel
// equipment (G.232 §5.1).
func CarrierLeak(ctx context.Context, s longlines.Scenario, o Options) ([]CarrierLevel, error) {
	b, err := newTerminalBench(ctx, s, o, line.Ideal)
	if err != nil {
		return nil, err
	}
	spectrum, err := b.analyseLine(nil)
	if err != nil {
		return nil, err
	}
	return ReadCarriers(spectrum, b.sentPlan())
}
