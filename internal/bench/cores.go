package bench

import (
	"context"
	"fmt"
	"time"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/pipeline"
)

// A Scaling is the measured time of each stage of a job's pipelines, and the speed that more cores could give.
type Scaling struct {
	Stages []StageTime `json:"stages"`
	// OneCoreRealtime is the speed of the run, on one thread, in which the stages were timed.
	OneCoreRealtime float64 `json:"one_core_realtime"`
	Cores           int     `json:"cores"`
	// EstimatedRealtime is calculated. It allows nothing for the hand-overs between cores, or for their sharing memory.
	EstimatedRealtime float64 `json:"estimated_realtime"`
	// Bound names what limits the estimate.
	Bound string `json:"bound"`
}

// A StageTime is the time that one stage takes for each simulated second.
type StageTime struct {
	Name    string  `json:"name"`
	Seconds float64 `json:"seconds"`
}

// callerStage names the work outside the pipelines, which runs on the caller's thread.
const callerStage = "the ends, and the queues"

// measureScaling runs the job once more, on one thread, so that no stage's time includes any waiting.
func (c Config) measureScaling(ctx context.Context, terminal group.Terminal) (*Scaling, error) {
	c.Threads = 1
	var timer pipeline.Timer
	e, err := newEngine(pipeline.WithTimer(ctx, &timer), c, terminal)
	if err != nil {
		return nil, err
	}
	timer.Reset() // the plant has run while it settled

	timed, err := timeEngine(ctx, e, c.frames())
	if err != nil {
		return nil, err
	}
	scaling := estimateScaling(timer.Pipelines, timed.elapsed, float64(timed.frames)/channel.RateHz, c.Cores)
	return &scaling, nil
}

// estimateScaling finds the speed on some cores from the times of a run on one, by bottleneck analysis. A simulated
// second takes at least the greatest of three times: all the work, shared evenly; the slowest stage, which has one
// thread at a time; and, by Little's law, the way through the caller and a pipeline, over the batches on that way.
func estimateScaling(pipelines []pipeline.Times, elapsed time.Duration, simulatedSeconds float64, cores int) Scaling {
	s := Scaling{OneCoreRealtime: simulatedSeconds / elapsed.Seconds(), Cores: cores}
	var boundSeconds float64
	bound := func(name string, seconds float64) {
		if seconds > boundSeconds {
			s.Bound = name
			boundSeconds = seconds
		}
	}
	totalSeconds := elapsed.Seconds() / simulatedSeconds
	bound("the number of cores", totalSeconds/float64(cores))

	callerSeconds := totalSeconds
	pipelineSeconds := make([]float64, len(pipelines))
	for p, times := range pipelines {
		for i, name := range times.StageNames {
			seconds := times.Busy[i].Seconds() / simulatedSeconds
			s.Stages = append(s.Stages, StageTime{Name: times.Name + ", " + name, Seconds: seconds})
			pipelineSeconds[p] += seconds
			callerSeconds -= seconds
		}
	}
	s.Stages = append(s.Stages, StageTime{Name: callerStage, Seconds: callerSeconds})

	for _, stage := range s.Stages {
		bound(fmt.Sprintf("the stage %q", stage.Name), stage.Seconds)
	}
	for p, times := range pipelines {
		seconds := (callerSeconds + pipelineSeconds[p]) / float64(times.MaxInFlight)
		bound(fmt.Sprintf("the %d batches that can be in flight from %s", times.MaxInFlight, times.Name), seconds)
	}
	s.EstimatedRealtime = 1 / boundSeconds
	return s
}
