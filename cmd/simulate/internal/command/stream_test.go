package command

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/level"
)

// smallCall begins a call that costs little.
const smallCall = "call --no-report --set system=group "

// saveSines writes sines, given as levels by frequency, from their closed form.
func saveSines(t *testing.T, path string, rateHz int, seconds float64, scale level.Scale, dBm0 map[float64]float64) {
	t.Helper()
	samples := make([]float32, int(seconds*float64(rateHz)))
	for hz, l := range dBm0 {
		peak := math.Pow(10, (l-float64(scale))/20)
		for i := range samples {
			samples[i] += float32(peak * math.Sin(2*math.Pi*hz*float64(i)/float64(rateHz)))
		}
	}
	w, err := audio.Create(path, rateHz, audio.F32)
	if err != nil {
		t.Fatal(err)
	}
	if err := w.Write(samples); err != nil {
		t.Fatal(err)
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
}

func TestCallCarriesAFileAfterItsDelay(t *testing.T) {
	t.Chdir(t.TempDir())
	saveSines(t, "tone.wav", 44100, 1, level.Voice, map[float64]float64{1000: -10})
	r := jsonOfLine[struct {
		Realtime float64
		OneWayMs float64 `json:"one_way_ms"`
	}](t, smallCall+"--a tone.wav --set route.model=ideal --set route.extra_delay_ms=100 --set a.termination=four-wire --set b.termination=four-wire")
	if l := toneInRecording(t, "out/a.wav", level.Voice, 1000); l > -100 || r.Realtime <= 0 {
		t.Errorf("with B silent, A hears %.0f dBm0; realtime is %g", l, r.Realtime)
	}
	heard, _ := loadRecording(t, "out/b.wav")
	arrival := slices.IndexFunc(heard, func(x float32) bool { return x > 0.1 })
	if ms := float64(arrival) / 8; math.Abs(ms-r.OneWayMs) > 1 {
		t.Errorf("the tone arrives after %.1f ms, and one_way_ms is %.1f", ms, r.OneWayMs)
	}
	if l := level.Voice.Measure(heard[arrival+7800:][:160]); math.Abs(float64(l)+10.5) > 0.2 {
		t.Errorf("the end of the tone arrives at %.2f dBm0, want -10.5", l)
	}
}

func TestEchoScenarioIsLoudAndRunsUntilItDies(t *testing.T) {
	t.Chdir(t.TempDir())
	mustRunLine(t, "signal white --seconds 0.2 -o burst.wav")
	mustRunLine(t, smallCall+"echo --a burst.wav")
	heard, _ := loadRecording(t, "out/a.wav")
	const roundTrip = 8 * 2 * 280
	if l := level.Voice.Measure(heard[roundTrip:][:1600]); l < -35 {
		t.Errorf("the first echo of -10 dBm0 is only %.0f dBm0", l)
	}
	if l := level.Voice.Measure(heard[len(heard)-roundTrip:]); l > -65 {
		t.Errorf("the run ends after %d samples with the echo still at %.0f dBm0", len(heard), l)
	}
}

func TestSingingCallStillEnds(t *testing.T) {
	t.Chdir(t.TempDir())
	mustRunLine(t, "signal white --seconds 0.2 -o burst.wav")
	mustRunLine(t, smallCall+"--a burst.wav --set circuit.loss_db=-20 --set a.set=open --set b.set=open")
	if heard, _ := loadRecording(t, "out/b.wav"); len(heard) > 8000 || level.Voice.Measure(heard[len(heard)-400:]) < -20 {
		t.Errorf("the call should sing and stop within a second, and has %d samples", len(heard))
	}
}

func TestStemsSumToWhatIsHeard(t *testing.T) {
	t.Chdir(t.TempDir())
	saveScratch(t, "plant/s.toml", `
[route]
crosstalk_db = 50
[[talker]]
system = "other"
channel = 7
file = "stranger.wav"
[[event]]
at_s = 0.1
set = { "route.crosstalk_db" = 30 }`)
	saveSines(t, "plant/stranger.wav", 16000, 1, level.Voice, map[float64]float64{2100: -10})
	saveSines(t, "a.wav", 8000, 1, level.Voice, map[float64]float64{700: -10})
	saveSines(t, "b.wav", 8000, 1, level.Voice, map[float64]float64{1300: -10})
	mustRunLine(t, smallCall+"plant/s.toml --a a.wav --b b.wav --seconds 0.6 --stems")

	ownHz := map[string]float64{"speech": 700, "echo": 1300, "crosstalk": 2100}
	for _, stem := range []string{"speech", "echo", "crosstalk", "noise"} {
		for source, hz := range ownHz {
			l := toneInRecording(t, "out/b."+stem+".wav", level.Voice, hz)
			if source == stem && l < -55 || source != stem && l > -80 {
				t.Errorf("B's %s has the tone of the %s at %.0f dBm0", stem, source, l)
			}
		}
	}
	for _, party := range []string{"a", "b"} {
		rest, _ := loadRecording(t, "out/"+party+".wav")
		for _, stem := range []string{"speech", "echo", "crosstalk", "noise"} {
			samples, _ := loadRecording(t, "out/"+party+"."+stem+".wav")
			if l := level.Voice.Measure(samples); stem == "noise" && l < -85 {
				t.Errorf("%s: the noise is only %.0f dBm0", party, l)
			}
			for i := range rest {
				rest[i] -= samples[i]
			}
		}
		if l := level.Voice.Measure(rest); l > -95 {
			t.Errorf("%s: the stems leave %.0f dBm0 unexplained", party, l)
		}
	}
}

// A watchedStream calls a function when some text is written to it.
type watchedStream struct {
	text string
	seen func()
}

func (w watchedStream) Write(p []byte) (int, error) {
	if bytes.Contains(p, []byte(w.text)) {
		w.seen()
	}
	return len(p), nil
}

const brokenCableScenario = "[[event]]\nat_s = 0.2\nset = { 'faults.break' = true }\n"

func TestAlarmsAreReported(t *testing.T) {
	t.Chdir(t.TempDir())
	saveScratch(t, "break.toml", brokenCableScenario)
	_, stdout, stderr := runLine(t, smallCall+"break.toml --seconds 1 --json")
	if !strings.Contains(stdout, `"state": "lost"`) || !strings.Contains(stderr, "pilot lost") {
		t.Errorf("a cut cable gives %s and %q", stdout, stderr)
	}
}

func TestInterruptedCallLeavesValidFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	saveScratch(t, "break.toml", brokenCableScenario)
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	args := strings.Fields(smallCall + "break.toml --seconds 20 --tap line.ab")
	if status := Run(ctx, args, io.Discard, watchedStream{"alarm", interrupt}); status != statusInterrupted {
		t.Errorf("status %d", status)
	}
	heard, _ := loadRecording(t, "out/b.wav")
	line, rateHz := loadRecording(t, "out/line.ab.wav")
	if len(heard) < 1600 || len(heard) > 16000 || len(line) != len(heard)*rateHz/8000 {
		t.Errorf("kept %d samples of voice and %d of line", len(heard), len(line))
	}

	// A run that is stopped at once says how large its tap would be, and spoils nothing.
	var stderr stoppingWriter
	ctx, stderr.stop = context.WithCancel(t.Context())
	Run(ctx, strings.Fields(smallCall+"--seconds 1000 --tap line.ab"), io.Discard, &stderr)
	files, _ := filepath.Glob("out/*")
	copies, _ := filepath.Glob("out/listen/*")
	if again, _ := loadRecording(t, "out/b.wav"); !slices.Equal(again, heard) || len(files) != 4 || len(copies) != 2 {
		t.Errorf("the earlier result changed, or the folder has more than it: %v %v", files, copies)
	}
	if want := fmt.Sprintf("%d MB", 4*rateHz/1000); !strings.Contains(stderr.String(), want) {
		t.Errorf("no word of %s in %q", want, stderr.String())
	}
}

// A stoppingWriter presses Ctrl-C at the first message.
type stoppingWriter struct {
	bytes.Buffer
	stop func()
}

func (w *stoppingWriter) Write(text []byte) (int, error) {
	w.stop()
	return w.Buffer.Write(text)
}

func TestMuxPutsAToneAndThePilotOnTheLine(t *testing.T) {
	t.Chdir(t.TempDir())
	mustRunLine(t, "signal tone --frequency 1000 --seconds 0.4 -o tone.wav")
	mustRunLine(t, "mux --system group --in 3=tone.wav --seconds 0.3 -o line.sigmf-data")
	for hz, want := range map[float64]float64{99000: -10, 84080: -20} {
		if l := toneInRecording(t, "line.sigmf-data", level.Line, hz); math.Abs(l-want) > 0.2 {
			t.Errorf("%g Hz is at %.2f dBm0, want %g", hz, l, want)
		}
	}

	mustRunLine(t, "mux --system group --in 3=tone.wav -o line.wav")
	mustRunLine(t, "demux --system group line.wav --channel 3")
	sent, _ := loadRecording(t, "tone.wav")
	back, _ := loadRecording(t, "out/3.wav")
	energy := func(x []float32) float64 { return float64(level.Voice.Measure(x)) + level.PowerDB(float64(len(x))) }
	if lost := energy(sent) - energy(back); math.Abs(lost) > 0.1 || level.Voice.Measure(back[:4]) > -50 {
		t.Errorf("the round trip loses %.2f dB of the energy, or has no delay", lost)
	}
}

func TestDemuxReadsAForeignLineAtAnyRate(t *testing.T) {
	t.Chdir(t.TempDir())
	// Channel 9.1.7 lies below 2268 kHz, and its neighbour 9.1.8 below 2264 kHz.
	for _, rateHz := range []int{4_800_000, 8_192_000, 10_000_000} {
		saveSines(t, "line.wav", rateHz, 0.1, level.Line, map[float64]float64{2268e3 - 400: -10, 2264e3 - 3000: -20})
		mustRunLine(t, "demux --system 960 line.wav --channel 487 --channel 9.1.8")
		first, second := toneInRecording(t, "out/487.wav", level.Voice, 400), toneInRecording(t, "out/9.1.8.wav", level.Voice, 3000)
		if leak := toneInRecording(t, "out/487.wav", level.Voice, 3000); math.Abs(first+10) > 0.5 || math.Abs(second+20) > 0.5 || leak > -70 {
			t.Errorf("at %d Hz: the tones are at %.2f and %.2f dBm0, and leak at %.0f", rateHz, first, second, leak)
		}
	}
}
