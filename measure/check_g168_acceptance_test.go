//go:build acceptance

package measure_test

import (
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/measure"
	"gonum.org/v1/gonum/floats"
)

// A plainLMS is a textbook canceller of 32 taps, which nothing guards from noise or double talk. Its 4 ms do
// not reach beyond a tail circuit, so it always fails that part of 2B, and phase roll.
type plainLMS struct {
	step      float64
	fault     func(c *plainLMS, send []float32)
	taps, far [32]float64
	blocks    int
}

func (c plainLMS) OpenCanceller() (longlines.Canceller, error) { return &c, nil }
func (plainLMS) Close() error                                  { return nil }

func (c *plainLMS) Cancel(send, received []float32) error {
	for i, x := range received {
		copy(c.far[1:], c.far[:])
		c.far[0] = float64(x)
		miss := float64(send[i]) - floats.Dot(c.taps[:], c.far[:])
		floats.AddScaled(c.taps[:], c.step*miss/(floats.Dot(c.far[:], c.far[:])+1e-6), c.far[:])
		send[i] = float32(miss)
	}
	c.blocks++
	if c.fault != nil {
		c.fault(c, send)
	}
	return nil
}

func TestG168FindsEachFault(t *testing.T) {
	t.Parallel()
	for name, test := range map[string]struct {
		canceller plainLMS
		fails     string
	}{
		"none at all":            {plainLMS{}, "2A 2B 2C 3A 3B 4 6 9 Phase roll"},
		"thrown by the near end": {plainLMS{step: 0.5}, "2A 2B 3B 3C 9 Phase roll"},
		"sends only silence":     {plainLMS{fault: func(_ *plainLMS, send []float32) { clear(send) }}, "3C 9"},
		"stops learning after 1s": {plainLMS{step: 0.5, fault: func(c *plainLMS, _ []float32) {
			if c.blocks == 100 {
				c.step = 0
			}
		}}, "2A 2B 2C 3A 5 9 Phase roll"},
	} {
		s := longlines.Default()
		s.B.EchoPath, s.B.Canceller = "0.2 0.3 -0.1", &test.canceller
		if failed := failedTests(t, s); failed != test.fails {
			t.Errorf("%s: it fails %q, want %q", name, failed, test.fails)
		}
	}
}

func TestPlainCheckTestsACancellerOnlyIfThereIsOne(t *testing.T) {
	t.Parallel()
	for _, control := range []string{"suppressor", "canceller"} {
		s := longlines.Default()
		if err := s.Set("system", "g473"); err != nil {
			t.Fatal(err)
		}
		s.B.EchoControl, s.B.Canceller = control, &plainLMS{}
		r, err := measure.Check(t.Context(), s, measure.Options{})
		if tested := slices.ContainsFunc(r.Results, func(r measure.Result) bool { return r.Kind == "canceller" }); err != nil || tested != (control == "canceller") {
			t.Errorf("with a %s, tested is %t: %v", control, tested, err)
		}
	}
}

// Only the two tests with a tail circuit meet the end's own.
func TestACancellerFailsOnAFastRollOrATailCircuitBeyondItsTail(t *testing.T) {
	t.Parallel()
	for want, circuit := range map[string]struct{ delayMs, rollHz float64 }{"Phase roll": {1, 0.5}, "2B": {12, 0}} {
		s := longlines.Default()
		s.B.TailCircuitMs, s.B.TailRollHz = circuit.delayMs, circuit.rollHz
		if failed := failedTests(t, s); failed != want {
			t.Errorf("with %+v it fails %q, want %q", circuit, failed, want)
		}
	}
}

func TestBuiltInCancellerPassesG168(t *testing.T) {
	t.Parallel()
	s := longlines.Default()
	s.B.Codec = "alaw"
	if failed := failedTests(t, s); failed != "" {
		t.Errorf("it fails %s", failed)
	}
}
