package engine_test

import (
	"errors"
	"io"
	"math"
	"math/cmplx"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

// scenarioWith returns the default scenario with settings such as "route.model=ideal".
func scenarioWith(t *testing.T, settings string) longlines.Scenario {
	t.Helper()
	s := longlines.Default()
	for _, setting := range strings.Fields(settings) {
		key, value, _ := strings.Cut(setting, "=")
		if err := s.Set(key, value); err != nil {
			t.Fatal(err)
		}
	}
	return s
}

const idealFourWire = "route.model=ideal traffic.load=none circuit.loss_db=0 a.termination=four-wire b.termination=four-wire "

type recordedTap struct {
	rateHz  int
	samples []float32
}

func (r *recordedTap) Write(samples []float32) error {
	r.samples = append(r.samples, samples...)
	return nil
}

type recordedCall struct {
	a, b     []float32
	taps     map[string]*recordedTap
	oneWayMs float64
}

// recordCall has A speak, in chunks of the given size.
func recordCall(t *testing.T, s longlines.Scenario, o longlines.Options, spoken []float32, chunk int) recordedCall {
	t.Helper()
	c := recordedCall{a: make([]float32, len(spoken)), b: make([]float32, len(spoken)), taps: map[string]*recordedTap{}}
	o.OpenTap = func(point string, rateHz int) (longlines.Sink, error) {
		c.taps[point] = &recordedTap{rateHz: rateHz}
		return c.taps[point], nil
	}
	sim, err := longlines.New(s, o)
	if err != nil {
		t.Fatal(err)
	}
	c.oneWayMs = sim.OneWayMs()
	for from := 0; from < len(spoken) && err == nil; from += chunk {
		to := min(from+chunk, len(spoken))
		err = sim.Process(c.a[from:to], c.b[from:to], spoken[from:to], nil)
	}
	if err = errors.Join(err, sim.Close()); err != nil {
		t.Fatal(err)
	}
	return c
}

// gaussianBurst is 1 kHz under a bell, centred 20 ms in.
func gaussianBurst(samples int) []float32 {
	x := make([]float32, samples)
	for i := range 320 {
		x[i] = float32(0.5 * math.Exp(-math.Pow(float64(i-160)/40, 2)) * math.Sin(2*math.Pi*float64(i)/8))
	}
	return x
}

// burstArrivalMs returns how much later than 20 ms the centre of a burst's energy lies.
func burstArrivalMs(x []float32, rateHz int) float64 {
	var moment, energy float64
	for i, v := range x {
		moment, energy = moment+float64(i)*float64(v*v), energy+float64(v*v)
	}
	return 1000*moment/energy/float64(rateHz) - 20
}

// lastSpectrum returns the peak amplitude at each multiple of binHz, from the end of a signal.
func lastSpectrum(x []float32, rateHz, binHz int) []float64 {
	wide := make([]float64, rateHz/binHz)
	for i, v := range x[len(x)-len(wide):] {
		wide[i] = float64(v)
	}
	var peaks []float64
	for _, z := range fourier.NewFFT(len(wide)).Coefficients(nil, wide) {
		peaks = append(peaks, 2*cmplx.Abs(z)/float64(len(wide)))
	}
	return peaks
}

func TestEchoHasItsLevelAndDelay(t *testing.T) {
	const mismatch = "b.termination=two-wire b.port=600 b.balance=600 b.set=900 b.loop_km=0 b.r_pad_db=7 b.t_pad_db=0 "
	for _, route := range []struct {
		settings string
		cableMs  float64
	}{
		{"system=960", 2500 * 0.00353},
		{"system=group route.length_km=0", 0},
		{"system=group route.length_km=100", 100 * 0.00353},
		{"system=supergroup route.length_km=700 route.extra_delay_ms=30", 700*0.00353 + 30},
	} {
		// Channel 3 is away from the pilots, whose residue would shift the centre of energy.
		burst := gaussianBurst(1200)
		c := recordCall(t, scenarioWith(t, idealFourWire+mismatch+"circuit.channel=3 "+route.settings),
			longlines.Options{Taps: []string{"b.receive"}}, burst, len(burst))
		oneWayMs, roundTripMs := burstArrivalMs(c.taps["b.receive"].samples, 8000), burstArrivalMs(c.a, 8000)
		if lossDB := float64(level.Voice.Measure(burst) - level.Voice.Measure(c.a)); math.Abs(lossDB-20.98) > 0.3 {
			t.Errorf("%s: the echo is %.2f dB down", route.settings, lossDB)
		}
		if oneWayMs < route.cableMs || oneWayMs > route.cableMs+3.5 || math.Abs(oneWayMs-c.oneWayMs) > 0.02 {
			t.Errorf("%s: %.3f ms one way; the simulator says %.3f and the cable takes %.3f", route.settings, oneWayMs, c.oneWayMs, route.cableMs)
		}
		if math.Abs(roundTripMs-2*oneWayMs) > 1.2 {
			t.Errorf("%s: the echo returns after %.2f ms, with %.2f ms one way", route.settings, roundTripMs, oneWayMs)
		}
	}
}

func TestRepeatersAddNoDelayOfTheirOwn(t *testing.T) {
	const quiet = "system=300 circuit.channel=3 route.thermal_noise=false route.terminal_noise=false route.length_km=280 "
	for _, model := range []string{"ideal", "lumped", "exact"} {
		burst := gaussianBurst(400)
		c := recordCall(t, scenarioWith(t, idealFourWire+quiet+"route.model="+model), longlines.Options{}, burst, len(burst))
		if ms := burstArrivalMs(c.b, 8000); math.Abs(ms-c.oneWayMs) > 0.02 || math.Abs(ms-3.3) > 0.1 {
			t.Errorf("%s: %.3f ms one way; the simulator says %.3f", model, ms, c.oneWayMs)
		}
	}
}

func TestIdleChannelOfTheDefaultRoute(t *testing.T) {
	c := recordCall(t, longlines.Default(), longlines.Options{Taps: []string{"b.receive"}}, make([]float32, 4000), 4000)
	var power float64
	for k, peak := range lastSpectrum(c.taps["b.receive"].samples, 8000, 2) {
		power += peak * peak / 2 * level.PowerRatio(level.Psophometric(float64(2*k)))
	}
	if noise := level.Voice.Level(power); noise < -60 || noise > -50 {
		t.Errorf("it reads %.1f dBm0p", noise)
	}
}

func TestIdealRouteHasNoFloorOfItsOwn(t *testing.T) {
	tone := testsignals.Record(testsignals.Tone(1020, 0), 0.2)
	c := recordCall(t, scenarioWith(t, idealFourWire+"circuit.channel=9.2.3"), longlines.Options{Taps: []string{"channel.9.2.10"}}, tone, 800)
	for name, x := range map[string][]float32{"its own channel": c.b, "a distant one": c.taps["channel.9.2.10"].samples} {
		var power float64
		for k, peak := range lastSpectrum(x, 8000, 10) {
			// The pilots' residue, at 80 and 3920 Hz, belongs to the plant.
			if hz := 10 * k; hz != 80 && hz != 3920 && (hz != 1020 || name != "its own channel") {
				power += peak * peak / 2
			}
		}
		if floor := level.Voice.Level(power); floor > -90 {
			t.Errorf("%s: all else adds up to %.1f dB", name, floor)
		}
	}
}

type toneTalker struct{ testsignals.Signal }

func (s toneTalker) Read(dst []float32) (int, error) {
	s.Fill(dst)
	return len(dst), nil
}

func busyScenario(t *testing.T, route string) (longlines.Scenario, longlines.Options) {
	t.Helper()
	s := scenarioWith(t, "system=300 route.crosstalk_db=50 route.near_end_crosstalk_db=60 route.go_to_return_db=40 "+
		"faults.hum_db=40 faults.impulses_per_minute=3000 b.codec=alaw b.echo_control=canceller "+route)
	s.Talkers = []longlines.Talker{
		{Channel: "20", Direction: longlines.AB, System: "own"}, {Channel: "21", Direction: longlines.BA, System: "other"},
	}
	s.Events = []longlines.Event{{AtS: 0.0301, Set: map[string]string{"b.set": "open", "route.drive_db": "3", "route.temperature_c": "12"}}}
	return s, longlines.Options{
		Taps:       []string{"a.send", "b.receive", "channel.20", "line.ba", "group.2.1"},
		OpenTalker: func(longlines.Talker) (longlines.Source, error) { return toneTalker{testsignals.Tone(700, -10)}, nil },
	}
}

func TestOutputIsTheSameForAnyChunksAndThreads(t *testing.T) {
	spoken := testsignals.Record(testsignals.G227(-10, 1), 0.0751)
	for _, route := range []string{"route.layout=reference", "route.length_km=20 route.model=exact"} {
		var first recordedCall
		for i, run := range []struct{ threads, chunk int }{{1, len(spoken)}, {2, 1}, {7, 37}} {
			s, o := busyScenario(t, route)
			o.Threads, o.AllChannels = run.threads, i == 2
			c := recordCall(t, s, o, spoken, run.chunk)
			if i == 0 {
				first = c
			}
			if !slices.Equal(c.a, first.a) || !slices.Equal(c.b, first.b) {
				t.Errorf("%s, %+v: what the parties hear differs", route, run)
			}
			for name, tap := range c.taps {
				if len(tap.samples) != len(spoken)*tap.rateHz/8000 || !slices.Equal(tap.samples, first.taps[name].samples) {
					t.Errorf("%s, %+v: tap %s differs, with %d samples", route, run, name, len(tap.samples))
				}
			}
		}
	}
}

func TestSeedChangesTheNoise(t *testing.T) {
	silence := make([]float32, 100)
	one := recordCall(t, scenarioWith(t, "system=group seed=1"), longlines.Options{}, silence, 100)
	if two := recordCall(t, scenarioWith(t, "system=group seed=2"), longlines.Options{}, silence, 100); slices.Equal(one.a, two.a) {
		t.Error("two seeds give the same samples")
	}
}

func TestInstructionSetsAgreeToRounding(t *testing.T) {
	spoken := testsignals.Record(testsignals.G227(-10, 1), 0.1)
	s := scenarioWith(t, "system=300")
	t.Setenv("LONGLINES_ISA", "go")
	plain := recordCall(t, s, longlines.Options{}, spoken, 800).b
	for _, set := range []string{"avx2", "avx512", "neon"} {
		t.Run(set, func(t *testing.T) {
			t.Setenv("LONGLINES_ISA", set)
			if dsp.InstructionSet() != set {
				t.Skipf("this build or processor lacks %s", set)
			}
			difference := recordCall(t, s, longlines.Options{}, spoken, 800).b
			for i := range difference {
				difference[i] -= plain[i]
			}
			if db := level.Voice.Measure(difference) - level.Voice.Measure(plain); !(db < -90) {
				t.Errorf("it differs from plain Go by %.0f dB", db)
			}
		})
	}
}

type discardingSink struct{}

func (discardingSink) Write([]float32) error { return nil }

func TestSteadyStateAllocatesNothing(t *testing.T) {
	for _, threads := range []int{1, 2} {
		s, o := busyScenario(t, "")
		o.Threads, o.OpenTap = threads, func(string, int) (longlines.Sink, error) { return discardingSink{}, nil }
		sim, err := longlines.New(s, o)
		if err != nil {
			t.Fatal(err)
		}
		spoken, heard := testsignals.Record(testsignals.G227(-10, 1), 0.04), make([]float32, 320)
		if n := testing.AllocsPerRun(8, func() { err = sim.Process(heard, nil, spoken, spoken) }); n != 0 {
			t.Errorf("%d threads: %g allocations a call", threads, n)
		}
		if err = errors.Join(err, sim.Close()); err != nil {
			t.Error(err)
		}
	}
}

func TestTapsHoldEachStageOfTheHierarchy(t *testing.T) {
	tone := testsignals.Record(testsignals.Tone(1000, -10), 0.05)
	taps := map[string]int{"group.1.1": 107, "supergroup.1": 313, "line.ab": 299} // kHz
	c := recordCall(t, scenarioWith(t, idealFourWire+"system=300 circuit.channel=1"),
		longlines.Options{Taps: []string{"group.1.1", "supergroup.1", "line.ab"}}, tone, 400)
	for name, khz := range taps {
		peak := lastSpectrum(c.taps[name].samples, c.taps[name].rateHz, 40)[khz*1000/40]
		if got := level.Line.Level(peak * peak / 2); math.Abs(float64(got)+10) > 0.2 {
			t.Errorf("%s has %.2f dBm0 at %d kHz", name, got, khz)
		}
	}
}

func TestLineTapIsDelayedByTheCable(t *testing.T) {
	s := scenarioWith(t, idealFourWire+"system=supergroup faults.block_pilot_db=-100")
	c := recordCall(t, s, longlines.Options{Taps: []string{"group.1.3", "line.ab"}}, gaussianBurst(600), 600)
	sent, received := c.taps["group.1.3"], c.taps["line.ab"]
	if ms := burstArrivalMs(received.samples, received.rateHz) - burstArrivalMs(sent.samples, sent.rateHz); math.Abs(ms-8.825) > 0.07 {
		t.Errorf("the line arrives %.3f ms after it is sent", ms)
	}
}

type failingIO struct{}

func (failingIO) Write([]float32) error       { return io.ErrClosedPipe }
func (failingIO) Read([]float32) (int, error) { return 0, io.ErrClosedPipe }

func TestFailuresOfSinksAndSourcesEndTheRun(t *testing.T) {
	before := runtime.NumGoroutine()
	talking := scenarioWith(t, "system=300")
	talking.Talkers = []longlines.Talker{{Channel: "1", Direction: longlines.AB, System: "own"}}
	for name, s := range map[string]longlines.Scenario{"sink": scenarioWith(t, "system=300"), "source": talking} {
		o := longlines.Options{Threads: 4, OpenTalker: func(longlines.Talker) (longlines.Source, error) { return failingIO{}, nil }}
		if name == "sink" {
			o.Taps, o.OpenTap = []string{"line.ab"}, func(string, int) (longlines.Sink, error) { return failingIO{}, nil }
		}
		sim, err := longlines.New(s, o)
		if err != nil {
			t.Fatal(err)
		}
		if err := sim.Process(make([]float32, 100), nil, nil, nil); !errors.Is(err, io.ErrClosedPipe) || !errors.Is(sim.Close(), io.ErrClosedPipe) {
			t.Errorf("%s: %v", name, err)
		}
		if sim.Process(make([]float32, 1), nil, nil, nil) == nil || sim.Close() != nil {
			t.Errorf("%s: a closed simulator ran", name)
		}
	}
	for range 1_000_000 {
		runtime.Gosched()
		if runtime.NumGoroutine() <= before {
			return
		}
	}
	t.Error("goroutines were left running")
}

func TestProcessRefusesBadSamplesAndGoesOn(t *testing.T) {
	sim, err := longlines.New(scenarioWith(t, "system=group"), longlines.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer sim.Close()
	if sim.Process(make([]float32, 2), nil, make([]float32, 3), nil) == nil {
		t.Error("unequal lengths were accepted")
	}
	if err := sim.Process(nil, nil, nil, []float32{0, float32(math.NaN())}); err == nil || !strings.Contains(err.Error(), "sample 1 of what B") {
		t.Errorf("NaN: %v", err)
	}
	if sim.Apply(longlines.Event{Set: map[string]string{"route.crosstalk_db": "50"}}) == nil {
		t.Error("crosstalk started with no second system")
	}
	if err := sim.Process(make([]float32, 100), nil, nil, nil); err != nil {
		t.Error(err)
	}
}

// Fitting the filters of an end is most of an event's work, and of its allocations.
func TestAPreparedEventIsLightAndSoundsTheSame(t *testing.T) {
	var heard [2][]float32
	var allocations [2]uint64
	for i := range heard {
		s := longlines.Default()
		s.System = "group"
		sim, err := longlines.New(s, longlines.Options{Threads: 1})
		if err != nil {
			t.Fatal(err)
		}
		defer sim.Close()
		s.B.LoopKm = 5
		if i == 1 {
			err = sim.Prepare(s)
		}
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		err = errors.Join(err, sim.Apply(longlines.Event{Set: map[string]string{"b.loop_km": "5"}}))
		runtime.ReadMemStats(&after)
		heard[i], allocations[i] = make([]float32, 800), after.TotalAlloc-before.TotalAlloc
		heard[i][0] = 0.5
		if err = errors.Join(err, sim.Process(heard[i], nil, heard[i], nil)); err != nil {
			t.Fatal(err)
		}
	}
	if !slices.Equal(heard[0], heard[1]) || allocations[1] > allocations[0]/2 {
		t.Errorf("the event allocates %d bytes, and %d once prepared, or the sound differs", allocations[0], allocations[1])
	}
}
