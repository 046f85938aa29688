package live

import (
	"cmp"
	"context"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
)

const (
	// stepFrames is the most that is simulated between two looks at the controls: 10 ms.
	stepFrames = 80
	// fadeFrames is the length of a fade out of one simulation, or into the next: 10 ms.
	fadeFrames = 80
	// preparePollInterval is how often Prepare looks whether a build has ended.
	preparePollInterval = time.Millisecond
)

// The two parties, as indices of every pair that has one value for each.
const (
	partyA = 0
	partyB = 1
)

// partyName returns "A" or "B".
func partyName(party int) string {
	if party == partyB {
		return "B"
	}
	return "A"
}

// endOf returns a party's end in a scenario.
func endOf(scenario longlines.Scenario, party int) longlines.End {
	if party == partyB {
		return scenario.B
	}
	return scenario.A
}

// Options are what an engine keeps for life.
type Options struct {
	// Threads caps the simulator's goroutines. Zero means GOMAXPROCS.
	Threads int
	// Voices are what A and B say, over and over. If both are nil and the voice is
	// [Recorded], they hold the built-in conversation.
	Voices [2][]float32
	// Analyser, if set, is joined to the line from A to B.
	Analyser *Analyser
	// Sources keeps the call parted by cause, so that each source has a level, and a solo or a mute acts at once.
	Sources bool
	// OutlivesFailure makes a call that cannot be built no error. The engine is then silent until the
	// controls change, and its readings give the reason.
	OutlivesFailure bool
}

// An Engine is a call with controls. Prepare, Process and Close are for one goroutine at
// a time; the other methods are for any.
type Engine struct {
	// These never change.
	threads         int
	analyser        *Analyser
	readsSources    bool
	outlivesFailure bool
	voices          [2]*loopedRecording
	// builtInVoices says that the voices are the built-in conversation.
	builtInVoices bool
	// periodFrames is the time in which the conversation repeats.
	periodFrames int64

	// These are shared between the goroutine that plays and the others.

	// editing is held through each change of the controls.
	editing sync.Mutex
	// wanted is the design that follows from the controls as they now stand.
	wanted atomic.Pointer[design]
	// running is the current simulation's simulator, for the controls to prepare.
	running atomic.Pointer[longlines.Simulator]
	// frame is how much of the programme has been played, for a build to catch up with.
	frame  atomic.Int64
	meters meters

	// These belong to the goroutine that plays.

	// following is the latest design that it has seen.
	following *design
	// current is the simulation that plays, and next is one that has been built and waits for
	// current to fade out. Either may be nil.
	current *simulation
	next    *simulation
	// upToDate says whether current is all that following asks.
	upToDate bool
	// building is nil unless a build is under way.
	building    chan buildResult
	cancelBuild context.CancelFunc
	// failed is the latest build that has failed.
	failed buildResult
	// fadeGain runs from 0, for silence, to 1.
	fadeGain float32
	mixer    mixer
	limiter  limiter
	closed   bool
}

// New returns an engine, which must be closed. It builds nothing until it is asked for sound.
func New(programme *Programme, monitor Monitor, options Options) (*Engine, error) {
	e := &Engine{
		threads:         cmp.Or(options.Threads, runtime.GOMAXPROCS(0)),
		analyser:        options.Analyser,
		readsSources:    options.Sources,
		outlivesFailure: options.OutlivesFailure,
		builtInVoices:   options.Voices[partyA] == nil && options.Voices[partyB] == nil,
	}

	recordings := options.Voices
	if e.builtInVoices {
		var err error
		recordings, err = BuiltInConversation()
		if err != nil {
			return nil, err
		}
	}
	longest := max(len(recordings[partyA]), len(recordings[partyB]))
	e.periodFrames = int64(longest) + pauseFrames
	for party, samples := range recordings {
		e.voices[party] = newLoopedRecording(samples, e.periodFrames, 0)
	}

	e.meters.applied = make(chan struct{}, 1)
	e.wanted.Store(&design{})
	if err := e.Load(programme); err != nil {
		return nil, err
	}
	if err := e.SetMonitor(monitor); err != nil {
		return nil, err
	}
	return e, nil
}

// BuiltInConversation returns what A and B say in the built-in conversation.
func BuiltInConversation() ([2][]float32, error) {
	a, err := Record(voices.A())
	if err != nil {
		return [2][]float32{}, err
	}
	b, err := Record(voices.B())
	if err != nil {
		return [2][]float32{}, err
	}
	return [2][]float32{partyA: a, partyB: b}, nil
}

// Prepare waits until the simulation is all that the controls ask. Without it, Process is
// silent until the first build is done.
func (e *Engine) Prepare(ctx context.Context) error {
	for {
		// Nothing is playing, so a new simulation need not wait for a fade.
		e.fadeGain = 0
		if _, err := e.followControls(0); err != nil {
			return err
		}
		if e.upToDate {
			return nil
		}
		if e.hasFailed() {
			return e.failed.err
		}

		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(preparePollInterval):
		}
	}
}

// Process takes the next samples of the input, at 8 kHz, and makes as many for each ear.
// Whatever the input and the circuit do, the output stays within half of full scale.
func (e *Engine) Process(left, right, input []float32) error {
	clear(left[:len(input)])
	clear(right[:len(input)])
	for start := 0; start < len(input); {
		began := time.Now()
		frames, err := e.followControls(min(len(input)-start, stepFrames))
		if err != nil {
			return err
		}
		if err := e.step(left[start:], right[start:], input[start:start+frames]); err != nil {
			return err
		}
		e.updateMeters(frames, time.Since(began))
		start += frames
	}
	return nil
}

// Close ends the simulation, and stops the building of another.
func (e *Engine) Close() {
	if e.building != nil {
		e.cancelBuild()
		result := <-e.building
		e.next = result.simulation // if it was finished all the same
		e.building = nil
	}
	if e.current != nil {
		e.current.close()
		e.current = nil
	}
	if e.next != nil {
		e.next.close()
		e.next = nil
	}
	e.closed = true
}
