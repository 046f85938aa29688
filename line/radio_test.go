package line_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

func radioCalm() line.Conditions {
	c := line.NominalConditions()
	c.Fading, c.Regulation = false, false
	return c
}

// radioIdleNoise returns the noise of an idle line in the 4 kHz round each frequency, in dBm0p.
func radioIdleNoise(l *rig, seconds float64, frequenciesHz ...float64) []float64 {
	const binHz, hannPower = 250, 0.375
	signal := make([]float32, channel.RateHz/binHz*l.lanes)
	samples, fft := make([]float64, len(signal)), fourier.NewFFT(len(signal))
	noises := make([]float64, len(frequenciesHz))
	for range int(seconds * binHz) {
		clear(signal)
		l.Process(signal)
		for i, x := range signal {
			samples[i] = float64(x) / float64(len(signal))
		}
		bins := fft.Coefficients(nil, window.Hann(samples))
		for i, hz := range frequenciesHz {
			for _, bin := range bins[int(hz-2000)/binHz:][:4000/binHz] {
				noises[i] += 2 * power(bin) / hannPower / (seconds * binHz) * 1743 / 4000
			}
		}
	}
	for i, n := range noises {
		noises[i] = float64(level.Line.Level(n))
	}
	return noises
}

// The noise of FM rises 6 dB an octave, less the pre-emphasis, which is written out here.
func TestRadioNoiseIsTriangular(t *testing.T) {
	const topHz = 252e3
	emphasisDB := func(hz float64) float64 {
		x := 1.25*topHz/hz - hz/(1.25*topHz)
		return 5 - 10*math.Log10(1+6.9/(1+5.25/(x*x)))
	}
	l := newRig("g423-60a", line.Lumped, radioCalm(), 2500)
	frequencies := []float64{20e3, 60e3, 150e3, 250e3}
	for i, got := range radioIdleNoise(l, 0.5, frequencies...) {
		hz := frequencies[i]
		wanted := 10*math.Log10(54*27) - 90 + 20*math.Log10(hz/topHz) + emphasisDB(topHz) - emphasisDB(hz)
		want(t, fmt.Sprint("noise at ", hz), got, wanted, 0.4)
	}
}

func TestRadioFadeMakesThePredictedNoise(t *testing.T) {
	frequencies := []float64{20e3, 250e3}
	bottom := map[float64]float64{}
	for _, fadeDB := range []float64{20, 30, 40, 46, 50, 52} {
		c := radioCalm()
		c.FadeDB = fadeDB
		l := newRig("g423-60a", line.Lumped, c, 2500)
		measured := radioIdleNoise(l, 0.5, frequencies...)
		for i, hz := range frequencies {
			wanted := l.config.Sections[0].PredictNoise(l.config.Plan, hz, 0, c).Thermal.DBm0p()
			want(t, fmt.Sprint("noise at ", hz, " in a fade of ", fadeDB), measured[i], float64(wanted), 0.6)
		}
		bottom[fadeDB] = measured[0]
	}
	want(t, "rise above the threshold", bottom[40]-bottom[30], 10, 0.5)
	if rise := bottom[52] - bottom[40]; rise < 12+10 {
		t.Errorf("12 dB more fade, through the threshold, raises the noise by only %.1f dB", rise)
	}
}

// A comb of faint tones shows the path. Its power ripples across the band with the period of the notches.
func TestHFNotchesAreAKilohertzApartAndMove(t *testing.T) {
	const binHz, carrierBin, first, last = 50, 16000 / 50, 8, 56
	c := line.NominalConditions()
	c.Thermal = false
	l := newRig("g451", line.Lumped, c, 2500)
	comb := make([]float32, channel.RateHz/binHz*l.lanes)
	for k := first; k <= last; k++ {
		for i := range comb {
			comb[i] += float32(level.Line.Peak(-60) * math.Cos(2*math.Pi*float64((carrierBin+k)*i)/float64(len(comb))+float64(k*k)))
		}
	}
	signal, samples, fft := slices.Clone(comb), make([]float64, len(comb)), fourier.NewFFT(len(comb))
	ripple, places := map[int]float64{}, map[int]bool{}
	var deepestDB float64
	for range 30 {
		for range 15 {
			copy(signal, comb)
			l.Process(signal)
		}
		for i, x := range signal {
			samples[i] = float64(x)
		}
		var powers []float64
		var mean float64
		for _, bin := range fft.Coefficients(nil, samples)[carrierBin+first : carrierBin+last+1] {
			powers, mean = append(powers, power(bin)), mean+power(bin)/(last-first+1)
		}
		for spacingHz := 400; spacingHz <= 2000; spacingHz += 20 {
			var sum complex128
			for k, p := range powers {
				sum += cmplx.Rect(p/mean-1, 2*math.Pi*float64(k*binHz)/float64(spacingHz))
			}
			ripple[spacingHz] += power(sum)
		}
		places[slices.Index(powers, slices.Min(powers))*binHz%1000/200] = true
		deepestDB = max(deepestDB, level.PowerDB(slices.Max(powers)/slices.Min(powers)))
	}
	var spacingHz int
	for hz, p := range ripple {
		if p > ripple[spacingHz] {
			spacingHz = hz
		}
	}
	want(t, "spacing of the notches", float64(spacingHz), 1000, 40)
	t.Logf("the deepest notch is %.0f dB", deepestDB)
	if len(places) < 4 || deepestDB < 20 {
		t.Errorf("the notch visits %d fifths of its period, and is at most %.0f dB deep", len(places), deepestDB)
	}
}

func TestHFGainControlPumpsTheNoise(t *testing.T) {
	for fadeDB, wanted := range map[float64]float64{0: -48, 6: -42, 12: -36, 30: -36} {
		c := radioCalm()
		c.FadeDB = fadeDB
		l := newRig("g451", line.Lumped, c, 2500)
		signal := make([]float32, 3*channel.RateHz/2*l.lanes)
		l.Process(signal)
		want(t, fmt.Sprint("noise in a fade of ", fadeDB), float64(level.Line.Measure(signal[2*len(signal)/3:])), wanted, 0.6)
	}
}

func TestHFWithoutGainControlKeepsItsNoiseInAFade(t *testing.T) {
	c := radioCalm()
	c.FadeDB, c.HFFixedGain = 12, true
	l := newRig("g451", line.Lumped, c, 2500)
	signal := make([]float32, channel.RateHz*l.lanes)
	l.Process(signal)
	want(t, "noise", float64(level.Line.Measure(signal)), -48, 0.6)
	predicted := func(c line.Conditions) float64 {
		return float64(l.config.Sections[0].PredictNoise(l.plan, 17000, 0, c).Total().DBm0p())
	}
	want(t, "its prediction", predicted(c), predicted(radioCalm()), 0)
	c.HFPath = "awful"
	if l.Set(c) == nil {
		t.Error("an unknown path is taken")
	}
}

func TestMaritimeFadeMakesThePredictedNoise(t *testing.T) {
	for _, fadeDB := range []float64{0, 4, 8, 12} {
		c := radioCalm()
		c.FadeDB = fadeDB
		l := newRig("g473", line.Lumped, c, 2500)
		signal := make([]float32, 2*channel.RateHz*l.lanes)
		l.Process(signal)
		const weightingDB = 2.1 // of flat noise from 300 to 3000 Hz
		wanted := l.config.Sections[0].PredictNoise(l.config.Plan, 18000, 0, c).Total().DBm0p()
		want(t, fmt.Sprint("noise in a fade of ", fadeDB), float64(level.Line.Measure(signal))-weightingDB, float64(wanted), 0.8)
	}
}

func TestRadioStreams(t *testing.T) {
	for name, fadeDB := range map[string]float64{"g423-24a": 50, "g451": 6, "g473": 8} {
		c := line.NominalConditions()
		c.FadeDB = fadeDB
		whole := newRig(name, line.Lumped, c, 2500)
		pieces := newRig(name, line.Lumped, c, 2500)
		x := make([]float32, 600*whole.lanes)
		dsp.NewNoise(level.Line.RMS(0), 1, 1).Fill(x)
		y := slices.Clone(x)
		whole.Process(x)
		for piece := range slices.Chunk(y, 7*pieces.lanes) {
			pieces.Process(piece)
		}
		if !slices.Equal(x, y) {
			t.Errorf("%s depends on the chunks", name)
		}
		if n := testing.AllocsPerRun(2, func() { whole.Process(x) }); n > 0 {
			t.Errorf("%s allocates %g times", name, n)
		}
		if err := whole.Set(line.Conditions{TemperatureC: line.NominalTemperatureC}); err != nil {
			t.Fatal(err)
		}
		for range 20 {
			clear(x)
			whole.Process(x)
			if slices.ContainsFunc(x, func(v float32) bool { return v != 0 && !(math.Abs(float64(v)) >= 0x1p-126) }) {
				t.Fatalf("%s dies away through subnormal numbers", name)
			}
		}
	}
}

func power(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }
