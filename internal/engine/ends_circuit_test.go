package engine_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
	"github.com/longlines-fdm/longlines/level"
)

// endsPulses keys the signal at 10 pulses a second for a second (G.232 B.1).
func endsPulses(key string) []longlines.Event {
	var events []longlines.Event
	for i := range 10 {
		events = append(events, plantEvent(0.1*float64(i+1), key+"=true"), plantEvent(0.1*float64(i+1)+0.05, key+"=false"))
	}
	return events
}

// endsSignals runs a call by the millisecond, and returns when each end receives the tone.
func endsSignals(t *testing.T, s longlines.Scenario, spoken plantSignal, threads int) (atA, atB []bool, oneWayMs float64) {
	t.Helper()
	sim, err := longlines.New(s, longlines.Options{Threads: threads})
	if err != nil {
		t.Fatal(err)
	}
	defer sim.Close()
	for chunk := range slices.Chunk(spoken, plantRateHz/1000) {
		if err := sim.Process(nil, nil, chunk, chunk); err != nil {
			t.Fatal(err)
		}
		a, b := sim.SignalReceived()
		atA, atB = append(atA, a), append(atB, b)
	}
	return atA, atB, sim.OneWayMs()
}

func TestSignallingCarriesPulsesThroughLoudSpeech(t *testing.T) {
	speech := endsSpeech(voices.B())[:plantRateHz*3/2]
	for i := range speech {
		speech[i] *= 10
	}
	for _, settings := range []string{
		"circuit.signalling=low circuit.channel=6", // beside the pilot
		"circuit.signalling=high circuit.channel=7 route.extra_delay_ms=100 faults.carrier_leak_dbm0=-26",
		"circuit.signalling=low system=supergroup circuit.channel=31 route.frequency_offset_hz=-20 circuit.tandem=2",
	} {
		for _, key := range []string{"circuit.signal_ab", "circuit.signal_ba"} {
			s := plantScenario(t, "system=group route.length_km=500", settings)
			s.Events = endsPulses(key)
			near, far, oneWayMs := endsSignals(t, s, speech, 1)
			if strings.HasSuffix(key, "ba") {
				near, far = far, near
			}
			if slices.Contains(near, true) {
				t.Errorf("%s %s: the end that sends receives a signal too", settings, key)
			}
			var starts, lengths []float64
			for ms := 1; ms < len(far); ms++ {
				if far[ms] && !far[ms-1] {
					starts = append(starts, float64(ms))
				} else if !far[ms] && far[ms-1] {
					lengths = append(lengths, float64(ms)-starts[len(starts)-1])
				}
			}
			if len(lengths) != 10 {
				t.Fatalf("%s %s: %d pulses arrive, want 10", settings, key, len(lengths))
			}
			plantWant(t, "the length of a pulse in ms", stat.Mean(lengths, nil), 50, 4)
			plantWant(t, "the signalling's own delay in each circuit", (starts[0]-100-oneWayMs)/float64(s.Circuit.Tandem), 29, 5)
		}
	}
}

func TestSignallingDisturbsNeitherSpeechNorPilots(t *testing.T) {
	for name, nominal := range map[string]float64{"low": -20, "high": -5} {
		s := plantScenario(t, "system=group circuit.channel=6 circuit.signalling="+name, plantQuiet)
		tone := plantTone(1020, -10, 1.5)
		reference := endsRun(t, s, 1.5, tone, nil, "channel.5", "channel.7")

		// The group's regulator would turn any change in its pilot into a change of level.
		s.Events = endsPulses("circuit.signal_ab")
		keyed := endsRun(t, s, 1.5, tone, nil, "channel.5", "channel.7")
		plantWant(t, name+": the change of a tone in dB", keyed["b"].between(0.6, 1.1).dBm0At(1020), reference["b"].between(0.6, 1.1).dBm0At(1020), 0.02)
		idle := endsRun(t, s, 1.5, nil, nil, "channel.5", "channel.7")
		for _, point := range []string{"b", "channel.5", "channel.7"} {
			got := level.PW0p(idle[point].between(0.1, 1.1).pW0p()).DBm0p()
			t.Logf("%s: pulses leave %.1f dBm0p in %s", name, got, point)
			if got > -65 {
				t.Error("want at most -65 dBm0p, a design value")
			}
		}

		// Channel 6 is the lower sideband of 88 kHz.
		s.Events, s.Circuit.SignalAB = nil, true
		steady := endsRun(t, s, 0.5, nil, nil, "line.ab", "group.1.1")
		for _, point := range []string{"line.ab", "group.1.1"} {
			slowed := float64(len(steady[point])) / (0.5 * plantRateHz)
			onLine := func(hz float64) float64 { return steady[point].dBm0At(hz/slowed) + float64(level.Line-level.Voice) }
			plantWant(t, name+": the tone in "+point, onLine(88000-3825), nominal, 0.05)
			plantWant(t, name+": the pilot in "+point, onLine(84080), -20, 0.05)
		}
	}
}

func TestTheCompandorQuietensPausesAndLeavesSpeech(t *testing.T) {
	run := func(settings string) plantSignal {
		s := plantScenario(t, "system=group traffic.load=none", settings)
		return endsRun(t, s, 1.5, plantTone(1020, -30, 0.5), nil)["b"]
	}
	plain, companded := run(""), run("circuit.compandor=true")
	plantWant(t, "the tone", endsLevel(companded.between(0.2, 0.5)), endsLevel(plain.between(0.2, 0.5)), 0.2)
	plantWant(t, "the fall of the idle noise", endsLevel(plain.between(1, 1.5))-endsLevel(companded.between(1, 1.5)), 30, 0.2)
	const lossy = "route.regulation=false faults.loss_db=3 circuit.compandor=true"
	plantWant(t, "a tone after 3 dB of loss on the line", endsLevel(run(lossy).between(0.2, 0.5)), -36, 0.3)
}

func TestCircuitsInTandemVaryAlikeInBothDirections(t *testing.T) {
	s := plantScenario(t, "system=group route.model=ideal circuit.tandem=4")
	tone := plantTone(800, -10, 0.3)
	for s.Seed = range 3 {
		s.Circuit.LossDeviationDB = 1
		var wantDB float64
		for link := range plantLinks(t, s) {
			wantDB += s.LossErrorDB(link)
		}
		call := endsRun(t, s, 0.3, tone, tone)
		plantWant(t, "the loss from A to B", -10-call["b"].between(0.1, 0.3).dBm0At(800), wantDB, 0.05)
		plantWant(t, "the loss from B to A", -10-call["a"].between(0.1, 0.3).dBm0At(800), wantDB, 0.05)
	}

	// G.122 §2.2: out and back through four circuits, 10 dB is used up in 6 calls of 1000.
	const calls = 40000
	var failures float64
	for s.Seed = range calls {
		if 10+2*(s.LossErrorDB(0)+s.LossErrorDB(1)+s.LossErrorDB(2)+s.LossErrorDB(3)) < 0 {
			failures++
		}
	}
	plantWant(t, "the calls in 1000 with no loss left", 1000*failures/calls, 6.2, 3*1000*math.Sqrt(0.0062/calls))
}

func TestTheCircuitsPlantIsRepeatableAndDoesNotAllocate(t *testing.T) {
	s := plantScenario(t, "system=300 circuit.tandem=2 circuit.loss_deviation_db=1 circuit.compandor=true circuit.signalling=low")
	s.Events = endsPulses("circuit.signal_ab")[:2]
	run := func(chunk, threads int) (heard plantSignal, signalled bool) {
		sim, err := longlines.New(s, longlines.Options{Threads: threads})
		if err != nil {
			t.Fatal(err)
		}
		defer sim.Close()
		heard = plantTone(1020, -20, 0.2)
		for part := range slices.Chunk(heard, chunk) {
			if err := sim.Process(nil, part, part, nil); err != nil {
				t.Fatal(err)
			}
		}
		_, signalled = sim.SignalReceived()
		more := make([]float32, 64)
		if n := testing.AllocsPerRun(5, func() { err = sim.Process(nil, more, nil, nil) }); err != nil || threads == 1 && n > 0 {
			t.Errorf("%g allocations, and the error %v", n, err)
		}
		return heard, signalled
	}
	want, signalled := run(1600, 1)
	if got, again := run(7, 4); !slices.Equal(got, want) || !signalled || !again {
		t.Errorf("chunks and threads change the call, or its signal (%t, %t)", signalled, again)
	}
}

func TestImpossibleCircuitsAreRefused(t *testing.T) {
	for settings, want := range map[string]string{
		"circuit.signal_ab=true":                  "circuit.signalling",
		"circuit.tandem=2 route.layout=reference": "circuit.tandem is 2",
		"a.set_balance=banana":                    "a.set_balance",
	} {
		if err := plantScenario(t, settings).Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: the error is %v, want one about %s", settings, err, want)
		}
	}
}
