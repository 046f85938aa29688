package echocontrol

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/longlines-fdm/longlines/testsignals"
)

func TestCancellerFindsThePathAndFollowsIt(t *testing.T) {
	e := newEnd(Canceller, nil)
	for seed, path := range [][]float64{shortPath, delayed(9, -0.2, 0.25, 0.1), nil} {
		e.path = path
		e.run(noise(uint64(seed), -16, second), noise(9, -70, second))
		want := make([]float64, len(e.canceller.foreground))
		copy(want, path)
		near(t, "error of the taps", floats.Distance(e.canceller.foreground, want, 2), 0, 0.001)
	}
}

func TestDoubleTalkLeavesTheForegroundAlone(t *testing.T) {
	e := newEnd(Canceller, shortPath)
	e.run(noise(1, -16, second/2), nil)
	own := noise(3, -14, second)
	send, _ := e.run(noise(2, -16, second), own)
	if left := dBm0(plus(send, -1, own)); left > -70 {
		t.Errorf("%.1f dBm0 of echo is left", left)
	}
}

func TestALongTailKeepsItsModelBetweenBursts(t *testing.T) {
	e := newEndWith(Settings{Device: Canceller, TailMs: 80}, delayed(60, 0.3, -0.1))
	send, _ := e.run(testsignals.Record(testsignals.CompositeSource(-12, 1), 2.5), nil)
	for window := range slices.Chunk(send[3*second/2:], 35*ms) {
		if dBm0(window) > -40 {
			t.Fatalf("%.1f dBm0 is left", dBm0(window))
		}
	}
}

func TestANearToneIsNotLearntFromItsOwnEcho(t *testing.T) {
	own := tone(700, -15, 2*second)
	e := newEndWith(Settings{Device: Canceller, TailMs: 24, NLP: true, ComfortNoise: true}, nil)
	send, _ := e.run(plus(make([]float32, len(own)), 0.1, own), own)
	near(t, "the tone", dBm0(send[second:]), -15, 0.1)
}

func TestNonLinearProcessorReplacesOnlyTheBackground(t *testing.T) {
	sent := func(comfortNoise bool, own []float32) []float32 {
		e := newEndWith(Settings{Device: Canceller, TailMs: 24, NLP: true, ComfortNoise: comfortNoise}, shortPath)
		e.run(nil, noise(1, -55, second/4))
		e.run(noise(2, -10, second), noise(3, -55, second))
		send, _ := e.run(noise(4, -10, second), own)
		return send[second/2:]
	}
	room := noise(5, -55, second)
	near(t, "comfort noise", dBm0(sent(true, room)), -55, 1)
	if got := dBm0(sent(false, room)); got > -90 {
		t.Errorf("without comfort noise: %.1f dBm0", got)
	}
	near(t, "a near talker 10 dB below the echo", dBm0(sent(false, tone(700, -30, second))), -30, 0.1)
}

// With as many taps as steps, conjugate gradients are exact.
func TestLeastSquaresSolveTheNormalEquations(t *testing.T) {
	const taps, n, weight = solverSteps, 50, 3
	random := rand.New(rand.NewPCG(1, 1))
	draw := func(n int) []float64 {
		x := make([]float64, n)
		for i := range x {
			x[i] = random.NormFloat64()
		}
		return x
	}
	far, send := draw(n+taps), draw(n)
	s := newLeastSquares(taps)
	s.update(far, send, weight, 1)

	// The same problem for gonum, with a row for each sample and one for the regularisation of each tap.
	a, b := mat.NewDense(n+taps, taps, nil), mat.NewVecDense(n+taps, nil)
	for i := range n {
		a.SetRow(i, far[i:i+taps])
		b.SetVec(i, send[i])
	}
	for k := range taps {
		a.Set(n+k, k, math.Sqrt(10.0*taps/weight))
	}
	var want mat.VecDense
	if err := want.SolveVec(a, b); err != nil {
		t.Fatal(err)
	}
	if !floats.EqualApprox(s.taps, want.RawVector().Data, 1e-9) {
		t.Errorf("got %v, want %v", s.taps, want.RawVector().Data)
	}
}

func TestCusumNeedsALastingAndTrustedGain(t *testing.T) {
	const never = -1
	for _, test := range []struct {
		name     string
		logRatio float64
		trusted  bool
		segments int
	}{
		{"a small gain", 0.11, true, 10},
		{"a huge gain", 20, true, 3},
		{"a huge gain in double talk", 20, false, never},
		{"a loss", -0.1, true, never},
	} {
		var c cusum
		c.add(1, 1e6, true, 1) // an earlier loss, which must not delay it
		segments := never
		for i := 1; i <= 100 && segments == never; i++ {
			if c.add(math.Exp(test.logRatio), 1, test.trusted, 1) {
				segments = i
			}
		}
		if segments != test.segments {
			t.Errorf("%s: decided after %d segments, want %d", test.name, segments, test.segments)
		}
	}
}
