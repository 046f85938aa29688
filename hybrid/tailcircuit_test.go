package hybrid

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/level"
)

func beyondCarrier(delayMs, rollHz float64) Config {
	c := plant("600", "600", 3)
	c.TailCircuitMs, c.TailRollHz = delayMs, rollHz
	return c
}

// The reference is the same end with no tail circuit.
func TestATailCircuitHasTheBandOfAChannel(t *testing.T) {
	for hz, lossDB := range map[float64][2]float64{
		50: {100, 400}, 300: {-0.1, 0.5}, 1020: {-0.1, 0.5}, 3400: {-0.1, 0.5}, 3800: {100, 400},
	} {
		with, _ := run(must(NewEnd(beyondCarrier(5, 0))), tone(hz, -10, second), nil)
		without, _ := run(must(NewEnd(beyondCarrier(0, 0))), tone(hz, -10, second), nil)
		got := dBm0(without[second/2:]) - dBm0(with[second/2:])
		if !within(got, lossDB[0], lossDB[1]) {
			t.Errorf("the echo of %g Hz loses %.2f dB more, want %g to %g", hz, got, lossDB[0], lossDB[1])
		}
	}
}

func TestATailCircuitFollowsItsClosedFormsAndDelays(t *testing.T) {
	c := beyondCarrier(7.3, 0)
	delays := c.Delays()
	near(t, "the echo's fixed delay", delays.EchoMs, 1+2*7.25, 0)
	for _, hz := range []float64{320, 1020, 2500, 3380} {
		echo, heard := run(must(NewEnd(c)), tone(hz, -10, second), nil)
		sent, _ := run(must(NewEnd(c)), nil, tone(hz, -10, second))
		paths := c.Paths(hz)
		for name, path := range map[string]struct {
			signal  []float32
			gain    complex128
			delayMs float64
		}{
			"echo":    {echo, paths.Echo, delays.EchoMs},
			"receive": {heard, paths.Receive, delays.ReceiveMs},
			"send":    {sent, paths.Send, delays.SendMs},
		} {
			got := phasor(path.signal[second/2:], hz) * advance(hz, path.delayMs) / complex(level.Voice.Peak(-10), 0)
			near(t, fmt.Sprint("the relative error of ", name, " at ", hz), cmplx.Abs(got/path.gain-1), 0, 0.06)
		}
	}
}

// shiftHz reads how far a tone lies from a frequency, by the turn of its phase between the last two quarter seconds.
func shiftHz(x []float32, hz float64) float64 {
	const lag = second / 4
	turn := phasor(x[len(x)-lag:], hz) / phasor(x[len(x)-2*lag:len(x)-lag], hz)
	return cmplx.Phase(turn) / (2 * math.Pi) * second / lag
}

func TestATailCircuitRollsOnlyWhatIsSent(t *testing.T) {
	for _, rollHz := range []float64{0, 0.05, -1.5} {
		for _, hz := range []float64{400, 3000} {
			echo, heard := run(must(NewEnd(beyondCarrier(3, rollHz))), tone(hz, -10, second), nil)
			near(t, "the echo's shift", shiftHz(echo, hz), rollHz, 0.005)
			near(t, "the far voice's", shiftHz(heard, hz), 0, 0.005)
		}
	}
}

func TestATailCircuitChangesWithoutAClick(t *testing.T) {
	const hz = 400
	end := must(NewEnd(beyondCarrier(0, 0)))
	var echo []float32
	for _, c := range []Config{beyondCarrier(0, 0), beyondCarrier(1, 1), beyondCarrier(9.4, -1), beyondCarrier(0, 0)} {
		if err := end.Change(c); err != nil {
			t.Fatal(err)
		}
		part, _ := run(end, tone(hz, -10, second), nil)
		near(t, "the shift", shiftHz(part, hz), c.TailRollHz, 0.005)
		echo = append(echo, part...)
	}

	echo = echo[second/2:]
	steepest := float64(slices.Max(echo[:second/4])) * 2 * math.Pi * hz / second // of the steady tone
	for i := 1; i < len(echo); i++ {
		if step := math.Abs(float64(echo[i] - echo[i-1])); step > 1.3*steepest {
			t.Fatalf("a step of %.1f times the tone's own at sample %d", step/steepest, i)
		}
	}
}

func TestATailCircuitOutOfRangeIsRefused(t *testing.T) {
	for _, c := range []Config{
		beyondCarrier(-1, 0), beyondCarrier(61, 0), beyondCarrier(math.NaN(), 0), beyondCarrier(1, math.Inf(1)),
	} {
		if c.Validate() == nil {
			t.Errorf("%g ms with %g Hz is accepted", c.TailCircuitMs, c.TailRollHz)
		}
	}
}
