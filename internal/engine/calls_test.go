package engine_test

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/internal/signal/activespeech"
	"github.com/longlines-fdm/longlines/level"
)

// fillWithCalls gives a scenario a call on each of the first so many channels.
func fillWithCalls(s *longlines.Scenario, channels int) {
	s.Circuit.Channel = "1"
	for number := 2; number <= channels; number++ {
		s.Calls = append(s.Calls, longlines.Call{Channel: strconv.Itoa(number)})
	}
}

// runCalls runs every call, a chunk of frames at a time, and returns what each party hears.
func runCalls(t *testing.T, s longlines.Scenario, threads, chunk, frames int, says func(party int) plantSignal) []plantSignal {
	t.Helper()
	sim, err := longlines.New(s, longlines.Options{Threads: threads})
	if err != nil {
		t.Fatal(err)
	}
	width := 2 * (1 + len(s.Calls))
	signal := make([]float32, frames*width)
	for party := range width {
		voice := says(party)
		for i, x := range voice[:min(frames, len(voice))] {
			signal[i*width+party] = x
		}
	}
	for part := range slices.Chunk(signal, chunk*width) {
		err = errors.Join(err, sim.ProcessCalls(part, part))
	}
	if err := errors.Join(err, sim.Close()); err != nil {
		t.Fatal(err)
	}

	heard := make([]plantSignal, width)
	for i, x := range signal {
		heard[i%width] = append(heard[i%width], x)
	}
	return heard
}

// combLossDB returns the loss from one signal of the comb to another, weighted as in G.122 §4.2.
func combLossDB(in, out plantSignal) float64 {
	sent, received := endsTones(in), endsTones(out)
	return hybrid.EchoLossDB(func(hz float64) complex128 {
		k := int(math.Round(hz / endsCombHz))
		return received[k] / sent[k]
	})
}

func TestEachCallHasItsOwnEndsCircuitAndDelay(t *testing.T) {
	s := endsScenario(t, "echo", endsSmall+"route.extra_delay_ms=0 a.termination=four-wire route.terminal_noise=false")
	s.Calls = []longlines.Call{
		{Channel: "2", B: map[string]string{"echo_loss_db": "25"}, Circuit: map[string]string{"round_trip_ms": "200"}},
		{Channel: "4", B: map[string]string{"termination": "four-wire"}, Circuit: map[string]string{"loss_db": "6", "compandor": "true"}},
		{Channel: "10", B: map[string]string{"echo_control": "suppressor"}},
	}
	burst := plantSignal(gaussianBurst(4000))
	heard := runCalls(t, s, 1, 4000, 4000, func(party int) plantSignal {
		if party%2 == 0 {
			return burst
		}
		return nil
	})

	alone := endsRun(t, endsScenario(t, "echo", endsSmall+"route.extra_delay_ms=0 a.termination=four-wire route.terminal_noise=false"), 0.5, burst, nil)
	plantWant(t, "the first call's echo", endsLevel(heard[0]), endsLevel(alone["a"]), 0.01)
	plantWant(t, "the second's round trip", burstArrivalMs(heard[2], plantRateHz)-burstArrivalMs(burst, plantRateHz), 200, 0.5)
	plantWant(t, "the third's loss", endsLevel(burst)-endsLevel(heard[5]), 6, 0.7)
	if echo := endsLevel(heard[4]) - endsLevel(burst); echo > -60 {
		t.Errorf("a four-wire end returns an echo of %.1f dB", echo)
	}
	if suppressed := endsLevel(heard[6]) - endsLevel(heard[0]); suppressed > -20 {
		t.Errorf("the suppressor changes the echo by %.1f dB", suppressed)
	}
}

func TestCallsOverhearEachOtherAtTheRatioOfThePlant(t *testing.T) {
	s := endsScenario(t, "echo", endsSmall+"a.termination=four-wire b.termination=four-wire faults.group_crosstalk_db=40")
	s.Calls = []longlines.Call{{Channel: "call+1"}, {Channel: "call+3"}}
	tone := plantTone(1020, -10, 0.6)
	heard := runCalls(t, s, 1, 4800, 4800, func(party int) plantSignal {
		if party == 2 {
			return tone
		}
		return nil
	})
	at := func(party int) float64 { return heard[party].between(0.4, 0.6).dBm0At(1020) }
	plantWant(t, "the ratio in the next channel", at(3)-at(1), 40, 0.2)
	if ratio := at(3) - at(5); ratio < 65 {
		t.Errorf("two channels away the ratio is %.1f dB", ratio)
	}
}

func TestManyCallsAreTheSameForAnyChunksAndThreads(t *testing.T) {
	s := endsScenario(t, "echo", "system=supergroup route.extra_delay_ms=0 b.subscriber=random")
	fillWithCalls(&s, 20)
	s.Calls[3].B = map[string]string{"echo_control": "canceller", "codec": "alaw"}
	s.Calls[5].AFile = "builtin:neighbour"
	s.Calls[12].Circuit = map[string]string{"round_trip_ms": "60", "signalling": "low"}
	s.Events = []longlines.Event{plantEvent(0.1013, "call.13.circuit.round_trip_ms=80 call.2.a.balance=600 circuit.loss_db=3")}
	comb := endsComb(-20, 0.3)
	says := func(party int) plantSignal { return comb[party:] }

	want := runCalls(t, s, 1, 2400, 2400, says)
	for _, way := range []struct{ threads, chunk int }{{2, 1}, {3, 37}} {
		got := runCalls(t, s, way.threads, way.chunk, 2400, says)
		for party := range want {
			if !slices.Equal(got[party], want[party]) {
				t.Fatalf("party %d hears other samples with %+v", party, way)
			}
		}
	}
}

// checkRandomSubscribers measures the echo of a random subscriber on each of a system's channels, all in one run.
func checkRandomSubscribers(t *testing.T, system string, channels int, meanWithinDB, deviationWithinDB float64) {
	t.Helper()
	settings := "system=" + system + " route.oscillator_error=false a.termination=four-wire b.subscriber=random b.termination=two-wire b.r_pad_db=0 circuit.loss_db=0"
	s := scenarioWith(t, settings)
	fillWithCalls(&s, channels)
	comb := endsComb(-15, 1.5)
	says := func(party int) plantSignal {
		if party%2 == 1 {
			return nil
		}
		return comb[party/2*37%endsCombFrames:] // so that the channels' peaks do not coincide
	}
	const frames = 2 * endsCombFrames
	heard := runCalls(t, s, 0, 256, frames, says)

	var lossesDB []float64
	for call := range channels {
		lossesDB = append(lossesDB, combLossDB(says(2 * call)[:frames], heard[2*call]))
	}
	mean, deviation := stat.MeanStdDev(lossesDB, nil)
	t.Logf("%d subscribers have a balance return loss of %.2f dB, with a deviation of %.2f dB", channels, mean, deviation)
	plantWant(t, "the mean", mean, 11, meanWithinDB)
	plantWant(t, "the deviation", deviation, 3, deviationWithinDB)

	for _, call := range []int{0, channels / 3, channels - 1} {
		alone := scenarioWith(t, settings+fmt.Sprint(" circuit.channel=", call+1))
		echo := endsRun(t, alone, 1, says(2*call), nil)["a"]
		aloneDB := combLossDB(says(2 * call)[:frames], echo)
		t.Logf("call %d: %.3f dB among the others, and %.3f alone", call, lossesDB[call], aloneDB)
		plantWant(t, "the echo among the others", lossesDB[call], aloneDB, 0.1)
	}
}

func TestRandomSubscribersOnEveryChannel(t *testing.T) {
	checkRandomSubscribers(t, "supergroup", 60, 1.5, 1)
}

func TestStatedConditionsHoldAtTheTaps(t *testing.T) { checkStatedConditions(t, 0, 3) }

// checkStatedConditions draws conditions and two loops from each of some seeds, and measures the call at its taps.
func checkStatedConditions(t *testing.T, fromSeed, toSeed int) {
	t.Helper()
	worst := map[string]float64{}
	for seed := fromSeed; seed < toSeed; seed++ {
		want := func(what string, got, stated, tolerance float64) {
			if !(math.Abs(got-stated) <= tolerance) {
				t.Errorf("with seed %d, %s is %.3f, want %.3f ± %g", seed, what, got, stated, tolerance)
			}
			worst[what] = max(worst[what], math.Abs(got-stated))
		}
		random := rand.New(rand.NewPCG(uint64(seed), 24))
		between := func(least, most float64) float64 { return least + (most-least)*random.Float64() }
		lossDB, telrDB, roundTripMs, speechDBm0 := between(15, 40), between(20, 50), between(30, 230), between(-35, -15)
		s := scenarioWith(t, endsSmall+"a.termination=two-wire b.termination=two-wire a.subscriber=random b.subscriber=random route.terminal_noise=false "+
			fmt.Sprintf("seed=%d a.echo_loss_db=%g a.telr_db=%g circuit.round_trip_ms=%g", seed, lossDB, telrDB, roundTripMs))

		comb := endsComb(-20, 2)
		fromA := endsRun(t, s, 2, comb, nil, "a.send", "a.receive")
		fromB := endsRun(t, s, 2, nil, comb, "a.send", "a.receive", "b.send", "b.receive")
		want("the echo loss", combLossDB(fromB["a.receive"], fromB["a.send"]), lossDB, 0.2)

		// The loudness ratings are read from the same run: G.121 §4 takes them as the losses at 1020 Hz.
		gainDB := func(in, out plantSignal) float64 {
			const k = 1020 / endsCombHz
			return level.GainDB(cmplx.Abs(endsTones(out)[k] / endsTones(in)[k]))
		}
		loudnessDB := hybrid.NominalSetSLRDB + hybrid.NominalSetRLRDB - gainDB(comb, fromA["a.send"]) - gainDB(fromB["a.receive"], fromB["a"])
		want("the TELR", loudnessDB+combLossDB(fromA["a.send"], fromA["a.receive"]), telrDB, 0.3)

		// A circuit's delay is quoted at 1 kHz. The channel's filters are faster in the middle of the band.
		for party, taps := range map[string]map[string]plantSignal{"a": fromA, "b": fromB} {
			sent, received := taps[party+".send"], taps[party+".receive"]
			want("the round trip", combGroupDelayMs(sent, received, 1000), roundTripMs, 0.5)
			want("the peak of the echo's correlation", combDelayMs(sent, received), roundTripMs, 1)
		}

		s.A.SpeechDBm0 = &speechDBm0
		want("the speech level", sentSpeechDBm0(t, s), speechDBm0, 0.2)
	}
	for _, what := range slices.Sorted(maps.Keys(worst)) {
		t.Logf("%s misses by at most %.3f", what, worst[what])
	}
}

// sentSpeechDBm0 returns the active level at A's send point, while A says the first seconds of a built-in voice.
func sentSpeechDBm0(t *testing.T, s longlines.Scenario) float64 {
	t.Helper()
	const spokenFrames, tailFrames = 3 * plantRateHz, plantRateHz / 2
	said := make([]float32, spokenFrames+tailFrames)
	voice, err := longlines.BuiltInVoice("builtin:neighbour")
	if err != nil {
		t.Fatal(err)
	}
	_, err = voice.Read(said[:spokenFrames])

	var meter activespeech.Meter
	sim, errNew := longlines.New(s, longlines.Options{
		Threads:    1,
		OpenSpeech: func(int) (longlines.Source, error) { return &recordedSpeech{said[:spokenFrames]}, nil },
		Taps:       []string{"a.send"},
		OpenTap:    func(string, int) (longlines.Sink, error) { return &meter, nil },
	})
	if err := errors.Join(err, errNew); err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(sim.Process(nil, nil, said, nil), sim.Close()); err != nil {
		t.Fatal(err)
	}
	dBm0, _ := meter.Level()
	return float64(dBm0)
}

type recordedSpeech struct{ left []float32 }

func (r *recordedSpeech) Read(dst []float32) (int, error) {
	n := copy(dst, r.left)
	r.left = r.left[n:]
	if n == 0 {
		return 0, io.EOF
	}
	return n, nil
}

// combGroupDelayMs returns the slope of the phase from one signal to another, over 100 Hz round a frequency. It is
// between 0 and 500 ms.
func combGroupDelayMs(in, out plantSignal, hz int) float64 {
	sent, received := endsTones(in), endsTones(out)
	var turn complex128
	for k := (hz - 50) / endsCombHz; k < (hz+50)/endsCombHz; k++ {
		turn += received[k] / sent[k] * cmplx.Conj(received[k+1]/sent[k+1])
	}
	return 1000 * math.Mod(cmplx.Phase(turn)/(2*math.Pi)+1, 1) / endsCombHz
}

// combDelayMs returns the delay at which the envelope of two signals' cross-correlation peaks, in the middle of the band.
func combDelayMs(in, out plantSignal) float64 {
	sent, received := endsTones(in), endsTones(out)
	var bestMs, best float64
	for ms := 0.0; ms < 250; ms += 0.0625 {
		var sum complex128
		phasor, step := complex(1, 0), cmplx.Rect(1, 2*math.Pi*endsCombHz*ms/1000)
		for k := 600 / endsCombHz; k <= 3000/endsCombHz; k++ {
			sum += received[k] / sent[k] * phasor
			phasor *= step
		}
		if cmplx.Abs(sum) > best {
			bestMs, best = ms, cmplx.Abs(sum)
		}
	}
	return bestMs
}

func TestConditionsThatCannotHoldAreRefusedWithTheNearestThatCan(t *testing.T) {
	for _, c := range []struct{ settings, key, cause string }{
		{"circuit.round_trip_ms=5", "circuit.round_trip_ms", "takes longer"},
		{"a.telr_db=60 route.go_to_return_db=20", "a.telr_db", "other paths"},
		{"a.telr_db=0 a.balance=open a.r_pad_db=0", "a.telr_db", "sing"},
		{"a.telr_db=30 b.echo_loss_db=6", "a.telr_db", "b.echo_loss_db"},
		{"a.telr_db=30 b.termination=four-wire", "", "no echo"},
		{"b.echo_loss_db=30 b.termination=four-wire", "", "no echo"},
	} {
		s := longlines.Default()
		for key, value := range plantSettings(c.settings) {
			if err := s.Set(key, value); err != nil {
				t.Fatal(err)
			}
		}
		err := s.Validate()
		if err == nil || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%s gives %v", c.settings, err)
			continue
		}
		if c.key == "" {
			continue
		}
		words := strings.FieldsFunc(err.Error(), func(r rune) bool { return r != '.' && (r < '0' || r > '9') })
		if err := errors.Join(s.Set(c.key, words[len(words)-1]), s.Validate()); err != nil {
			t.Errorf("%s: the value that is offered gives %v", c.settings, err)
		}
	}
}
