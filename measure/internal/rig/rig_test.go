package rig

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

// scenarioWith returns the default scenario with some settings, written as "key=value key=value".
func scenarioWith(t *testing.T, settings string) longlines.Scenario {
	t.Helper()
	scenario := longlines.Default()
	for setting := range strings.FieldsSeq(settings) {
		key, value, _ := strings.Cut(setting, "=")
		if err := scenario.Set(key, value); err != nil {
			t.Fatal(err)
		}
	}
	return scenario
}

func rigFor(t *testing.T, scenario longlines.Scenario, options Options) Rig {
	t.Helper()
	options.Threads = 1
	r, err := New(t.Context(), scenario, options)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func wantNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.4f, want %.4f ± %g", what, got, want, tolerance)
	}
}

func levelOf(voice []float32) float64 { return float64(level.Voice.Measure(voice)) }

func tone(sent level.DBm0) []float32 { return testsignals.Record(testsignals.Tone(1000, sent), 0.16) }

func TestEachChannelReceivesItsOwnSignalWithoutThePadOrTheEnds(t *testing.T) {
	scenario := scenarioWith(t, "system=group route.length_km=100 circuit.channel=5 circuit.loss_db=9 b.codec=alaw")
	inputs := []Input{
		{Channel: 5, Signal: tone(-10)},
		{Channel: 2, Signal: tone(-20)},
		{Channel: 10, Signal: tone(-10), Reverse: true},
	}
	for _, bToA := range []bool{false, true} {
		r := rigFor(t, scenario, Options{BToA: bToA}).Noiseless()
		received, err := r.Transmit(len(inputs[0].Signal), inputs, []int{2, 5, 10})
		if err != nil {
			t.Fatal(err)
		}
		wantNear(t, "the level in channel 2", levelOf(AfterSettling(received[0])), -20, 0.3)
		wantNear(t, "the level in the circuit", levelOf(AfterSettling(received[1])), -10, 0.3)
		if got := levelOf(AfterSettling(received[2])); got > -80 {
			t.Errorf("B to A is %t: a tone sent the other way arrives at %.1f dBm0", bToA, got)
		}
	}
}

func TestARecordingStartsJustBeforeTheSignalArrives(t *testing.T) {
	r := rigFor(t, scenarioWith(t, "system=group route.length_km=2000 route.extra_delay_ms=50"), Options{}).Noiseless()
	impulse := make([]float32, Frames(0.1))
	impulse[0] = 0.1
	received, err := r.TransmitOne(3, impulse)
	if err != nil {
		t.Fatal(err)
	}
	if len(received) != len(impulse) {
		t.Fatalf("%d samples arrive, want %d", len(received), len(impulse))
	}
	// What is left is the margin of 1 ms, the banks' 1.125 ms, and the channel filters' 1.2 ms.
	peak := slices.Index(received, slices.Max(received))
	wantNear(t, "the time of the peak, in ms", 1000*Seconds(peak), 3.3, 0.6)
}

func TestTheRestOfTheTrafficMakesUpTheLoad(t *testing.T) {
	r := rigFor(t, scenarioWith(t, "system=group route.length_km=0 circuit.channel=1 traffic.load=noise"), Options{})
	const frames = 4000
	inChannel12 := func(inputs []Input) float64 {
		received, err := r.Transmit(frames, inputs, []int{12})
		if err != nil {
			t.Fatal(err)
		}
		return levelOf(AfterSettling(received[0]))
	}
	// Seven silent inputs leave four of eleven channels loaded. One that goes the other way takes none.
	silent := append(SameInput([]int{2, 3, 4, 5, 6, 7, 8}, nil), Input{Channel: 9, Reverse: true})
	wantNear(t, "the rise", inChannel12(silent)-inChannel12(nil), 10*math.Log10(11.0/4), 0.4)
}

func TestNoiselessLeavesAChannelSilent(t *testing.T) {
	noisy := "system=group route.length_km=500 traffic.load=noise faults.impulses_per_minute=600 faults.induction_mv=5"
	r := rigFor(t, scenarioWith(t, noisy), Options{})
	quietChannel := func(r Rig) float64 {
		received, err := r.TransmitOne(10, r.Silence(0.2))
		if err != nil {
			t.Fatal(err)
		}
		return levelOf(AfterSettling(received))
	}
	if got := quietChannel(r); got < -75 {
		t.Errorf("the noisy plant gives only %.1f dBm0", got)
	}
	if got := quietChannel(r.Noiseless()); got > -95 {
		t.Errorf("the noiseless plant gives %.1f dBm0", got)
	}
}

func TestRunReportsProgressAndStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var doneS float64
	progress := func(seconds float64) {
		doneS += seconds
		if doneS > 0.2 {
			cancel()
		}
	}
	r, err := New(ctx, scenarioWith(t, "system=group"), Options{Threads: 1, Progress: progress})
	if err != nil {
		t.Fatal(err)
	}

	if err := r.Run(1000, nil, nil); err != nil {
		t.Fatal(err)
	}
	wantNear(t, "the progress", doneS, 0.125, 1e-12)
	if err := r.Run(Frames(10), nil, nil); !errors.Is(err, context.Canceled) || doneS > 0.25 {
		t.Errorf("the run ended after %g s with %v", doneS, err)
	}
}
