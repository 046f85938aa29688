package call

import (
	"path"
	"strconv"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/output"
)

// lineFrames hold a chunk of every call on the line, in the order of [longlines.Simulator.ProcessCalls].
// The scenario's own call has the index 0.
type lineFrames struct {
	samples []float32 // what the parties heard in the last chunk
	width   int       // the samples in a frame

	furtherSinks [][2]longlines.Sink // for A and B of each further call
	tails        []*EchoTail         // for each call; nil once its echoes have ended
	scratch      [2][chunkFrames]float32
}

// newLineFrames returns the frames of some calls, and opens the recordings of all but the first.
func newLineFrames(
	calls []longlines.Conditions, open func(name string, rateHz int) (longlines.Sink, error),
) (*lineFrames, error) {
	l := &lineFrames{width: 2 * len(calls)}
	l.samples = make([]float32, chunkFrames*l.width)
	for _, call := range calls {
		l.tails = append(l.tails, NewEchoTail(call.OneWayMs))
	}

	for _, call := range calls[1:] {
		var sinks [2]longlines.Sink
		for party, name := range []string{"a", "b"} {
			sink, err := open(path.Join(output.CallsFolder, strconv.Itoa(call.Channel), name), channel.RateHz)
			if err != nil {
				return nil, err
			}
			sinks[party] = sink
		}
		l.furtherSinks = append(l.furtherSinks, sinks)
	}
	return l, nil
}

// process simulates a chunk in which A and B say something, and writes what the further calls hear.
func (l *lineFrames) process(simulator *longlines.Simulator, spokenA, spokenB []float32) error {
	l.samples = l.samples[:len(spokenA)*l.width]
	clear(l.samples)
	for i := range spokenA {
		l.samples[i*l.width] = spokenA[i]
		l.samples[i*l.width+1] = spokenB[i]
	}
	if err := simulator.ProcessCalls(l.samples, l.samples); err != nil {
		return err
	}

	for i, sinks := range l.furtherSinks {
		heardA, heardB := l.heardOn(1 + i)
		if err := sinks[0].Write(heardA); err != nil {
			return err
		}
		if err := sinks[1].Write(heardB); err != nil {
			return err
		}
	}
	return nil
}

// copyHeard copies out what the parties of the call with an index heard in the last chunk.
func (l *lineFrames) copyHeard(heardA, heardB []float32, index int) {
	for i := range heardA {
		heardA[i] = l.samples[i*l.width+2*index]
		heardB[i] = l.samples[i*l.width+2*index+1]
	}
}

// heardOn is copyHeard into scratch signals, which are valid until it is called again.
func (l *lineFrames) heardOn(index int) (heardA, heardB []float32) {
	frames := len(l.samples) / l.width
	heardA, heardB = l.scratch[0][:frames], l.scratch[1][:frames]
	l.copyHeard(heardA, heardB, index)
	return heardA, heardB
}

// haveDecayed takes the last chunk as part of the tail, and reports whether every call's echoes have now ended.
func (l *lineFrames) haveDecayed() bool {
	allEnded := true
	for index, tail := range l.tails {
		if tail == nil || tail.HasDecayed(l.heardOn(index)) {
			l.tails[index] = nil
		} else {
			allEnded = false
		}
	}
	return allEnded
}
