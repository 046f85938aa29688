package longlines

import (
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

// A Source delivers a voice signal at 8 kHz, or the signal of a [Service]. It returns [io.EOF] when it
// has no more, and is then silent.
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

	// Taps names points to record.
	//
	// "a.send", "a.receive", "b.send" and "b.receive" are the circuit's four-wire points, and
	// "channel.N" is any channel as B's terminal receives it. These are voice signals.
	//
	// "line.ab" and "line.ba" are the lines as received, and a block's name, such as
	// "group.9.1", is that block as sent from A. These are on the scale of level.Line.
	//
	// After a channel, a block or "line", "@a" or "@b" asks for it as that terminal receives it.
	Taps []string
	// OpenTap is called once for each tap. Sample 0 of a tap is the instant of sample 0 of the
	// input. Close delivers the last few samples, or up to 0.1 s of a received block.
	OpenTap func(point string, rateHz int) (Sink, error)

	// OnAlarm, if set, hears of each alarm.
	OnAlarm func(Alarm)
}

// engineOptions returns the options as the engine takes them.
func (o Options) engineOptions() engine.Options {
	openTap := func(point string, rateHz int) (engine.Sink, error) { return o.OpenTap(point, rateHz) }
	onAlarm := func(alarm engine.Alarm) {
		if o.OnAlarm == nil {
			return
		}
		o.OnAlarm(Alarm{
			TimeS:     alarm.TimeS,
			Direction: Direction(alarm.Way.String()),
			Link:      alarm.LinkNumber,
			Alarm:     alarm.Alarm,
		})
	}
	return engine.Options{
		Threads:     o.Threads,
		AllChannels: o.AllChannels,
		Taps:        o.Taps,
		OpenTap:     openTap,
		OnAlarm:     onAlarm,
	}
}

// A Simulator runs one call. It is for one goroutine at a time, and must be closed.
type Simulator struct {
	engine   *engine.Engine
	resolved *resolved
	state    Scenario // with the events so far
	// pendingEvents are the indices of the scenario's events that are still to come, in order of time.
	pendingEvents []int
	files         openFiles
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

	// The engine opens each talker and service where it needs it.
	for i, talker := range scenario.Talkers {
		if options.OpenTalker == nil {
			return nil, keys.InTable("talker", i, fmt.Errorf("set Options.OpenTalker to open %q", talker.File))
		}
		r.Talkers[i].Open = func() (engine.Source, error) { return options.OpenTalker(talker) }
	}
	var files openFiles
	for i, service := range scenario.Services {
		band := r.Services[i].Band
		r.Services[i].Open = func() (engine.Source, error) { return files.openService(service, band, options) }
	}
	if len(options.Taps) > 0 && options.OpenTap == nil {
		return nil, errors.New("there are taps, but no Options.OpenTap to write them to")
	}

	e, err := engine.New(ctx, &r.Config, options.engineOptions())
	if err != nil {
		_ = files.close() // the error that led here is the one to report
		return nil, err
	}

	scenario.Events = slices.Clone(scenario.Events) // the caller may change its own
	return &Simulator{engine: e, resolved: r, state: scenario, pendingEvents: scenario.eventOrder(), files: files}, nil
}

// Process runs the call for as many samples as the slices hold. All four have the same
// length, except that nil stands for a silent party or for an ear that is not wanted. An
// output may be the same slice as an input. Unless it is the lengths or samples that are
// refused, an error ends the run.
func (s *Simulator) Process(heardA, heardB, spokenA, spokenB []float32) error {
	length := max(len(heardA), len(heardB), len(spokenA), len(spokenB))
	if err := s.checkSignals("A", heardA, spokenA, length); err != nil {
		return err
	}
	if err := s.checkSignals("B", heardB, spokenB, length); err != nil {
		return err
	}
	heard := [2][]float32{heardA, heardB}
	spoken := [2][]float32{spokenA, spokenB}

	// The chunk is cut at each event that falls within it.
	done := 0
	for len(s.pendingEvents) > 0 {
		event := s.state.Events[s.pendingEvents[0]]
		framesToEvent := int64(math.Round(event.AtS*channel.RateHz)) - s.engine.Frame()
		if framesToEvent >= int64(length-done) {
			break
		}

		eventIndex := done + int(framesToEvent)
		s.engine.Process(heard, spoken, done, eventIndex)
		done = eventIndex
		if err := s.Apply(event); err != nil {
			s.engine.Fail(err)
			break
		}
		s.pendingEvents = s.pendingEvents[1:]
	}
	s.engine.Process(heard, spoken, done, length)
	return s.engine.Err()
}

// checkSignals refuses one party's signals unless each is nil or has a length, and what they say is in range.
func (s *Simulator) checkSignals(who string, heard, spoken []float32, length int) error {
	fits := func(signal []float32) bool { return signal == nil || len(signal) == length }
	if !fits(heard) || !fits(spoken) {
		return errors.New("the signals of A and B must have the same length, or be nil")
	}
	return engine.CheckSamples(spoken, who, s.engine.Frame())
}

// Apply makes an event happen at the next sample, whatever its time. After an error nothing
// has changed. A kind of crosstalk that the scenario never uses cannot be switched on: give
// it a high ratio there instead.
func (s *Simulator) Apply(e Event) error {
	next := s.state
	settings, err := next.applyEvent(e, s.resolved.plantCoupling)
	if err != nil {
		return err
	}
	if err := s.engine.Change(settings); err != nil {
		return err
	}
	s.state = next
	return nil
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
func (s *Simulator) Close() error {
	runErr := s.engine.Close()
	filesErr := s.files.close()
	if runErr != nil {
		return runErr
	}
	return filesErr
}
