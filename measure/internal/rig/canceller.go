package rig

import (
	"errors"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/level"
)

// packetFrames is the length of the packets that a user's canceller takes. The bench runs the built-in one likewise.
const packetFrames = longlines.CancellerBlock

// A CancellerBench is end B's echo canceller and digital port, taken off the circuit and given an echo path.
type CancellerBench struct {
	// Paths are two hybrids with 6 dB of echo loss. If B has an echo path of its own, they are that and its negative.
	Paths [2]*EchoPath
	// Tail is B's own tail circuit, or a short one with a slow roll if B has none.
	Tail TailCircuit
	// HasNLP and HasComfortNoise say whether the canceller has a non-linear processor, and noise to fill its gaps.
	// The user's canceller is taken to have both, and neither can be switched off.
	HasNLP, HasComfortNoise bool

	rig Rig
	// end is a four-wire end with B's codec, and with the built-in canceller unless the user has given one.
	end hybrid.Config
	// userCanceller is nil if the built-in canceller is under test.
	userCanceller longlines.CancellerOpener
}

// A TailCircuit is a carrier circuit between a canceller and its echo path, as in [hybrid.Config]. The zero value is
// none.
type TailCircuit struct{ DelayMs, RollHz float64 }

// tailCircuitOf returns an end's tail circuit, or the one that stands in for it.
func tailCircuitOf(end hybrid.Config) TailCircuit {
	const ( // design values
		// delayMs is that of about 250 km of cable.
		delayMs = 1
		// rollHz is typical of the oscillators of a system with a band for each direction.
		rollHz = 0.05
	)
	if end.TailCircuitMs == 0 {
		return TailCircuit{DelayMs: delayMs, RollHz: rollHz}
	}
	return TailCircuit{DelayMs: end.TailCircuitMs, RollHz: end.TailRollHz}
}

// A CancellerRun is the signals and settings that a fresh canceller is given.
type CancellerRun struct {
	// Far is what the canceller receives (Rin in G.168), and sets the length of the run. Near is what the near end
	// adds to the echo (Sgen), and may be shorter.
	Far, Near []float32
	// Path returns the echo.
	Path *EchoPath
	// Tail lies between the canceller and that path.
	Tail TailCircuit
	// NextPath replaces Path at ChangeS, unless that is zero. Nil is an open path, which returns no echo.
	NextPath *EchoPath
	ChangeS  float64
	// NLP and ComfortNoise switch on those parts of the built-in canceller.
	NLP, ComfortNoise bool
}

// NewCancellerBench returns a bench for the user's canceller at end B of a scenario, or else for the built-in one.
// The rig gives it a context, and somewhere to report progress.
func NewCancellerBench(r Rig, scenario longlines.Scenario) (CancellerBench, error) {
	_, endB, err := scenario.Ends()
	if err != nil {
		return CancellerBench{}, err
	}
	paths, err := echoPaths(endB.EchoPath)
	if err != nil {
		return CancellerBench{}, err
	}

	bench := CancellerBench{
		Paths:           paths,
		Tail:            tailCircuitOf(endB),
		HasNLP:          true,
		HasComfortNoise: true,
		rig:             r,
		end:             hybrid.Config{FourWire: true, Codec: endB.Codec, TailMs: endB.TailMs, Seed: endB.Seed},
		userCanceller:   scenario.B.Canceller,
	}
	if bench.userCanceller == nil {
		bench.end.EchoControl = hybrid.Canceller
		bench.HasNLP = scenario.B.NLP
		bench.HasComfortNoise = scenario.B.NLP && scenario.B.ComfortNoise
	}
	return bench, nil
}

// Run returns what a fresh canceller sends (Sout in G.168). It is as long as the far signal, in whole packets.
func (b CancellerBench) Run(run CancellerRun) ([]float32, error) {
	config := b.end
	config.EchoPath = run.Path.taps
	config.TailCircuitMs = run.Tail.DelayMs
	config.TailRollHz = run.Tail.RollHz
	config.NoNLP = !run.NLP
	config.NoComfortNoise = !run.ComfortNoise
	end, err := hybrid.NewEnd(config)
	if err != nil {
		return nil, err
	}
	if b.userCanceller == nil {
		return b.process(run, end, config, nil)
	}

	canceller, err := b.userCanceller.OpenCanceller()
	if err != nil {
		return nil, err
	}
	send, processErr := b.process(run, end, config, canceller)
	closeErr := canceller.Close()
	if processErr != nil {
		return nil, processErr
	}
	return send, closeErr
}

// process passes a run's signals through an end, which was built from config, and then through the user's canceller
// unless that is nil. It returns what is sent.
func (b CancellerBench) process(
	run CancellerRun, end *hybrid.End, config hybrid.Config, canceller longlines.Canceller,
) ([]float32, error) {
	send := make([]float32, wholePackets(len(run.Far)))
	near := slices.Concat(run.Near, make([]float32, len(send))) // silent after its end
	changeFrame := wholePackets(Frames(run.ChangeS))

	var received, earpiece [packetFrames]float32
	for start := 0; start < len(send); start += packetFrames {
		if run.ChangeS > 0 && start == changeFrame {
			config.EchoPath = run.NextPath.impulseResponse()
			if err := end.Change(config); err != nil {
				return nil, err
			}
		}
		if err := b.rig.ctx.Err(); err != nil {
			return nil, err
		}

		packet := send[start : start+packetFrames]
		copy(received[:], run.Far[start:]) // so that the user's canceller cannot alter the far signal
		end.Process(packet, earpiece[:], received[:], near[start:start+packetFrames])
		if canceller == nil {
			continue
		}
		if err := canceller.Cancel(packet, received[:]); err != nil {
			return nil, err
		}
	}
	b.rig.reportProgress(len(send))

	sentDBm0 := float64(level.Voice.Measure(send))
	if math.IsNaN(sentDBm0) || math.IsInf(sentDBm0, 1) {
		return nil, errors.New("the canceller has answered with a sample that is not a finite number")
	}
	return send, nil
}

// wholePackets rounds a number of frames down to a multiple of the packet's length.
func wholePackets(frames int) int { return frames / packetFrames * packetFrames }
