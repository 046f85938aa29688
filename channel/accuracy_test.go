package channel_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

// pairErrorDB sends tones through a modulator and a demodulator, and returns how far what arrives is from the
// equipment's calculated response, against the tones that are sent or the greatest of those that arrive.
func pairErrorDB(t *testing.T, e channel.Equipment) float64 {
	t.Helper()
	const lanes, settling, frames, amplitude = dsp.LaneMultiple, 15000, 16000, 0.01
	modulator, err := e.NewModulator(lanes)
	if err != nil {
		t.Fatal(err)
	}
	demodulator, err := e.NewDemodulator(lanes)
	if err != nil {
		t.Fatal(err)
	}
	tonesHz := []float64{310, 1000, 2230, 3390}
	voice, sideband := dsp.Floats(lanes*frames), dsp.NewComplexFrames(lanes, frames)
	for lane, hz := range tonesHz {
		modulator.Tune(lane, dsp.Carrier{Gain: 1})
		demodulator.Tune(lane, dsp.Carrier{Gain: 1})
		for i := range frames {
			voice[i*lanes+lane] = float32(amplitude * math.Cos(2*math.Pi*hz*float64(i)/channel.RateHz))
		}
	}
	modulator.Process(sideband, voice)
	demodulator.Process(voice, sideband)

	errorEnergy, peakGain := 0.0, 1.0
	for lane, hz := range tonesHz {
		gain := e.Response(hz)*e.Response(hz) + cmplx.Conj(e.Response(-hz)*e.Response(-hz))
		peakGain = max(peakGain, cmplx.Abs(gain))
		for i := settling; i < frames; i++ {
			want := real(gain * cmplx.Rect(amplitude, 2*math.Pi*hz*float64(i)/channel.RateHz))
			errorEnergy += math.Pow(float64(voice[i*lanes+lane])-want, 2)
		}
	}
	peak := peakGain * amplitude
	toneEnergy := peak * peak / 2 * float64(len(tonesHz)*(frames-settling))
	return level.PowerDB(errorEnergy / toneEnergy)
}

// gainFirst moves all of a filter's gain into its first section, as SciPy does.
func gainFirst(filter dsp.Cascade) dsp.Cascade {
	for i := 1; i < len(filter); i++ {
		first, s := &filter[0], &filter[i]
		first.B0, first.B1, first.B2 = first.B0*s.B0, first.B1*s.B0, first.B2*s.B0
		s.B0, s.B1, s.B2 = 1, s.B1/s.B0, s.B2/s.B0
	}
	return filter
}

func TestPrototypesOfHighOrderRunTruly(t *testing.T) {
	const edge = 1560.0 / channel.RateHz
	chebyshev, _ := dsp.Chebyshev(32, edge, 0.1)
	butterworth, _ := dsp.Butterworth(100, edge)
	elliptic, _ := dsp.Elliptic(16, edge, 0.001, 120)
	for name, lowPass := range map[string]dsp.Cascade{"Chebyshev": chebyshev, "Butterworth": butterworth, "elliptic": elliptic} {
		e, err := channel.FromLowPass(gainFirst(lowPass))
		if err != nil {
			t.Fatal(name, err)
		}
		if errorDB := pairErrorDB(t, e); !(errorDB < -75) {
			t.Errorf("%s: the error is %.0f dB", name, errorDB)
		}
	}
}

func TestAPoleTooSharpForFloat32IsRefused(t *testing.T) {
	const poleRadius, zeroRadius = 1 - 1e-8, 1 - 1e-7
	cos := math.Cos(2 * math.Pi * 1003 / channel.RateHz)
	spur := dsp.Section{B0: 1, B1: -2 * zeroRadius * cos, B2: zeroRadius * zeroRadius, A1: -2 * poleRadius * cos, A2: poleRadius * poleRadius}
	if _, err := channel.FromBandPass(dsp.Cascade{spur}); err == nil || !strings.Contains(err.Error(), "1003 Hz") {
		t.Errorf("the error is %v", err)
	}
}

// randomFilter returns a classical low-pass or band-pass design, of any order to 100, with its sections shuffled or
// not, and scaled at random.
func randomFilter(random *rand.Rand, isLowPass bool) dsp.Cascade {
	edge := (1200 + 700*random.Float64()) / channel.RateHz
	order := 1 + random.IntN(50)
	if isLowPass {
		order += random.IntN(51)
	}
	var filter dsp.Cascade
	switch random.IntN(3) {
	case 0:
		filter, _ = dsp.Butterworth(order, edge)
	case 1:
		filter, _ = dsp.Chebyshev(min(order, 40), edge, 0.01+random.Float64())
	default:
		filter, _ = dsp.Elliptic(1+order%10, edge, 0.01+random.Float64(), 60+40*random.Float64())
	}
	if !isLowPass {
		filter, _ = filter.BandPass(edge, (250+200*random.Float64())/channel.RateHz, 3500.0/channel.RateHz)
	}
	if random.IntN(2) == 0 {
		random.Shuffle(len(filter), func(i, j int) { filter[i], filter[j] = filter[j], filter[i] })
	}
	scale := math.Pow(10, 40*random.Float64()-20)
	first, last := &filter[0], &filter[len(filter)-1]
	first.B0, first.B1, first.B2 = first.B0*scale, first.B1*scale, first.B2*scale
	last.B0, last.B1, last.B2 = last.B0/scale, last.B1/scale, last.B2/scale
	return filter
}

func TestRandomStableFiltersAreAccurateOrRefused(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes a minute under emulation")
	}
	const trials = 40
	random := rand.New(rand.NewPCG(1, 2))
	refused := 0
	for trial := range trials {
		isLowPass := trial%2 == 0
		from := channel.FromBandPass
		if isLowPass {
			from = channel.FromLowPass
		}
		filter := randomFilter(random, isLowPass)
		e, err := from(filter)
		if err != nil {
			t.Log(err)
			refused++
			continue
		}
		if errorDB := pairErrorDB(t, e); !(errorDB < -60) { // which is 0.01 dB, at the band's edges too
			t.Errorf("trial %d, of %d sections: the error is %.0f dB", trial, len(filter), errorDB)
		}
	}
	if refused > trials/4 {
		t.Errorf("%d of %d filters are refused", refused, trials)
	}
}

func TestTheZeroEquipmentIsOfTheGradePrecision(t *testing.T) {
	precision, _ := channel.New(channel.Precision)
	var zero channel.Equipment
	if zero.Response(-1000) != precision.Response(-1000) || pairErrorDB(t, zero) != pairErrorDB(t, precision) {
		t.Error("it differs")
	}
}
