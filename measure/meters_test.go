package measure_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure"
	"github.com/longlines-fdm/longlines/testsignals"
)

func wantNear[T ~float64](t *testing.T, what string, got T, want, within float64) {
	t.Helper()
	if !(math.Abs(float64(got)-want) <= within) {
		t.Errorf("%s is %.4f, want %.4f within %g", what, got, want, within)
	}
}

// got returns a function that unwraps a result for a test, or ends it.
func got[T any](result T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return result
	}
}

// shapedNoise returns two seconds of noise with a given level in each hertz.
func shapedNoise(rateHz int, scale level.Scale, density func(hz float64) float64) []float32 {
	random := rand.New(rand.NewPCG(1, 2))
	bins := make([]complex128, rateHz+1)
	for i := 1; i < rateHz; i++ {
		bins[i] = cmplx.Rect(scale.Peak(level.DBm0(density(float64(i)/2)+level.PowerDB(0.5)))/2, 2*math.Pi*random.Float64())
	}
	samples := make([]float32, 2*rateHz)
	for i, x := range fourier.NewFFT(len(samples)).Sequence(nil, bins) {
		samples[i] = float32(x)
	}
	return samples
}

func waveform(rateHz int, seconds float64, at func(t float64) float64) []float32 {
	samples := make([]float32, int(seconds*float64(rateHz)))
	for i := range samples {
		samples[i] = float32(at(float64(i) / float64(rateHz)))
	}
	return samples
}

func sine(hz, t float64) float64 { return math.Sin(2 * math.Pi * hz * t) }

func TestNoiseMetersReadFlatNoise(t *testing.T) {
	r := got(measure.ReadNoise(shapedNoise(8000, level.Voice, func(hz float64) float64 {
		if hz < 300 || hz > 3400 {
			return math.Inf(-1)
		}
		return -50 - level.PowerDB(3100)
	})))(t)
	wantNear(t, "the flat reading", r.Flat, -50, 0.05)
	wantNear(t, "the psophometer (G.223 §4)", r.DBm0p, -52.5, 0.1)
	wantNear(t, "pW0p", r.PW0p, 5620, 150)
	wantNear(t, "the C-message meter", r.DBrnC0, 38.1, 0.4)
}

func TestWeightedMetersReadTheirReferenceTones(t *testing.T) {
	read := func(hz float64) measure.NoiseReading {
		return got(measure.ReadNoise(waveform(8000, 0.5, func(t float64) float64 { return level.Voice.Peak(0) * sine(hz, t) })))(t)
	}
	wantNear(t, "800 Hz on the psophometer", read(800).DBm0p, 0, 0.05)
	wantNear(t, "1000 Hz on the C-message meter", read(1000).DBrnC0, 90, 0.05)
}

func TestToneMeter(t *testing.T) {
	for _, hz := range []float64{1020, 1021.7, 2803.3} {
		hum := got(measure.ReadTone(waveform(8000, 0.4, func(t float64) float64 {
			return level.Voice.Peak(-13) * (1 + 2*level.Gain(-48)*sine(120, t)) * sine(hz, t)
		}), 60))(t)
		wantNear(t, "the level", hum.Level, -13, 0.04)
		wantNear(t, "the frequency", hum.FrequencyHz, hz, 0.02)
		wantNear(t, "the sidebands", hum.SidebandDB, 48, 0.1)
		wantNear(t, "the jitter of amplitude modulation", hum.JitterDeg, 0, 0.01)
		for _, rateHz := range []float64{20, 50, 290} {
			jitter := got(measure.ReadTone(waveform(8000, 0.4, func(t float64) float64 {
				return 0.1 * math.Sin(2*math.Pi*hz*t+2*math.Pi/180*sine(rateHz, t))
			}), 50))(t)
			wantNear(t, "the jitter", jitter.JitterDeg, 4, 0.15)
		}
	}
}

func TestMetersRefuseWhatTheyCannotRead(t *testing.T) {
	broken := make([]float32, 8000)
	silent := got(measure.ReadTone(broken, 50))(t)
	wantNear(t, "silence", silent.Level+level.DBm0(silent.JitterDeg+silent.SidebandDB), float64(measure.Floor), 0)
	broken[5] = float32(math.NaN())
	for _, voice := range [][]float32{nil, make([]float32, 100), broken} {
		_, errNoise := measure.ReadNoise(voice)
		if _, errTone := measure.ReadTone(voice, 50); errNoise == nil || errTone == nil {
			t.Errorf("%d bad samples give %v and %v", len(voice), errNoise, errTone)
		}
	}
}

func TestImpulseCounter(t *testing.T) {
	voice, peak := make([]float32, 8000), float32(level.Voice.Peak(-35))
	// The second is within the dead time, and the fourth below the threshold.
	voice[100], voice[900], voice[2000], voice[4000], voice[6000] = 1.02*peak, peak*2, -1.02*peak, 0.98*peak, 1
	if r := measure.CountImpulses(voice, measure.ImpulseThreshold); r.Count != 3 {
		t.Errorf("counted %d, want 3", r.Count)
	}
}

func TestNPRReceiverAlone(t *testing.T) {
	const rateHz, slotHz = 64000, 14000
	read := func(depthDB float64) level.DBm0 {
		s := got(measure.NewSpectrum(rateHz, level.Line, 16))(t)
		_ = s.Write(shapedNoise(rateHz, level.Line, func(hz float64) float64 {
			if math.Abs(hz-slotHz) < 1500 { // Table 3/G.228
				return -15 - level.PowerDB(4000) - depthDB
			}
			return -15 - level.PowerDB(4000)
		}))
		return s.Slot(slotHz)
	}
	filled := read(0)
	wantNear(t, "the filled slot (equation A-2)", filled, -18.6, 0.1)
	wantNear(t, "a ratio of 40 dB", filled-read(40), 40, 0.05)
	if ratio := filled - read(300); ratio < 67 {
		t.Errorf("the receiver alone reads %.1f dB, and G.228 §5 wants 67", ratio)
	}
}

func TestSelectiveMeterTellsAPilotFromACarrier(t *testing.T) {
	plan := got(group.LookupPlan("group"))(t)
	s := got(measure.NewSpectrum(250000, level.Line, measure.LineResolutionHz))(t)
	_ = s.Write(waveform(250000, 0.07, func(t float64) float64 {
		return level.Line.Peak(-20.7)*sine(84080.6, t) + level.Line.Peak(-31)*sine(84000, t)
	}))
	wantNear(t, "the pilot's error", got(measure.ReadPilots(s, plan))(t)[0].ErrorDB, -0.7, 0.04)
	wantNear(t, "the carrier of channel 7", got(measure.ReadCarriers(s, plan))(t)[6].Level, -31, 0.04)
	if _, err := measure.ReadPilots(s, got(group.LookupPlan("supergroup"))(t)); err == nil {
		t.Error("pilots above the signal's band were read")
	}
}

func TestThePsophometerFollowsTable4OfG223DownToTheMains(t *testing.T) {
	for hz, wantDB := range map[float64]float64{50: -63, 100: -41, 150: -29, 200: -21, 250: -15, 300: -10.6, 400: -6.3, 3400: -7.7} {
		r := got(measure.ReadNoise(testsignals.Record(testsignals.Tone(hz, 0), 1)))(t)
		wantNear(t, fmt.Sprint(hz, " Hz"), r.DBm0p, wantDB, 0.2)
	}
}
