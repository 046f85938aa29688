package live

import (
	"context"
	"errors"
	"time"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
)

// A new simulation starts a round trip before the present, so that it has the voices and echoes
// that are in flight. These are design values.
const (
	// preRollMarginMs is added to the route's round trip, for the terminals and the ends.
	preRollMarginMs = 50
	// maxPreRollMs bounds the time that this adds to a build.
	maxPreRollMs = 1000
	// maxCatchUpFactor bounds how much a new simulation plays while it chases the present, as a
	// multiple of its pre-roll. On a slow machine it might never get there.
	maxCatchUpFactor = 3
	// switchCatchUpFrames is the most that it makes up when it takes over: what the old one has
	// played while it faded out.
	switchCatchUpFrames = 2 * fadeFrames
)

// A buildResult is the new simulation of a design, or the reason why there is none.
type buildResult struct {
	design     *design
	simulation *simulation
	err        error
}

// followControls brings the simulation into line with the controls and with the scenario's events,
// and starts to build another if that is not enough. It returns how many of the next maxFrames may
// be played before an event is due.
func (e *Engine) followControls(maxFrames int) (int, error) {
	if e.closed {
		return 0, errors.New("the call has been closed")
	}
	wanted := e.wanted.Load()
	if err := e.collectBuild(); err != nil {
		return 0, err
	}

	switch {
	case e.next != nil && e.fadeGain == 0:
		if err := e.switchToNext(); err != nil {
			return 0, err
		}
		e.follow(wanted, longlines.Event{})
	case wanted != e.following:
		e.follow(wanted, longlines.Event{})
		if e.upToDate {
			e.noteControlApplied(time.Since(wanted.requestedAt))
		}
	}

	frames, err := e.runDueEvents(maxFrames)
	if err != nil {
		return 0, err
	}
	if !e.upToDate && e.building == nil && e.next == nil && !e.hasFailed() {
		e.startBuild(e.following)
	}
	return frames, nil
}

// follow takes d as the design to follow, and brings the current simulation as near to it as an
// event can. cause is the scenario's own event that led to the design, or the zero value.
func (e *Engine) follow(d *design, cause longlines.Event) {
	e.following = d
	e.upToDate = false
	if e.current != nil {
		e.upToDate = e.current.moveTowards(d, cause)
	}
}

// hasFailed reports whether the design that is being followed has proved impossible to build.
func (e *Engine) hasFailed() bool { return e.failed.design == e.following }

// isPlayingRunOf reports whether the current simulation belongs to the same run of a programme as a
// design does: nothing has been loaded or restarted between them.
func (e *Engine) isPlayingRunOf(d *design) bool {
	return e.current != nil && e.current.design.run == d.run
}

// runDueEvents runs each of the scenario's events whose time has come. It returns how many of the
// next maxFrames lie before the event after those.
func (e *Engine) runDueEvents(maxFrames int) (int, error) {
	events := e.following.setup.Programme.Events()
	for e.isPlayingRunOf(e.following) && e.following.eventsDone < len(events) {
		event := events[e.following.eventsDone]
		framesToEvent := frameAt(event.AtS) - e.frame.Load()
		if framesToEvent > 0 {
			return int(min(framesToEvent, int64(maxFrames))), nil
		}

		if err := e.publishNextEvent(e.following.run); err != nil {
			return 0, err
		}
		e.follow(e.wanted.Load(), event)
	}
	return maxFrames, nil
}

// startBuild begins to build the simulation of a design in the background. If the design belongs to
// the run that is playing, the new simulation will take over from the same point of the programme.
func (e *Engine) startBuild(d *design) {
	presentFrame := d.startFrame
	var preRollFrames int64
	if e.isPlayingRunOf(d) {
		presentFrame = e.frame.Load()
		// Only recordings can be played again.
		if d.monitor.Voice == Recorded || d.playsOwnRecording() {
			preRollMs := min(2*d.routeDelayMs+preRollMarginMs, maxPreRollMs)
			preRollFrames = min(presentFrame, int64(preRollMs*channel.RateHz/1000))
		}
	}

	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan buildResult, 1)
	e.building = done
	e.cancelBuild = cancel
	go func() {
		defer cancel()
		built, err := e.buildAndCatchUp(ctx, d, presentFrame-preRollFrames, maxCatchUpFactor*preRollFrames)
		done <- buildResult{design: d, simulation: built, err: err}
	}()
}

// buildAndCatchUp builds the simulation of a design at startFrame of the programme, and runs it
// towards the present for at most maxFrames.
func (e *Engine) buildAndCatchUp(ctx context.Context, d *design, startFrame, maxFrames int64) (*simulation, error) {
	built, err := e.newSimulation(ctx, d, startFrame)
	if err != nil {
		return nil, err
	}
	if err := e.catchUp(ctx, built, maxFrames); err != nil {
		built.close()
		return nil, err
	}
	return built, nil
}

// catchUp plays the recordings, unheard, into a new simulation until it is level with the one that
// is playing, or for maxFrames.
func (e *Engine) catchUp(ctx context.Context, s *simulation, maxFrames int64) error {
	lastFrame := s.frame + maxFrames
	for {
		targetFrame := min(e.frame.Load(), lastFrame)
		frames := int(min(targetFrame-s.frame, stepFrames))
		if frames <= 0 {
			return nil
		}

		e.fillSpoken(s, s.design, frames, nil)
		if err := s.process(frames); err != nil {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
}

// collectBuild takes the result of the background build, if one has ended. It does not wait.
func (e *Engine) collectBuild() error {
	select {
	case result := <-e.building: // which is never ready while it is nil
		e.building = nil
		e.next = result.simulation
		if result.err != nil && e.outlivesFailure {
			e.failed = result
			return nil
		}
		return result.err
	default:
		return nil
	}
}

// switchToNext closes the current simulation, which must have faded out, and puts the newly built
// one in its place.
func (e *Engine) switchToNext() error {
	if !e.isPlayingRunOf(e.next.design) {
		e.frame.Store(e.next.design.startFrame)
	}

	// The controls must see the new simulator before the old one is closed.
	e.running.Store(e.next.simulator)
	if e.current != nil {
		e.current.close()
	}
	e.current = e.next
	e.next = nil

	// If it is still behind after this, it skips to the present.
	err := e.catchUp(context.Background(), e.current, switchCatchUpFrames)
	e.current.frame = e.frame.Load()
	e.current.audible = true
	return err
}
