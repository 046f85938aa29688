package sip

import (
	"context"
	"log"
	"slices"
	"sync/atomic"
	"time"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
	"github.com/longlines-fdm/longlines/internal/files/audio"
)

// These are design values.
const (
	// clockCheckSteps is how often the callers' clocks are compared with the circuit's: every half second.
	clockCheckSteps = 25
	// clockCorrectionDivisor makes the circuit take up half of the difference at a time, which smooths
	// the network's jitter.
	clockCorrectionDivisor = 2
	// maxLag is the longest stall that the circuit makes up for.
	maxLag = 500 * time.Millisecond
)

// The two ends of the circuit, as indices of every pair that has one value for each.
const (
	endA = 0
	endB = 1
)

// A circuit runs the scenario in real time while it has a caller.
type circuit struct {
	scenario longlines.Scenario
	options  longlines.Options
	// voices speak at an end that has no caller.
	voices [2][]float32
	log    *log.Logger

	// callers has the one at each end, or nil. joined signals that one has come.
	callers [2]atomic.Pointer[caller]
	joined  chan struct{}

	// simulator is that of the present call, or is ready for the next.
	simulator *longlines.Simulator
}

// newCircuit reads the recordings and builds the simulator. The circuit must then be run.
func newCircuit(ctx context.Context, config Config) (*circuit, error) {
	c := &circuit{
		scenario: scenarioForTelephones(config),
		options:  config.Options,
		log:      config.Log,
		joined:   make(chan struct{}, 1),
	}
	c.options.OpenTalker = loopingOpener(config.Options.OpenTalker)

	var err error
	c.voices, err = live.BuiltInConversation()
	if err != nil {
		return nil, err
	}
	c.simulator, err = longlines.NewContext(ctx, c.scenario, c.options)
	if err != nil {
		return nil, err
	}
	return c, nil
}

// scenarioForTelephones returns the configured scenario with no sidetone, and with as much of the
// buffering as it can take off the route's extra delay. It logs any warning that the shorter route brings.
func scenarioForTelephones(config Config) longlines.Scenario {
	scenario := config.Scenario
	hiddenRoundTripMs := BufferingMs - config.AddedMs()
	scenario.Route.ExtraDelayMs -= hiddenRoundTripMs / 2

	// One may be of a canceller's packets, whose delay the longer route would have hidden.
	knownWarnings := config.Scenario.Warnings()
	for _, warning := range scenario.Warnings() {
		if !slices.Contains(knownWarnings, warning) {
			config.Log.Print("With the buffering taken from the route, ", warning.Text)
		}
	}

	// A telephone has its own sidetone, and a late one would pass for an echo.
	scenario.A.Sidetone = false
	scenario.B.Sidetone = false
	return scenario
}

// A talkerOpener opens the recording of a talker on another channel.
type talkerOpener func(longlines.Talker) (longlines.Source, error)

// loopingOpener returns an opener that reads each file once, through open, and then plays it over and
// over from memory, in every call.
func loopingOpener(open talkerOpener) talkerOpener {
	recordings := map[string][]float32{}
	return func(talker longlines.Talker) (longlines.Source, error) {
		if samples, ok := recordings[talker.File]; ok {
			return &audio.Loop{Samples: samples}, nil
		}

		source, err := open(talker)
		if err != nil {
			return nil, err
		}
		samples, err := live.Record(source)
		if err != nil {
			return nil, err
		}
		recordings[talker.File] = samples
		return &audio.Loop{Samples: samples}, nil
	}
}

// join connects a caller to an end, and starts a call if there is none.
func (c *circuit) join(end int, newcomer *caller) {
	c.callers[end].Store(newcomer)
	select {
	case c.joined <- struct{}{}:
	default: // A signal is waiting already.
	}
}

// leave disconnects the caller at an end.
func (c *circuit) leave(end int) { c.callers[end].Store(nil) }

// presentCallers returns the caller at each end, or nil, and reports whether there is any.
func (c *circuit) presentCallers() (callers [2]*caller, anyone bool) {
	callers = [2]*caller{c.callers[endA].Load(), c.callers[endB].Load()}
	return callers, callers[endA] != nil || callers[endB] != nil
}

// run holds one call after another, until ctx ends or the simulator fails.
func (c *circuit) run(ctx context.Context) error {
	for {
		select {
		case <-ctx.Done():
			return c.simulator.Close()
		case <-c.joined:
		}
		if _, anyone := c.presentCallers(); !anyone {
			continue // The signal was left over from the last call.
		}

		if err := c.runCallAndRebuild(ctx); err != nil {
			if ctx.Err() != nil {
				return nil // The error is only that the server is stopping.
			}
			return err
		}
	}
}

// runCallAndRebuild runs one call. It then puts a new simulator in place of the used one, so that the
// scenario begins again for the next call. After an error no simulator is open.
func (c *circuit) runCallAndRebuild(ctx context.Context) error {
	if err := c.runCall(ctx); err != nil {
		_ = c.simulator.Close() // The first error says more.
		return err
	}
	if err := c.simulator.Close(); err != nil {
		return err
	}

	simulator, err := longlines.NewContext(ctx, c.scenario, c.options)
	if err != nil {
		return err
	}
	c.simulator = simulator
	return nil
}

// runCall runs the simulator in real time, a step at a time, until the last caller has gone or ctx
// ends. Its clock is locked to the first caller's by a first-order loop.
func (c *circuit) runCall(ctx context.Context) error {
	sound := [2][]float32{make([]float32, stepFrames), make([]float32, stepFrames)}
	builtIn := [2]audio.Loop{{Samples: c.voices[endA]}, {Samples: c.voices[endB]}}
	clock := stepClock{due: time.Now(), log: c.log}

	for step := 1; ctx.Err() == nil; step++ {
		clock.waitUntilDue()
		callers, anyone := c.presentCallers()
		if !anyone {
			return nil
		}

		// The built-in voices keep their place even while a caller speaks instead.
		for end := range builtIn {
			builtIn[end].Fill(sound[end])
		}
		if err := c.exchangeSound(callers, sound, clock.due); err != nil {
			return err
		}

		clock.due = clock.due.Add(stepTime)
		if step%clockCheckSteps == 0 {
			lead := checkClocks(callers)
			clock.due = clock.due.Add(-lead / clockCorrectionDivisor)
		}
	}
	return nil
}

// exchangeSound makes the step that is due at the given time. sound holds what each end says if it has
// no caller. It is overwritten, first with the callers' speech and then with what each end hears.
func (c *circuit) exchangeSound(callers [2]*caller, sound [2][]float32, due time.Time) error {
	for end, present := range callers {
		if present != nil {
			present.readSpeech(sound[end], due)
		}
	}
	if err := c.simulator.Process(sound[endA], sound[endB], sound[endA], sound[endB]); err != nil {
		return err
	}
	for end, present := range callers {
		if present != nil {
			present.send(sound[end])
		}
	}
	return nil
}

// checkClocks has each caller's playout buffer slip if it must. It returns how far the clock that the
// circuit follows is still ahead of the circuit's: A's, or B's if there is no caller at A.
func checkClocks(callers [2]*caller) time.Duration {
	var leads [2]time.Duration
	for end, present := range callers {
		if present != nil {
			leads[end] = present.playout.checkClock()
		}
	}
	if callers[endA] != nil {
		return leads[endA]
	}
	return leads[endB]
}

// A stepClock times the steps of one call.
type stepClock struct {
	// due is when the next step should be made.
	due time.Time
	log *log.Logger
	// warned says that the log has been told of a lag.
	warned bool
}

// waitUntilDue sleeps until the next step is due. If that was more than maxLag ago it gives up the
// lost time, and says so in the log the first time.
func (s *stepClock) waitUntilDue() {
	time.Sleep(time.Until(s.due))
	if time.Since(s.due) <= maxLag {
		return
	}

	s.due = time.Now()
	if !s.warned {
		s.log.Print("The simulator has fallen behind, and sound is lost: " +
			"choose a system with fewer channels, or close other programs.")
		s.warned = true
	}
}
