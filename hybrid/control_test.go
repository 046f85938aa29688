package hybrid

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/hybrid/internal/echocontrol"
	"github.com/longlines-fdm/longlines/level"
)

// These tests put echo control on the real plant: loops, hybrids, coders and speech. Those that need only an
// echo path are in package echocontrol.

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
	t.Logf("least enhancement %.1f dB", least)
	if least < 30 {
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
	t.Logf("least enhancement %.1f dB", least)
	if least < 30 {
		t.Error("want 30 dB")
	}
}

func TestCancellerHoldsThroughAMinuteOfNoise(t *testing.T) {
	c := echoing(Canceller)
	e := converged(c, 1)
	// The last ten seconds are loud enough to be learnt from.
	run(e, append(noise(1, -60, 50*second), noise(3, -44, 10*second)...), noise(2, -50, 60*second))
	got := enhancementDB(e, c, speech(2, -16, second/4))
	t.Logf("enhancement %.1f dB", got)
	if got < 30 {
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
		t.Logf("set %s: %.1f dB", set, got)
		if got < 30 {
			t.Error("want 30 dB")
		}
	}
}

// Double talk leaves the foreground filter alone, so what it has done to the background ones shows only
// when there is something new to learn.
func TestCancellerLearnsAsFastAfterDoubleTalk(t *testing.T) {
	relearntDB := func(seed uint64, own []float32) float64 {
		c := echoing(Canceller)
		c.RPadDB = 7
		e := must(NewEnd(c))
		run(e, noise(seed, -20, second/2), nil)
		run(e, noise(10+seed, -30, second/2), own)
		c.Set = z("etsi")
		if err := e.Change(c); err != nil {
			t.Fatal(err)
		}
		// Without the noise of a quiet line, the two would differ only in what is left 80 dB down.
		run(e, noise(30+seed, -20, second/2), noise(50+seed, -80, second/2))
		return enhancementDB(e, c, noise(40+seed, -20, second/4))
	}
	for seed := range uint64(3) {
		undisturbed, disturbed := relearntDB(seed, nil), relearntDB(seed, noise(20+seed, -6, second/2))
		t.Logf("%.1f dB, and %.1f after double talk", undisturbed, disturbed)
		if undisturbed < 20 {
			t.Error("want 20 dB within half a second")
		}
		near(t, fmt.Sprint("seed ", seed, ": enhancement after double talk"), disturbed, undisturbed, 6)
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
	t.Logf("A-law residue %.1f dBm0, processed %.1f", off, on)
	if on > -62 || off < -56 {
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

func TestCancellerLearnsFarBelowTheNoise(t *testing.T) {
	c := echoing(Canceller)
	far, room := speech(1, -16, 12*second), noise(2, -36, 12*second)
	send, _ := run(must(NewEnd(c)), far, room)
	alone, _ := run(must(NewEnd(echoing(NoEchoControl))), nil, room)
	left, noise := dBm0(plus(send, -1, alone)[10*second:]), dBm0(alone)
	t.Logf("echo of %.1f dBm0 in noise of %.1f", left, noise)
	if left > noise-6 {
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
	t.Logf("loudest 35 ms: %.1f dBm0", loudest)
	if loudest > -65 {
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

func TestSpeechDoesNotDisableEchoControl(t *testing.T) {
	talk, data := speech(1, -12, 3*second), noise(2, -15, second/2)
	for _, control := range []EchoControl{Suppressor, Canceller} {
		for _, fromFar := range []bool{true, false} {
			c := echoing(control)
			e := must(NewEnd(c))
			run(e, data, nil)
			if fromFar {
				run(e, talk, nil)
			} else {
				run(e, nil, talk)
			}
			if got := enhancementDB(e, c, data); got < 0.01 {
				t.Errorf("control %d, from far %t: %.1f dB", control, fromFar, got)
			}
			run(e, make([]float32, 4*second/10), nil)
			if got := enhancementDB(e, c, data); got < 30 {
				t.Errorf("control %d: %.1f dB after 400 ms of silence", control, got)
			}
		}
	}
}

func TestSuppressorActsOnBothPathsOfAnEnd(t *testing.T) {
	c := echoing(Suppressor)
	if got := enhancementDB(must(NewEnd(c)), c, tone(1000, -20, second)); got < 50 {
		t.Errorf("suppression = %.1f dB", got)
	}
	heardDBm0 := func(c Config) float64 {
		c.NoSidetone = true
		_, heard := run(must(NewEnd(c)), tone(1000, -20, second), tone(600, -10, second))
		return dBm0(heard[second/2:])
	}
	near(t, "receive gain in double talk", heardDBm0(c)-heardDBm0(echoing(NoEchoControl)), -6, 0.1)
}

// An operation is one second of speech.
func BenchmarkCanceller(b *testing.B) {
	for _, tailMs := range []float64{DefaultTailMs, echocontrol.MaxTailMs} {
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
