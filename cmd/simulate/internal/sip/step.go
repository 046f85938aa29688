package sip

import (
	"slices"
	"time"

	"github.com/longlines-fdm/longlines/internal/files/audio"
)

// A step holds 20 ms of every call on the line: first what the parties say, and then what they hear.
type step struct {
	samples []float32
	width   int // the samples in a frame, which counts the calls that cannot be dialled too

	// standIns speak at each end that has no caller.
	standIns []standIn

	sound   [stepFrames]float32 // scratch, for one end
	packets []outgoingPacket    // scratch
}

// A standIn is the voice of an end that has no caller.
type standIn struct {
	audio.Loop
	// needsListener says that it is the built-in voice, which speaks only while its circuit has a caller.
	needsListener bool
}

// newStep returns the first step of a run, with every voice at its beginning.
func newStep(l *line) *step {
	s := &step{width: endsPerCircuit * (1 + len(l.scenario.Calls))}
	s.samples = make([]float32, stepFrames*s.width)
	for end, recording := range l.recordings {
		voice := standIn{Loop: audio.Loop{Samples: recording}}
		if recording == nil {
			voice = standIn{Loop: audio.Loop{Samples: l.builtIn[end%endsPerCircuit]}, needsListener: true}
		}
		s.standIns = append(s.standIns, voice)
	}
	return s
}

// gatherSpeech fills the step that is due at a time with what is said at each end. Its caller may be nil.
func (s *step) gatherSpeech(callers []*caller, due time.Time) {
	clear(s.samples)
	for end, present := range callers {
		farEnd := end ^ 1
		if s.standIns[end].needsListener && present == nil && callers[farEnd] == nil {
			continue
		}

		s.standIns[end].Fill(s.sound[:]) // It keeps its place even while a caller speaks instead.
		if present != nil {
			present.readSpeech(s.sound[:], due)
		}
		for i, sample := range s.sound {
			s.samples[i*s.width+end] = sample
		}
	}
}

// deliver sends each caller what it hears in the step that was due at a time. It returns once the last
// packet has gone, which is before the next step is due.
func (s *step) deliver(callers []*caller, due time.Time) {
	s.packets = s.packets[:0]
	for end, present := range callers {
		if present == nil {
			continue
		}
		for i := range s.sound {
			s.sound[i] = s.samples[i*s.width+end]
		}
		s.packets = present.appendPackets(s.packets, s.sound[:])
	}

	slices.SortStableFunc(s.packets, func(a, b outgoingPacket) int { return a.waitFrames - b.waitFrames })
	for i := range s.packets {
		next := &s.packets[i]
		time.Sleep(time.Until(due.Add(time.Duration(next.waitFrames) * frameTime)))
		next.to.send(next.samples[:])
	}
}
