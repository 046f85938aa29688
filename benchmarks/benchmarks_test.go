package benchmarks_test

import (
	"math"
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

func TestProofFollowsTheVoiceBandAndTheGrade(t *testing.T) {
	s := longlines.Default()
	s.System = "g235-group"
	// The standard limit for narrow channels, and 6 dB above a stop band of 40 dB.
	for filter, wantDB := range map[channel.Grade]float64{channel.Precision: -60, channel.Faulty: -34} {
		s.Terminal.Filter = filter
		r, err := bench.Run(t.Context(), bench.Config{Job: bench.MuxDemux, Scenario: s, Seconds: 0.01})
		if err != nil || math.Abs(r.Proof.LeakLimitDB-wantDB) > 1 {
			t.Errorf("%s: %+v, %v", filter, r.Proof, err)
		}
	}
}
