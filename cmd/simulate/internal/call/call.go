// Package call runs a scenario from recordings to recordings: it feeds the simulator, knows
// when the last echo has gone, and can take what each party hears apart.
package call

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"time"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/measure"
)

// chunkFrames is how often the call reports progress and looks for an interruption.
const chunkFrames = 256

// A Config describes a call.
type Config struct {
	Scenario longlines.Scenario
	// Options are the simulator's. OpenTap also opens "a" and "b", which are what the parties
	// hear, and the stems.
	Options longlines.Options
	// Voices are what A and B say. Nil is silence.
	Voices [2]longlines.Source
	// Frames is the length of the run. Zero lets the recordings and their echoes end.
	Frames int64
	// Stems adds "a.speech", "a.echo", "a.crosstalk" and "a.noise", and the same for B.
	Stems bool
	// OnVoices, if set, sees each chunk of the call. It may not keep the slices.
	OnVoices func(heardA, heardB, spokenA, spokenB []float32)
	// OnStems is the same for the stems, if there are any.
	OnStems func(atA, atB measure.Heard)
	// OpenCopy opens the listening copy of "a", "b" or a stem, in the folder CopyDir.
	OpenCopy func(name string) (longlines.Sink, error)
	CopyDir  string
}

// MaxAlarms is how many alarms a Result keeps, so that memory does not grow with the run.
const MaxAlarms = 10000

// A Result is what a call found, as far as it ran.
type Result struct {
	Channel  int     `json:"channel"`
	Path     string  `json:"path"`
	Seconds  float64 `json:"seconds"`
	OneWayMs float64 `json:"one_way_ms"`
	// Realtime is simulated time over elapsed time. Set-up is not counted.
	Realtime float64           `json:"realtime"`
	Alarms   []longlines.Alarm `json:"alarms"`
	// ListenGainDB is that of the listening copies.
	ListenGainDB float64 `json:"listen_gain_db"`
}

// A Call is ready to run, once. It must be closed.
type Call struct {
	sim           *longlines.Simulator
	stems         *measure.Stems   // nil unless wanted
	sinks         []longlines.Sink // what A and B hear, and then the stems
	copies        *copies          // of the same
	voices        [2]*input
	inputs        []*input // the voices and the talkers
	spoken, heard [2][chunkFrames]float32
	frames        int64
	alarms        []longlines.Alarm

	onVoices func(heardA, heardB, spokenA, spokenB []float32)
	onStems  func(atA, atB measure.Heard)
}

// New builds the plant and opens every output.
func New(ctx context.Context, config Config) (*Call, error) {
	c := &Call{frames: config.Frames, alarms: []longlines.Alarm{}, onVoices: config.OnVoices, onStems: config.OnStems}
	for i, voice := range config.Voices {
		c.voices[i] = c.follow(voice)
	}
	var err error
	if c.sim, err = longlines.NewContext(ctx, config.Scenario, c.intercept(config.Options)); err != nil {
		return nil, err
	}
	names := []string{"a", "b"}
	if config.Stems {
		names = append(names, "a.speech", "a.echo", "a.crosstalk", "a.noise", "b.speech", "b.echo", "b.crosstalk", "b.noise")
	}
	c.sinks = make([]longlines.Sink, len(names))
	for i := 0; i < len(names) && err == nil; i++ {
		c.sinks[i], err = config.Options.OpenTap(names[i], channel.RateHz)
	}
	copySinks := make([]longlines.Sink, len(names))
	for i := 0; i < len(names) && err == nil; i++ {
		copySinks[i], err = config.OpenCopy(names[i])
	}
	if err == nil {
		c.copies, err = newCopies(config.CopyDir, copySinks)
	}
	if err == nil && config.Stems {
		c.stems, err = measure.NewStems(ctx, config.Scenario, config.Options)
	}
	if err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

// intercept returns options through which the call learns of alarms, and of the end of each talker.
func (c *Call) intercept(options longlines.Options) longlines.Options {
	watched := options
	watched.OnAlarm = func(alarm longlines.Alarm) {
		if len(c.alarms) < MaxAlarms {
			c.alarms = append(c.alarms, alarm)
		}
		if options.OnAlarm != nil {
			options.OnAlarm(alarm)
		}
	}
	if options.OpenTalker != nil {
		watched.OpenTalker = func(t longlines.Talker) (longlines.Source, error) {
			source, err := options.OpenTalker(t)
			return c.follow(source), err
		}
	}
	return watched
}

func (c *Call) follow(source longlines.Source) *input {
	c.inputs = append(c.inputs, &input{source})
	return c.inputs[len(c.inputs)-1]
}

// Run holds the call, and tells progress of the frames as they are done. If the context
// ends, it stops early without an error, and the outputs all hold the same length of time.
func (c *Call) Run(ctx context.Context, progress func(frames int)) (Result, error) {
	began := time.Now()
	echoes := newTail(c.sim.OneWayMs())
	wanted := cmp.Or(c.frames, math.MaxInt64)
	var done int64
	for done < wanted && ctx.Err() == nil {
		n, inputEnded := int(min(chunkFrames, wanted-done)), c.inputEnded()
		if err := c.step(n); err != nil {
			return Result{}, err
		}
		done += int64(n)
		progress(n)
		if c.frames == 0 && inputEnded && echoes.over([2][]float32{c.heard[0][:n], c.heard[1][:n]}) {
			break
		}
	}
	gainDB, err := c.copies.finish(done)
	err = cmp.Or(err, c.Close()) // which delivers the last of the taps and alarms
	seconds, circuit := float64(done)/channel.RateHz, c.sim.Channel()
	return Result{
		Channel: circuit.Number, Path: circuit.Path, Seconds: seconds, OneWayMs: c.sim.OneWayMs(),
		Realtime: seconds / max(time.Since(began), time.Microsecond).Seconds(), Alarms: c.alarms, ListenGainDB: gainDB,
	}, err
}

func (c *Call) step(n int) error {
	a, b, heardA, heardB := c.spoken[0][:n], c.spoken[1][:n], c.heard[0][:n], c.heard[1][:n]
	if err := cmp.Or(c.voices[0].fill(a), c.voices[1].fill(b), c.sim.Process(heardA, heardB, a, b)); err != nil {
		return err
	}
	if c.onVoices != nil {
		c.onVoices(heardA, heardB, a, b)
	}
	var atA, atB measure.Heard
	var err error
	if c.stems != nil {
		if atA, atB, err = c.stems.Process(a, b); err == nil && c.onStems != nil {
			c.onStems(atA, atB)
		}
	}
	signals := [...][]float32{heardA, heardB, atA.Speech, atA.Echo, atA.Crosstalk, atA.Noise, atB.Speech, atB.Echo, atB.Crosstalk, atB.Noise}
	for i := 0; i < len(c.sinks) && err == nil; i++ {
		err = c.sinks[i].Write(signals[i])
	}
	if err != nil {
		return err
	}
	return c.copies.write(signals[:len(c.sinks)])
}

func (c *Call) inputEnded() bool {
	for _, in := range c.inputs {
		if in.source != nil {
			return false
		}
	}
	return true
}

// Close ends the simulators. Closing again does nothing.
func (c *Call) Close() error {
	if c.copies != nil {
		c.copies.remove()
		c.copies = nil
	}
	err := c.sim.Close()
	if c.stems != nil {
		err = cmp.Or(err, c.stems.Close())
	}
	return err
}

// An input is a recording that is forgotten when it ends. The zero value is silent.
type input struct{ source longlines.Source }

func (in *input) Read(dst []float32) (int, error) {
	if in.source == nil {
		return 0, io.EOF
	}
	n, err := in.source.Read(dst)
	if errors.Is(err, io.EOF) {
		in.source = nil
	}
	return n, err
}

// fill reads all of dst, with silence after the end.
func (in *input) fill(dst []float32) error {
	for len(dst) > 0 && in.source != nil {
		n, err := in.Read(dst)
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		dst = dst[n:]
	}
	clear(dst)
	return nil
}
