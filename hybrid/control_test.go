package hybrid

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

// echoing has an echo loss of 7 to 11 dB.
func echoing(control EchoControl) Config {
	c := plant("200", "900", 0.5)
	c.RPadDB, c.EchoControl, c.NoNLP = 3, control, true
	return c
}

// enhancementDB is how much weaker an end's echo is than that of c with no echo control.
func enhancementDB(e *End, c Config, far []float32) float64 {
	c.EchoControl = NoEchoControl
	plain, _ := run(must(NewEnd(c)), far, nil)
	send, _ := run(e, far, nil)
	const settle = 400 // e may still hold an earlier signal
	return dBm0(plain[settle:]) - dBm0(send[settle:])
}

func converged(c Config, seed uint64) *End {
	e := must(NewEnd(c))
	run(e, speech(seed, -16, 2*second), nil)
	return e
}

func TestCancellerConvergesInTwoSeconds(t *testing.T) {
	loaded := echoing(Canceller)
	loaded.Loop, loaded.RPadDB = must(ParseLoop("24awg H88", 5.5)), 7
	least := math.Inf(1)
	for _, c := range []Config{echoing(Canceller), loaded} {
		if loss := c.Ratings().EchoLossDB; loss < 6 || loss > 18 {
			t.Fatalf("echo loss of the test plant = %.1f dB", loss)
		}
		for seed, l := range []level.DBm0{-10, -16, -20, -25, -30} {
			e, far := must(NewEnd(c)), speech(uint64(seed), l, 3*second)
			run(e, far[:2*second], nil)
			least = min(least, enhancementDB(e, c, far[2*second:]))
		}
	}
	if t.Logf("least enhancement %.1f dB", least); least < 30 {
		t.Error("want 30 dB")
	}
}

func TestCancellerHoldsThroughDoubleTalk(t *testing.T) {
	c := echoing(Canceller)
	least := math.Inf(1)
	for seed, l := range []level.DBm0{-6, -16, -22, -30, -40} {
		e := converged(c, uint64(seed))
		far, own := speech(uint64(10+seed), -16, 5*second), speech(uint64(20+seed), l, 5*second)
		send, _ := run(e, far, own)
		echo, _ := run(must(NewEnd(echoing(NoEchoControl))), far, nil)
		alone, _ := run(must(NewEnd(echoing(NoEchoControl))), nil, own)
		least = min(least, dBm0(echo)-dBm0(plus(send, -1, alone)))
	}
	if t.Logf("least enhancement %.1f dB", least); least < 30 {
		t.Error("want 30 dB")
	}
}

func TestCancellerHoldsThroughAMinuteOfNoise(t *testing.T) {
	c := echoing(Canceller)
	e := converged(c, 1)
	// The last ten seconds are loud enough to be learnt from.
	run(e, append(noise(1, -60, 50*second), noise(3, -44, 10*second)...), noise(2, -50, 60*second))
	got := enhancementDB(e, c, speech(2, -16, second/4))
	if t.Logf("enhancement %.1f dB", got); got < 30 {
		t.Error("want 30 dB")
	}
}

func TestCancellerRecoversFromAChange(t *testing.T) {
	for _, set := range []string{"open", "etsi", "900"} {
		c := echoing(Canceller)
		c.RPadDB = 7
		e := converged(c, 1)
		c.Set = z(set)
		if err := e.Change(c); err != nil {
			t.Fatal(err)
		}
		run(e, speech(3, -16, 2*second), nil)
		got := enhancementDB(e, c, speech(4, -16, second))
		if t.Logf("set %s: %.1f dB", set, got); got < 30 {
			t.Error("want 30 dB")
		}
	}
}

func TestNearSpeechPassesUnharmed(t *testing.T) {
	own, lineNoise := speech(5, -20, 2*second), noise(3, -55, 2*second)
	want, _ := run(must(NewEnd(echoing(NoEchoControl))), nil, own)
	for _, control := range []EchoControl{Suppressor, Canceller} {
		c := echoing(control)
		c.NoNLP = false
		e := converged(c, 1)
		run(e, make([]float32, second/2), nil)
		send, _ := run(e, lineNoise, own)
		if ratio := dBm0(want) - dBm0(plus(send, -1, want)); ratio < 35 {
			t.Errorf("control %d: speech is only %.1f dB above the damage", control, ratio)
		}
	}
}

func TestNonLinearProcessor(t *testing.T) {
	returned := func(change func(*Config), own []float32) []float32 {
		c := echoing(Canceller)
		c.NoNLP = false
		change(&c)
		e := must(NewEnd(c))
		run(e, make([]float32, second/4), own[:second/4])
		send, _ := run(e, noise(7, -10, 4*second), own)
		return send[3*second:]
	}
	silence := make([]float32, 4*second)
	// A canceller cannot model a coder's distortion.
	off := dBm0(returned(func(c *Config) { c.Codec, c.NoNLP = ALaw, true }, silence))
	on := dBm0(returned(func(c *Config) { c.Codec = ALaw }, silence))
	if t.Logf("A-law residue %.1f dBm0, processed %.1f", off, on); on > -62 || off < -56 {
		t.Error("want the residue taken down to the idle noise")
	}

	room := noise(9, -55, 4*second)
	background, _ := run(must(NewEnd(echoing(NoEchoControl))), nil, room)
	near(t, "comfort noise", dBm0(returned(func(*Config) {}, room)), dBm0(background), 2)
	if got := dBm0(returned(func(c *Config) { c.NoComfortNoise = true }, room)); got > -90 {
		t.Errorf("without comfort noise: %.1f dBm0", got)
	}

	own := slices.Concat(make([]float32, 3*second), speech(6, -16, second))
	want, _ := run(must(NewEnd(echoing(NoEchoControl))), nil, own)
	near(t, "near speech in double talk", dBm0(returned(func(*Config) {}, own)), dBm0(want[3*second:]), 0.2)
}

func TestSuppressor(t *testing.T) {
	c := echoing(Suppressor)
	if got := enhancementDB(must(NewEnd(c)), c, tone(1000, -20, second)); got < 50 {
		t.Errorf("suppression = %.1f dB", got)
	}
	near(t, "suppression below the threshold", enhancementDB(must(NewEnd(c)), c, tone(1000, -34, second)), 0, 0.01)

	// gains compares the two paths with those of no suppressor, over 5 ms from ms.
	gains := func(far, own []float32, ms int) (send, receive float64) {
		c.NoSidetone = true
		s, h := run(must(NewEnd(c)), far, own)
		plain := c
		plain.EchoControl = NoEchoControl
		s0, h0 := run(must(NewEnd(plain)), far, own)
		lo, hi := ms*samplesPerMs, (ms+5)*samplesPerMs
		return level.GainDB(cmplx.Abs(phasor(s[lo:hi], 600) / phasor(s0[lo:hi], 600))), dBm0(h[lo:hi]) - dBm0(h0[lo:hi])
	}
	burst := func(hz float64, l level.DBm0) []float32 {
		return append(tone(hz, l, second/2), make([]float32, second/2)...)
	}
	for _, test := range []struct {
		name          string
		far, own      []float32
		ms            int
		send, receive float64
	}{
		{"a quieter party is clipped", tone(1000, -15, second), tone(600, -25, second), 400, -60, 0},
		{"a louder party breaks in", tone(1000, -20, second), tone(600, -10, second), 400, 0, -6},
		{"break-in hangs over", tone(1000, -20, second), plus(burst(600, -10), 1, tone(600, -40, second)), 550, 0, -6},
		{"break-in ends", tone(1000, -20, second), plus(burst(600, -10), 1, tone(600, -40, second)), 580, -60, 0},
		{"suppression hangs over", plus(burst(1000, -20), 1, tone(1000, -50, second)), tone(600, -35, second), 525, -60, 0},
		{"suppression ends", plus(burst(1000, -20), 1, tone(1000, -50, second)), tone(600, -35, second), 550, 0, 0},
	} {
		send, receive := gains(test.far, test.own, test.ms)
		near(t, test.name+": send gain", send, test.send, 0.1)
		near(t, test.name+": receive gain", receive, test.receive, 0.1)
	}
}

// answerTone lasts a second, and reverses its phase every period samples.
func answerTone(hz float64, l level.DBm0, period int) []float32 {
	x := tone(hz, l, second)
	for i := range x {
		x[i] *= float32(1 - i/period%2*2)
	}
	return x
}

func TestDisabler(t *testing.T) {
	const plain, reversing = second, 3600
	for _, test := range []struct {
		name                  string
		signal                []float32
		suppressor, canceller bool
	}{
		{"plain", answerTone(2100, -12, plain), true, false},
		{"plain and high", answerTone(2121, -30, plain), true, false},
		{"reversing", answerTone(2100, -12, reversing), true, true},
		{"reversing and low", answerTone(2079, -30, reversing+37), true, true},
		{"reversing and high", answerTone(2121, -30, reversing+71), true, true},
		{"reversing in noise", plus(answerTone(2100, -20, reversing+9), 1, noise(1, -31, second)), true, true},
		{"too short", answerTone(2100, -12, plain)[:second/5], false, false},
		{"1900 Hz", answerTone(1900, -12, reversing), false, false},
		{"2350 Hz", answerTone(2350, -12, reversing), false, false},
		{"speech", speech(1, -12, 3*second), false, false},
	} {
		for control, want := range map[EchoControl]bool{Suppressor: test.suppressor, Canceller: test.canceller} {
			for _, fromFar := range []bool{true, false} {
				c := echoing(control)
				e, data := must(NewEnd(c)), noise(2, -15, second/2)
				run(e, data, nil)
				if fromFar {
					run(e, test.signal, nil)
				} else {
					run(e, nil, test.signal)
				}
				if got := enhancementDB(e, c, data); (got < 0.01) != want {
					t.Errorf("%s, control %d, from far %t: %.1f dB, want disabled %t", test.name, control, fromFar, got, want)
				}
				run(e, make([]float32, 4*second/10), nil)
				if got := enhancementDB(e, c, data); got < 30 {
					t.Errorf("%s, control %d: %.1f dB after 400 ms of silence", test.name, control, got)
				}
			}
		}
	}
}

func TestCancellerLearnsFarBelowTheNoise(t *testing.T) {
	c := echoing(Canceller)
	far, room := speech(1, -16, 12*second), noise(2, -36, 12*second)
	send, _ := run(must(NewEnd(c)), far, room)
	alone, _ := run(must(NewEnd(echoing(NoEchoControl))), nil, room)
	left, noise := dBm0(plus(send, -1, alone)[10*second:]), dBm0(alone)
	if t.Logf("echo of %.1f dBm0 in noise of %.1f", left, noise); left > noise-6 {
		t.Error("want it 6 dB below the noise")
	}
}

func TestNonLinearProcessorStaysShutAsSpeechBegins(t *testing.T) {
	c := echoing(Canceller)
	c.Codec, c.NoNLP, c.NoComfortNoise = ALaw, false, true
	e := converged(c, 1)
	loudest := math.Inf(-1)
	for seed := range uint64(4) {
		run(e, make([]float32, second/2), nil)
		send, _ := run(e, speech(seed, -16, second), nil)
		for window := range slices.Chunk(send, 35*samplesPerMs) {
			loudest = max(loudest, dBm0(window))
		}
	}
	if t.Logf("loudest 35 ms: %.1f dBm0", loudest); loudest > -65 {
		t.Error("want -65 dBm0")
	}
}

func TestTailSetsTheLongestPath(t *testing.T) {
	c := Config{FourWire: true, EchoControl: Canceller, NoNLP: true, EchoPath: append(make([]float64, 40*samplesPerMs), 0.3, -0.1)}
	e, far := must(NewEnd(c)), noise(1, -16, second)
	run(e, far, nil)
	near(t, "enhancement with the usual tail", enhancementDB(e, c, noise(2, -16, second/4)), 0, 1)
	c.TailMs = 48
	if err := e.Change(c); err != nil {
		t.Fatal(err)
	}
	run(e, far, nil)
	if got := enhancementDB(e, c, noise(2, -16, second/4)); got < 30 {
		t.Errorf("enhancement with a tail of 48 ms = %.1f dB", got)
	}
}

func TestHumOperatesNothing(t *testing.T) {
	for _, hz := range []float64{50, 60} {
		c := Config{FourWire: true, EchoControl: Suppressor}
		hum, quiet := tone(hz, -10, second), tone(800, -35, second)
		send, _ := run(must(NewEnd(c)), hum, quiet)
		near(t, "a quiet party against hum received", dBm0(send[second/2:]), -35, 0.01)

		e := must(NewEnd(c))
		run(e, answerTone(2100, -12, second), nil)
		run(e, hum, hum)
		send, _ = run(e, tone(1000, -20, second), hum)
		near(t, "hum sent, which neither holds the disabler nor breaks in", dBm0(send[second/2:]), -10-60, 0.1)
	}
}

func TestALongTailKeepsItsModelBetweenBursts(t *testing.T) {
	c := Config{FourWire: true, EchoControl: Canceller, NoNLP: true, TailMs: 80, EchoPath: append(make([]float64, 60*samplesPerMs), 0.3, -0.1)}
	far := testsignals.Record(testsignals.CompositeSource(-12, 1), 2.5)
	send, _ := run(must(NewEnd(c)), far, nil)
	for window := range slices.Chunk(send[3*second/2:], 35*samplesPerMs) {
		if dBm0(window) > -40 {
			t.Fatalf("%.1f dBm0 is left", dBm0(window))
		}
	}
}

func TestANearToneIsNotLearntFromItsOwnEcho(t *testing.T) {
	own := tone(700, -15, 2*second)
	send, _ := run(must(NewEnd(Config{FourWire: true, EchoControl: Canceller})), plus(make([]float32, len(own)), 0.1, own), own)
	near(t, "the tone", dBm0(send[second:]), -15, 0.1)
}

// An operation is one second of speech.
func BenchmarkCanceller(b *testing.B) {
	for _, tailMs := range []float64{DefaultTailMs, longestTailMs} {
		b.Run(fmt.Sprint(tailMs, "ms"), func(b *testing.B) {
			c := echoing(Canceller)
			c.TailMs = tailMs
			e, far, room := must(NewEnd(c)), speech(1, -16, second), noise(2, -60, second)
			for b.Loop() {
				run(e, far, room)
			}
		})
	}
}
