// Package bench times the simulator's standard jobs, after proving that the engine that it times does the
// work properly.
//
// A run has three steps. The proof sends combs of tones through the terminals, and holds their gain and leakage to
// limits, so that speed cannot be bought with poor filters. The job is then set up, and timed under the processor
// profiler. Last, the profile is divided among the stages of the signal's way, and each is set against the core's
// peak rate of arithmetic.
package bench

import (
	"bytes"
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
	// Calls is a whole scenario with a call on every channel, and every party talking.
	Calls Job = "calls"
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

// check returns an error unless the job exists and its length makes sense.
func (c Config) check() error {
	const longestSeconds = 1e6 // a design value: over eleven days
	if c.Job != MuxDemux && c.Job != Full && c.Job != Calls {
		return fmt.Errorf("no job %q: use %s, %s or %s", c.Job, MuxDemux, Full, Calls)
	}
	if !(c.Seconds > 0 && c.Seconds <= longestSeconds) {
		return fmt.Errorf("cannot run for %g seconds: use more than 0, and at most %.0f", c.Seconds, longestSeconds)
	}
	return nil
}

// threads returns how many threads the run uses.
func (c Config) threads() int {
	if c.Threads > 0 {
		return c.Threads
	}
	return runtime.GOMAXPROCS(0)
}

// simulatorOptions returns the options of a job that runs the whole scenario.
func (c Config) simulatorOptions() longlines.Options {
	return longlines.Options{Threads: c.threads(), AllChannels: true, OpenTalker: c.OpenTalker}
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

// Run proves the terminals, then times the job. With an error, the result holds what was measured before it.
func Run(ctx context.Context, c Config) (Result, error) {
	if err := c.check(); err != nil {
		return Result{}, err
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
		Job:            c.Job,
		System:         c.Scenario.SystemName(),
		Channels:       layout.Channels(),
		Threads:        c.threads(),
		InstructionSet: dsp.InstructionSet(),
	}
	r.Proof, err = prove(terminal, r.Threads)
	if err != nil {
		return r, err
	}
	runtime.GC() // so that the proof's memory is not collected on the job's time

	setupBegan := time.Now()
	e, err := newEngine(c, terminal)
	if err != nil {
		return r, err
	}
	r.SetupSeconds = time.Since(setupBegan).Seconds()

	wantedFrames := int(math.Ceil(c.Seconds * channel.RateHz))
	timed, err := timeEngine(ctx, e, wantedFrames)
	if err != nil {
		return r, err
	}
	r.setSpeeds(timed, layout)
	r.PeakMemoryMB = peakMemoryMB()
	r.Machine = MeasureMachine()

	if timed.profile == nil {
		return r, nil
	}
	r.Stages, err = c.reportProfile(timed.profile, c.workload(timed.frames, layout), r.Machine)
	return r, err
}

// setSpeeds fills in the simulated time of a timed run, and the three measures of its speed.
func (r *Result) setSpeeds(timed timing, layout *group.Layout) {
	r.Seconds = float64(timed.frames) / channel.RateHz
	r.Realtime = r.Seconds / timed.elapsed.Seconds()
	r.ChannelsInRealtime = r.Realtime * float64(layout.Channels())
	r.LineSamplesPerSecond = r.Realtime * float64(layout.RateHz())
}

// workload describes what the job has done in some frames.
func (c Config) workload(frames int, layout *group.Layout) workload {
	w := workload{
		frames:   float64(frames),
		channels: float64(layout.Channels()),
		lanes:    float64(layout.Lanes()),
		standard: true,
	}
	if c.Job != MuxDemux {
		w.frames *= 2 // for the two directions
		w.standard = hasStandardWork(c.Scenario)
	}
	return w
}

// hasStandardWork reports whether a scenario does what the stages' counts of operations assume.
func hasStandardWork(s longlines.Scenario) bool {
	standard := longlines.Default()
	return s.Route == standard.Route && s.Traffic == standard.Traffic && len(s.Sections) == 0
}

// reportProfile passes a recorded profile on to c.Profile, if that is set, and returns its stages.
func (c Config) reportProfile(recorded *bytes.Buffer, w workload, machine Machine) ([]Stage, error) {
	if c.Profile != nil {
		if _, err := c.Profile.Write(recorded.Bytes()); err != nil {
			return nil, err
		}
	}

	parsed, err := profile.Parse(recorded)
	if err != nil {
		return nil, err
	}
	return stages(parsed, w, machine.MultiplyAddsPerSecond), nil
}

// A timing is what was recorded while an engine ran.
type timing struct {
	frames  int
	elapsed time.Duration
	profile *bytes.Buffer // nil if the process was already being profiled
}

// timeEngine runs an engine for at least so many frames, under the profiler, and closes it.
// The clock stops only then, since closing waits for the batches in hand.
func timeEngine(ctx context.Context, e engine, wantedFrames int) (timing, error) {
	var timed timing
	var recorded bytes.Buffer
	if err := pprof.StartCPUProfile(&recorded); err == nil {
		timed.profile = &recorded
		defer pprof.StopCPUProfile()
	}

	began := time.Now()
	frames, runErr := runFrames(ctx, e, wantedFrames)
	closeErr := e.Close()
	timed.elapsed = time.Since(began)
	timed.frames = frames

	if runErr != nil {
		return timing{}, runErr
	}
	return timed, closeErr
}

// runFrames runs an engine a period at a time, until it has done the wanted frames or the context ends.
// It returns how many it did.
func runFrames(ctx context.Context, e engine, wantedFrames int) (int, error) {
	frames := 0
	for frames < wantedFrames {
		done, err := e.run(min(wantedFrames-frames, periodFrames))
		if err != nil {
			return 0, err
		}
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		frames += done
	}
	return frames, nil
}
