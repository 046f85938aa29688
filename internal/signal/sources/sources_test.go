package sources_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/signal/sources"
)

const (
	lanes  = 192
	frames = 200
)

// centre returns that of a lane of the bank, in cycles per frame.
func centre(lane int) float64 { return math.Remainder(float64(lane)+0.25, lanes) }

// errorDB delays a line, analyses it with the real bank, and compares one lane of that with a source.
func errorDB(t *testing.T, got []sources.Sidebands, line []float32, delaySamples, lane, source int) float64 {
	t.Helper()
	analyser, err := dsp.NewAnalyser(lanes)
	if err != nil {
		t.Fatal(err)
	}
	delayed := dsp.Floats(len(line))
	copy(delayed[delaySamples:], line)
	want := dsp.NewComplexFrames(lanes, frames)
	analyser.Process(want, delayed)

	var errorPower, power float64
	for frame := range got {
		z := complex128(want.At(frame, lane))
		difference := complex128(got[frame][0][source]) - z
		errorPower += real(difference)*real(difference) + imag(difference)*imag(difference)
		power += real(z)*real(z) + imag(z)*imag(z)
	}
	return 10 * math.Log10(errorPower/power)
}

func TestAProbeGivesOneLaneOfTheBank(t *testing.T) {
	line := dsp.Floats(lanes * frames)
	dsp.NewNoise(1, 1, 1).Fill(line)
	for lane, delaySamples := range map[int]int{0: 0, 31: 100, 150: 2 * lanes, 191: 700} {
		tuner := sources.NewTuner([]float64{centre(lane)}, lanes)
		for source, limitDB := range map[int]float64{sources.Thermal: -45, sources.FarEnd: -65} {
			probe := tuner.NewProbe(source, tuner.Frames(delaySamples))
			got := make([]sources.Sidebands, frames)
			for frame := range got {
				probe.AddTo(&got[frame], line[frame*lanes:][:lanes], 1)
			}
			if db := errorDB(t, got, line, delaySamples, lane, source); !(db < limitDB) {
				t.Errorf("lane %d, source %d: the error is at %.1f dB", lane, source, db)
			}
		}
	}
}

func TestACrossingGivesOneLaneOfBothBanks(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for lane, delaySamples := range map[int]int{31: 100, 150: 2 * lanes} {
		sent := dsp.NewComplexFrames(lanes, frames)
		var emitters []sources.Emitter
		for i := range lanes {
			emitters = append(emitters, sources.Emitter{Lane: i, Centre: centre(i), Source: sources.Thermal})
			for frame := range frames {
				sent.Set(frame, i, complex64(complex(random.NormFloat64(), random.NormFloat64())))
			}
		}
		receiver := sources.Receiver{Centres: []float64{centre(lane)}, DelayFrames: float64(delaySamples) / lanes}
		crossing, err := sources.NewCrossing(emitters, receiver, frames)
		if err != nil {
			t.Fatal(err)
		}
		got := make([]sources.Sidebands, frames)
		crossing.Gather(sent)
		crossing.AddTo(got)

		synthesiser, err := dsp.NewSynthesiser(lanes)
		if err != nil {
			t.Fatal(err)
		}
		line := dsp.Floats(lanes * frames)
		synthesiser.Process(line, sent)
		if db := errorDB(t, got, line, delaySamples, lane, sources.Thermal); !(db < -85) {
			t.Errorf("lane %d: the error is at %.1f dB", lane, db)
		}
	}
}
