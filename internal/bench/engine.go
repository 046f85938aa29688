package bench

import (
	"context"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/testsignals"
)

// periodFrames is the length of the buffers of voice, which are used in a loop: 0.2 s, as in the peers.
const periodFrames = 1600

// An engine is a job that is ready to run.
type engine interface {
	// run does at least that many frames, and returns how many. It need not wait for the last of them.
	run(frames int) (int, error)
	// Close waits for those, and stops the engine's threads.
	Close() error
}

// newEngine sets up the configured job, with its input signals.
func newEngine(ctx context.Context, c Config, terminal group.Terminal) (engine, error) {
	switch c.Job {
	case Full:
		return newFullCall(ctx, c)
	case Calls:
		return newAllCalls(ctx, c, terminal.Plan)
	default:
		return newLoadedPair(ctx, terminal, c.threads())
	}
}

// newLoadedPair returns the engine of the job MuxDemux.
func newLoadedPair(ctx context.Context, terminal group.Terminal, threads int) (*terminalPair, error) {
	pair, err := newTerminalPair(ctx, terminal, threads)
	if err != nil {
		return nil, err
	}
	pair.loadWithNoise()
	return pair, nil
}

// A fullCall is the engine of the job Full.
type fullCall struct {
	*longlines.Simulator
	spoken [2][]float32 // a period of what each party says
	heard  [2][]float32
}

// newFullCall starts the scenario, with each party speaking the conventional telephone signal of G.227.
func newFullCall(ctx context.Context, c Config) (*fullCall, error) {
	sim, err := longlines.NewContext(ctx, c.Scenario, c.simulatorOptions())
	if err != nil {
		return nil, err
	}

	call := &fullCall{Simulator: sim}
	for party := range call.spoken {
		call.spoken[party] = make([]float32, periodFrames)
		call.heard[party] = make([]float32, periodFrames)
		testsignals.G227(testsignals.MeanChannelPower, uint64(party)).Fill(call.spoken[party])
	}
	return call, nil
}

// run does exactly that many frames, a period at most.
func (f *fullCall) run(frames int) (int, error) {
	err := f.Process(f.heard[0][:frames], f.heard[1][:frames], f.spoken[0][:frames], f.spoken[1][:frames])
	return frames, err
}
