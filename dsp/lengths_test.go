package dsp_test

import (
	"math"
	"testing"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/kernel"
)

// The public constants are written as numbers, for their documentation.
func TestConstantsAreThoseOfTheKernels(t *testing.T) {
	for name, values := range map[string][2]int{
		"SynthesisDelayFrames": {dsp.SynthesisDelayFrames, kernel.BranchTaps / 2},
		"AnalysisDelayFrames":  {dsp.AnalysisDelayFrames, kernel.BranchTaps/2 - 1},
		"BankMultiple":         {dsp.BankMultiple, kernel.VectorPoints},
		"LaneMultiple":         {dsp.LaneMultiple, kernel.TileRow},
		"RetuneFrames":         {dsp.RetuneFrames, kernel.MaxModemFrames},
	} {
		if values[0] != values[1] {
			t.Errorf("%s is %d, but the kernels have %d", name, values[0], values[1])
		}
	}
}

func panics(call func()) (panicked bool) {
	defer func() { panicked = recover() != nil }()
	call()
	return false
}

// Each call takes one length or index, which its comment allows and then does not.
func TestLengthsAreAsDocumented(t *testing.T) {
	x := dsp.Floats
	z := func(n int) []complex64 { return make([]complex64, n) }
	frames := func() dsp.ComplexFrames { return dsp.NewComplexFrames(64, 2) }
	fir := func() *dsp.FIR { return must(dsp.NewFIR([]float64{1, 2})) }
	lowPass := must(dsp.Butterworth(2, 0.2))
	sideband := dsp.SidebandFilter{LowPass: lowPass, Centre: 0.25}
	modulator := must(dsp.NewModulator(sideband, dsp.Limiter{}, 64))
	demodulator := must(dsp.NewDemodulator(sideband, 64))
	amplifier := must(dsp.NewAmplifier([]float64{1}, make([]float64, 8), []float64{1}))
	tones := dsp.NewTones([]dsp.Tone{{Lane: 3}})
	vectors := dsp.NewVectors()

	for _, test := range []struct {
		name      string
		good, bad int
		call      func(n int)
	}{
		{"Floats", 0, -1, func(n int) { clear(dsp.Floats(n)) }},
		{"FFT.Forward", 8, 9, func(n int) { must(dsp.NewFFT(8)).Forward(z(n), z(8)) }},
		{"FFT.Inverse", 8, 9, func(n int) { must(dsp.NewFFT(8)).Inverse(z(8), z(n)) }},
		{"RealFFT.Forward", 5, 8, func(n int) { must(dsp.NewRealFFT(8)).Forward(z(n), x(8)) }},
		{"RealFFT.Inverse", 8, 9, func(n int) { must(dsp.NewRealFFT(8)).Inverse(x(n), z(5)) }},
		{"Vectors.Scale", 3, 4, func(n int) { vectors.Scale(x(3), x(n), 1) }},
		{"Vectors.AddScaled", 3, 4, func(n int) { vectors.AddScaled(x(3), x(n), 1) }},
		{"Vectors.Clip", 3, 4, func(n int) { vectors.Clip(x(3), x(n), 1) }},
		{"Vectors.Dot", 3, 4, func(n int) { vectors.Dot(x(3), x(n)) }},
		{"NewDelay", 0, -1, func(n int) { dsp.NewDelay(n) }},
		{"Delay.Process", 3, 4, func(n int) { dsp.NewDelay(2).Process(x(n), x(3)) }},
		{"FIR.Process", 3, 4, func(n int) { fir().Process(x(n), x(3)) }},
		{"FIR.Add", 3, 4, func(n int) { fir().Add(x(n), x(3)) }},
		{"FIR.SetTaps", 2, 3, func(n int) { fir().SetTaps(make([]float64, n)) }},
		{"FIR.SetTaps, then Process", 1, 0, func(n int) {
			f := fir()
			f.SetTaps(make([]float64, n))
			f.Process(x(1), x(1))
		}},
		{"IIR.Process", 64, 65, func(n int) { must(dsp.NewIIR(lowPass, 32)).Process(x(n)) }},
		{"Fader.Process", 6, 7, func(n int) { dsp.NewFader(3, 1).Process(x(n)) }},
		{"ComplexFrames.Slice", 2, 3, func(n int) { frames().Slice(0, n) }},
		{"ComplexFrames.At", 1, 2, func(n int) { frames().At(n, 63) }},
		{"Synthesiser.Process", 128, 192, func(n int) { must(dsp.NewSynthesiser(64)).Process(x(n), frames()) }},
		{"Analyser.Process", 128, 192, func(n int) { must(dsp.NewAnalyser(64)).Process(frames(), x(n)) }},
		{"Modulator.Tune", 63, 64, func(n int) { modulator.Tune(n, dsp.Carrier{}) }},
		{"Modulator.Process", 128, 192, func(n int) { modulator.Process(frames(), x(n)) }},
		{"Demodulator.Tune", 63, 64, func(n int) { demodulator.Tune(n, dsp.Carrier{}) }},
		{"Demodulator.Process", 128, 192, func(n int) { demodulator.Process(x(n), frames()) }},
		{"Tones.Add", 2, 3, func(n int) { tones.Add(frames(), x(n)) }},
		{"Tones.Correlate", 2, 3, func(n int) { tones.Correlate(frames(), x(n)) }},
		{"Tones.TakeSum", 0, 16, func(n int) { tones.TakeSum(n) }},
		{"NewCepstrum", 0, -1, func(n int) { dsp.NewCepstrum(n, func(float64) float64 { return 0 }) }},
		{"Cepstrum.Taps", 0, 1, func(n int) { dsp.Cepstrum{}.Taps(make([]float64, n)) }},
		{"Amplifier.Process", 128, 96, func(n int) { amplifier.Process(x(n), dsp.Nonlinearity{}, 1) }},
		{"Amplifier.SetShort", 8, 10, func(n int) {
			amplifier.SetShort(make([]float64, n))
			amplifier.UseShortBelow(1)
			amplifier.Process(x(64), dsp.Nonlinearity{}, 1)
		}},
	} {
		if panics(func() { test.call(test.good) }) {
			t.Errorf("%s panics for %d", test.name, test.good)
		}
		if !panics(func() { test.call(test.bad) }) {
			t.Errorf("%s does not panic for %d", test.name, test.bad)
		}
	}
}

func TestAnFIRRefusesTapsThatAreNotFinite(t *testing.T) {
	for _, tap := range []float64{math.NaN(), math.Inf(-1), 1e39} {
		if _, err := dsp.NewFIR([]float64{tap}); err == nil {
			t.Errorf("NewFIR takes %g", tap)
		}
		if !panics(func() { must(dsp.NewFIR([]float64{1})).SetTaps([]float64{tap}) }) {
			t.Errorf("SetTaps takes %g", tap)
		}
	}
}
