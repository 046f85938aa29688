package bench

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/longlines-fdm/longlines/internal/engine/pipeline"
)

func TestTheEstimateMeetsTheNearestBound(t *testing.T) {
	const ms = time.Millisecond
	// Two simulated seconds take 1 s: 480 ms each way, and 40 ms outside the pipelines.
	for _, c := range []struct {
		cores, maxInFlight int
		want               float64
		bound              string
	}{
		{1, 4, 2, "cores"},
		{2, 4, 4, "cores"},
		{8, 4, 10, `"out, carry"`},
		{8, 2, 2 * 2 / 0.52, "2 batches"},
	} {
		times := pipeline.Times{
			Name: "out", MaxInFlight: c.maxInFlight,
			StageNames: []string{"send", "carry", "receive"}, Busy: []time.Duration{160 * ms, 200 * ms, 120 * ms},
		}
		got := estimateScaling([]pipeline.Times{times, times}, time.Second, 2, c.cores)
		ends := got.Stages[6].Seconds
		if math.Abs(got.EstimatedRealtime-c.want)+math.Abs(ends-0.02) > 1e-9 || !strings.Contains(got.Bound, c.bound) {
			t.Errorf("%+v: got %+v", c, got)
		}
	}
}

func TestEachStageOfBothDirectionsIsTimed(t *testing.T) {
	c := Config{Job: Full, Scenario: groupScenario(), Seconds: 0.02, Cores: 8}
	terminal, err := c.Scenario.IdealTerminal()
	if err != nil {
		t.Fatal(err)
	}
	scaling, err := c.measureScaling(t.Context(), terminal)
	if err != nil {
		t.Fatal(err)
	}

	var names []string
	for _, stage := range scaling.Stages {
		names = append(names, stage.Name)
		// The last is what is left, and would be negative if the time of settling were counted.
		if !(stage.Seconds > 0) {
			t.Errorf("%+v", stage)
		}
	}
	for _, want := range []string{"A to B, send", "A to B, carry", "B to A, receive", callerStage} {
		if !slices.Contains(names, want) {
			t.Errorf("%q lacks %q", names, want)
		}
	}
}
