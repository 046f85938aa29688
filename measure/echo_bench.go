package measure

import (
	"context"
	"fmt"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
)

// The taps on the four-wire points.
const (
	sendA    = "a.send"
	receiveA = "a.receive"
	sendB    = "b.send"
	receiveB = "b.receive"
)

// An echoBench is a running simulator with recorders on its four-wire points.
type echoBench struct {
	ctx       context.Context
	options   Options
	simulator *longlines.Simulator
	// taps holds what has passed each four-wire point since the last transmission began.
	taps map[string]*rig.Recording
	// drainFrames is long enough for a signal to cross the circuit and return, and for a change to settle.
	drainFrames int
}

// newEchoBench starts a simulator of the scenario, with no events and with both ends four-wire. The caller must close
// it.
func newEchoBench(ctx context.Context, scenario longlines.Scenario, options Options) (*echoBench, error) {
	const settleMs = 40 // a design value

	scenario.Events = nil
	for _, end := range []*longlines.End{&scenario.A, &scenario.B} {
		userCanceller := end.Canceller
		*end = rig.FourWireEnd(*end)
		end.Sidetone = false
		end.Canceller = userCanceller // which no event could add later
	}

	bench := &echoBench{ctx: ctx, options: options, taps: map[string]*rig.Recording{}}
	var err error
	bench.simulator, err = longlines.NewContext(ctx, scenario, longlines.Options{
		Threads: options.Threads,
		Taps:    []string{sendA, receiveA, sendB, receiveB},
		OpenTap: func(point string, _ int) (longlines.Sink, error) {
			bench.taps[point] = &rig.Recording{}
			return bench.taps[point], nil
		},
	})
	if err != nil {
		return nil, err
	}
	oneWayMs := bench.simulator.OneWayMs() + max(scenario.A.TailCircuitMs, scenario.B.TailCircuitMs)
	bench.drainFrames = int((2*oneWayMs + settleMs) * channel.RateHz / 1000)
	return bench, nil
}

// connect gives the circuit two ends, by the keys in which the meter makes an end differ from the scenario's. It then
// waits until no earlier signal is left on the circuit.
func (e *echoBench) connect(a, b longlines.End) error {
	change := longlines.Event{Set: map[string]string{}}
	for table, end := range map[string]longlines.End{"a.": a, "b.": b} {
		change.Set[table+"termination"] = end.Termination
		change.Set[table+"codec"] = end.Codec
		change.Set[table+"echo_control"] = end.EchoControl
		change.Set[table+"tail_roll_hz"] = fmt.Sprint(end.TailRollHz)
		change.Set[table+"echo_loss_db"] = "off"
		if end.EchoLossDB != nil {
			change.Set[table+"echo_loss_db"] = fmt.Sprint(*end.EchoLossDB)
		}
	}
	if err := e.simulator.Apply(change); err != nil {
		return err
	}
	_, err := e.transmit(nil, nil)
	return err
}

// transmit has each party speak a signal, which may be nil, and records the taps afresh until both signals have
// crossed the circuit and returned. It returns what A hears.
func (e *echoBench) transmit(fromA, fromB []float32) (heardAtA []float32, err error) {
	const chunkFrames = 256 // between reports of progress: a design value

	for _, recording := range e.taps {
		recording.Samples = recording.Samples[:0]
	}
	frames := max(len(fromA), len(fromB)) + e.drainFrames
	voiceA := make([]float32, frames)
	voiceB := make([]float32, frames)
	copy(voiceA, fromA)
	copy(voiceB, fromB)

	heardAtA = voiceA // which the simulator overwrites as it goes
	for from := 0; from < frames; from += chunkFrames {
		if err := e.ctx.Err(); err != nil {
			return nil, err
		}
		to := min(from+chunkFrames, frames)
		if err := e.simulator.Process(heardAtA[from:to], nil, voiceA[from:to], voiceB[from:to]); err != nil {
			return nil, err
		}
		if e.options.Progress != nil {
			e.options.Progress(rig.Seconds(to - from))
		}
	}
	return heardAtA, nil
}
