package rig

import (
	"errors"
	"math"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/testsignals"
)

// A gainCanceller cancels nothing. It scales what is sent, so that a gain of 1 shows the bench's own echo.
type gainCanceller struct {
	gain                float32
	cancelErr, closeErr error
	closed              int
}

func (c *gainCanceller) OpenCanceller() (longlines.Canceller, error) { return c, nil }

func (c *gainCanceller) Cancel(send, _ []float32) error {
	for i := range send {
		send[i] *= c.gain
	}
	return c.cancelErr
}

func (c *gainCanceller) Close() error {
	c.closed++
	return c.closeErr
}

// benchFor returns a bench for a user's canceller, or for the built-in one if that is nil.
func benchFor(t *testing.T, canceller longlines.CancellerOpener) CancellerBench {
	t.Helper()
	scenario := scenarioWith(t, "system=group")
	r := rigFor(t, scenario, Options{})
	scenario.B.Canceller = canceller
	bench, err := NewCancellerBench(r, scenario)
	if err != nil {
		t.Fatal(err)
	}
	return bench
}

func sentIn(t *testing.T, bench CancellerBench, run CancellerRun) []float32 {
	t.Helper()
	send, err := bench.Run(run)
	if err != nil {
		t.Fatal(err)
	}
	return send
}

func TestBothBuiltInPathsLoseSixDecibelsUntilTheCancellerLearns(t *testing.T) {
	far := testsignals.Record(testsignals.CompositeSource(-15, 7), 1.4)
	uncancelled := benchFor(t, &gainCanceller{gain: 1})
	for _, path := range uncancelled.Paths {
		run := CancellerRun{Far: far, Path: path}
		wantNear(t, "the echo of "+path.Name, levelOf(sentIn(t, uncancelled, run)), -21, 0.3)

		residue := sentIn(t, benchFor(t, nil), run)[Frames(1.05):]
		if got := levelOf(residue); got > -40 {
			t.Errorf("the built-in canceller leaves %.1f dBm0 on %s", got, path.Name)
		}
	}
}

func TestWhatIsSentIsTheNearSignalPlusTheEchoOfThePathInForce(t *testing.T) {
	paths, err := echoPaths([]float64{0, 0, 0.5})
	if err != nil {
		t.Fatal(err)
	}
	far := testsignals.Record(testsignals.White(-15, 1), 0.405) // which ends within a packet
	near := testsignals.Record(testsignals.White(-20, 2), 0.05)
	bench := benchFor(t, &gainCanceller{gain: 1})

	for next, gainAfter := range map[*EchoPath]float32{paths[1]: -0.5, nil: 0} {
		send := sentIn(t, bench, CancellerRun{Far: far, Near: near, Path: paths[0], NextPath: next, ChangeS: 0.2})
		if len(send) != Frames(0.4) {
			t.Fatalf("%d samples are sent", len(send))
		}
		for i := 2; i < len(send); i++ {
			want := 0.5 * far[i-2]
			switch {
			case i < len(near):
				want += near[i]
			case i >= Frames(0.25):
				want = gainAfter * far[i-2]
			case i >= Frames(0.2): // while the end changes over
				continue
			}
			if math.Abs(float64(send[i]-want)) > 1e-6 {
				t.Fatalf("with a gain of %g after the change, sample %d is %g, want %g", gainAfter, i, send[i], want)
			}
		}
	}
}

func TestAUsersCancellerIsClosedAndItsFirstFaultReported(t *testing.T) {
	errCancel, errClose := errors.New("cancel failed"), errors.New("close failed")
	for want, canceller := range map[string]*gainCanceller{
		"cancel failed": {gain: 1, cancelErr: errCancel, closeErr: errClose},
		"close failed":  {gain: 1, closeErr: errClose},
		"the canceller has answered with a sample that is not a finite number": {gain: float32(math.NaN())},
	} {
		bench := benchFor(t, canceller)
		_, err := bench.Run(CancellerRun{Far: tone(-10), Path: bench.Paths[0]})
		if err == nil || err.Error() != want || canceller.closed != 1 {
			t.Errorf("closed %d times with the error %v, want %q", canceller.closed, err, want)
		}
	}
}

func TestHothNoiseHasItsLevelAndFallsWithFrequency(t *testing.T) {
	noise, err := HothNoise(-37, 1)
	if err != nil {
		t.Fatal(err)
	}
	wantNear(t, "the level", levelOf(noise), -37, 0.01)

	// The first difference of white noise is 3 dB stronger than the noise. That of a falling spectrum is weaker.
	difference := make([]float32, len(noise)-1)
	for i := range difference {
		difference[i] = noise[i+1] - noise[i]
	}
	if gainDB := levelOf(difference) - levelOf(noise); gainDB > -2 {
		t.Errorf("the first difference has a gain of %.1f dB", gainDB)
	}
}
