package measure

import (
	"cmp"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/hybrid"
)

// sidetoneStems finds each party's sidetone, by running the two ends of a call with no circuit between them.
type sidetoneStems struct {
	// scenario has had the past events applied to it. Its Events are those still to come, in order.
	scenario longlines.Scenario
	// elapsedFrames counts those of all earlier chunks.
	elapsedFrames int64
	a, b          sidetoneEnd
}

// A sidetoneEnd is two copies of one end, which receive nothing. Only one is spoken into, and both make the same
// noise, so the difference between their earpieces is the sidetone alone.
type sidetoneEnd struct {
	speaking, silent *hybrid.End
	// heard is the sidetone of the latest chunk.
	heard []float32
	// These have the length of the latest chunk: the silent copy's earpiece, what either sends, and silence.
	noise, discarded, silence []float32
}

func newSidetoneStems(scenario longlines.Scenario) (*sidetoneStems, error) {
	scenario.Events = slices.SortedStableFunc(slices.Values(scenario.Events), func(x, y longlines.Event) int {
		return cmp.Compare(x.AtS, y.AtS)
	})
	configA, configB, err := scenario.Ends()
	if err != nil {
		return nil, err
	}
	a, err := newSidetoneEnd(configA)
	if err != nil {
		return nil, err
	}
	b, err := newSidetoneEnd(configB)
	if err != nil {
		return nil, err
	}
	return &sidetoneStems{scenario: scenario, a: a, b: b}, nil
}

// process takes the next frames of each voice, which is nil for silence, and leaves each end's sidetone in its field
// heard. It splits the chunk at each event, so that the ends change at the same frame as those of the call.
func (s *sidetoneStems) process(frames int, spokenA, spokenB []float32) error {
	s.a.resize(frames)
	s.b.resize(frames)

	from := 0
	for len(s.scenario.Events) > 0 {
		event := s.scenario.Events[0]
		eventFrame := int64(math.Round(event.AtS*channel.RateHz)) - s.elapsedFrames
		if eventFrame >= int64(frames) {
			break
		}

		to := int(eventFrame)
		s.a.process(spokenA, from, to)
		s.b.process(spokenB, from, to)
		from = to

		if err := s.apply(event); err != nil {
			return err
		}
		s.scenario.Events = s.scenario.Events[1:]
	}

	s.a.process(spokenA, from, frames)
	s.b.process(spokenB, from, frames)
	s.elapsedFrames += int64(frames)
	return nil
}

// apply sets an event's keys in the scenario, and passes the change to each end that it affects.
func (s *sidetoneStems) apply(event longlines.Event) error {
	beforeA, beforeB := s.scenario.A, s.scenario.B
	for key, value := range event.Set {
		if err := s.scenario.Set(key, value); err != nil {
			return err
		}
	}
	configA, configB, err := s.scenario.Ends()
	if err != nil {
		return err
	}

	if s.scenario.A != beforeA {
		if err := s.a.change(configA); err != nil {
			return err
		}
	}
	if s.scenario.B != beforeB {
		return s.b.change(configB)
	}
	return nil
}

func newSidetoneEnd(config hybrid.Config) (sidetoneEnd, error) {
	speaking, err := hybrid.NewEnd(config)
	if err != nil {
		return sidetoneEnd{}, err
	}
	silent, err := hybrid.NewEnd(config)
	if err != nil {
		return sidetoneEnd{}, err
	}
	return sidetoneEnd{speaking: speaking, silent: silent}, nil
}

// resize makes the end's buffers as long as the next chunk.
func (e *sidetoneEnd) resize(frames int) {
	e.heard = resized(e.heard, frames)
	e.noise = resized(e.noise, frames)
	e.discarded = resized(e.discarded, frames)
	e.silence = resized(e.silence, frames)
}

// process finds the sidetone for the frames of the chunk from one index up to another. A nil voice is silence.
func (e *sidetoneEnd) process(spoken []float32, from, to int) {
	heard := e.heard[from:to]
	noise := e.noise[from:to]
	discarded := e.discarded[from:to]
	silence := e.silence[from:to]
	voice := silence
	if spoken != nil {
		voice = spoken[from:to]
	}

	e.speaking.Process(discarded, heard, silence, voice)
	e.silent.Process(discarded, noise, silence, silence)
	for i := range heard {
		heard[i] -= noise[i]
	}
}

// change gives both copies of the end a new configuration.
func (e *sidetoneEnd) change(config hybrid.Config) error {
	if err := e.speaking.Change(config); err != nil {
		return err
	}
	return e.silent.Change(config)
}
