package longlines

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine"
	"github.com/longlines-fdm/longlines/internal/files/keys"
)

// A Source delivers a voice signal at 8 kHz, or the signal of a [Service]. It returns [io.EOF] when it has no more,
// and is then silent.
type Source interface {
	Read(dst []float32) (int, error)
}

// A Sink takes the samples of a tap. It may not keep the slice.
type Sink interface{ Write(samples []float32) error }

// An Alarm reports that a regulator's pilot has changed state.
type Alarm struct {
	TimeS     float64   `json:"time_s"`
	Direction Direction `json:"direction"`
	// Link counts the route's links from 1, in the direction of transmission.
	Link int `json:"link"`
	group.Alarm
}

// Options are the choices that do not change what a party hears. The simulator calls their
// functions, sources and sinks only from within its own methods.
type Options struct {
	// Threads caps the goroutines that work at once. Zero means GOMAXPROCS.
	Threads int
	// AllChannels demodulates even the channels that nobody observes, as a benchmark must.
	AllChannels bool

	// OpenTalker opens the recording of a talker in the scenario, perhaps twice.
	OpenTalker func(Talker) (Source, error)
	// OpenService, if set, gives the signal of each service in place of its file: the block's basic
	// band at a sample rate, on the scale of level.Line. If it returns nil, the file is read.
	OpenService func(service Service, rateHz int) (Source, error)

	// Taps names points to record. "a.send", "a.receive", "b.send" and "b.receive" are the
	// circuit's four-wire points, and "channel.N" is any channel as B's terminal receives
	// it: these are voice signals. "line.ab" and "line.ba" are the lines as received, and
	// a node's name, such as "group.9.1", is that block as sent from A: these are on the
	// scale of level.Line. After a channel, a node or "line", "@a" or "@b" asks for it as that
	// terminal receives it. OpenTap is called once for each. Sample 0 of a tap is the instant
	// of sample 0 of the input; Close delivers the last few, or up to 0.1 s of a received node.
	Taps    []string
	OpenTap func(point string, rateHz int) (Sink, error)

	// OnAlarm, if set, hears of each alarm.
	OnAlarm func(Alarm)
}

// A Simulator runs one call. It is for one goroutine at a time, and must be closed.
type Simulator struct {
	engine   *engine.Engine
	resolved *resolved
	state    Scenario // with the events so far
	events   []int    // those still to come
	files    openFiles
}

// New builds the plant, and runs it in silence until the line is full and the regulators
// have settled.
func New(scenario Scenario, options Options) (*Simulator, error) {
	return NewContext(context.Background(), scenario, options)
}

// NewContext is New, but gives up when ctx ends. The context has no hold on the run itself.
func NewContext(ctx context.Context, scenario Scenario, options Options) (*Simulator, error) {
	r, err := scenario.resolve()
	if err != nil {
		return nil, err
	}
	for i, t := range scenario.Talkers {
		if options.OpenTalker == nil {
			return nil, keys.InTable("talker", i, fmt.Errorf("set Options.OpenTalker to open %q", t.File))
		}
		r.Talkers[i].Open = func() (engine.Source, error) { return options.OpenTalker(t) }
	}
	var files openFiles
	for i, v := range scenario.Services {
		band := r.Services[i].Band
		r.Services[i].Open = func() (engine.Source, error) {
			if options.OpenService != nil {
				if source, err := options.OpenService(v, band.Lanes*channel.RateHz); source != nil || err != nil {
					return source, err
				}
			}
			return files.keep(v.open(band))
		}
	}
	if len(options.Taps) > 0 && options.OpenTap == nil {
		return nil, errors.New("there are taps, but no Options.OpenTap to write them to")
	}
	e, err := engine.New(ctx, &r.Config, engine.Options{
		Threads: options.Threads, AllChannels: options.AllChannels, Taps: options.Taps,
		OpenTap: func(point string, rateHz int) (engine.Sink, error) { return options.OpenTap(point, rateHz) },
		OnAlarm: func(a engine.Alarm) {
			if options.OnAlarm != nil {
				options.OnAlarm(Alarm{a.TimeS, Direction(a.Way.String()), a.Link, a.Alarm})
			}
		},
	})
	if err != nil {
		return nil, cmp.Or(err, files.close())
	}
	scenario.Events = slices.Clone(scenario.Events)
	return &Simulator{e, r, scenario, scenario.eventOrder(), files}, nil
}

// Process runs the call for as many samples as the slices hold. All four have the same
// length, except that nil stands for a silent party or for an ear that is not wanted. An
// output may be the same slice as an input. Unless it is the lengths or samples that are
// refused, an error ends the run.
func (s *Simulator) Process(heardA, heardB, spokenA, spokenB []float32) error {
	heard, spoken := [2][]float32{heardA, heardB}, [2][]float32{spokenA, spokenB}
	length := max(len(heardA), len(heardB), len(spokenA), len(spokenB))
	for i, who := range [...]string{"A", "B"} {
		if heard[i] != nil && len(heard[i]) != length || spoken[i] != nil && len(spoken[i]) != length {
			return errors.New("the signals of A and B must have the same length, or be nil")
		}
		if err := engine.CheckSamples(spoken[i], who, s.engine.Frame()); err != nil {
			return err
		}
	}
	done := 0
	for ; len(s.events) > 0; s.events = s.events[1:] {
		e := s.state.Events[s.events[0]]
		at := int64(done) + int64(math.Round(e.AtS*channel.RateHz)) - s.engine.Frame()
		if at >= int64(length) {
			break
		}
		s.engine.Process(heard, spoken, done, int(at))
		done = int(at)
		if err := s.Apply(e); err != nil {
			s.engine.Fail(err)
			break
		}
	}
	s.engine.Process(heard, spoken, done, length)
	return s.engine.Err()
}

// Apply makes an event happen at the next sample, whatever its time. After an error nothing
// has changed. A kind of crosstalk that the scenario never uses cannot be switched on: give
// it a high ratio there instead.
func (s *Simulator) Apply(e Event) error {
	state := s.state
	changes, err := state.change(e, s.resolved.plantCoupling)
	for i := 0; i < len(changes) && err == nil; i++ {
		err = s.engine.Change(changes[i])
	}
	if err == nil {
		s.state = state
	}
	return err
}

// Prepare does the slow part of an event ahead of time, given the scenario that it will lead to,
// so that [Simulator.Apply] does not hold up live sound. It changes nothing that is heard. Alone
// among the methods, it may be called from another goroutine.
func (s *Simulator) Prepare(next Scenario) error {
	a, b, err := next.Ends()
	if err != nil {
		return err
	}
	return s.engine.Prepare(a, b)
}

// Scenario returns the scenario as the events so far have left it.
func (s *Simulator) Scenario() Scenario { return s.state }

// Channel returns the channel that A and B talk on, as it leaves A's terminal.
func (s *Simulator) Channel() group.Channel {
	return s.resolved.Links[0].Plan.Channels()[s.resolved.Channel-1]
}

// OneWayMs returns the group delay at 1 kHz from one end's four-wire send point to the
// other's receive point. It includes any time that a [Canceller] at A adds.
func (s *Simulator) OneWayMs() float64 { return s.engine.OneWayMs() }

// SignalReceived reports whether each end is now receiving the other's signalling tone.
func (s *Simulator) SignalReceived() (atA, atB bool) { return s.engine.Signalled() }

// Close completes the taps, and ends the simulator's goroutines and cancellers. It returns the error
// that ended the run, if one did. After it, Process, Apply and Prepare are refused.
func (s *Simulator) Close() error { return cmp.Or(s.engine.Close(), s.files.close()) }
