package longlines

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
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
	// Sources also parts what A and B hear by cause, for [Simulator.Sources].
	Sources bool

	// OpenTalker, if set, opens each recording that the scenario names, perhaps several times: those of its talkers,
	// and those of its further calls, each described as a Talker. Otherwise the simulator opens them itself.
	OpenTalker func(Talker) (Source, error)
	// OpenSpeech, if set, opens afresh the recording that you will pass as what a party says, so that it can be brought
	// to the level in the party's key speech_dbm0. Without it, or if it returns nil, that key acts only on the a_file or
	// b_file of a further call. The party is a place in a frame of [Simulator.ProcessCalls]: 0 for A, and 1 for B.
	OpenSpeech func(party int) (Source, error)
	// OpenService, if set, gives the signal of each service in place of its file: the block's basic
	// band at a sample rate, on the scale of level.Line. If it returns nil, the file is read.
	OpenService func(service Service, rateHz int) (Source, error)

	// Taps names points to record.
	//
	// "a.send", "a.receive", "b.send" and "b.receive" are the circuit's four-wire points. "a.hybrid" and
	// "b.hybrid" are what an end sends before its echo control, and
	// "channel.N" is any channel as B's terminal receives it. These are voice signals.
	//
	// "line.ab" and "line.ba" are the lines as received, and a block's name, such as
	// "group.9.1", is that block as sent from A. These are on the scale of level.Line.
	//
	// After a channel, a block or "line", "@a" or "@b" asks for it as that terminal receives it.
	//
	// Any of those, "a.receive" or "b.receive" may end in "@station.N" or, if the route's model is exact,
	// "@repeater.N", counted from A. That is what a terminal placed there would receive: from A, unless the name is
	// "a.receive" or "line.ba" or has "@a". Each such place runs the route up to it again, so the recordings of
	// talkers and services are opened once more.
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
		Sources:     o.Sources,
		Taps:        o.Taps,
		OpenTap:     openTap,
		OnAlarm:     onAlarm,
	}
}

// A Simulator runs a scenario's calls. It is for one goroutine at a time, and must be closed.
type Simulator struct {
	engine   *engine.Engine
	resolved *resolved
	state    Scenario // with the events so far
	// pendingEvents are the indices of the scenario's events that are still to come, in order of time.
	pendingEvents []int
	files         *openFiles
	leveller      speechLeveller

	oneWayMs         float64 // of the scenario's own call, without the delay that it adds
	addedDelayFrames int
	vectors          dsp.Vectors
	keepsSources     bool
	// sources has room for what Sources returns, at A and at B.
	sources [2][len(causes)][]float32
	// ownFrames is scratch, for frames of the scenario's own call.
	ownFrames [ownChunkFrames * engine.PartiesPerCall]float32
}

// ownChunkFrames is how many frames [Simulator.Process] interleaves at a time.
const ownChunkFrames = 256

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

	if len(options.Taps) > 0 && options.OpenTap == nil {
		return nil, errors.New("there are taps, but no Options.OpenTap to write them to")
	}

	scenario.Events = slices.Clone(scenario.Events) // the caller may change its own
	s := &Simulator{
		resolved:         r,
		state:            scenario,
		pendingEvents:    scenario.eventOrder(),
		files:            &openFiles{},
		addedDelayFrames: r.Start.Calls[0].AddedDelayFrames,
		vectors:          dsp.NewVectors(),
		keepsSources:     options.Sources,
	}
	if err := s.start(ctx, options); err != nil {
		_ = s.files.close() // the error that led here is the one to report
		return nil, err
	}
	return s, nil
}

// start measures the recordings that are to have a stated level, and builds the engine.
func (s *Simulator) start(ctx context.Context, options Options) error {
	r := s.resolved
	opener := recordingOpener{scenario: s.state, options: options, files: s.files}
	opener.connect(r)
	for i, service := range s.state.Services {
		band := r.Services[i].Band
		r.Services[i].Open = func() (engine.Source, error) { return s.files.openService(service, band, options) }
	}

	s.leveller = speechLeveller{
		open:  func(party int) (Source, error) { return opener.openSpeech(r, party) },
		known: map[int]speechMeasurement{},
	}
	if err := s.leveller.setGains(ctx, s.state, r.Start); err != nil {
		return err
	}

	var err error
	s.engine, err = engine.New(ctx, &r.Config, options.engineOptions())
	if err != nil {
		return err
	}
	s.oneWayMs, err = r.OneWayMs(0, engine.AB, s.engine.LineLatencyFrames(engine.AB))
	if err != nil {
		return errors.Join(err, s.engine.Close())
	}
	return nil
}

// Process runs the call for as many samples as the slices hold. All four have the same
// length, except that nil stands for a silent party or for an ear that is not wanted. An
// output may be the same slice as an input. Unless it is the lengths or samples that are
// refused, an error ends the run. Any further calls say their recordings.
func (s *Simulator) Process(heardA, heardB, spokenA, spokenB []float32) error {
	length := max(len(heardA), len(heardB), len(spokenA), len(spokenB))
	if err := s.checkSignals("A", heardA, spokenA, length); err != nil {
		return err
	}
	if err := s.checkSignals("B", heardB, spokenB, length); err != nil {
		return err
	}

	s.engine.EmptySources()
	for start := 0; start < length; start += ownChunkFrames {
		count := min(length-start, ownChunkFrames)
		frames := s.ownFrames[:count*engine.PartiesPerCall]
		interleave(frames, engine.After(spokenA, start), engine.After(spokenB, start))
		s.run(frames, frames, engine.PartiesPerCall, count)
		deinterleave(engine.After(heardA, start), engine.After(heardB, start), frames)
	}
	return s.engine.Err()
}

// interleave fills frames of one call from the signals of A and B, either of which may be nil.
func interleave(frames, a, b []float32) {
	clear(frames)
	for party, signal := range [][]float32{a, b} {
		for i := range min(len(signal), len(frames)/engine.PartiesPerCall) {
			frames[i*engine.PartiesPerCall+party] = signal[i]
		}
	}
}

// deinterleave is the reverse of interleave.
func deinterleave(a, b, frames []float32) {
	for party, signal := range [][]float32{a, b} {
		for i := range min(len(signal), len(frames)/engine.PartiesPerCall) {
			signal[i] = frames[i*engine.PartiesPerCall+party]
		}
	}
}

// ProcessCalls is [Simulator.Process] for every call. Each frame of heard and spoken holds a sample of A and one of B
// for the scenario's own call, and then for each further call. What a party says is added to any recording that it has.
// The two have the same length, or are nil, and may be the same slice.
func (s *Simulator) ProcessCalls(heard, spoken []float32) error {
	width := engine.PartiesPerCall * len(s.resolved.Calls)
	length := max(len(heard), len(spoken))
	if heard != nil && len(heard) != length || spoken != nil && len(spoken) != length || length%width != 0 {
		return fmt.Errorf("the signals must have the same length, or be nil, and hold whole frames of %d samples", width)
	}
	if i := engine.FirstOutOfRange(s.vectors, spoken); i >= 0 {
		party := i % width
		who := string("AB"[party%engine.PartiesPerCall])
		err := engine.CheckSamples(spoken[i:i+1], who, s.engine.Frame()+int64(i/width))
		return blameCall(party/engine.PartiesPerCall, err)
	}
	s.engine.EmptySources()
	s.run(heard, spoken, width, length/width)
	return s.engine.Err()
}

// run processes some frames of the first so many parties, and cuts them at each event that falls within them.
func (s *Simulator) run(heard, spoken []float32, width, frames int) {
	for len(s.pendingEvents) > 0 {
		event := s.state.Events[s.pendingEvents[0]]
		framesToEvent := int64(math.Round(event.AtS*channel.RateHz)) - s.engine.Frame()
		if framesToEvent >= int64(frames) {
			break
		}

		before := int(framesToEvent)
		s.engine.Process(heard, spoken, width, before)
		heard = engine.After(heard, width*before)
		spoken = engine.After(spoken, width*before)
		frames -= before
		if err := s.Apply(event); err != nil {
			s.engine.Fail(err)
			break
		}
		s.pendingEvents = s.pendingEvents[1:]
	}
	s.engine.Process(heard, spoken, width, frames)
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
	settings, err := next.applyEvent(e, s.resolved)
	if err != nil {
		return err
	}
	if err := s.leveller.setGains(context.Background(), next, settings); err != nil {
		return err
	}
	if err := s.engine.Change(settings); err != nil {
		return err
	}
	s.state = next
	s.addedDelayFrames = settings.Calls[0].AddedDelayFrames
	return nil
}

// Prepare does the slow part of an event ahead of time, given the scenario that it will lead to,
// so that [Simulator.Apply] does not hold up live sound. It changes nothing that is heard. Alone
// among the methods, it may be called from another goroutine.
func (s *Simulator) Prepare(next Scenario) error {
	if len(next.Calls) != len(s.resolved.Calls)-1 {
		return errors.New("the number of calls cannot change during a run")
	}
	if err := keys.Of("", &next).Check(); err != nil {
		return err
	}
	settings, err := s.resolved.settings(next)
	if err != nil {
		return err
	}
	return s.engine.Prepare(settings)
}

// Scenario returns the scenario as the events so far have left it.
func (s *Simulator) Scenario() Scenario { return s.state }

// Channel returns the channel that A and B talk on, as it leaves A's terminal.
func (s *Simulator) Channel() group.Channel {
	return s.resolved.Links[0].Plan.Channels()[s.resolved.Calls[0].Channel-1]
}

// OneWayMs returns the group delay at 1 kHz from one end's four-wire send point to the
// other's receive point. It includes any time that a [Canceller] at A adds.
func (s *Simulator) OneWayMs() float64 { return s.oneWayMs + framesInMs(s.addedDelayFrames) }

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
