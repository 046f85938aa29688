package call

import (
	"context"
	"io"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/level"
)

// A tape is a signal in memory, which can be written or read.
type tape struct{ samples []float32 }

func (t *tape) Write(samples []float32) error {
	t.samples = append(t.samples, samples...)
	return nil
}

func (t *tape) Read(dst []float32) (int, error) {
	if len(t.samples) == 0 {
		return 0, io.EOF
	}
	n := copy(dst, t.samples)
	t.samples = t.samples[n:]
	return n, nil
}

// sine returns a tone of 1 kHz, some of whose samples lie on its peaks.
func sine(peak, seconds float64) []float32 {
	samples := make([]float32, int(seconds*channel.RateHz))
	for i := range samples {
		samples[i] = float32(peak * math.Sin(2*math.Pi*float64(i)/8))
	}
	return samples
}

func TestListeningGainHasItsClosedForm(t *testing.T) {
	click := make([]float32, 8000)
	click[0] = 0.5
	for _, test := range []struct {
		name    string
		signals [][]float32
		wantDB  float64
	}{
		// A sine with a peak of 0.1 has a mean square of -23.01 dB, and the target is -18.
		{"a tone", [][]float32{sine(0.1, 0.8)}, 5},
		{"a tone and a long pause", [][]float32{slices.Concat(sine(0.1, 0.8), sine(0, 8))}, 5},
		{"the louder of two", [][]float32{sine(0.01, 0.8), sine(1, 0.8)}, -15},
		// A peak of -6.02 dB may rise to -1.
		{"a click", [][]float32{click}, 5},
		{"silence", [][]float32{sine(0, 1)}, 30},
	} {
		meters := make([]Loudness, len(test.signals))
		for i, signal := range test.signals {
			meters[i].Write(signal)
		}
		if got := ListeningGainDB(meters...); got != test.wantDB {
			t.Errorf("%s gets %g dB, want %g", test.name, got, test.wantDB)
		}
	}
}

func TestTailEndsAtTheFirstRoundTripThatIsNoQuieter(t *testing.T) {
	for name, levels := range map[string][]level.DBm0{
		"noise":     {-20, -35, -50, -50.5},
		"singing":   {-20, -10},
		"inaudible": {-60, -80, -91},
	} {
		tail := NewEchoTail(75) // whose round trip, with the ringing, is 0.2 s
		for i, l := range levels {
			halfTrip := sine(level.Voice.Peak(l), 0.1)
			silence := sine(0, 0.1)
			endedEarly := tail.HasDecayed(halfTrip, silence)
			ended := tail.HasDecayed(silence, halfTrip)
			if endedEarly || ended != (i == len(levels)-1) {
				t.Errorf("%s: in round trip %d the answers are %t and %t", name, i+1, endedEarly, ended)
			}
		}
	}
}

// runCall holds a call in which A says 0.1 s of tone, over an ideal route with 200 ms of extra delay.
// It returns the result, and the signals and their listening copies by name.
func runCall(ctx context.Context, t *testing.T, config Config, progress func(int)) (Result, map[string]*tape) {
	t.Helper()
	const scenario = `system = "group"
traffic.load = "none"
route.model = "ideal"
route.extra_delay_ms = 200
b.set = "open" # for a strong echo`
	var err error
	config.Scenario, err = longlines.Parse([]byte(scenario))
	if err != nil {
		t.Fatal(err)
	}
	tapes := map[string]*tape{}
	open := func(name string) *tape {
		tapes[name] = new(tape)
		return tapes[name]
	}
	config.Voices[0] = &tape{sine(level.Voice.Peak(-10), 0.1)}
	config.Options.OpenTap = func(name string, _ int) (longlines.Sink, error) { return open(name), nil }
	config.OpenCopy = func(name string) (longlines.Sink, error) { return open("copy of " + name), nil }
	config.CopyDir = t.TempDir()

	c, err := New(ctx, config)
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	result, err := c.Run(ctx, progress)
	if err != nil {
		t.Fatal(err)
	}
	if left, _ := os.ReadDir(config.CopyDir); len(left) > 0 {
		t.Errorf("the call has left %v", left)
	}
	return result, tapes
}

func TestACallWithNoLengthWaitsForItsEchoes(t *testing.T) {
	result, tapes := runCall(t.Context(), t, Config{}, func(int) {})
	roundTrip := int(2 * result.OneWayMs * channel.RateHz / 1000)
	heardA := tapes["a"].samples
	if len(heardA) < 2*roundTrip || result.Seconds > 5 {
		t.Fatalf("the call lasts %g s", result.Seconds)
	}
	echo := level.Voice.Measure(heardA[roundTrip:][:800])
	end := level.Voice.Measure(heardA[len(heardA)-roundTrip:])
	if echo < -50 || end > -65 {
		t.Errorf("A hears an echo at %.0f dBm0, and %.0f dBm0 in the last round trip", echo, end)
	}
}

func TestCopiesAreTheSignalsTimesOneGain(t *testing.T) {
	const frames = 2100 // not a whole number of chunks
	result, tapes := runCall(t.Context(), t, Config{Frames: frames, Stems: true}, func(int) {})
	gain := math.Pow(10, result.ListenGainDB/20)
	for _, name := range signalNames(true) {
		signal, amplified := tapes[name].samples, tapes["copy of "+name].samples
		if len(signal) != frames || len(amplified) != frames {
			t.Fatalf("%s has %d samples, and its copy %d", name, len(signal), len(amplified))
		}
		for i := range signal {
			if math.Abs(float64(amplified[i])-gain*float64(signal[i])) > 1e-6 {
				t.Fatalf("sample %d of %s is %g, and %g in its copy", i, name, signal[i], amplified[i])
			}
		}
	}
	// Only A talks, so B has speech and A has sidetone, which counts as echo.
	for name, wantLoud := range map[string]bool{"a.speech": false, "a.echo": true, "b.speech": true, "b.echo": false} {
		if l := level.Voice.Measure(tapes[name].samples); (l > -60) != wantLoud {
			t.Errorf("%s is at %.0f dBm0", name, l)
		}
	}
}

func TestAnInterruptedCallKeepsWhatItHas(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	result, tapes := runCall(ctx, t, Config{Frames: 8000}, func(int) { interrupt() })
	for name, recorded := range tapes {
		if len(recorded.samples) != chunkFrames || result.Seconds != 0.032 {
			t.Errorf("%s has %d samples of a call of %g s", name, len(recorded.samples), result.Seconds)
		}
	}
}
