package live

import (
	"errors"
	"math"
	"runtime/pprof"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure/budget"
	"github.com/longlines-fdm/longlines/scenarios"
	"github.com/longlines-fdm/longlines/testsignals"
)

const smallCall = `system = "group"
route.model = "ideal"
route.extra_delay_ms = 100
traffic.load = "none"
b.balance = "300"
`

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A rig is an engine whose rebuilds are waited for, so that no test depends on the clock.
type rig struct {
	*testing.T
	*Engine
}

func newEngine(t *testing.T, scenario string, voice Voice, o Options) *Engine {
	s, err := longlines.Parse([]byte(scenario))
	must(t, err)
	p, err := NewProgramme(s, func(t longlines.Talker) (longlines.Source, error) { return voices.Open(t.File) })
	must(t, err)
	e, err := New(p, Monitor{Ear: EarA, Voice: voice}, o)
	must(t, err)
	t.Cleanup(e.Close)
	return e
}

func newRig(t *testing.T, scenario string, voice Voice, o Options) rig {
	e := newEngine(t, scenario, voice, o)
	must(t, e.Prepare(t.Context()))
	return rig{t, e}
}

func (r rig) set(key, value string) { must(r.T, r.Set(map[string]string{key: value})) }

func (r rig) monitor(m Monitor) {
	must(r.T, r.SetMonitor(m))
	must(r.T, r.Prepare(r.Context()))
}

// hear plays an input, and returns the left ear.
func (r rig) hear(input []float32) []float32 {
	left, right := make([]float32, len(input)), make([]float32, len(input))
	must(r.T, r.Process(left, right, input))
	return left
}

func silence(seconds float64) []float32 { return make([]float32, int(seconds*channel.RateHz)) }

// pip returns half a second with a smooth burst of 1 kHz at 50 ms.
func pip(rateHz int) []float32 {
	samples := make([]float32, rateHz/2)
	for i := range samples {
		s := float64(i)/float64(rateHz) - 0.05
		samples[i] = float32(0.2 * math.Exp(-s*s/1e-4) * math.Sin(2*math.Pi*1000*s))
	}
	return samples
}

// centreMs returns the time about which a signal's energy balances.
func centreMs(samples []float32, rateHz int) float64 {
	var moment, energy float64
	for i, x := range samples {
		moment, energy = moment+float64(i)*float64(x*x), energy+float64(x*x)
	}
	return 1000 * moment / energy / float64(rateHz)
}

func dbm0(samples []float32) float64 { return float64(level.Voice.Measure(samples)) }

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.2f, want %.2f ± %g", what, got, want, tolerance)
	}
}

func TestTheEchoDelayShownIsTheOneHeard(t *testing.T) {
	for _, c := range []struct {
		rateHz int
		cardMs float64
	}{{8000, 0}, {11025, 30}, {44100, 40}, {48000, 60}, {48000, 250}} {
		r := newRig(t, smallCall, Microphone, Options{})
		r.hear(silence(0.1))
		unbufferedMs := r.Status().EchoDelayMs
		converter, err := NewConverter(r.Engine, c.rateHz)
		must(t, err)
		must(t, r.SetBuffering(c.cardMs+converter.DelayMs()))
		must(t, r.Prepare(t.Context()))
		var left []float32
		for chunk := range slices.Chunk(pip(c.rateHz), 37) {
			stereo := make([]float32, 2*len(chunk))
			must(t, converter.Process(stereo, chunk))
			for i := range chunk {
				left = append(left, stereo[2*i])
			}
		}
		// Sidetone would pull the centre far forward.
		near(t, "the delay heard", centreMs(left, c.rateHz)-50+c.cardMs, r.Status().EchoDelayMs, 1)
		// The extra delay hides 100 ms each way.
		near(t, "the delay with buffering", r.Status().EchoDelayMs, unbufferedMs+max(c.cardMs+converter.DelayMs()-200, 0), 0.5)
	}
}

func TestALiveKeyActsAtOnce(t *testing.T) {
	r := newRig(t, smallCall, Microphone, Options{})
	before, figures := dbm0(r.hear(pip(channel.RateHz))), r.Status().Figures
	r.set("circuit.loss_db", "5.5")
	near(t, "the fall of the echo", before-dbm0(r.hear(pip(channel.RateHz))), 10, 0.3)
	s := r.Status()
	near(t, "the rise of the singing margin", s.SingingMarginDB-figures.SingingMarginDB, 10, 1e-6)
	if s.Controls != 1 || s.Rebuilding {
		t.Errorf("status %+v", s)
	}
}

func TestARebuildFadesOutAndIn(t *testing.T) {
	r := newRig(t, smallCall, Playback, Options{})
	tone := silence(0.01)
	for i := range tone {
		tone[i] = float32(0.2 * math.Sin(2*math.Pi*float64(i)/8))
	}
	var heard []float32
	for range 10 {
		heard = r.hear(tone)
	}
	r.set("route.extra_delay_ms", "200")
	steady, old := slices.Max(heard), r.current
	for r.current == old {
		last := r.hear(tone)
		if r.current != old && (slices.Max(heard[72:]) > steady/4 || slices.Max(last[:8]) > steady/4) {
			t.Error("the sound was cut, not faded")
		}
		heard = last
	}
	r.hear(silence(0.1))
	near(t, "the echo delay", r.Status().EchoDelayMs, 420, 20)
}

func TestEventsShowAndOutlastARebuild(t *testing.T) {
	r := newRig(t, smallCall+"[[event]]\nat_s = 0.2\nset = { 'b.set' = 'open' }", Recorded, Options{})
	for _, want := range []string{"600", "open", "open"} {
		r.hear(silence(0.15))
		r.set("route.crosstalk_db", "60") // needs plant that was not built
		must(t, r.Prepare(t.Context()))
		shown, _ := r.Settings()
		if running := r.current.simulator.Scenario(); shown.B.Set != want || running.B.Set != want || running.Route.CrosstalkDB != 60 {
			t.Errorf("at %g s b.set shows %s and is %s, want %s", r.Status().Seconds, shown.B.Set, running.B.Set, want)
		}
	}
}

func TestSingingAndWildInputAreLimited(t *testing.T) {
	r := newRig(t, "system = 'group'\nroute.model = 'ideal'\ncircuit.loss_db = -15\na.balance = 'open'\nb.set = 'open'", Playback, Options{})
	r.monitor(Monitor{Ear: EarA, Voice: Playback, VolumeDB: 40})
	input := silence(1.5)
	copy(input[500:], []float32{float32(math.NaN()), float32(math.Inf(1)), -1e30})
	heard := r.hear(input)
	if peak := max(slices.Max(heard), -slices.Min(heard)); !(peak <= maxOutputPeak) || r.Status().SingingMarginDB >= 0 {
		t.Errorf("the peak is %g, with a margin of %g dB", peak, r.Status().SingingMarginDB)
	}
	near(t, "the singing", dbm0(heard[channel.RateHz:]), float64(level.Voice.Level(maxOutputRMS*maxOutputRMS)), 1)
}

func TestTheIdealCircuitIsAsLoudAndHasNoEcho(t *testing.T) {
	r := newRig(t, smallCall, Playback, Options{})
	r.hear(pip(channel.RateHz))
	var atB, atA [2]float64
	for i, ideal := range []bool{false, true} {
		r.monitor(Monitor{Ear: EarBoth, Voice: Playback, Ideal: ideal})
		left, right := silence(0.5), silence(0.5)
		must(t, r.Process(left, right, pip(channel.RateHz)))
		atA[i], atB[i] = dbm0(left), dbm0(right)
	}
	near(t, "the level at B", atB[1], atB[0], 1)
	if atA[1] > atA[0]-40 {
		t.Errorf("A hears %.1f dBm0, and on the ideal circuit %.1f", atA[0], atA[1])
	}
}

func TestAnyChannelCanBeHeard(t *testing.T) {
	r := newRig(t, smallCall+"[[talker]]\nchannel = 5\nfile = 'builtin:neighbour'", Playback, Options{})
	r.monitor(Monitor{Ear: EarA, Voice: Playback, Channel: 5})
	near(t, "the neighbour", dbm0(r.hear(silence(2.5))[channel.RateHz:]), -15, 4)
	r.monitor(Monitor{Ear: EarA, Voice: Playback, Channel: 2})
	if got := dbm0(r.hear(silence(0.5))); got > -70 || r.Status().IdleChannel != 9 {
		t.Errorf("an empty channel has %.1f dBm0, and the idle one is %d", got, r.Status().IdleChannel)
	}
}

func TestANewSystemDropsWhatItCannotKeep(t *testing.T) {
	r := newRig(t, "system = 'supergroup'\nroute.model = 'ideal'\ncircuit.channel = 50", Recorded, Options{})
	if err := r.Set(map[string]string{"system": "none"}); err == nil || !strings.Contains(err.Error(), "none") {
		t.Errorf("an unknown system gives %v", err)
	}
	r.set("system", "group")
	must(t, r.Prepare(t.Context()))
	r.hear(silence(0.1))
	if r.Status().Channel != 7 {
		t.Errorf("the circuit is on channel %d", r.Status().Channel)
	}
}

func TestEveryBuiltInScenarioTakesTheControls(t *testing.T) {
	for _, name := range scenarios.Names() {
		t.Run(name, func(t *testing.T) {
			text, err := scenarios.Text(name)
			must(t, err)
			e := newEngine(t, string(text), Microphone, Options{})
			must(t, e.SetMonitor(Monitor{Ear: EarB, Voice: Microphone, Ideal: true}))
			must(t, e.Set(map[string]string{"system": "group"}))
		})
	}
}

func TestPilotAlarmsComeAndGo(t *testing.T) {
	r := newRig(t, "system = 'group'\ntraffic.load = 'none'", Recorded, Options{})
	for _, cut := range []string{"true", "false"} {
		r.set("faults.break", cut)
		r.hear(silence(2))
		if (r.Status().AlarmCount > 0) != (cut == "true") {
			t.Errorf("with break = %s the alarms are %v", cut, r.Status().Alarms)
		}
	}
}

func TestThePsophometerFollowsG223(t *testing.T) {
	for hz, weightDB := range map[float64]float64{300: -10.6, 800: 0, 1000: 1, 3000: -5.6} {
		p, err := newPsophometer()
		must(t, err)
		tone := silence(0.5)
		for i := range tone {
			tone[i] = float32(level.Voice.Peak(-50) * math.Sin(2*math.Pi*hz*float64(i)/channel.RateHz))
		}
		p.add(tone)
		near(t, "the reading", shownLevelDBm0(p.meanSquare), -50+weightDB, 0.1)
	}
}

func TestTheAnalyserFindsTheGroupPilot(t *testing.T) {
	var a Analyser
	r := newRig(t, smallCall, Playback, Options{Analyser: &a})
	for _, view := range [][2]float64{{0, 1e6}, {82e3, 87e3}} {
		var s *Spectrum
		for range 2 {
			r.hear(silence(0.1))
			var err error
			s, err = a.Sweep(view[0], view[1])
			must(t, err)
		}
		peak, columnHz := slices.Max(s.Columns), (view[1]-view[0])/spectrumColumns
		near(t, "the pilot's level", float64(peak)/2+floorDBm0, -20, 1)
		near(t, "its frequency", view[0]+columnHz*float64(slices.Index(s.Columns, peak)), 84080, max(columnHz, s.ResolutionHz))
	}
}

func TestPlayingDoesNotAllocate(t *testing.T) {
	r := newRig(t, smallCall, Recorded, Options{Threads: 1})
	converter, err := NewConverter(r.Engine, 44100)
	must(t, err)
	stereo, input := make([]float32, 2*4410), make([]float32, 4410)
	if n := testing.AllocsPerRun(5, func() { _ = converter.Process(stereo, input) }); n > 0 {
		t.Errorf("%g allocations in a tenth of a second", n)
	}
}

func TestTheConverterKeepsTheChannelAndStopsAliases(t *testing.T) {
	const rateHz = 48000
	r := newRig(t, "system = 'group'\nroute.model = 'ideal'\ntraffic.load = 'none'", Playback, Options{})
	r.monitor(Monitor{Ear: EarBoth, Voice: Playback, Ideal: true})
	converter, err := NewConverter(r.Engine, rateHz)
	must(t, err)
	atB := func(hz float64) float64 {
		input, stereo := make([]float32, rateHz/2), make([]float32, rateHz)
		for i := range input {
			input[i] = float32(0.1 * math.Sin(2*math.Pi*hz*float64(i)/rateHz))
		}
		must(t, converter.Process(stereo, input))
		return dbm0(stereo[rateHz*3/4:])
	}
	idle, reference := atB(0), atB(1000) // An idle channel has a trace of the group pilot.
	near(t, "the level at 3300 Hz", atB(3300), reference, 0.2)
	for _, hz := range []float64{4700, 7000, 15000} {
		near(t, "the level with a tone that would alias", atB(hz), idle, 0.5)
	}
}

func TestEventsHappenAsInACall(t *testing.T) {
	const events = `system = "300"
route.length_km = 40
route.regulation = false
traffic.load = "none"
event = [
  { at_s = 0.1001, set = { faults.break = true } }, { at_s = 0.1031, set = { faults.break = false } },
  { at_s = 0.15, ramp_s = 600, set = { route.temperature_c = 40 } }, { at_s = 0.15, set = { route.drive_db = 1 } },
  { at_s = 0.2, ramp_s = 0.05, set = { route.temperature_c = 40 } },
]`
	tone := testsignals.Record(testsignals.Tone(1000, -20), 0.3)
	r := newRig(t, events, Recorded, Options{Voices: [2][]float32{tone, {}}})
	r.monitor(Monitor{Ear: EarB, Voice: Recorded})
	s, _ := r.Settings()
	sim, err := longlines.New(s, longlines.Options{})
	must(t, err)
	want, got := make([]float32, len(tone)), r.hear(silence(0.3))
	must(t, errors.Join(sim.Process(nil, want, tone, nil), sim.Close()))
	for i := range got {
		got[i] -= want[i]
	}
	if difference := dbm0(got[fadeFrames:]); difference > -80 {
		t.Errorf("the live call differs by %.1f dBm0", difference)
	}
}

func TestCloseStopsABuild(t *testing.T) {
	// Left to itself, this would take several minutes.
	e := newEngine(t, "system = '2700'\nroute.model = 'exact'\nroute.length_km = 2000\nroute.extra_delay_ms = 2000", Recorded, Options{})
	sound := silence(0.01)
	must(t, e.Process(sound, sound, sound))
	e.Close()
	var stacks strings.Builder
	must(t, pprof.Lookup("goroutine").WriteTo(&stacks, 1))
	if strings.Contains(stacks.String(), "engine.New") || e.Process(sound, sound, sound) == nil {
		t.Error("the engine is still at work after Close")
	}
}

func TestTheSingingMarginIsTheBudgets(t *testing.T) {
	for _, name := range []string{"echo", "near-singing", "long-haul"} {
		text, _ := scenarios.Text(name)
		s, err := longlines.Parse(text)
		must(t, err)
		plan, err := budget.Draw(s)
		must(t, err)
		d, err := newDesign(controls{setup: &Setup{Programme: &Programme{scenario: s}, Call: s}})
		must(t, err)
		near(t, name, d.figures.SingingMarginDB, plan.Loop.MarginDB, 1e-9)
	}
}
