package bench

import (
	"math"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

func startCalls(t *testing.T, s longlines.Scenario) *allCalls {
	t.Helper()
	terminal, err := s.IdealTerminal()
	if err != nil {
		t.Fatal(err)
	}
	calls, err := newAllCalls(t.Context(), Config{Scenario: s, Threads: 1}, terminal.Plan)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = calls.Close() })
	return calls
}

// addPowers adds the square of each party's samples to their sum.
func addPowers(sums []float64, frames []float32) {
	for i, x := range frames {
		sums[i%len(sums)] += float64(x * x)
	}
}

// The talkers' levels differ by tens of decibels, so a party who heard anyone but their own partner would stand out.
func TestEveryPartyTalksAndIsHeardByTheirPartner(t *testing.T) {
	s := groupScenario()
	s.Traffic.Load = testsignals.None
	s.A.Sidetone, s.B.Sidetone = false, false
	s.Calls = []longlines.Call{{Channel: "3"}}
	talking, running := startCalls(t, s), startCalls(t, s)
	if running.parties != 24 {
		t.Fatalf("twelve channels have %d parties", running.parties)
	}

	const frames = 30 * channel.RateHz
	spoken, heard := make([]float64, 24), make([]float64, 24)
	for range frames / batchFrames {
		addPowers(spoken, talking.speak(batchFrames))
		if _, err := running.run(batchFrames); err != nil {
			t.Fatal(err)
		}
		addPowers(heard, running.voice[:24*batchFrames])
	}

	var total float64
	firstLossDB := 10 * math.Log10(spoken[1]/heard[0])
	for party := range spoken {
		total += spoken[party]
		if lossDB := 10 * math.Log10(spoken[party^1]/heard[party]); !(math.Abs(lossDB-firstLossDB) < 1.5) {
			t.Errorf("party %d hears their partner %.1f dB down, and the first %.1f", party, lossDB, firstLossDB)
		}
	}
	meanDB := level.GainDB(math.Sqrt(total/24/frames) / level.Voice.RMS(testsignals.MeanChannelPower))
	if !(math.Abs(meanDB) < 2) {
		t.Errorf("the talk is %.1f dB from the conventional load", meanDB)
	}
}

func TestCallsNeedEveryChannel(t *testing.T) {
	s := groupScenario()
	s.Talkers = []longlines.Talker{{Channel: "1", File: "builtin:a"}}
	if _, err := withCallOnEveryChannel(s); err == nil || !strings.Contains(err.Error(), "a talker or a service") {
		t.Error(err)
	}
}
