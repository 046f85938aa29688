package benchmarks_test

import (
	"errors"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/internal/bench"
)

func TestJobsRunAfterTheirProof(t *testing.T) {
	s := longlines.Default()
	s.System = "supergroup"
	for _, job := range []bench.Job{bench.MuxDemux, bench.Full, bench.Calls} {
		r, err := bench.Run(t.Context(), bench.Config{Job: job, Scenario: s, Seconds: 0.1, Threads: 2})
		if err != nil || r.Channels != 60 || r.Seconds != 0.1 || !(r.Realtime > 0) || r.Proof.LeakDB > -70 || r.Proof.LeakDB < -100 {
			t.Errorf("%+v, %v", r, err)
		}
	}
}

func TestProofFollowsTheVoiceBand(t *testing.T) {
	s := longlines.Default()
	s.System = "g235-group"
	for filter, want := range map[channel.Grade]error{channel.Precision: nil, channel.Faulty: bench.ErrProof} {
		s.Terminal.Filter = filter
		if r, err := bench.Run(t.Context(), bench.Config{Job: bench.MuxDemux, Scenario: s, Seconds: 0.01}); !errors.Is(err, want) {
			t.Errorf("%s: %+v, %v", filter, r.Proof, err)
		}
	}
}

func TestProofFailsOnLeakyFilters(t *testing.T) {
	s := longlines.Default()
	s.System = "group"
	s.Terminal.Filter = channel.Typical
	if r, err := bench.Run(t.Context(), bench.Config{Job: bench.MuxDemux, Scenario: s, Seconds: 0.1}); !errors.Is(err, bench.ErrProof) {
		t.Errorf("%+v, %v", r, err)
	}
}
