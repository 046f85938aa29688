package bench

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/pprof/profile"
)

func TestRunRefusesABadJobOrLength(t *testing.T) {
	for _, c := range []struct {
		job     Job
		seconds float64
		want    string
	}{
		{"all", 1, `no job "all"`},
		{Full, 0, "cannot run for 0 seconds"},
		{Full, math.NaN(), "cannot run for NaN seconds"},
		{MuxDemux, 2e6, "at most 1000000"},
	} {
		_, err := Run(t.Context(), Config{Job: c.job, Scenario: groupScenario(), Seconds: c.seconds})
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestRunDoesWholeBatchesAndPassesOnItsProfile(t *testing.T) {
	var recorded bytes.Buffer
	c := Config{Job: MuxDemux, Scenario: groupScenario(), Seconds: 0.01, Runs: 2, Threads: 1, Profile: &recorded}
	r, err := Run(t.Context(), c)
	if err != nil {
		t.Fatal(err)
	}
	// 80 frames take three batches of 4 ms.
	if r.Seconds != 0.012 || r.Channels != 12 || r.Threads != 1 || len(r.Runs) != 2 || len(r.Stages) != 0 {
		t.Fatalf("%+v", r)
	}
	if run := r.Runs[1]; math.Abs(run.Realtime*run.ElapsedSeconds-0.012) > 1e-9 || !(run.ReferenceMultiplyAddsPerSecond > 0) {
		t.Errorf("%+v", run)
	}
	if _, err := profile.Parse(&recorded); err != nil && flag.Lookup("test.cpuprofile").Value.String() == "" {
		t.Error(err)
	}
}

func TestAResultHasTheMediansOfItsRuns(t *testing.T) {
	for _, c := range []struct {
		speeds   []float64
		tooNoisy bool
	}{
		{[]float64{4}, false},
		{[]float64{4.1, 3.9, 4}, false},
		{[]float64{4.1, 3, 4}, true},
		{[]float64{4, 4, 4.1, 3.9, 1, 4, 4.2, 3.8, 4, 4}, false}, // one of ten is outside the interval
	} {
		var runs []completedRun
		for _, speed := range c.speeds {
			runs = append(runs, completedRun{frames: 16_000, Measurement: Measurement{Realtime: speed, CPUSeconds: 4 / speed}})
		}
		var r Result
		r.summarise(runs, groupLayout(t))
		hasSpeeds := r.Realtime == 4 && r.ChannelsInRealtime == 48 && r.LineSamplesPerSecond == 4*512_000
		if !hasSpeeds || r.Seconds != 2 || r.CPUSeconds != 1 || r.TooNoisy != c.tooNoisy {
			t.Errorf("%+v", r)
		}
	}
}

func TestCPUTimeCountsWork(t *testing.T) {
	before, err := cpuTime()
	if err != nil {
		t.Fatal(err)
	}
	began := time.Now()
	referenceRate(1)
	after, err := cpuTime()
	const tick = 20 * time.Millisecond // at most, of the system's accounting
	if used := after - before; err != nil || used <= 0 || used > time.Duration(runtime.NumCPU())*(time.Since(began)+tick) {
		t.Errorf("it counts %v: %v", used, err)
	}
}

// A recordingEngine notes what it is asked to do, and fails as it is told.
type recordingEngine struct {
	runs             []int
	closed           bool
	runErr, closeErr error
}

func (e *recordingEngine) run(frames int) (int, error) {
	e.runs = append(e.runs, frames)
	return frames, e.runErr
}

func (e *recordingEngine) Close() error {
	e.closed = true
	return e.closeErr
}

func TestAnEngineRunsByPeriodsAndIsAlwaysClosed(t *testing.T) {
	errRun, errClose := errors.New("run"), errors.New("close")
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, c := range []struct {
		ctx    context.Context
		engine recordingEngine
		runs   []int
		want   error
	}{
		{t.Context(), recordingEngine{}, []int{1600, 1600, 800}, nil},
		{t.Context(), recordingEngine{closeErr: errClose}, []int{1600, 1600, 800}, errClose},
		{t.Context(), recordingEngine{runErr: errRun, closeErr: errClose}, []int{1600}, errRun},
		{cancelled, recordingEngine{}, []int{1600}, context.Canceled},
	} {
		timed, err := timeEngine(c.ctx, &c.engine, 4000)
		if !errors.Is(err, c.want) || !slices.Equal(c.engine.runs, c.runs) || !c.engine.closed {
			t.Errorf("%+v: got %v, want %v", c.engine, err, c.want)
		}
		if err == nil && timed.frames != 4000 {
			t.Errorf("it counts %d frames", timed.frames)
		}
	}
}

func TestResidentPeakIsReadInKibibytes(t *testing.T) {
	if megabytes, ok := residentPeakMB("VmPeak:\t 9 kB\nVmHWM:\t  125000 kB\nVmRSS:\t 7 kB\n"); !ok || megabytes != 128 {
		t.Errorf("got %g MB, %v", megabytes, ok)
	}
	if _, ok := residentPeakMB("VmRSS:\t 7 kB\n"); ok {
		t.Error("it finds a peak where there is none")
	}
}

func TestAPairRoundsUpToWholeBatches(t *testing.T) {
	pair := wiredPair(groupLayout(t), impairments{}, 1)
	defer pair.Close()
	for frames, want := range map[int]int{1: 32, 32: 32, 33: 64} {
		if got := pair.submit(frames); got != want {
			t.Errorf("asked for %d frames, it does %d, want %d", frames, got, want)
		}
	}
}
