package bench

import (
	"context"
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/testsignals"
)

// partiesPerCall is the number of samples that each call has in a frame of [longlines.Simulator.ProcessCalls].
const partiesPerCall = 2

// allCalls is the engine of the job Calls. Its parties talk as the scenario's traffic would have on their channels,
// each with a level and a rhythm of their own. The talk is made as the run goes, on the job's time: a loop that fitted
// the cache would be too short for anyone to finish a word.
type allCalls struct {
	*longlines.Simulator
	parties int

	talk *testsignals.Traffic
	// talkLanes is the width of the talk's frames: the parties, rounded up as its kernels need.
	talkLanes int
	// voice holds a batch of what the parties say, and then of what they hear.
	voice []float32
}

// newAllCalls starts the scenario with a call on every channel.
func newAllCalls(ctx context.Context, c Config, plan *group.Plan) (*allCalls, error) {
	scenario, err := withCallOnEveryChannel(c.Scenario)
	if err != nil {
		return nil, err
	}
	parties := partiesPerCall * (1 + len(scenario.Calls))
	talkLanes := (parties + dsp.LaneMultiple - 1) / dsp.LaneMultiple * dsp.LaneMultiple
	talk, err := newTalk(scenario, plan, parties, talkLanes)
	if err != nil {
		return nil, err
	}

	sim, err := longlines.NewContext(ctx, scenario, c.simulatorOptions())
	if err != nil {
		return nil, err
	}
	return &allCalls{
		Simulator: sim,
		parties:   parties,
		talk:      talk,
		talkLanes: talkLanes,
		voice:     dsp.Floats(batchFrames * talkLanes),
	}, nil
}

// withCallOnEveryChannel adds a call on each channel that goes the whole way and has none yet. The new calls have the
// scenario's own ends.
func withCallOnEveryChannel(s longlines.Scenario) (longlines.Scenario, error) {
	isOnOwnSystem := func(talker longlines.Talker) bool { return talker.System != "other" }
	if len(s.Services) > 0 || slices.ContainsFunc(s.Talkers, isOnOwnSystem) {
		return s, errors.New("the job calls needs every channel, and the scenario gives some to a talker or a service: " +
			"take those out, or use the job full")
	}

	links, err := s.Links()
	if err != nil {
		return s, err
	}
	channels := math.MaxInt
	for _, link := range links {
		channels = min(channels, len(link.Plan.Channels()))
	}

	existing, err := s.Conditions()
	if err != nil {
		return s, err
	}
	hasCall := map[int]bool{}
	for _, call := range existing {
		hasCall[call.Channel] = true
	}

	s.Calls = slices.Clone(s.Calls) // the caller's scenario shares them
	for number := 1; number <= channels; number++ {
		if !hasCall[number] {
			s.Calls = append(s.Calls, longlines.Call{Channel: strconv.Itoa(number)})
		}
	}
	return s, nil
}

// newTalk returns the scenario's kind of traffic in the first so many lanes of a frame, or speech if it has none.
func newTalk(s longlines.Scenario, plan *group.Plan, parties, lanes int) (*testsignals.Traffic, error) {
	load := s.Traffic.Load
	if load == testsignals.None {
		load = testsignals.Speech
	}
	busy := make([]int, parties)
	for party := range busy {
		busy[party] = party
	}

	talk, err := testsignals.NewTraffic(load, plan, lanes, busy, uint64(s.Seed))
	if err != nil {
		return nil, err
	}
	if err := talk.Set(load, s.Traffic.LevelDB); err != nil {
		return nil, err
	}
	talk.Settle()
	return talk, nil
}

// run does exactly that many frames.
func (a *allCalls) run(frames int) (int, error) {
	for done := 0; done < frames; done += batchFrames {
		voice := a.speak(min(frames-done, batchFrames))
		if err := a.ProcessCalls(voice, voice); err != nil {
			return 0, err
		}
	}
	return frames, nil
}

// speak returns what the parties say in the next frames, a batch at most.
func (a *allCalls) speak(frames int) []float32 {
	a.talk.Fill(a.voice[:frames*a.talkLanes])
	if a.talkLanes > a.parties {
		for frame := 1; frame < frames; frame++ {
			copy(a.voice[frame*a.parties:], a.voice[frame*a.talkLanes:][:a.parties])
		}
	}
	return a.voice[:frames*a.parties]
}
