package command

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/level"
)

func TestListeningCopiesHaveAStatedGain(t *testing.T) {
	t.Chdir(t.TempDir())
	saveSines(t, "tone.wav", 8000, 0.5, level.Voice, map[float64]float64{1000: -10})
	const call = "call --system group --a tone.wav --seconds 0.5 --no-report --listen-gain-db "

	result := jsonOfLine[callResult](t, call+"-6.5")
	heardDBm0 := toneInRecording(t, "out/b.wav", level.Voice, 1000)
	gainDB := toneInRecording(t, "out/listen/b.wav", level.Voice, 1000) - heardDBm0
	if math.Abs(gainDB+6.5) > 0.01 || result.ListenGainDB != -6.5 {
		t.Errorf("the copy has a gain of %.2f dB, and is said to have %g", gainDB, result.ListenGainDB)
	}

	if _, _, stderr := runLine(t, call+"60"); !strings.Contains(stderr, "lower --listen-gain-db") {
		t.Errorf("a clipped copy gives %q", stderr)
	}
	for _, bad := range []string{"nan", "1e9", "loud"} {
		if status, _, stderr := runLine(t, call+bad); status != statusBadInput || !strings.Contains(stderr, "-100 to 100") {
			t.Errorf("%s gives status %d and %q", bad, status, stderr)
		}
	}
}

// twoFurtherCalls has a recording at one end of each further call, in a folder of its own.
const twoFurtherCalls = `system = "group"
circuit = { channel = "5", round_trip_ms = 100 }
a = { speech_dbm0 = -20, termination = "four-wire" }
b.termination = "four-wire"
[[call]]
channel = "call+1"
a_file = "low.wav"
a.speech_dbm0 = -26
[[call]]
channel = "2"
b_file = "high.wav"
a = { termination = "two-wire", echo_loss_db = 15, speech_dbm0 = "off" }
circuit.round_trip_ms = 1200
`

func saveTwoFurtherCalls(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	if err := os.Mkdir("job", 0o755); err != nil {
		t.Fatal(err)
	}
	saveScratch(t, "job/calls.toml", twoFurtherCalls)
	saveSines(t, "job/low.wav", 16000, 2, level.Voice, map[float64]float64{700: -10})
	saveSines(t, "job/high.wav", 8000, 2, level.Voice, map[float64]float64{1500: -10})
	saveSines(t, "tone.wav", 8000, 2, level.Voice, map[float64]float64{1000: -5})
}

func TestEachFurtherCallHasItsRecordingsAndConditions(t *testing.T) {
	saveTwoFurtherCalls(t)
	const call = "call job/calls.toml --a tone.wav --set circuit.loss_db=0 "
	result := jsonOfLine[callResult](t, call+"--seconds 1.9")

	// The meter of P.56 counts its hangover as speech, so a tone of 2 s is raised by about 0.6 dB too much.
	for _, want := range []struct {
		path     string
		hz, dBm0 float64
	}{{"out/b.wav", 1000, -19.4}, {"out/calls/6/b.wav", 700, -25.4}} {
		if got := toneInRecording(t, want.path, level.Voice, want.hz); math.Abs(got-want.dBm0) > 0.4 {
			t.Errorf("%s has %.1f dBm0 at %g Hz, want %g", want.path, got, want.hz, want.dBm0)
		}
	}
	if got := toneInRecording(t, "out/calls/2/a.wav", level.Voice, 1500); got < -25 {
		t.Errorf("A of the call on channel 2 hears its B at %.1f dBm0", got)
	}

	last := result.Conditions[2]
	if last.Channel != 2 || math.Abs(*last.A.EchoLossDB-15) > 0.01 || math.Abs(last.B.RoundTripMs-1200) > 0.2 {
		t.Errorf("the last call has the conditions %+v", last)
	}
	if page, _ := os.ReadFile("out/report.html"); !strings.Contains(string(page), ">15.0<") {
		t.Error("the report lacks the echo loss of the last call")
	}
}

func TestACallWaitsForTheEchoesOfEveryCallAndNamesEarlierOnes(t *testing.T) {
	saveTwoFurtherCalls(t)
	const call = "call job/calls.toml --no-report --b tone.wav "
	if result := jsonOfLine[callResult](t, call); result.Seconds < 2+1.2 {
		t.Errorf("the call ended at %.2f s, before the last echo", result.Seconds)
	}

	_, _, stderr := runLine(t, call+"--seconds 0.1 --set call.2.channel=3 --set call.2.b_file=tone.wav")
	if !strings.Contains(stderr, "of an earlier call: "+filepath.Join("calls", "2")) {
		t.Errorf("a call that has moved gives %q", stderr)
	}
	status, _, stderr := runLine(t, call+"--set call.2.b_file=out/calls/6/a.wav")
	if status != statusBadInput || !strings.Contains(stderr, "input") {
		t.Errorf("replacing the recording of a further call gives status %d and %q", status, stderr)
	}
}

func TestTheBudgetShowsTheSubscriberThatACallHas(t *testing.T) {
	t.Chdir(t.TempDir())
	const scenario = " --system group --set b.subscriber=random --set seed=7"
	drawn := jsonOfLine[callResult](t, "call --no-report --seconds 0.1"+scenario).Conditions[0].B.Subscriber
	if text := mustRunLine(t, "budget"+scenario); !strings.Contains(text, "drawn at B has "+drawn+".") || drawn == "" {
		t.Errorf("the call has %q, and the budget is\n%s", drawn, text)
	}
}

func TestASpeechLevelNeedsARecordingThatCanBeReadTwice(t *testing.T) {
	t.Chdir(t.TempDir())
	const call = "call --system group --no-report --seconds 0.1 --set b.speech_dbm0=-20 "
	if _, _, stderr := runLine(t, call+"--a builtin:a"); !strings.Contains(stderr, "b.speech_dbm0 has no effect") {
		t.Errorf("a silent party gives %q", stderr)
	}
	_, err := loadedScenario{}.speechOpener([2]string{"", standardStream})(1)
	if err == nil || !strings.Contains(err.Error(), "b.speech_dbm0") {
		t.Errorf("standard input gives %v", err)
	}
}
