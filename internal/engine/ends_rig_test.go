package engine_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/scenarios"
)

// endsSmall moves a scenario to the cheapest system, with true carriers and its terminals' noise.
const endsSmall = "system=group traffic.load=none route.oscillator_error=false "

// endsScenario returns a built-in scenario, with settings such as "system=300".
func endsScenario(t *testing.T, name, settings string) longlines.Scenario {
	t.Helper()
	text, err := scenarios.Text(name)
	if err != nil {
		t.Fatal(err)
	}
	s, err := longlines.Parse(text)
	for key, value := range plantSettings(settings) {
		err = errors.Join(err, s.Set(key, value))
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// endsRun runs a call, and returns the taps by name, with "a" and "b" for what the parties hear.
func endsRun(t *testing.T, s longlines.Scenario, seconds float64, fromA, fromB plantSignal, taps ...string) map[string]plantSignal {
	t.Helper()
	sinks := map[string]*plantSignal{}
	sim, err := longlines.New(s, longlines.Options{Threads: 1, Taps: taps, OpenTap: func(point string, _ int) (longlines.Sink, error) {
		sinks[point] = new(plantSignal)
		return sinks[point], nil
	}})
	if err != nil {
		t.Fatal(err)
	}
	a, b := make(plantSignal, int(seconds*plantRateHz)), make(plantSignal, int(seconds*plantRateHz))
	copy(a, fromA)
	copy(b, fromB)
	if err := errors.Join(sim.Process(a, b, a, b), sim.Close()); err != nil {
		t.Fatal(err)
	}
	signals := map[string]plantSignal{"a": a, "b": b}
	for point, sink := range sinks {
		signals[point] = *sink
	}
	return signals
}

func endsLevel(s plantSignal) float64 { return float64(level.Voice.Measure(s)) }

// endsComb is a tone at every multiple of 2 Hz, so that it repeats after half a second.
const endsCombHz, endsCombFrames = 2, plantRateHz / 2

func endsComb(l level.DBm0, seconds float64) plantSignal {
	random := rand.New(rand.NewPCG(1, 1))
	tones := make([]complex128, endsCombFrames/2+1)
	for k := 1; k < len(tones)-1; k++ {
		sin, cos := math.Sincos(2 * math.Pi * random.Float64())
		tones[k] = complex(cos, sin)
	}
	period := fourier.NewFFT(endsCombFrames).Sequence(nil, tones)
	comb := make(plantSignal, int(seconds*plantRateHz))
	for i := range comb {
		comb[i] = float32(period[i%endsCombFrames] * level.Voice.RMS(l) / math.Sqrt(endsCombFrames))
	}
	return comb
}

// endsTones returns the phasor of each tone of the comb, in the last half second of a signal.
func endsTones(s plantSignal) []complex128 {
	period := make([]float64, endsCombFrames)
	for i, x := range s[len(s)-endsCombFrames:] {
		period[i] = float64(x)
	}
	return fourier.NewFFT(endsCombFrames).Coefficients(nil, period)
}

// endsSpeech returns a built-in voice without the silences between its words.
func endsSpeech(voice *audio.Reader) plantSignal {
	var speech plantSignal
	for frame := make(plantSignal, 160); ; {
		n, err := voice.Read(frame)
		if endsLevel(frame[:n]) > -50 {
			speech = append(speech, frame[:n]...)
		}
		if err != nil {
			return speech
		}
	}
}
