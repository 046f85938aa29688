package sip

import (
	"context"
	"log"
	"slices"
	"sync/atomic"
	"time"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
)

// These are design values.
const (
	// clockCheckSteps is how often the callers' clocks are compared with the line's: every half second.
	clockCheckSteps = 25
	// clockCorrectionDivisor makes the line take up half of the difference at a time, which smooths
	// the network's jitter.
	clockCorrectionDivisor = 2
	// maxLag is the longest stall that the line makes up for.
	maxLag = 500 * time.Millisecond
)

// endsPerCircuit counts A and B. The ends of all the circuits are numbered in one sequence, as the
// samples of a frame are in [longlines.Simulator.ProcessCalls].
const endsPerCircuit = 2

// A line runs the scenario in real time while any of its circuits has a caller.
type line struct {
	scenario longlines.Scenario
	options  longlines.Options
	log      *log.Logger
	// channels has the number of each circuit's.
	channels []int
	// builtIn are the two sides of the conversation that answers a lone caller.
	builtIn [endsPerCircuit][]float32
	// recordings has what each end says while it has no caller, or nil.
	recordings [][]float32
	// interpolation is the impulse response with which the callers' sound is resampled.
	interpolation interpolationFilter

	// callers has the one at each end, or nil. joined signals that one has come.
	callers []atomic.Pointer[caller]
	joined  chan struct{}

	// What follows belongs to run.
	// simulator is that of the present run, or is ready for the next.
	simulator *longlines.Simulator
	// present has the callers as they were when the step began.
	present []*caller
}

// newLine reads the recordings and builds the simulator. The line must then be run.
func newLine(ctx context.Context, config Config) (*line, error) {
	circuits, err := newCircuits(config)
	if err != nil {
		return nil, err
	}
	l := &line{
		scenario: circuits.scenario,
		options:  config.Options,
		log:      config.Log,
		channels: circuits.channels,
		callers:  make([]atomic.Pointer[caller], len(circuits.files)),
		present:  make([]*caller, len(circuits.files)),
		joined:   make(chan struct{}, 1),
	}
	library := recordingLibrary{open: config.Options.OpenTalker, recordings: map[string][]float32{}}
	l.options.OpenTalker = library.loop
	l.options.OpenSpeech = func(party int) (longlines.Source, error) { return library.once(circuits.fileOf(party)) }

	l.recordings, err = library.readAll(circuits.files)
	if err != nil {
		return nil, err
	}
	l.builtIn, err = live.BuiltInConversation()
	if err != nil {
		return nil, err
	}
	l.interpolation, err = newInterpolationFilter()
	if err != nil {
		return nil, err
	}
	l.simulator, err = longlines.NewContext(ctx, l.scenario, l.options)
	if err != nil {
		return nil, err
	}
	return l, nil
}

// join connects a caller to an end, and starts the scenario if it is not running.
func (l *line) join(end int, newcomer *caller) {
	l.callers[end].Store(newcomer)
	select {
	case l.joined <- struct{}{}:
	default: // A signal is waiting already.
	}
}

// leave disconnects the caller at an end.
func (l *line) leave(end int) { l.callers[end].Store(nil) }

// noteCallers brings present up to date, and reports whether there is any caller.
func (l *line) noteCallers() (anyone bool) {
	for end := range l.callers {
		l.present[end] = l.callers[end].Load()
		anyone = anyone || l.present[end] != nil
	}
	return anyone
}

// run runs the scenario whenever there is a caller, until ctx ends or the simulator fails.
func (l *line) run(ctx context.Context) error {
	for {
		select {
		case <-ctx.Done():
			return l.simulator.Close()
		case <-l.joined:
		}
		if !l.noteCallers() {
			continue // The signal was left over from the last run.
		}

		if err := l.runAndRebuild(ctx); err != nil {
			if ctx.Err() != nil {
				return nil // The error is only that the server is stopping.
			}
			return err
		}
	}
}

// runAndRebuild runs the scenario once. It then puts a new simulator in place of the used one, so that the
// scenario begins again for the next caller. After an error no simulator is open.
func (l *line) runAndRebuild(ctx context.Context) error {
	if err := l.runScenario(ctx); err != nil {
		_ = l.simulator.Close() // The first error says more.
		return err
	}
	if err := l.simulator.Close(); err != nil {
		return err
	}

	simulator, err := longlines.NewContext(ctx, l.scenario, l.options)
	if err != nil {
		return err
	}
	l.simulator = simulator
	return nil
}

// runScenario runs the simulator in real time, a step at a time, until the last caller has gone or ctx
// ends. While the first caller stays, its clock is locked to that caller's by a first-order loop. Every
// other caller's sound is resampled.
func (l *line) runScenario(ctx context.Context) error {
	first := l.present[slices.IndexFunc(l.present, func(c *caller) bool { return c != nil })]
	current := newStep(l)
	clock := stepClock{due: time.Now(), log: l.log}

	for count := 1; ctx.Err() == nil; count++ {
		clock.waitUntilDue()
		if !l.noteCallers() {
			return nil
		}
		for _, present := range l.present {
			if present != nil && present != first && present.converter == nil {
				present.convertRate(l.interpolation)
			}
		}

		current.gatherSpeech(l.present, clock.due)
		if err := l.simulator.ProcessCalls(current.samples, current.samples); err != nil {
			return err
		}
		current.deliver(l.present, clock.due)

		clock.due = clock.due.Add(stepTime)
		if count%clockCheckSteps == 0 {
			clock.due = clock.due.Add(-l.checkClocks() / clockCorrectionDivisor)
		}
	}
	return nil
}

// checkClocks compares each caller's clock with the line's. It returns how far the one that the line
// follows is ahead, or 0 if that caller has gone.
func (l *line) checkClocks() (lead time.Duration) {
	for _, present := range l.present {
		switch {
		case present == nil:
		case present.converter == nil:
			lead = present.playout.checkClock()
		default:
			present.converter.steer(present.playout.checkClock())
		}
	}
	return lead
}

// A stepClock times the steps of one run.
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
