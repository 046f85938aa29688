package live

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/text/keys"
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
	programme   *Programme
	revision    int                // counts the changes
	run         int                // counts the programmes loaded
	scenario    longlines.Scenario // with only the events still to come, in order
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
	if p := e.running.Load(); p != nil {
		if err := p.Prepare(d.simulated); err != nil && e.running.Load() == p { // and has not just been closed
			return err
		}
	}
	d.asked = asked
	e.wanted.Store(d)
	return nil
}

// Load starts a programme from its beginning.
func (e *Engine) Load(p *Programme) error {
	return e.change(func(c *controls) error {
		c.programme, c.scenario, c.monitor.Channel = p, p.scenario, 0
		c.run++
		c.scenario.Events = slices.SortedStableFunc(slices.Values(p.scenario.Events), func(x, y longlines.Event) int {
			return cmp.Compare(x.AtS, y.AtS)
		})
		return nil
	})
}

// Set changes scenario keys. A new system gives up the channel numbers, second system,
// signalling and layout that it cannot keep. After an error nothing has changed.
func (e *Engine) Set(keys map[string]string) error {
	return e.change(func(c *controls) error { return c.set(keys) })
}

func (c *controls) set(keys map[string]string) error {
	s, system := &c.scenario, c.scenario.System
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		if err := s.Set(key, keys[key]); err != nil {
			return err
		}
	}
	if s.System == system {
		return nil
	}
	c.monitor.Channel = 0
	if s.Validate() != nil {
		s.Circuit.Channel, s.Talkers, s.Route.OtherSystem = "", nil, ""
	}
	if s.Validate() != nil {
		s.Route.Layout, s.Sections = longlines.Direct, nil
	}
	if s.Validate() != nil {
		s.Circuit.Signalling, s.Circuit.SignalAB, s.Circuit.SignalBA = "none", false, false
	}
	return nil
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
		event := c.scenario.Events[0]
		c.scenario.Events = c.scenario.Events[1:]
		return c.set(event.Set)
	})
}

// Settings returns the scenario as the controls and its events have left it, and the monitor.
func (e *Engine) Settings() (longlines.Scenario, Monitor) {
	d := e.wanted.Load()
	return d.scenario, d.monitor
}

// Values returns a scenario's keys with their values, in the form that [Engine.Set] takes.
func Values(s longlines.Scenario) map[string]string {
	values := map[string]string{}
	for _, k := range keys.Of("", &s) {
		values[k.Name] = k.Text()
	}
	return values
}
