package rig

import (
	"io"
	"maps"
	"slices"
	"strconv"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/level"
)

// An Input is a test signal for one channel. Even a silent one takes the channel away from the traffic.
type Input struct {
	Channel int
	Signal  []float32
	// Reverse sends it against the direction of the measurement.
	Reverse bool
	// OtherSystem sends it on the second system in the cable.
	OtherSystem bool
}

// SameInput returns an input with the same signal for each of some channels.
func SameInput(channels []int, signal []float32) []Input {
	inputs := make([]Input, len(channels))
	for i, number := range channels {
		inputs[i] = Input{Channel: number, Signal: signal}
	}
	return inputs
}

// Read consumes the next samples of the signal, which makes an input a [longlines.Source].
func (in *Input) Read(dst []float32) (int, error) {
	n := copy(dst, in.Signal)
	in.Signal = in.Signal[n:]
	if n == 0 {
		return 0, io.EOF
	}
	return n, nil
}

// fill consumes the next len(dst) samples of the signal, which is silent after its end.
func (in *Input) fill(dst []float32) {
	n := copy(dst, in.Signal)
	in.Signal = in.Signal[n:]
	clear(dst[n:])
}

// A Recording is a [longlines.Sink] that keeps all that a tap writes.
type Recording struct{ Samples []float32 }

// Write appends samples to the recording. It never fails.
func (r *Recording) Write(samples []float32) error {
	r.Samples = append(r.Samples, samples...)
	return nil
}

// Transmit sends the inputs, and returns what arrives in each of the monitored channels. Each recording has the given
// number of frames, and starts [Rig.PropagationFrames] after the inputs do.
func (r Rig) Transmit(frames int, inputs []Input, monitored []int) ([][]float32, error) {
	if !r.BToA && len(r.RouteChannels) >= ChannelsInGroup {
		return r.record(frames, inputs, monitored)
	}

	// A's terminal has a tap on the circuit alone. And a system of a few channels cannot spare one for a circuit that
	// is not being measured. So each channel has a run of its own, with the circuit moved to it.
	var received [][]float32
	for _, number := range monitored {
		recordings, err := r.withCircuitOn(number).record(frames, inputs, []int{number})
		if err != nil {
			return nil, err
		}
		received = append(received, recordings[0])
	}
	return received, nil
}

// TransmitOne sends a signal into one channel, and returns as many samples of what arrives in that channel.
func (r Rig) TransmitOne(number int, signal []float32) ([]float32, error) {
	inputs := []Input{{Channel: number, Signal: signal}}
	received, err := r.Transmit(len(signal), inputs, []int{number})
	if err != nil {
		return nil, err
	}
	return received[0], nil
}

// withCircuitOn returns the rig with A and B talking on the given channel. A compandor belongs to the channel that
// the scenario gave the circuit, and does not move with them.
func (r Rig) withCircuitOn(number int) Rig {
	if number != r.CircuitChannel {
		r.Scenario.Circuit.Compandor = false
	}
	r.CircuitChannel = number
	r.Scenario.Circuit.Channel = strconv.Itoa(number)
	return r
}

// record is [Rig.Transmit] in a single run, for channels that all have a tap.
func (r Rig) record(frames int, inputs []Input, monitored []int) ([][]float32, error) {
	delayFrames := r.PropagationFrames()
	recordings := make([]Recording, len(monitored))
	taps := map[string]longlines.Sink{}
	for i, number := range monitored {
		recordings[i].Samples = make([]float32, 0, delayFrames+frames)
		taps[r.outputTap(number)] = &recordings[i]
	}

	if err := r.Run(delayFrames+frames, inputs, taps); err != nil {
		return nil, err
	}

	received := make([][]float32, len(monitored))
	for i, recording := range recordings {
		received[i] = recording.Samples[delayFrames:]
	}
	return received, nil
}

// outputTap returns the name of the tap on a channel's four-wire output at the receiving terminal.
func (r Rig) outputTap(number int) string {
	switch {
	case number != r.CircuitChannel:
		return "channel." + strconv.Itoa(number)
	case r.BToA:
		return "a.receive"
	default:
		return "b.receive"
	}
}

// Run builds a fresh simulator and runs it for a number of frames, with the inputs in their channels. What passes
// each named tap is written to its sink.
func (r Rig) Run(frames int, inputs []Input, taps map[string]longlines.Sink) error {
	scenario := r.Scenario
	scenario.Traffic.LevelDB = r.trafficLevelDB(inputs)

	// A and B speak the inputs of their own circuit. Each other input is a talker, whose file name is its index.
	var fromA, fromB Input
	for i, input := range inputs {
		direction := r.directionOf(input)
		switch {
		case input.OtherSystem || input.Channel != r.CircuitChannel:
			scenario.Talkers = append(scenario.Talkers, input.talker(direction, strconv.Itoa(i)))
		case direction == longlines.AB:
			fromA = input
		default:
			fromB = input
		}
	}

	simulator, err := longlines.NewContext(r.ctx, scenario, r.simulatorOptions(inputs, taps))
	if err != nil {
		return err
	}
	processErr := r.process(simulator, frames, fromA, fromB)
	closeErr := simulator.Close()
	if processErr != nil {
		return processErr
	}
	return closeErr
}

// directionOf returns the way that an input travels.
func (r Rig) directionOf(input Input) longlines.Direction {
	if input.Reverse != r.BToA {
		return longlines.BA
	}
	return longlines.AB
}

// talker returns the scenario's entry for a talker who speaks the input.
func (in *Input) talker(direction longlines.Direction, file string) longlines.Talker {
	system := "own"
	if in.OtherSystem {
		system = "other"
	}
	return longlines.Talker{Channel: strconv.Itoa(in.Channel), Direction: direction, System: system, File: file}
}

// trafficLevelDB returns the scenario's level of traffic, raised so that the channels which still carry traffic make
// up the load of those that the circuit and the inputs have taken, as in G.230 §1.
func (r Rig) trafficLevelDB(inputs []Input) float64 {
	const maxLevelDB = 20 // the most that a scenario's traffic.level_db may be

	loaded := len(r.RouteChannels) - 1 // all but the circuit
	for _, input := range inputs {
		if !input.OtherSystem && !input.Reverse && input.Channel != r.CircuitChannel {
			loaded--
		}
	}
	makeUpDB := level.PowerDB(float64(len(r.RouteChannels)) / float64(max(loaded, 1)))
	return min(r.Scenario.Traffic.LevelDB+makeUpDB, maxLevelDB)
}

// simulatorOptions connects a simulator to the inputs, the rig's service signal and the taps. A talker's file name
// is an index into the inputs.
func (r Rig) simulatorOptions(inputs []Input, taps map[string]longlines.Sink) longlines.Options {
	return longlines.Options{
		Threads: r.Threads,
		OpenTalker: func(talker longlines.Talker) (longlines.Source, error) {
			i, err := strconv.Atoi(talker.File)
			if err != nil {
				return nil, err
			}
			input := inputs[i] // a copy, since reading consumes it
			return &input, nil
		},
		OpenService: func(service longlines.Service, _ int) (longlines.Source, error) {
			if service.File != "" || r.ServiceSignal == nil {
				return nil, nil
			}
			return &audio.Loop{Samples: r.ServiceSignal}, nil
		},
		Taps: slices.Sorted(maps.Keys(taps)),
		OpenTap: func(point string, _ int) (longlines.Sink, error) {
			return taps[point], nil
		},
	}
}

// process runs a simulator for a number of frames while A and B speak their inputs. It goes a chunk at a time, so
// that it can report progress and stop when the context ends.
func (r Rig) process(simulator *longlines.Simulator, frames int, fromA, fromB Input) error {
	const chunkFrames = 160 // 20 ms, a design value

	var voiceA, voiceB [chunkFrames]float32
	for done := 0; done < frames; done += chunkFrames {
		if err := r.ctx.Err(); err != nil {
			return err
		}

		n := min(chunkFrames, frames-done)
		fromA.fill(voiceA[:n])
		fromB.fill(voiceB[:n])
		if err := simulator.Process(nil, nil, voiceA[:n], voiceB[:n]); err != nil {
			return err
		}
		r.reportProgress(n)
	}
	return nil
}

// reportProgress tells the options' Progress, if it is set, that some more frames have been simulated.
func (r Rig) reportProgress(frames int) {
	if r.Progress != nil {
		r.Progress(Seconds(frames))
	}
}
