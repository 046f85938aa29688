package live

import (
	"fmt"
	"maps"
	"strings"
	"time"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/files/keys"
)

// maxBufferingMs is far more than any sound device needs, so that a slip is an error.
const maxBufferingMs = 5000

// controls holds the position of every control. Its maps never change once it is published.
type controls struct {
	programme *Programme
	// revision counts the changes of the controls.
	revision int
	// run counts the starts of a programme, by loading or by restarting.
	run int
	// eventsDone counts the programme's events that have happened in this run.
	eventsDone int
	// edits are the keys that the listener has set.
	edits map[string]string
	// overrides are those and the keys of the events so far. For each key, the latest value stands.
	overrides map[string]string
	// scenario is the programme's with the overrides, and with only the events still to come.
	scenario    longlines.Scenario
	monitor     Monitor
	bufferingMs float64
}

// change applies an edit to a copy of the controls, and publishes the design that follows from
// them. After an error nothing has changed.
func (e *Engine) change(edit func(*controls) error) error {
	requestedAt := time.Now()
	e.editing.Lock()
	defer e.editing.Unlock()

	changed := e.wanted.Load().controls
	changed.revision++
	if err := edit(&changed); err != nil {
		return err
	}
	d, err := newDesign(changed)
	if err != nil {
		return err
	}
	if err := e.prepareRunning(d); err != nil {
		return err
	}

	d.requestedAt = requestedAt
	e.wanted.Store(d)
	return nil
}

// prepareRunning has the running simulators do the slow work for a design, on the caller's goroutine.
func (e *Engine) prepareRunning(d *design) error {
	running := e.running.Load()
	if running == nil {
		return nil
	}
	err := running.prepare(d.simulated)
	if e.running.Load() != running {
		return nil // They have just been replaced and closed, so an error says nothing of the design.
	}
	return err
}

// Load starts a programme from its beginning, with the ear that it names.
func (e *Engine) Load(programme *Programme) error {
	return e.change(func(c *controls) error {
		c.load(programme)
		return c.replaceEdits(nil)
	})
}

// Recall puts other edits in place of the listener's. It starts the programme, unless that is playing.
func (e *Engine) Recall(programme *Programme, edits map[string]string) error {
	return e.change(func(c *controls) error {
		if programme != c.programme {
			c.load(programme)
		}
		return c.replaceEdits(edits)
	})
}

// Restart takes the programme back to its beginning, and keeps the listener's edits.
func (e *Engine) Restart() error {
	return e.change(func(c *controls) error {
		c.startRun()
		return c.replaceEdits(c.edits)
	})
}

// Set changes scenario keys. A new system is fitted to the rest of the scenario, and what it cannot
// keep comes back with one that can. After an error nothing has changed.
func (e *Engine) Set(values map[string]string) error {
	return e.change(func(c *controls) error {
		requested, err := withKeys(c.scenario, values)
		if err != nil {
			return err
		}
		// Only a new system may cost other keys their values. Any other change must be valid as it is.
		if requested.System == c.scenario.System {
			if err := requested.Validate(); err != nil {
				return err
			}
		}
		c.edits = mergeKeys(c.edits, values)
		return c.override(values)
	})
}

// SetMonitor changes how the listener is joined to the call.
func (e *Engine) SetMonitor(monitor Monitor) error {
	return e.change(func(c *controls) error {
		c.monitor = monitor
		return monitor.check()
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
		if c.run != run {
			return nil
		}
		values := mergeKeys(c.scenario.Events[0].Set)
		c.eventsDone++

		// The event takes over from any edit of its keys, or the edits would not give back this call.
		c.edits = maps.Clone(c.edits)
		for key := range values {
			delete(c.edits, key)
		}
		return c.override(values)
	})
}

// load starts a run of another programme, heard at the ear that it names.
func (c *controls) load(programme *Programme) {
	c.programme = programme
	c.startRun()
	c.monitor.Ear = programme.Ear()
	c.listenAtEar()
}

// startRun takes the programme back to its beginning, before any of its events.
func (c *controls) startRun() {
	c.run++
	c.eventsDone = 0
}

// listenAtEar ends any listening to another channel, or to the tunable receiver.
func (c *controls) listenAtEar() {
	c.monitor.Channel = 0
	c.monitor.TuneHz = 0
}

// replaceEdits works out the scenario afresh: from the programme, its events so far, and then these
// edits in place of all earlier ones.
func (c *controls) replaceEdits(edits map[string]string) error {
	c.edits = edits
	c.overrides = map[string]string{}
	for _, event := range c.programme.scenario.Events[:c.eventsDone] {
		maps.Copy(c.overrides, event.Set)
	}
	return c.override(edits)
}

// override adds values to the overrides, and works out the scenario that follows. It starts from the
// programme each time, so that what one system could not keep comes back with another.
func (c *controls) override(values map[string]string) error {
	c.overrides = mergeKeys(c.overrides, values)
	scenario, err := withKeys(c.programme.scenario, c.overrides)
	if err != nil {
		return err
	}
	scenario.Events = scenario.Events[c.eventsDone:]

	// Channels and frequencies mean something else on another system.
	if scenario.System != c.scenario.System {
		c.listenAtEar()
	}
	c.scenario = fitToSystem(scenario)
	return nil
}

// mergeKeys returns a new map of all the given values, with their keys in lower case. Where a key is
// in several maps, the last one's value stands.
func mergeKeys(valueMaps ...map[string]string) map[string]string {
	merged := map[string]string{}
	for _, values := range valueMaps {
		for key, value := range values {
			merged[strings.ToLower(key)] = value
		}
	}
	return merged
}

// Settings returns the scenario as the controls and its events have left it, and the monitor.
func (e *Engine) Settings() (longlines.Scenario, Monitor) {
	d := e.wanted.Load()
	return d.scenario, d.monitor
}

// Edits returns the programme, and the keys that the listener has changed from it.
func (e *Engine) Edits() (*Programme, map[string]string) {
	d := e.wanted.Load()
	edited, _ := withKeys(d.programme.scenario, d.edits) // They have been accepted once.
	baseline := d.baselineValues(edited.System)

	changed := map[string]string{}
	for key, value := range Values(edited) {
		baselineValue, known := baseline[key]
		if !known || value != baselineValue {
			changed[key] = value
		}
	}
	return d.programme, changed
}

// baselineValues returns the value at which each key does not count as an edit, when the listener
// has chosen the given system.
func (c *controls) baselineValues(system string) map[string]string {
	// A system brings defaults of its own. They are not edits, but the choice of system is.
	onSystem := c.programme.scenario
	_ = onSystem.Set("system", system) // It has been accepted once.
	baseline := Values(onSystem)
	baseline["system"] = c.programme.scenario.System

	// An edit made after an event has set the same key counts, even if it restores the programme's value.
	for _, event := range onSystem.Events[:c.eventsDone] {
		for key := range mergeKeys(event.Set) {
			if _, ok := c.edits[key]; ok {
				delete(baseline, key)
			}
		}
	}
	return baseline
}

// Values returns a scenario's keys with their values, in the form that [Engine.Set] takes.
func Values(scenario longlines.Scenario) map[string]string {
	values := map[string]string{}
	for _, key := range keys.Of("", &scenario) {
		values[key.Name] = key.Text()
	}
	return values
}
