// Package bench times the simulator's standard jobs, after proving that the engine that it times does the
// work properly.
//
// There are three steps. The proof sends combs of tones through the terminals, and holds their gain and leakage to
// limits, so that speed cannot be bought with poor filters. The job is then set up and timed under the processor
// profiler, once or several times. Last, the profile is divided among the stages of the signal's way, and each is set
// against the core's peak rate of arithmetic.
//
// Runs can be stored in Go's benchmark format, and later ones compared with them.
package bench

import (
	"context"
	"fmt"
	"io"
	"math"
	"runtime"

	"github.com/google/pprof/profile"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
)

const (
	// maxRuns bounds the runs that are made, or read from a baseline. docs/limits.md states it.
	maxRuns = 1000
	// noisyWidth is the width of the speed's interval, over its median, above which runs are too noisy to quote.
	// It is a design value.
	noisyWidth = 0.2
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

// A Config describes a benchmark.
type Config struct {
	Job      Job
	Scenario longlines.Scenario
	// Seconds is the simulated time of each run.
	Seconds float64
	// Runs is how many times the job is set up and timed. Zero means once.
	Runs int
	// Cores, if it is not zero, asks for an estimate of the speed on so many cores.
	Cores int
	// Threads caps the threads. Zero means GOMAXPROCS.
	Threads int
	// OpenTalker is needed if the scenario has talkers.
	OpenTalker func(longlines.Talker) (longlines.Source, error)
	// Profile, if set, receives the processor profile of the timed runs, for go tool pprof.
	Profile io.Writer
}

// Check returns an error unless the job exists and its size makes sense.
func (c Config) Check() error {
	const longestSeconds = 1e6 // a design value: over eleven days
	if c.Job != MuxDemux && c.Job != Full && c.Job != Calls {
		return fmt.Errorf("no job %q: use %s, %s or %s", c.Job, MuxDemux, Full, Calls)
	}
	if !(c.Seconds > 0 && c.Seconds <= longestSeconds) {
		return fmt.Errorf("cannot run for %g seconds: use more than 0, and at most %.0f", c.Seconds, longestSeconds)
	}
	if c.Runs < 0 || c.Runs > maxRuns {
		return fmt.Errorf("cannot run %d times: use 1 to %d", c.Runs, maxRuns)
	}
	if c.Cores < 0 {
		return fmt.Errorf("cannot estimate the speed on %d cores: use 1 or more", c.Cores)
	}
	return nil
}

// frames returns the least that each run does.
func (c Config) frames() int { return int(math.Ceil(c.Seconds * channel.RateHz)) }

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

// A Result is what a benchmark measured. Its times and speeds are the medians of its runs.
type Result struct {
	// Version is that of the program, and Scenario says how the user gave the scenario. Both are for the caller to set.
	Version  string `json:"version"`
	Scenario string `json:"scenario"`

	Job            Job     `json:"job"`
	System         string  `json:"system"`
	Channels       int     `json:"channels"`
	Threads        int     `json:"threads"`
	InstructionSet string  `json:"instruction_set"`
	Seconds        float64 `json:"seconds"`
	// Realtime is simulated time over elapsed time. Set-up is not counted.
	Realtime         float64  `json:"realtime"`
	RealtimeInterval Interval `json:"realtime_interval"`
	// TooNoisy is set if that interval is too wide for the speed to be quoted.
	TooNoisy             bool    `json:"too_noisy"`
	ChannelsInRealtime   float64 `json:"channels_in_realtime"`
	LineSamplesPerSecond float64 `json:"line_samples_per_second"`
	CPUSeconds           float64 `json:"cpu_seconds"`
	SetupSeconds         float64 `json:"setup_seconds"`
	// PeakMemoryMB is that of the whole process, the proof included.
	PeakMemoryMB float64       `json:"peak_memory_mb"`
	Runs         []Measurement `json:"runs"`
	Proof        Proof         `json:"proof"`
	Machine      Machine       `json:"machine"`
	// Stages is empty if the runs were too short to profile, or the process was already being profiled.
	Stages []Stage `json:"stages"`
	// Scaling is there if Config.Cores asks for it.
	Scaling *Scaling `json:"scaling,omitempty"`
	// Baseline is for the caller to set, from Compare.
	Baseline *Comparison `json:"baseline,omitempty"`
}

// Run proves the terminals, then times the job. With an error, the result holds what was measured before it.
func Run(ctx context.Context, c Config) (Result, error) {
	if err := c.Check(); err != nil {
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
	spec, err := specificationOf(c.Scenario, terminal)
	if err != nil {
		return Result{}, err
	}

	r := Result{
		Job:            c.Job,
		System:         c.Scenario.SystemName(),
		Channels:       layout.Channels(),
		Threads:        c.threads(),
		InstructionSet: dsp.InstructionSet(),
		Stages:         []Stage{}, // not nil, so that JSON has a list
	}
	r.Proof, err = prove(ctx, terminal, spec, r.Threads)
	if err != nil {
		return r, err
	}

	runs := make([]completedRun, max(c.Runs, 1))
	for i := range runs {
		runs[i], err = c.runOnce(ctx, terminal)
		if err != nil {
			return r, err
		}
	}
	r.summarise(runs, layout)
	r.PeakMemoryMB = peakMemoryMB()
	r.Machine = measureMachine(r.Runs)

	if err := c.reportProfile(&r, runs, layout); err != nil {
		return r, err
	}
	if c.Cores > 0 {
		r.Scaling, err = c.measureScaling(ctx, terminal)
	}
	return r, err
}

// summarise fills in the runs, their simulated time, and the medians of their speeds and times.
func (r *Result) summarise(runs []completedRun, layout *group.Layout) {
	var realtimes, cpuSeconds, setupSeconds []float64
	for _, run := range runs {
		r.Runs = append(r.Runs, run.Measurement)
		realtimes = append(realtimes, run.Realtime)
		cpuSeconds = append(cpuSeconds, run.CPUSeconds)
		setupSeconds = append(setupSeconds, run.SetupSeconds)
	}

	r.Seconds = float64(runs[0].frames) / channel.RateHz
	r.RealtimeInterval = medianInterval(realtimes)
	r.Realtime = r.RealtimeInterval.Median
	r.TooNoisy = r.RealtimeInterval.High-r.RealtimeInterval.Low > noisyWidth*r.Realtime
	r.ChannelsInRealtime = r.Realtime * float64(layout.Channels())
	r.LineSamplesPerSecond = r.Realtime * float64(layout.RateHz())
	r.CPUSeconds = median(cpuSeconds)
	r.SetupSeconds = median(setupSeconds)
}

// reportProfile joins the profiles of the runs, gives the result its stages, and writes to c.Profile if that is set.
func (c Config) reportProfile(r *Result, runs []completedRun, layout *group.Layout) error {
	var profiles []*profile.Profile
	var frames int
	var cpuSeconds float64
	for _, run := range runs {
		if run.profile == nil {
			return nil
		}
		profiles = append(profiles, run.profile)
		frames += run.frames
		cpuSeconds += run.CPUSeconds
	}
	joined, err := profile.Merge(profiles)
	if err != nil {
		return err
	}

	r.Stages = stages(joined, stageRules(c.workload(frames, layout)), cpuSeconds, r.Machine.MultiplyAddsPerSecond)
	if c.Profile == nil {
		return nil
	}
	return joined.Write(c.Profile)
}
