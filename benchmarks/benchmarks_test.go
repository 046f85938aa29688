package benchmarks_test

import (
	"errors"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/benchmarks"
	"github.com/longlines-fdm/longlines/channel"
)

func TestJobsRunAfterTheirProof(t *testing.T) {
	s := longlines.Default()
	s.System = "supergroup"
	for _, job := range []benchmarks.Job{benchmarks.MuxDemux, benchmarks.Full} {
		r, err := benchmarks.Run(t.Context(), benchmarks.Config{Job: job, Scenario: s, Seconds: 0.1, Threads: 2})
		if err != nil || r.Channels != 60 || r.Seconds != 0.1 || !(r.Realtime > 0) || r.Proof.LeakDB > -70 || r.Proof.LeakDB < -100 {
			t.Errorf("%+v, %v", r, err)
		}
	}
}

func TestProofFailsOnLeakyFilters(t *testing.T) {
	s := longlines.Default()
	s.System, s.Terminal.Filter = "group", channel.Typical
	if r, err := benchmarks.Run(t.Context(), benchmarks.Config{Job: benchmarks.MuxDemux, Scenario: s, Seconds: 0.1}); !errors.Is(err, benchmarks.ErrProof) {
		t.Errorf("%+v, %v", r, err)
	}
}
