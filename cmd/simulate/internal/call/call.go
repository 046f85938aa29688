// Package call runs a scenario from recordings to recordings.
//
// A [Call] feeds the simulator with what the two parties say, a chunk at a time, and writes what
// they hear. Unless it is given a length, it runs until every recording has ended and the echoes
// have died away. It can also write the sources of what each party hears, and the stems, which
// gather those into speech, echo, crosstalk and noise.
//
// These signals are at the level of the line, which is too quiet for a loudspeaker. So each but the
// sources also gets a listening copy, amplified by one gain that is common to them all.
//
// What the parties of the scenario's further calls hear is written too, with no stems or copies.
package call

import (
	"context"
	"math"
	"time"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/internal/engine/stems"
	"github.com/longlines-fdm/longlines/measure"
)

// chunkFrames, 32 ms, is how often the call reports progress and looks for an interruption.
const chunkFrames = 256

// MaxAlarms is how many alarms a Result keeps, so that memory does not grow with the run.
const MaxAlarms = 10000

// A Config describes a call.
type Config struct {
	Scenario longlines.Scenario
	// Options are the simulator's. OpenTap also opens "a" and "b", which are what the parties
	// hear, the stems, and "calls/N/a" and "calls/N/b" for the further call on channel N.
	Options longlines.Options
	// Voices are what A and B say. Nil is silence.
	Voices [2]longlines.Source
	// Frames is the length of the run. Zero lets the recordings and their echoes end.
	Frames int64
	// Stems adds "a.speech", "a.echo", "a.crosstalk" and "a.noise", and the same for B.
	Stems bool
	// Sources adds "sources/a.NAME" and "sources/b.NAME" for each source that the call has, and their ranking.
	Sources bool
	// OnVoices, if set, sees each chunk of the call. It may not keep the slices.
	OnVoices func(heardA, heardB, spokenA, spokenB []float32)
	// OnStems is the same for the stems, if there are any.
	OnStems func(atA, atB measure.Heard)
	// OnSources is the same for the sources, as [longlines.Simulator.Sources] gives them.
	OnSources func(atA, atB [][]float32)
	// OpenCopy opens the listening copy of "a", "b" or a stem.
	OpenCopy func(name string) (longlines.Sink, error)
	// CopyDir is the folder of the listening copies. The call keeps a temporary file there.
	CopyDir string
	// ListenGainDB, if set, is the gain of the listening copies. Otherwise [ListeningGainDB] chooses it.
	ListenGainDB *float64
}

// A Result is what a call found, as far as it ran.
type Result struct {
	Channel  int     `json:"channel"`
	Path     string  `json:"path"`
	Seconds  float64 `json:"seconds"`
	OneWayMs float64 `json:"one_way_ms"`
	// Realtime is simulated time over elapsed time. Set-up is not counted.
	Realtime float64           `json:"realtime"`
	Alarms   []longlines.Alarm `json:"alarms"`
	// ListenGainDB is the gain of the listening copies.
	ListenGainDB float64 `json:"listen_gain_db"`
	// Conditions are those of the scenario's own call, and then of each further one.
	Conditions []longlines.Conditions `json:"conditions"`
	// Sources is nil unless they were asked for.
	Sources *Ranking `json:"sources,omitempty"`
}

// A Call is ready to run, once. It must be closed.
type Call struct {
	simulator *longlines.Simulator
	stems     []*stems.Mixer // of A and B, or nil unless wanted
	sources   *sourceFiles   // nil unless wanted
	frames    int64          // the length of the run, or 0 to wait for the echoes

	conditions []longlines.Conditions
	line       *lineFrames

	voices [2]*input // of A and B
	inputs []*input  // the voices, and the recordings on other channels

	sinks  []longlines.Sink // in the order of signalNames
	copies *listeningCopies // of the same signals
	alarms []longlines.Alarm

	// The present chunk, at A and at B.
	spoken [2][chunkFrames]float32
	heard  [2][chunkFrames]float32

	onVoices  func(heardA, heardB, spokenA, spokenB []float32)
	onStems   func(atA, atB measure.Heard)
	onSources func(atA, atB [][]float32)
}

// New builds the plant and opens every output.
func New(ctx context.Context, config Config) (*Call, error) {
	c := &Call{
		frames:    config.Frames,
		alarms:    []longlines.Alarm{}, // so that JSON shows an empty list, and not null
		onVoices:  config.OnVoices,
		onStems:   config.OnStems,
		onSources: config.OnSources,
	}
	for party, voice := range config.Voices {
		c.voices[party] = c.addInput(voice)
	}

	config.Options.Sources = config.Sources || config.Stems
	simulator, err := longlines.NewContext(ctx, config.Scenario, c.intercept(config.Options))
	if err != nil {
		return nil, err
	}
	c.simulator = simulator

	if err := c.openOutputs(config); err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

// intercept returns options through which the call learns of alarms, and of the end of each talker.
func (c *Call) intercept(options longlines.Options) longlines.Options {
	intercepted := options
	intercepted.OnAlarm = func(alarm longlines.Alarm) {
		if len(c.alarms) < MaxAlarms {
			c.alarms = append(c.alarms, alarm)
		}
		if options.OnAlarm != nil {
			options.OnAlarm(alarm)
		}
	}
	if options.OpenTalker != nil {
		intercepted.OpenTalker = func(talker longlines.Talker) (longlines.Source, error) {
			source, err := options.OpenTalker(talker)
			if err != nil {
				return nil, err
			}
			return c.addInput(source), nil
		}
	}
	return intercepted
}

// addInput adds a recording to those whose end the call waits for.
func (c *Call) addInput(source longlines.Source) *input {
	in := &input{source: source}
	c.inputs = append(c.inputs, in)
	return in
}

// signalNames returns the names of the signals that a call writes, in the order in which
// processChunk lists them.
func signalNames(withStems bool) []string {
	names := []string{"a", "b"}
	if withStems {
		names = append(names, "a.speech", "a.echo", "a.crosstalk", "a.noise")
		names = append(names, "b.speech", "b.echo", "b.crosstalk", "b.noise")
	}
	return names
}

// openOutputs opens a sink and a listening copy for each signal.
func (c *Call) openOutputs(config Config) error {
	var err error
	c.conditions, err = config.Scenario.Conditions()
	if err != nil {
		return err
	}

	names := signalNames(config.Stems)
	for _, name := range names {
		sink, err := config.Options.OpenTap(name, channel.RateHz)
		if err != nil {
			return err
		}
		c.sinks = append(c.sinks, sink)
	}

	c.line, err = newLineFrames(c.conditions, config.Options.OpenTap)
	if err != nil {
		return err
	}

	var copySinks []longlines.Sink
	for _, name := range names {
		sink, err := config.OpenCopy(name)
		if err != nil {
			return err
		}
		copySinks = append(copySinks, sink)
	}
	copies, err := newListeningCopies(config.CopyDir, copySinks, config.ListenGainDB)
	if err != nil {
		return err
	}
	c.copies = copies

	if config.Stems {
		c.stems = []*stems.Mixer{stems.NewMixer(), stems.NewMixer()}
	}
	if config.Sources {
		c.sources, err = newSourceFiles(config.Options.OpenTap)
	}
	return err
}

// Run holds the call, and tells progress of the frames as they are done. If the context
// ends, it stops early without an error, and the outputs all hold the same length of time.
func (c *Call) Run(ctx context.Context, progress func(frames int)) (Result, error) {
	began := time.Now()
	frames, err := c.processAll(ctx, progress)
	if err != nil {
		return Result{}, err
	}

	gainDB, err := c.copies.finish(frames)
	if err != nil {
		c.Close()
		return Result{}, err
	}
	// Closing delivers the last of the taps and alarms.
	if err := c.Close(); err != nil {
		return Result{}, err
	}

	seconds := float64(frames) / channel.RateHz
	elapsed := max(time.Since(began), time.Microsecond) // a coarse clock may not have moved
	circuit := c.simulator.Channel()
	result := Result{
		Channel:      circuit.Number,
		Path:         circuit.Path,
		Seconds:      seconds,
		OneWayMs:     c.simulator.OneWayMs(),
		Realtime:     seconds / elapsed.Seconds(),
		Alarms:       c.alarms,
		ListenGainDB: gainDB,
		Conditions:   c.conditions,
	}
	if c.sources != nil {
		result.Sources = c.sources.ranking()
	}
	return result, nil
}

// processAll simulates chunks until the call has its given length or, if it has none, until the
// recordings and their echoes have ended. It returns the number of frames simulated.
func (c *Call) processAll(ctx context.Context, progress func(frames int)) (int64, error) {
	openEnded := c.frames == 0
	wanted := c.frames
	if openEnded {
		wanted = math.MaxInt64
	}
	c.line.tails[0] = NewEchoTail(c.simulator.OneWayMs()) // which counts the time that a user's canceller adds

	var done int64
	for done < wanted && ctx.Err() == nil {
		frames := int(min(chunkFrames, wanted-done))
		// This is asked before the chunk, so that the tail sees only chunks with no input in them.
		inTail := openEnded && c.inputsEnded()
		if err := c.processChunk(frames); err != nil {
			return 0, err
		}
		done += int64(frames)
		progress(frames)

		if inTail && c.line.haveDecayed() {
			break
		}
	}
	return done, nil
}

// processChunk simulates the next frames, at most chunkFrames, and writes every signal.
func (c *Call) processChunk(frames int) error {
	spokenA, spokenB := c.spoken[0][:frames], c.spoken[1][:frames]
	if err := c.voices[0].fill(spokenA); err != nil {
		return err
	}
	if err := c.voices[1].fill(spokenB); err != nil {
		return err
	}

	heardA, heardB := c.heard[0][:frames], c.heard[1][:frames]
	if err := c.line.process(c.simulator, spokenA, spokenB); err != nil {
		return err
	}
	c.line.copyHeard(heardA, heardB, 0)
	if c.onVoices != nil {
		c.onVoices(heardA, heardB, spokenA, spokenB)
	}

	if err := c.writeSources(); err != nil {
		return err
	}

	atA, atB := c.mixStems()
	signals := [...][]float32{
		heardA, heardB,
		atA.Speech, atA.Echo, atA.Crosstalk, atA.Noise,
		atB.Speech, atB.Echo, atB.Crosstalk, atB.Noise,
	}
	for i, sink := range c.sinks {
		if err := sink.Write(signals[i]); err != nil {
			return err
		}
	}
	return c.copies.write(signals[:len(c.sinks)])
}

// writeSources writes those of the latest chunk, if they are wanted.
func (c *Call) writeSources() error {
	if c.sources == nil {
		return nil
	}
	if c.onSources != nil {
		c.onSources(c.simulator.Sources())
	}
	return c.sources.write(c.simulator.Sources())
}

// mixStems returns the stems at A and B of the latest chunk. They are empty if the call has none.
func (c *Call) mixStems() (atA, atB measure.Heard) {
	if c.stems == nil {
		return atA, atB
	}
	sourcesAtA, sourcesAtB := c.simulator.Sources()
	atA = measure.Heard(c.stems[0].Mix(sourcesAtA))
	atB = measure.Heard(c.stems[1].Mix(sourcesAtB))
	if c.onStems != nil {
		c.onStems(atA, atB)
	}
	return atA, atB
}

// inputsEnded reports whether every voice and every talker has come to the end of its recording.
func (c *Call) inputsEnded() bool {
	for _, in := range c.inputs {
		if !in.ended() {
			return false
		}
	}
	return true
}

// Close removes the temporary file and ends the simulator. Closing again does nothing.
func (c *Call) Close() error {
	if c.copies != nil {
		c.copies.removeSpool()
		c.copies = nil
	}

	return c.simulator.Close()
}
