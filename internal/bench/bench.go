// Package bench times the simulator's two standard jobs, after proving that the
// engine that it times does the work properly.
package bench

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"runtime"
	"runtime/pprof"
	"time"

	"github.com/google/pprof/profile"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/testsignals"
)

// A Job is a standard piece of work.
type Job string

const (
	// MuxDemux is one direction: noise in every channel, modulated to the line waveform with
	// its pilots, and every channel demodulated.
	MuxDemux Job = "muxdemux"
	// Full is a whole scenario with both parties talking and every channel of both
	// directions demodulated.
	Full Job = "full"
)

// A Config describes a run.
type Config struct {
	Job      Job
	Scenario longlines.Scenario
	// Seconds is the simulated time.
	Seconds float64
	// Threads caps the threads. Zero means GOMAXPROCS.
	Threads int
	// OpenTalker is needed if the scenario has talkers.
	OpenTalker func(longlines.Talker) (longlines.Source, error)
	// Profile, if set, receives the processor profile of the timed run, for go tool pprof.
	Profile io.Writer
}

// A Result is what a run measured.
type Result struct {
	Job            Job     `json:"job"`
	System         string  `json:"system"`
	Channels       int     `json:"channels"`
	Threads        int     `json:"threads"`
	InstructionSet string  `json:"instruction_set"`
	Seconds        float64 `json:"seconds"`
	// Realtime is simulated time over elapsed time. Set-up is not counted.
	Realtime             float64 `json:"realtime"`
	ChannelsInRealtime   float64 `json:"channels_in_realtime"`
	LineSamplesPerSecond float64 `json:"line_samples_per_second"`
	SetupSeconds         float64 `json:"setup_seconds"`
	// PeakMemoryMB is that of the whole process, the proof included.
	PeakMemoryMB float64 `json:"peak_memory_mb"`
	Proof        Proof   `json:"proof"`
	Machine      Machine `json:"machine"`
	// Stages is empty if the process was already being profiled.
	Stages []Stage `json:"stages"`
}

// An engine is a job that is ready to run.
type engine interface {
	// run does at least that many frames, and returns how many.
	run(frames int) (int, error)
	Close() error
}

// Run proves the terminals, then times the job.
func Run(ctx context.Context, c Config) (Result, error) {
	const longestS = 1e6
	if c.Job != MuxDemux && c.Job != Full {
		return Result{}, fmt.Errorf("no job %q: use %s or %s", c.Job, MuxDemux, Full)
	}
	if !(c.Seconds > 0 && c.Seconds <= longestS) {
		return Result{}, fmt.Errorf("cannot run for %g seconds: use more than 0, and at most %.0f", c.Seconds, longestS)
	}
	terminal, err := c.Scenario.IdealTerminal()
	if err != nil {
		return Result{}, err
	}
	layout, err := group.NewLayout(terminal.Plan)
	if err != nil {
		return Result{}, err
	}
	r := Result{
		Job: c.Job, System: c.Scenario.SystemName(), Channels: layout.Channels(),
		Threads: cmp.Or(max(c.Threads, 0), runtime.GOMAXPROCS(0)), InstructionSet: dsp.InstructionSet(),
	}
	if r.Proof, err = prove(terminal, r.Threads); err != nil {
		return r, err
	}
	runtime.GC() // so that the proof's memory is not collected on the job's time

	began := time.Now()
	e, err := newEngine(c, terminal, r.Threads)
	if err != nil {
		return r, err
	}
	r.SetupSeconds = time.Since(began).Seconds()

	var recorded bytes.Buffer
	profiling := pprof.StartCPUProfile(&recorded) == nil
	frames, elapsed, err := timeEngine(ctx, e, int(math.Ceil(c.Seconds*channel.RateHz)))
	if profiling {
		pprof.StopCPUProfile()
	}
	if err != nil {
		return r, err
	}
	r.Seconds = float64(frames) / channel.RateHz
	r.Realtime = r.Seconds / elapsed.Seconds()
	r.ChannelsInRealtime = r.Realtime * float64(r.Channels)
	r.LineSamplesPerSecond = r.Realtime * float64(layout.RateHz())
	r.PeakMemoryMB = peakMemoryMB()
	r.Machine = MeasureMachine()
	if !profiling {
		return r, nil
	}

	if c.Profile != nil {
		if _, err := c.Profile.Write(recorded.Bytes()); err != nil {
			return r, err
		}
	}
	p, err := profile.Parse(&recorded)
	if err != nil {
		return r, err
	}
	counted := true
	if c.Job == Full {
		frames, counted = 2*frames, hasStandardWork(c.Scenario)
	}
	r.Stages = stages(p, float64(frames), float64(r.Channels), float64(layout.Lanes()), r.Machine.MultiplyAddsPerSecond, counted)
	return r, nil
}

// hasStandardWork reports whether a scenario does what the counts of work assume.
func hasStandardWork(s longlines.Scenario) bool {
	standard := longlines.Default()
	return s.Route == standard.Route && s.Traffic == standard.Traffic && len(s.Sections) == 0
}

func timeEngine(ctx context.Context, e engine, wanted int) (frames int, elapsed time.Duration, err error) {
	began := time.Now()
	for frames < wanted && err == nil {
		var n int
		n, err = e.run(min(wanted-frames, periodFrames))
		frames, err = frames+n, cmp.Or(err, ctx.Err())
	}
	err = cmp.Or(err, e.Close()) // closing waits for the batches in hand
	return frames, time.Since(began), err
}

func newEngine(c Config, terminal group.Terminal, threads int) (engine, error) {
	if c.Job == MuxDemux {
		pair, err := newTerminalPair(terminal, threads)
		if err == nil {
			pair.loadWithNoise()
		}
		return pair, err
	}
	sim, err := longlines.New(c.Scenario, longlines.Options{Threads: threads, AllChannels: true, OpenTalker: c.OpenTalker})
	if err != nil {
		return nil, err
	}
	f := &fullCall{Simulator: sim}
	for i := range f.spoken {
		f.spoken[i], f.heard[i] = make([]float32, periodFrames), make([]float32, periodFrames)
		testsignals.G227(testsignals.MeanChannelPower, uint64(i)).Fill(f.spoken[i])
	}
	return f, nil
}

type fullCall struct {
	*longlines.Simulator
	spoken, heard [2][]float32
}

func (f *fullCall) run(n int) (int, error) {
	return n, f.Process(f.heard[0][:n], f.heard[1][:n], f.spoken[0][:n], f.spoken[1][:n])
}
