package echocontrol

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/longlines-fdm/longlines/hybrid/internal/voiceband"
	"github.com/longlines-fdm/longlines/level"
)

const (
	second = voiceband.SampleRateHz
	ms     = voiceband.SamplesPerMs
)

// shortPath is an echo path with a loss of about 10 dB.
var shortPath = delayed(1, 0.3, -0.1)

// delayed returns an echo path whose taps begin after so many milliseconds.
func delayed(delayMs int, taps ...float64) []float64 {
	return append(make([]float64, delayMs*ms), taps...)
}

// An end is a controller in front of an echo path.
type end struct {
	*Controller
	path     []float64
	toHybrid voiceband.History
}

// newEnd returns an end whose canceller, if it has one, has a tail of 24 ms and no non-linear processor.
func newEnd(device Device, path []float64) *end {
	return newEndWith(Settings{Device: device, TailMs: 24}, path)
}

func newEndWith(settings Settings, path []float64) *end {
	return &end{Controller: New(settings, rand.New(rand.NewPCG(1, 1))), path: path}
}

// run returns what the end sends, and what goes on to its hybrid. Either input may be nil, for silence.
func (e *end) run(far, own []float32) (send, heard []float32) {
	n := max(len(far), len(own))
	if far == nil {
		far = make([]float32, n)
	}
	if own == nil {
		own = make([]float32, n)
	}
	for i := range n {
		received := e.Receive(float64(far[i]))
		e.toHybrid.Push(received)
		echo := e.toHybrid.Filter(e.path)
		send = append(send, float32(e.Send(float64(own[i])+echo, float64(far[i]))))
		heard = append(heard, float32(received))
	}
	return send, heard
}

// enhancementDB is how much weaker the echo of a signal is than it would be with no echo control.
func (e *end) enhancementDB(far []float32) float64 {
	plain, _ := newEnd(None, e.path).run(far, nil)
	send, _ := e.run(far, nil)
	const settle = 400 // e may still hold an earlier signal
	return dBm0(plain[settle:]) - dBm0(send[settle:])
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.4f, want %.4f ± %g", what, got, want, tolerance)
	}
}

func tone(hz float64, l level.DBm0, n int) []float32 {
	x := make([]float32, n)
	for i := range x {
		x[i] = float32(level.Voice.Peak(l) * math.Cos(2*math.Pi*hz*float64(i)/second))
	}
	return x
}

func noise(seed uint64, l level.DBm0, n int) []float32 {
	random := rand.New(rand.NewPCG(seed, 1))
	x := make([]float32, n)
	for i := range x {
		x[i] = float32(level.Voice.RMS(l) * random.NormFloat64())
	}
	return x
}

// plus returns a + gain·b.
func plus(a []float32, gain float32, b []float32) []float32 {
	sum := make([]float32, len(a))
	for i := range sum {
		sum[i] = a[i] + gain*b[i]
	}
	return sum
}

func dBm0(x []float32) float64 { return float64(level.Voice.Measure(x)) }

// toneDB is the level of one frequency in x, on an arbitrary scale.
func toneDB(x []float32, hz float64) float64 {
	var sum complex128
	for i, v := range x {
		sum += cmplx.Rect(float64(v), -2*math.Pi*hz*float64(i)/second)
	}
	return level.GainDB(cmplx.Abs(sum))
}
