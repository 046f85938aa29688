package measure

import (
	"context"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
)

// LineResolutionHz tells a pilot from the carrier 80 Hz away.
const LineResolutionHz = 16

// lineSegmentFrames is the length of a segment that has that resolution.
const lineSegmentFrames = channel.RateHz / LineResolutionHz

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

// ReadPilots reads a plan's pilots from the spectrum of a line signal.
func ReadPilots(spectrum *Spectrum, plan *group.Plan) ([]PilotLevel, error) {
	var levels []PilotLevel
	for _, pilot := range plan.Pilots() {
		found, foundHz, err := spectrum.readSelective(pilot.FrequencyHz)
		if err != nil {
			return nil, err
		}
		levels = append(levels, PilotLevel{
			Point:       receivedPoint,
			Block:       pilot.Block,
			FrequencyHz: pilot.FrequencyHz,
			Level:       found,
			ErrorDB:     float64(found - pilot.Level),
			ErrorHz:     foundHz - pilot.FrequencyHz,
		})
	}
	return levels, nil
}

// Pilots reads every pilot on an idle line: as it is sent, and as it reaches the far terminal,
// before the regulators of the blocks.
func Pilots(ctx context.Context, scenario longlines.Scenario, options Options) ([]PilotLevel, error) {
	testRig, err := newRig(ctx, scenario, options)
	if err != nil {
		return nil, err
	}
	sent, err := sentPilots(testRig)
	if err != nil {
		return nil, err
	}
	received, err := receivedPilots(testRig)
	if err != nil {
		return nil, err
	}
	return append(sent, received...), nil
}

// receivedPilots reads the pilots on the idle line that reaches the receiving terminal.
func receivedPilots(testRig rig.Rig) ([]PilotLevel, error) {
	spectrum, err := lineSpectrum(testRig.Idle(), nil)
	if err != nil {
		return nil, err
	}
	_, plan := testRig.ReceivedLine()
	return ReadPilots(spectrum, plan)
}

// sentPilots reads the pilots as they leave the sending terminal. To do so it puts an ideal line of no length, with no
// faults, in place of the route, and reads what that delivers.
func sentPilots(routeRig rig.Rig) ([]PilotLevel, error) {
	scenario := routeRig.SendingSection().Isolated(routeRig.Scenario, 0)
	scenario.Route.Model = line.Ideal
	scenario.Faults.LossDB = 0
	scenario.Faults.Break = false
	scenario.Faults.ImpulsesPerMinute = 0
	terminalRig, err := routeRig.WithScenario(scenario)
	if err != nil {
		return nil, err
	}

	levels, err := receivedPilots(terminalRig)
	if err != nil {
		return nil, err
	}
	for i := range levels {
		levels[i].Point = sentPoint
	}
	return levels, nil
}

// A skippingSink drops the first samples of a tap, and passes the rest to another sink.
type skippingSink struct {
	sink longlines.Sink
	// skipSamples counts those that are still to be dropped.
	skipSamples int
}

// Write passes on whatever part of the samples is not to be dropped.
func (s *skippingSink) Write(samples []float32) error {
	dropped := min(s.skipSamples, len(samples))
	s.skipSamples -= dropped
	return s.sink.Write(samples[dropped:])
}

// lineSpectrum returns the spectrum of one segment of the line that reaches the receiving terminal. If there are
// inputs, the segment starts when they have arrived and settled.
func lineSpectrum(testRig rig.Rig, inputs []rig.Input) (*Spectrum, error) {
	tap, plan := testRig.ReceivedLine()
	layout, err := group.NewLayout(plan)
	if err != nil {
		return nil, err
	}
	spectrum, err := NewSpectrum(layout.RateHz(), level.Line, LineResolutionHz)
	if err != nil {
		return nil, err
	}

	waitFrames := 0
	if len(inputs) > 0 {
		waitFrames = testRig.PropagationFrames() + rig.Frames(rig.SettleS)
	}
	sink := &skippingSink{sink: spectrum, skipSamples: waitFrames * layout.Lanes()}
	if err := testRig.Run(waitFrames+lineSegmentFrames, inputs, map[string]longlines.Sink{tap: sink}); err != nil {
		return nil, err
	}
	return spectrum, nil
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
func ReadCarriers(spectrum *Spectrum, plan *group.Plan) ([]CarrierLevel, error) {
	var levels []CarrierLevel
	for _, ch := range plan.Channels() {
		found, _, err := spectrum.readSelective(ch.CarrierHz)
		if err != nil {
			return nil, err
		}
		levels = append(levels, CarrierLevel{
			Channel:     ch.Number,
			FrequencyHz: ch.CarrierHz,
			Level:       found,
			AtFloor:     found <= quietestDBm0 || spectrum.isInNoise(found, ch.CarrierHz),
		})
	}
	return levels, nil
}

// CarrierLeak reads the carriers of an idle basic group, as it leaves the channel
// equipment (G.232 §5.1).
func CarrierLeak(ctx context.Context, scenario longlines.Scenario, options Options) ([]CarrierLevel, error) {
	testRig, err := newTerminalRig(ctx, scenario, options, line.Ideal)
	if err != nil {
		return nil, err
	}
	spectrum, err := lineSpectrum(testRig, nil)
	if err != nil {
		return nil, err
	}
	return ReadCarriers(spectrum, testRig.SentPlan())
}
