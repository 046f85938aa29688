package engine_test

import (
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
)

func TestTheCancellerOverASatelliteHop(t *testing.T) {
	const seconds, hopS = 77, 0.28
	say := func(voice plantSignal, spans ...[2]float64) plantSignal {
		spoken := make(plantSignal, seconds*plantRateHz)
		voice = slices.Repeat(voice, 8)
		for _, span := range spans {
			voice = voice[copy(spoken.between(span[0], span[1]), voice):]
		}
		return spoken
	}
	far := say(endsSpeech(voices.A()), [2]float64{0, 7}, [2]float64{70, 76})
	near := say(endsSpeech(voices.B()), [2]float64{3 + hopS, 6 + hopS}, [2]float64{8, 10})

	s := endsScenario(t, "canceller", endsSmall+"a.termination=four-wire a.echo_control=none b.nlp=false")
	s.Events = []longlines.Event{plantEvent(72+hopS, "b.loop_km=0.3 b.set=1200")}
	sent := endsRun(t, s, seconds, far, near, "b.send")["b.send"]
	s.B.EchoControl = "none"
	echo := endsRun(t, s, seconds, far, nil, "b.send")["b.send"]
	s.Route.TerminalNoise = false
	own := endsRun(t, s, 11, nil, near, "b.send")["b.send"]

	left := slices.Clone(sent)
	for i, x := range own {
		left[i] -= x
	}
	for _, c := range []struct {
		when       string
		fromS, toS float64
	}{
		{"after 2 s of speech", 2, 3}, {"during double talk", 3, 6}, {"after double talk", 6, 7},
		{"after a minute of line noise", 70, 70.5}, {"2 s after the termination changes", 74, 75},
	} {
		from, to := c.fromS+hopS, c.toS+hopS
		got := endsLevel(echo.between(from, to)) - endsLevel(left.between(from, to))
		t.Logf("%s the echo is %.1f dB down", c.when, got)
		if !(got >= 30) {
			t.Error("want 30 dB")
		}
	}
	if got := endsLevel(echo.between(72.3, 72.6)) - endsLevel(left.between(72.3, 72.6)); got > 20 {
		t.Errorf("the change of termination leaves the echo %.1f dB down, and so tests nothing", got)
	}
	got := endsLevel(own.between(8, 10)) - endsLevel(left.between(8, 10))
	t.Logf("the near party alone is changed by %.1f dB less than their speech", got)
	if !(got >= 50) {
		t.Error("want 50 dB")
	}
}

func TestTheKeysOfTheTelephoneAndTheCanceller(t *testing.T) {
	tone := plantTone(1020, -10, 1)
	heard := func(settings, point string) float64 {
		s := endsScenario(t, "long-loop", endsSmall+settings)
		return endsRun(t, s, 1, tone, nil)[point].between(0.5, 1).dBm0At(1020)
	}
	plantWant(t, "3 dB of SLR and 2 of RLR", heard("", "b")-heard("a.set_slr_db=8 b.set_rlr_db=-6", "b"), 5, 0.05)
	// With no loop, a set whose balance is the port's impedance has no sidetone.
	const alone = "a.loop_km=0 a.port=900 b.termination=four-wire "
	if got := heard(alone, "a") - heard(alone+"a.set_balance=900", "a"); got < 30 {
		t.Errorf("a perfect balance in the set lowers the sidetone by %.1f dB", got)
	}

	speech := endsSpeech(voices.A())
	sent := func(settings string) float64 {
		s := endsScenario(t, "canceller", endsSmall+"route.extra_delay_ms=0 a.termination=four-wire b.codec=alaw "+settings)
		return endsLevel(endsRun(t, s, 3.5, speech, nil, "b.send")["b.send"].between(2.5, 3.5))
	}
	bare, comfort, silent := sent("b.nlp=false"), sent(""), sent("b.comfort_noise=false")
	t.Logf("no processor %.1f, comfort noise %.1f, none %.1f dBm0", bare, comfort, silent)
	if !(bare > comfort+1 && comfort > silent+1) {
		t.Error("want each lower than the one before")
	}
}
