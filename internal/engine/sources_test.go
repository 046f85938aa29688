package engine_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
)

// sourcesPlant is a small system with repeaters, between two telephones.
const sourcesPlant = "system=g322-24 route.length_km=200 circuit.channel=6 "

// A sourcesCall is a call to be run, with what A, B and any talker say.
type sourcesCall struct {
	scenario       longlines.Scenario
	frames         int
	a, b, stranger plantSignal
}

// sourcesScenario returns the default scenario with some settings.
func sourcesScenario(t *testing.T, settings string) longlines.Scenario {
	t.Helper()
	s := longlines.Default()
	for key, value := range plantSettings(settings) {
		if err := s.Set(key, value); err != nil {
			t.Fatal(err)
		}
	}
	return s
}

// run returns what B hears under the name "b", with each of its sources if the options ask for them.
func (c sourcesCall) run(t *testing.T, options longlines.Options, chunk int) map[string]plantSignal {
	t.Helper()
	options.Threads = max(options.Threads, 1)
	options.OpenTalker = func(longlines.Talker) (longlines.Source, error) { return new(slices.Clone(c.stranger)), nil }
	sim, err := longlines.New(c.scenario, options)
	if err != nil {
		t.Fatal(err)
	}

	a, b := make(plantSignal, c.frames), make(plantSignal, c.frames)
	copy(a, c.a)
	copy(b, c.b)
	signals := map[string]plantSignal{"b": b}
	_, causes := longlines.Causes()
	for start := 0; start < c.frames; start += chunk {
		end := min(start+chunk, c.frames)
		if err := sim.Process(nil, b[start:end], a[start:end], b[start:end]); err != nil {
			t.Fatal(errors.Join(err, sim.Close()))
		}
		_, atB := sim.Sources()
		for i, source := range atB {
			signals[causes[i].Name] = append(signals[causes[i].Name], source...)
		}
	}
	if err := sim.Close(); err != nil {
		t.Fatal(err)
	}
	return signals
}

func (c sourcesCall) parted(t *testing.T) map[string]plantSignal {
	t.Helper()
	return c.run(t, longlines.Options{Sources: true}, c.frames)
}

func (c sourcesCall) heard(t *testing.T) plantSignal {
	t.Helper()
	return c.run(t, longlines.Options{}, c.frames)["b"]
}

func (s plantSignal) minus(other plantSignal) plantSignal {
	difference := slices.Clone(s)
	for i, x := range other {
		difference[i] -= x
	}
	return difference
}

// checkNoRest runs a call, silent and then with speech, through an event.
func checkNoRest(t *testing.T, settings string) {
	t.Helper()
	for _, speech := range []plantSignal{nil, endsSpeech(voices.A())} {
		call := sourcesCall{scenario: sourcesScenario(t, sourcesPlant+settings), frames: 2400, a: speech, b: speech}
		call.scenario.Events = []longlines.Event{plantEvent(0.1003, "a.loop_km=5 circuit.loss_db=3")}
		parted := call.parted(t)
		if restDB := endsLevel(parted["rest"]) - endsLevel(parted["b"]); !(restDB < -40) {
			t.Errorf("%s, with %d samples of speech: the rest is at %.1f dB", settings, len(speech), restDB)
		}
		if speech != nil && !slices.Equal(parted["b"], call.heard(t)) {
			t.Errorf("%s: the sources change what is heard", settings)
		}
	}
}

func TestALinearPlantLeavesNoRest(t *testing.T) {
	checkNoRest(t, "traffic.load=noise route.crosstalk_db=30")
}

func TestSourcesAddUpForAnyChunksAndThreads(t *testing.T) {
	speech := endsSpeech(voices.A())
	s := sourcesScenario(t, sourcesPlant+"a.codec=alaw b.handset=carbon a.echo_control=canceller route.crosstalk_db=30")
	call := sourcesCall{scenario: s, frames: 1600, a: speech, b: speech[5000:]}
	whole := call.parted(t)
	chunked := call.run(t, longlines.Options{Sources: true, Threads: 3}, 37)

	left := whole["b"]
	for name, signal := range whole {
		if !slices.Equal(signal, chunked[name]) {
			t.Errorf("%s depends on the chunks or the threads", name)
		}
		if name != "b" {
			left = left.minus(signal)
		}
	}
	if endsLevel(left) > -140 || endsLevel(whole["rest"]) < -80 {
		t.Errorf("the sources leave %.1f dBm0, with a rest of %.1f", endsLevel(left), endsLevel(whole["rest"]))
	}
}

func TestTheSourcesOfAHowlStayBounded(t *testing.T) {
	s := sourcesScenario(t, sourcesPlant+"a.set=open b.set=open circuit.loss_db=-15 a.codec=alaw")
	parted := sourcesCall{scenario: s, frames: 8000}.parted(t)
	howlDB := endsLevel(parted["b"][6000:])
	for name, signal := range parted {
		if levelDB := endsLevel(signal[6000:]); howlDB < -20 || !(levelDB < howlDB+12) {
			t.Errorf("%s is at %.1f dBm0, in a howl of %.1f", name, levelDB, howlDB)
		}
	}
}

func TestSourcesAllocateNothing(t *testing.T) {
	s := sourcesScenario(t, sourcesPlant+"a.echo_control=canceller route.crosstalk_db=30")
	sim, err := longlines.New(s, longlines.Options{Sources: true, Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	defer sim.Close()
	spoken := plantTone(1000, -20, 0.05)
	allocations := testing.AllocsPerRun(5, func() {
		_ = sim.Process(nil, nil, nil, spoken) // an error would be returned again by Close
		sim.Sources()
	})
	if allocations > 0 {
		t.Errorf("%g allocations a chunk", allocations)
	}
}
