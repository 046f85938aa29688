package engine_test

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines"
)

func TestABreakLastsAsLongAsItIsGiven(t *testing.T) {
	const hz = 2000 // four samples hold its power exactly
	for _, c := range []struct{ atS, ms float64 }{{0.1001, 3}, {0.1, 3}, {0.1033, 1.5}, {0.1017, 9}} {
		s := plantScenario(t, plantQuiet, "system=300 route.regulation=false circuit.channel=3.3.3")
		s.Events = []longlines.Event{plantEvent(c.atS+c.ms/1000, "faults.break=false"), plantEvent(c.atS, "faults.break=true")}
		call := plantRun(t, s, 0.2, plantTone(hz, 0, 0.2), nil)
		power := func(at int) (sum float32) {
			for _, x := range call.b[at:][:4] {
				sum += x * x
			}
			return sum
		}
		var gap []int
		for i := 600; i < len(call.b)-4; i++ {
			if power(i) < power(600)/4 {
				gap = append(gap, i)
			}
		}
		if len(gap) == 0 {
			t.Fatalf("a break of %g ms at %g s does nothing", c.ms, c.atS)
		}
		plantWant(t, fmt.Sprint("the gap of a break of ", c.ms, " ms"), float64(len(gap))/8, c.ms, 0.3)
		// The line lies after the send filter and the bank, which take about 1.2 ms.
		plantWant(t, "its start in ms", float64(gap[0])/8, 1000*c.atS+call.oneWayMs-1.2, 0.5)
	}
}

// The top channel of an unregulated cable follows the temperature, and a radio fade raises the noise.
func TestARampKeepsItsOwnTime(t *testing.T) {
	const cable = plantQuiet + " system=300 route.length_km=40 route.regulation=false circuit.channel=241"
	ramp := func(atS, rampS float64, settings string) longlines.Event {
		return longlines.Event{AtS: atS, RampS: rampS, Set: plantSettings(settings)}
	}
	heard := func(settings string, events ...longlines.Event) plantSignal {
		s := plantScenario(t, settings)
		s.Events = events
		return plantRun(t, s, 0.65, plantTone(1000, -10, 0.65), nil).b
	}
	for settings, change := range map[string]string{
		cable: "route.temperature_c=30", "system=g423-24a": "faults.fade_db=40", "system=g311-a route.length_km=100": "route.weather=wet",
	} {
		slow, other := ramp(0.1, 600, change), plantEvent(0.1, "faults.impulse_dbm0=-20")
		alone := heard(settings, slow)
		if !slices.Equal(alone, heard(settings, slow, other)) || !slices.Equal(alone, heard(settings, other, slow)) {
			t.Errorf("%s: another event at the same time changes the ramp", change)
		}
		quick := heard(settings, ramp(0.1, 0.2, change))
		if slices.Equal(alone, quick) || !slices.Equal(quick, heard(settings, slow, ramp(0.1, 0.2, change))) {
			t.Errorf("%s: a goal that is given again does not get its new ramp", change)
		}
	}
	warming := heard(cable, ramp(0.1, 0.4, "route.temperature_c=30"))
	lossAt := func(s float64) float64 { return -10 - warming.between(s-0.02, s+0.02).dBm0At(1000) }
	plantWant(t, "the share of the loss halfway through the ramp", lossAt(0.303)/lossAt(0.6), 0.5, 0.02)
}

func TestEventsBetweenBatchesRepeat(t *testing.T) {
	s := plantScenario(t, "system=300 route.crosstalk_db=30 route.near_end_crosstalk_db=30 route.go_to_return_db=30",
		"circuit.tandem=2 circuit.signalling=high circuit.compandor=true")
	for i := range 40 {
		s.Events = append(s.Events, plantEvent(0.01+0.000375*float64(i*i/8), fmt.Sprintf("faults.loss_db=%d circuit.signal_ab=%t", i%3, i%2 == 0)))
	}
	taps, spoken := []string{"line.ba", "group.1.1", "channel.2"}, plantTone(1000, -10, 0.1)
	want := recordCall(t, s, longlines.Options{Threads: 1, Taps: taps}, spoken, len(spoken))
	if got := recordCall(t, s, longlines.Options{Threads: 3, Taps: taps}, spoken, 7); !reflect.DeepEqual(got, want) {
		t.Error("the call depends on its chunks and threads")
	}
}

// Cutting a batch short must leave the signal as it was.
func TestAnEventThatChangesNothingIsNotHeard(t *testing.T) {
	s := plantScenario(t, "system=300 route.crosstalk_db=30 route.go_to_return_db=30")
	taps, spoken := []string{"line.ab", "group.1.1", "channel.2"}, plantTone(1000, -10, 0.1)
	want := recordCall(t, s, longlines.Options{Taps: taps}, spoken, len(spoken))
	for _, atS := range []float64{0, 0.0101, 0.0101, 0.0103, 0.05777} {
		s.Events = append(s.Events, plantEvent(atS, "faults.loss_db=0"))
	}
	if got := recordCall(t, s, longlines.Options{Taps: taps}, spoken, len(spoken)); !reflect.DeepEqual(got, want) {
		t.Error("the call has changed")
	}
}

func TestAClosedSimulatorRefusesEverything(t *testing.T) {
	s := plantScenario(t, "system=group")
	sim, err := longlines.New(s, longlines.Options{})
	if err = errors.Join(err, sim.Close(), sim.Close()); err != nil {
		t.Fatal(err)
	}
	for name, err := range map[string]error{
		"Apply": sim.Apply(plantEvent(0, "circuit.loss_db=3")), "Prepare": sim.Prepare(s), "Process": sim.Process(nil, nil, nil, nil),
	} {
		if err == nil {
			t.Errorf("%s succeeds after Close", name)
		}
	}
	if sim.Scenario().Circuit.LossDB != 0 {
		t.Error("the refused event has changed the scenario")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := longlines.NewContext(ctx, s, longlines.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled build gives %v", err)
	}
}
