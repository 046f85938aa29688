package live

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"time"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
)

// maxBufferingMs is far more than any sound device needs, so that a slip is an error.
const maxBufferingMs = 5000

// controls holds all that a design follows from.
type controls struct {
	// revision counts the changes of the controls.
	revision int

	// These are what the listener has set.
	setup       *Setup
	monitor     Monitor
	bufferingMs float64
	// recording is the listener's own, or nil.
	recording *loopedRecording

	// These are how far the programme has got.

	// run counts the starts of a programme, by loading or by restarting.
	run int
	// startFrame is the place in the programme at which this run began.
	startFrame int64
	// eventsDone counts the programme's events whose time has come in this run.
	eventsDone int
}

// change applies an edit to a copy of the controls, and publishes the design that follows from
// them. After an error nothing has changed.
//
// What the running simulator cannot prepare for is published all the same, so that a snapshot or an
// event is not lost. Its build then fails, with the reason.
func (e *Engine) change(edit func(*controls) error) error {
	return e.changeIf(edit, func(d *design) error {
		_ = e.prepareRunning(d)
		return nil
	})
}

// changeIf is change with another way to prepare for the design, which may refuse it.
func (e *Engine) changeIf(edit func(*controls) error, prepare func(*design) error) error {
	requestedAt := time.Now()
	e.editing.Lock()
	defer e.editing.Unlock()

	previous := e.wanted.Load()
	changed := previous.controls
	changed.revision++
	if err := edit(&changed); err != nil {
		return err
	}
	d, err := newDesign(changed)
	if err != nil {
		return err
	}
	if err := prepare(d); err != nil {
		return err
	}

	d.requestedAt = requestedAt
	d.plantRevision = previous.plantRevision
	if d.run != previous.run || !maps.Equal(Values(d.simulated), Values(previous.simulated)) {
		d.plantRevision++
	}
	e.wanted.Store(d)
	return nil
}

// prepareRunning has the running simulator do the slow work for a design, on the caller's goroutine.
func (e *Engine) prepareRunning(d *design) error {
	running := e.running.Load()
	if running == nil {
		return nil
	}
	err := running.Prepare(d.simulated)
	if e.running.Load() != running {
		return nil // It has just been replaced and closed, so an error says nothing of the design.
	}
	return err
}

// Load starts a programme from its beginning, with no edits, and with the ear that it names.
func (e *Engine) Load(programme *Programme) error {
	return e.change(func(c *controls) error {
		setup, err := newSetup(programme, nil)
		if err != nil {
			return err
		}
		c.load(setup)
		return nil
	})
}

// Recall puts other edits in place of the listener's. It starts the programme, unless that is playing.
// It keeps every edit that it can, and returns the refusals of the others, joined.
func (e *Engine) Recall(programme *Programme, edits map[string]string) error {
	setup, refusals := salvageSetup(programme, mergeKeys(edits))
	err := e.change(func(c *controls) error {
		if programme == c.setup.Programme {
			c.replaceSetup(setup)
		} else {
			c.load(setup)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return refusals
}

// Restart plays the programme again from so many seconds into it, and keeps the listener's edits.
// The events before then have happened, and their ramps are at an end.
func (e *Engine) Restart(atS float64) error {
	valid := 0 <= atS && atS < latestEventS
	if !valid {
		return fmt.Errorf("cannot start at %g s: use 0 to %g", atS, latestEventS)
	}
	return e.change(func(c *controls) error {
		c.startRun(atS)
		return nil
	})
}

// Set edits scenario keys, as [Setup.With] does. After an error nothing has changed.
func (e *Engine) Set(values map[string]string) error {
	edit := func(c *controls) error {
		setup, err := c.setup.With(values)
		if err != nil {
			return err
		}
		c.replaceSetup(setup)
		return nil
	}
	return e.changeIf(edit, e.prepareRunning)
}

// SetRecording gives the samples, at 8 kHz, that the voice [Playback] says over and over. Like the
// built-in voices, they keep in step with the programme.
func (e *Engine) SetRecording(samples []float32) error {
	return e.change(func(c *controls) error {
		c.recording = newLoopedRecording(samples, 0, 0)
		return nil
	})
}

// SetMonitor changes how the listener is joined to the call.
func (e *Engine) SetMonitor(monitor Monitor) error {
	return e.change(func(c *controls) error {
		var soloErr, muteErr error
		c.monitor = monitor
		c.monitor.Solo, soloErr = expandSources("solo", monitor.Solo)
		c.monitor.Mute, muteErr = expandSources("mute", monitor.Mute)
		return errors.Join(monitor.check(), soloErr, muteErr)
	})
}

// SetBuffering says how long a sample takes from the microphone to the ear, outside the
// engine. For a live talker, half is taken off the extra delay of each direction.
func (e *Engine) SetBuffering(bufferingMs float64) error {
	valid := 0 <= bufferingMs && bufferingMs <= maxBufferingMs
	if !valid {
		return fmt.Errorf("the buffering is %g ms: use 0 to %d", bufferingMs, maxBufferingMs)
	}
	return e.change(func(c *controls) error {
		c.bufferingMs = bufferingMs
		return nil
	})
}

// publishNextEvent makes the next of the scenario's own events happen, unless the given run of the
// programme is over. Events pass through the controls, so that they show there and outlast a rebuild.
func (e *Engine) publishNextEvent(run int) error {
	return e.change(func(c *controls) error {
		if c.run == run {
			c.eventsDone++
		}
		return nil
	})
}

// load starts a run of a setup's programme, heard at the ear that it names.
func (c *controls) load(setup *Setup) {
	c.setup = setup
	c.startRun(0)
	c.monitor.Ear = setup.Programme.Ear()
	c.listenAtEar()
}

// replaceSetup goes on with other edits of the programme that is playing.
func (c *controls) replaceSetup(setup *Setup) {
	// Channels and frequencies mean something else on another system.
	if setup.Call.System != c.setup.Call.System {
		c.listenAtEar()
	}
	if setup.Call.Route.Layout != c.setup.Call.Route.Layout {
		c.monitor.Station = 0
	}
	c.setup = setup
}

// startRun begins a run at a time in the programme, after the events that come before that time.
func (c *controls) startRun(atS float64) {
	c.run++
	c.startFrame = frameAt(atS)
	c.eventsDone = 0
	for _, event := range c.setup.Programme.Events() {
		if frameAt(event.AtS) < c.startFrame {
			c.eventsDone++
		}
	}
}

// frameAt returns the frame of the programme that is nearest to a time.
func frameAt(seconds float64) int64 { return int64(math.Round(seconds * channel.RateHz)) }

// listenAtEar ends any listening to another channel, at a station, or to the tunable receiver.
func (c *controls) listenAtEar() {
	c.monitor.Channel = 0
	c.monitor.Station = 0
	c.monitor.TuneHz = 0
}

// playsOwnRecording reports whether the listener speaks with the recording given to SetRecording.
func (c *controls) playsOwnRecording() bool { return c.monitor.Voice == Playback && c.recording != nil }

// Settings returns the scenario as the edits and the events so far have left it, and the monitor.
func (e *Engine) Settings() (longlines.Scenario, Monitor) {
	d := e.wanted.Load()
	return d.present, d.monitor
}

// A State describes an engine's call at one instant.
type State struct {
	// Setup and Monitor are what the listener has set.
	Setup   *Setup
	Monitor Monitor
	// Present is the call as the events so far have left it.
	Present longlines.Scenario
	// Sources are the parts into which the sound can be separated, in the order of their levels in [Readings].
	Sources []Source
	// PeriodS is the time in which the voices repeat.
	PeriodS float64
}

// State returns what has been set, and what the events have made of it.
func (e *Engine) State() State {
	d := e.wanted.Load()
	periodFrames := e.periodFrames
	if d.playsOwnRecording() {
		periodFrames = d.recording.periodFrames
	}
	return State{
		Setup:   d.setup,
		Monitor: d.monitor,
		Present: d.present,
		Sources: e.sources(d),
		PeriodS: float64(periodFrames) / channel.RateHz,
	}
}
