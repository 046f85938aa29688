package engine_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/testsignals"
)

// bandPassScenario has a band-pass filter in the call's channel and none beside it, so that both kinds of modem run.
func bandPassScenario(t *testing.T) longlines.Scenario {
	t.Helper()
	s := scenarioWith(t, "system=group circuit.channel=7 traffic.load=noise")
	s.Filters = []longlines.Filter{{At: "sideband", Coefficients: "taps = -0.25j 0.5 0.25j", Position: 7}}
	return s
}

func TestBandPassFiltersRepeatForAnyChunksAndThreads(t *testing.T) {
	spoken := testsignals.Record(testsignals.G227(-10, 1), 0.0751)
	first := recordCall(t, bandPassScenario(t), longlines.Options{Threads: 1}, spoken, len(spoken))
	again := recordCall(t, bandPassScenario(t), longlines.Options{Threads: 3, AllChannels: true}, spoken, 37)
	if !slices.Equal(first.a, again.a) || !slices.Equal(first.b, again.b) {
		t.Error("what the parties hear differs")
	}
}

func TestBandPassFiltersAllocateNothing(t *testing.T) {
	sim, err := longlines.New(bandPassScenario(t), longlines.Options{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	spoken, heard := testsignals.Record(testsignals.G227(-10, 1), 0.04), make([]float32, 320)
	if n := testing.AllocsPerRun(8, func() { err = sim.Process(heard, nil, spoken, spoken) }); n != 0 {
		t.Errorf("%g allocations a call", n)
	}
	if err = errors.Join(err, sim.Close()); err != nil {
		t.Error(err)
	}
}
