package bench

import (
	"bytes"
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"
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
	r, err := Run(t.Context(), Config{Job: MuxDemux, Scenario: groupScenario(), Seconds: 0.01, Threads: 1, Profile: &recorded})
	if err != nil {
		t.Fatal(err)
	}
	// 80 frames take three batches of 4 ms.
	if r.Seconds != 0.012 || r.Channels != 12 || r.Threads != 1 || !(r.Realtime > 0) {
		t.Errorf("%+v", r)
	}
	if profiled := r.Stages != nil; profiled != (recorded.Len() > 0) {
		t.Errorf("the stages are %v, and the profile has %d bytes", r.Stages, recorded.Len())
	}
}

func TestSpeedsAreSimulatedOverElapsedTime(t *testing.T) {
	var r Result
	r.setSpeeds(timing{frames: 16_000, elapsed: time.Second / 2}, groupLayout(t))
	if r.Seconds != 2 || r.Realtime != 4 || r.ChannelsInRealtime != 48 || r.LineSamplesPerSecond != 4*512_000 {
		t.Errorf("%+v", r)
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
