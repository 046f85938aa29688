package engine_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

// An ownCanceller is its own opener, and counts those that are open.
type ownCanceller struct {
	cancel  func(send, received []float32) error
	refusal error
	open    int
}

func (c *ownCanceller) OpenCanceller() (longlines.Canceller, error) {
	if c.refusal == nil {
		c.open++
	}
	return c, c.refusal
}

func (c *ownCanceller) Cancel(send, received []float32) error { return c.cancel(send, received) }
func (c *ownCanceller) Close() error                          { c.open--; return nil }

// ownScenario has an echo at B of half of what is received, with no delay.
func ownScenario(t *testing.T, own *ownCanceller, settings string) longlines.Scenario {
	s := plantScenario(t, plantQuiet, "b.termination=two-wire b.echo_path=0.5", settings)
	s.System = "group"
	if own != nil {
		s.B.EchoControl, s.B.Canceller = "canceller", own
	}
	return s
}

func TestOwnCancellersBlockIsHiddenOrStated(t *testing.T) {
	echoAt := func(s longlines.Scenario) int {
		heard := endsRun(t, s, 0.2, plantSignal{0.5}, nil)["a"]
		return slices.Index(heard, slices.Max(heard))
	}
	stated := map[bool]int{}
	for _, extraMs := range []float64{0, 8.5, 8.625, 8.75, 8.875, 9, 9.125, 9.25, 9.5, 10, 10.5, 40} {
		settings := fmt.Sprint("route.length_km=400 route.extra_delay_ms=", extraMs)
		s := ownScenario(t, &ownCanceller{cancel: func(_, _ []float32) error { return nil }}, settings)
		warned := slices.ContainsFunc(s.Warnings(), func(w longlines.Warning) bool { return strings.Contains(w.Text, "adds 10 ms") })
		stated[warned]++
		if added := echoAt(s) - echoAt(ownScenario(t, nil, settings)); added != map[bool]int{true: longlines.CancellerBlock}[warned] {
			t.Errorf("with %g ms more, the echo is %d samples later, and the warning is %t", extraMs, added, warned)
		}
	}
	if len(stated) != 2 {
		t.Errorf("the routes are all on one side of the edge: %v", stated)
	}
}

func TestOwnCancellerGetsItsSignalsInStep(t *testing.T) {
	own := &ownCanceller{cancel: func(send, received []float32) error {
		for i, x := range received {
			send[i] -= 0.495 * x
		}
		return nil
	}}
	s := ownScenario(t, own, "route.extra_delay_ms=20")
	s.Events = []longlines.Event{{AtS: 0.5, Set: map[string]string{"b.echo_control": "none"}}}
	heard := endsRun(t, s, 1, testsignals.Record(testsignals.Tone(800, -10), 1), nil)["a"]
	plantWant(t, "echo with it", float64(level.Voice.Measure(heard[2000:4000])), -10-46, 0.3)
	plantWant(t, "echo once it is switched out", float64(level.Voice.Measure(heard[6000:])), -10-6, 0.3)
	if own.open != 0 {
		t.Errorf("%d cancellers are left open", own.open)
	}
}

func TestOwnCancellersFailureEndsTheRun(t *testing.T) {
	broken := errors.New("it is broken")
	for want, own := range map[string]*ownCanceller{
		"it is broken":    {cancel: func(_, _ []float32) error { return broken }},
		"a sample of NaN": {cancel: func(send, _ []float32) error { send[3] = float32(math.NaN()); return nil }},
		"is broken":       {refusal: broken},
	} {
		s, atA := ownScenario(t, own, ""), &ownCanceller{}
		s.A.Canceller = atA
		sim, err := longlines.New(s, longlines.Options{Threads: 1})
		if err == nil {
			err = sim.Process(make([]float32, 800), nil, nil, nil)
			sim.Close()
		}
		if err == nil || !strings.Contains(err.Error(), want) || own.open+atA.open != 0 {
			t.Errorf("%v, with %d left open; want %q", err, own.open+atA.open, want)
		}
	}
}
