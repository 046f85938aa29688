package live

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/files/keys"
)

// An Ear is the place from which the call is heard.
type Ear string

// The ears. Both puts A on the left and B on the right.
const (
	EarA    Ear = "a"
	EarB    Ear = "b"
	EarBoth Ear = "both"
)

// A Voice is what the listener's own party says. That is A, unless the ear is B's.
type Voice string

const (
	// Recorded plays the engine's recordings, and ignores the input.
	Recorded Voice = "recorded"
	// Microphone takes the input as a live talker, who hears the buffering as delay.
	Microphone Voice = "microphone"
	// Playback takes the input as a recording.
	Playback Voice = "playback"
)

// A Monitor says how the listener is joined to the call.
type Monitor struct {
	Ear   Ear   `json:"ear"`
	Voice Voice `json:"voice"`
	// Channel, unless zero, is heard instead of the ear, as B's terminal receives it.
	Channel int `json:"channel"`
	// TuneHz, unless zero, is the carrier of a receiver on the line that reaches B, which is heard
	// instead. The engine needs an [Analyser] for it.
	TuneHz        float64 `json:"tune_hz"`
	LowerSideband bool    `json:"lower_sideband"`
	// Stems takes what the ear hears apart, into [Tracks]. That is three or four times the work.
	Stems bool `json:"stems"`
	// Ideal swaps the plant for a circuit as loud, with no noise, distortion, fault or echo.
	Ideal    bool    `json:"ideal"`
	VolumeDB float64 `json:"volume_db"`
}

func (m Monitor) check() error {
	switch {
	case !slices.Contains([]Ear{EarA, EarB, EarBoth}, m.Ear):
		return fmt.Errorf("cannot listen as %q: use a, b or both", m.Ear)
	case !slices.Contains([]Voice{Recorded, Microphone, Playback}, m.Voice):
		return fmt.Errorf("the voice is %q: use recorded, microphone or playback", m.Voice)
	case !(m.TuneHz >= 0 && m.TuneHz <= 1e9):
		return fmt.Errorf("cannot tune to %g Hz: use 0 to 1e9", m.TuneHz)
	case !(math.Abs(m.VolumeDB) <= 60):
		return fmt.Errorf("the volume is %g dB: use -60 to 60", m.VolumeDB)
	}
	return nil
}

// near returns the listener's own party: 0 for A, 1 for B.
func (m Monitor) near() int {
	if m.Ear == EarB {
		return 1
	}
	return 0
}

// controls holds the position of each.
type controls struct {
	programme *Programme
	revision  int // counts the changes
	run       int // counts the starts of a programme
	happened  int // counts the programme's events so far
	// edits are the keys that the listener has set, and now are those and the events' together.
	// Neither map changes once published.
	edits, now  map[string]string
	scenario    longlines.Scenario // all that, with only the events still to come
	monitor     Monitor
	bufferingMs float64
}

// change publishes the design that follows from an edit. After an error nothing has changed.
func (e *Engine) change(edit func(*controls) error) error {
	asked := time.Now()
	e.editing.Lock()
	defer e.editing.Unlock()
	c := e.wanted.Load().controls
	c.revision++
	if err := edit(&c); err != nil {
		return err
	}
	d, err := newDesign(c)
	if err != nil {
		return err
	}
	if running := e.running.Load(); running != nil {
		if err := running.prepare(d.simulated); err != nil && e.running.Load() == running { // and has not just been closed
			return err
		}
	}
	d.asked = asked
	e.wanted.Store(d)
	return nil
}

// Load starts a programme from its beginning, with the ear that it names.
func (e *Engine) Load(p *Programme) error {
	return e.change(func(c *controls) error {
		c.load(p)
		return c.recall(nil)
	})
}

// Recall puts other edits in place of the listener's. It starts the programme, unless that is playing.
func (e *Engine) Recall(p *Programme, edits map[string]string) error {
	return e.change(func(c *controls) error {
		if p != c.programme {
			c.load(p)
		}
		return c.recall(edits)
	})
}

// Restart takes the programme back to its beginning, and keeps the listener's edits.
func (e *Engine) Restart() error {
	return e.change(func(c *controls) error {
		c.run, c.happened = c.run+1, 0
		return c.recall(c.edits)
	})
}

// Set changes scenario keys. A new system is fitted to the rest of the scenario, and what it cannot
// keep comes back with one that can. After an error nothing has changed.
func (e *Engine) Set(keys map[string]string) error {
	return e.change(func(c *controls) error {
		asked, err := edited(c.scenario, keys)
		if err == nil && asked.System == c.scenario.System {
			err = asked.Validate() // Only a new system may cost other keys their values.
		}
		c.edits = merged(c.edits, keys)
		return cmp.Or(err, c.set(keys))
	})
}

func (c *controls) load(p *Programme) {
	c.programme, c.run, c.happened = p, c.run+1, 0
	c.monitor.Ear, c.monitor.Channel, c.monitor.TuneHz = p.Ear(), 0, 0
}

func (c *controls) recall(edits map[string]string) error {
	c.edits, c.now = edits, map[string]string{}
	for _, event := range c.programme.scenario.Events[:c.happened] {
		maps.Copy(c.now, event.Set)
	}
	return c.set(edits)
}

func (c *controls) set(keys map[string]string) error {
	c.now = merged(c.now, keys)
	s, err := edited(c.programme.scenario, c.now)
	if err != nil {
		return err
	}
	if s.Events = s.Events[c.happened:]; s.System != c.scenario.System {
		c.monitor.Channel, c.monitor.TuneHz = 0, 0
	}
	c.scenario = fitted(s)
	return nil
}

// merged returns a new map, with the keys in their own spelling.
func merged(older, newer map[string]string) map[string]string {
	all := map[string]string{}
	for _, values := range []map[string]string{older, newer} {
		for key, value := range values {
			all[strings.ToLower(key)] = value
		}
	}
	return all
}

// SetMonitor changes how the listener is joined to the call.
func (e *Engine) SetMonitor(m Monitor) error {
	return e.change(func(c *controls) error {
		c.monitor = m
		return m.check()
	})
}

// SetBuffering says how long a sample takes from the microphone to the ear, outside the
// engine. For a live talker, half is taken off the extra delay of each direction.
func (e *Engine) SetBuffering(ms float64) error {
	if !(ms >= 0 && ms <= 5000) {
		return fmt.Errorf("the buffering is %g ms: use 0 to 5000", ms)
	}
	return e.change(func(c *controls) error {
		c.bufferingMs = ms
		return nil
	})
}

// runEvent makes the next of the scenario's own events happen. They pass through the
// controls, so that they show there and outlast a rebuild.
func (e *Engine) runEvent(run int) error {
	return e.change(func(c *controls) error {
		if c.run != run {
			return nil
		}
		// The event takes over from any edit of its keys, or the edits would not give back this call.
		set := merged(nil, c.scenario.Events[0].Set)
		c.happened, c.edits = c.happened+1, maps.Clone(c.edits)
		for key := range set {
			delete(c.edits, key)
		}
		return c.set(set)
	})
}

// Settings returns the scenario as the controls and its events have left it, and the monitor.
func (e *Engine) Settings() (longlines.Scenario, Monitor) {
	d := e.wanted.Load()
	return d.scenario, d.monitor
}

// Edits returns the programme, and the keys that the listener has changed from it.
func (e *Engine) Edits() (*Programme, map[string]string) {
	d := e.wanted.Load()
	plain := d.programme.scenario
	s, _ := edited(plain, d.edits) // They have been accepted.
	_ = plain.Set("system", s.System)
	edits, usual := Values(s), Values(plain)
	usual["system"] = d.programme.scenario.System
	for _, event := range plain.Events[:d.happened] {
		for key := range merged(nil, event.Set) {
			if _, undone := d.edits[key]; undone {
				delete(usual, key)
			}
		}
	}
	maps.DeleteFunc(edits, func(key, value string) bool { old, known := usual[key]; return known && value == old })
	return d.programme, edits
}

// Values returns a scenario's keys with their values, in the form that [Engine.Set] takes.
func Values(s longlines.Scenario) map[string]string {
	values := map[string]string{}
	for _, k := range keys.Of("", &s) {
		values[k.Name] = k.Text()
	}
	return values
}
