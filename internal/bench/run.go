package bench

import (
	"bytes"
	"context"
	"runtime"
	"runtime/pprof"
	"time"

	"github.com/google/pprof/profile"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
)

// A Measurement is of one run.
type Measurement struct {
	// Realtime is simulated time over elapsed time. Set-up is not counted.
	Realtime       float64 `json:"realtime"`
	ElapsedSeconds float64 `json:"elapsed_seconds"`
	// CPUSeconds is the processor time of all the threads, which includes their polling for work.
	CPUSeconds   float64 `json:"cpu_seconds"`
	SetupSeconds float64 `json:"setup_seconds"`
	// ReferenceMultiplyAddsPerSecond is the speed of a fixed loop just after the run, on as many threads.
	// It changes with the machine, and not with the program.
	ReferenceMultiplyAddsPerSecond float64 `json:"reference_multiply_adds_per_second"`
}

// A completedRun is a measurement, with what is not reported for each run.
type completedRun struct {
	Measurement
	frames  int
	profile *profile.Profile // nil if the process was already being profiled
}

// runOnce sets the job up afresh, so that runs differ in the layout of their memory as processes do. It then times
// the job under the profiler.
func (c Config) runOnce(ctx context.Context, terminal group.Terminal) (completedRun, error) {
	runtime.GC() // so that earlier memory is used again, and is not collected on the job's time

	setupBegan := time.Now()
	e, err := newEngine(ctx, c, terminal)
	if err != nil {
		return completedRun{}, err
	}
	setup := time.Since(setupBegan)

	var recorded bytes.Buffer
	isProfiled := pprof.StartCPUProfile(&recorded) == nil
	timed, err := timeEngine(ctx, e, c.frames())
	if isProfiled {
		pprof.StopCPUProfile()
	}
	if err != nil {
		return completedRun{}, err
	}

	run := completedRun{frames: timed.frames}
	run.Measurement = Measurement{
		Realtime:                       float64(timed.frames) / channel.RateHz / timed.elapsed.Seconds(),
		ElapsedSeconds:                 timed.elapsed.Seconds(),
		CPUSeconds:                     timed.cpu.Seconds(),
		SetupSeconds:                   setup.Seconds(),
		ReferenceMultiplyAddsPerSecond: referenceRate(c.threads()),
	}
	if isProfiled {
		run.profile, err = profile.Parse(&recorded)
	}
	return run, err
}

// A timing is what was recorded while an engine ran.
type timing struct {
	frames  int
	elapsed time.Duration
	cpu     time.Duration
}

// timeEngine runs an engine for at least so many frames, and closes it.
// The clock stops only then, since closing waits for the batches in hand.
func timeEngine(ctx context.Context, e engine, wantedFrames int) (timing, error) {
	cpuBefore, err := cpuTime()
	if err != nil {
		_ = e.Close() // the error that led here is the one to report
		return timing{}, err
	}

	began := time.Now()
	frames, runErr := runFrames(ctx, e, wantedFrames)
	closeErr := e.Close()
	elapsed := max(time.Since(began), time.Nanosecond) // a coarse clock may not have ticked
	if runErr != nil {
		return timing{}, runErr
	}
	if closeErr != nil {
		return timing{}, closeErr
	}

	cpuAfter, err := cpuTime()
	return timing{frames: frames, elapsed: elapsed, cpu: cpuAfter - cpuBefore}, err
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
