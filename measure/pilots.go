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
	// ErrorDB is against the pilot's nominal level.
	ErrorDB float64 `json:"error_db"`
}

// The points at which [Pilots] reads.
const (
	sentPoint     = "sent"
	receivedPoint = "received"
)

// readSelective reads a tone that is within an oscillator's error of a frequency.
func (s *Spectrum) readSelective(hz float64) (level.DBm0, error) {
	const searchHz = 8
	if topHz := float64(s.mean.Bins()-1) * s.binHz; hz >= topHz {
		return 0, fmt.Errorf("the signal ends at %.0f Hz, below %.0f Hz: check the system, and the recording's rate", topHz, hz)
	}
	if !s.Ready() {
		return 0, errors.New("the signal is too short for a selective reading: give at least 0.1 s")
	}
	l, _ := s.Peak(hz-searchHz, hz+searchHz)
	return l, nil
}

// ReadPilots reads a plan's pilots from the spectrum of a line signal.
func ReadPilots(s *Spectrum, plan *group.Plan) ([]PilotLevel, error) {
	var levels []PilotLevel
	for _, p := range plan.Pilots() {
		l, err := s.readSelective(p.FrequencyHz)
		if err != nil {
			return nil, err
		}
		levels = append(levels, PilotLevel{receivedPoint, p.Block, p.FrequencyHz, l, float64(l - p.Level)})
	}
	return levels, nil
}

// Pilots reads every pilot on an idle line: as A sends it, and as it reaches B's terminal,
// before the regulators of the blocks.
func Pilots(ctx context.Context, s longlines.Scenario, o Options) ([]PilotLevel, error) {
	b, err := newBench(ctx, s, o)
	if err != nil {
		return nil, err
	}
	first, last := b.links[0].Plan, b.links[len(b.links)-1].Plan
	spectra, err := b.idle().analyseLines(lineTap{first.Nodes()[0].Name, first}, lineTap{"line.ab", last})
	if err != nil {
		return nil, err
	}
	sent, errSent := ReadPilots(spectra[0], first)
	received, errReceived := ReadPilots(spectra[1], last)
	for i := range sent {
		sent[i].Point = sentPoint
	}
	return append(sent, received...), errors.Join(errSent, errReceived)
}

// A lineTap is a tap's name, and the plan of the signal there.
type lineTap struct {
	name string
	plan *group.Plan
}

// analyseLines runs the bench for one segment of an analyser on each tap.
func (b bench) analyseLines(taps ...lineTap) ([]*Spectrum, error) {
	spectra := make([]*Spectrum, len(taps))
	sinks := map[string]longlines.Sink{}
	for i, t := range taps {
		layout, err := group.NewLayout(t.plan)
		if err != nil {
			return nil, err
		}
		if spectra[i], err = NewSpectrum(layout.RateHz(), level.Line, LineResolutionHz); err != nil {
			return nil, err
		}
		sinks[t.name] = spectra[i]
	}
	return spectra, b.run(channel.RateHz/LineResolutionHz, nil, sinks)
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
		l, err := s.readSelective(c.CarrierHz)
		if err != nil {
			return nil, err
		}
		levels = append(levels, CarrierLevel{c.Number, c.CarrierHz, l})
	}
	return levels, nil
}

// CarrierLeak reads the twelve carriers of an idle basic group, as it leaves the channel
// equipment (G.232 §5.1).
func CarrierLeak(ctx context.Context, s longlines.Scenario, o Options) ([]CarrierLevel, error) {
	b, err := newTerminalBench(ctx, s, o, line.Ideal)
	if err != nil {
		return nil, err
	}
	plan := b.links[0].Plan
	spectra, err := b.analyseLines(lineTap{"line.ab", plan})
	if err != nil {
		return nil, err
	}
	return ReadCarriers(spectra[0], plan)
}
