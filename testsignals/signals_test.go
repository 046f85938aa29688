package testsignals_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

const binHz = 20

// density returns the mean power in each bin, under a Hann window.
func density(x []float32) []float64 {
	const n = 8000 / binHz
	fft, piece, power := fourier.NewFFT(n), make([]float64, n), make([]float64, n/2+1)
	pieces := len(x) / n
	for chunk := range slices.Chunk(x[:pieces*n], n) {
		for i, v := range chunk {
			piece[i] = float64(v) * (1 - math.Cos(2*math.Pi*float64(i)/n))
		}
		for k, z := range fft.Coefficients(nil, piece) {
			power[k] += 2 * math.Pow(cmplx.Abs(z)/n, 2) / 1.5 / float64(pieces)
		}
	}
	return power
}

func TestSignalsHaveTheirLevel(t *testing.T) {
	for name, s := range map[string]testsignals.Signal{
		"tone": testsignals.Tone(1020, -10), "sweep": testsignals.Sweep(300, 3400, 1, -10),
		"white": testsignals.White(-10, 1), "g227": testsignals.G227(-10, 1),
	} {
		if got := level.Voice.Measure(testsignals.Record(s, 30)); math.Abs(float64(got)+10) > 0.1 {
			t.Errorf("%s reads %.2f dBm0", name, got)
		}
	}
}

func TestSweepIsWhereItShouldBe(t *testing.T) {
	x := testsignals.Record(testsignals.Sweep(400, 3400, 10, 0), 10)
	for second, wantHz := range map[int]float64{1: 700, 5: 1900, 9: 3100} {
		power := density(x[second*8000-200:][:400])
		if hz := float64(binHz * slices.Index(power, slices.Max(power))); hz != wantHz {
			t.Errorf("at %d s it is at %g Hz", second, hz)
		}
	}
}

func TestG227Spectrum(t *testing.T) {
	power := density(testsignals.Record(testsignals.G227(-10, 1), 400))
	// The loss of the network of §1 against its minimum, near 630 Hz.
	for hz, lossDB := range map[int]float64{100: 11.02, 300: 2.67, 1000: 1.54, 2000: 10.10, 3400: 20.61} {
		if got := level.PowerDB((power[620/binHz] + power[640/binHz]) / 2 / power[hz/binHz]); math.Abs(got-lossDB) > 0.4 {
			t.Errorf("%.2f dB at %d Hz, want %g", got, hz, lossDB)
		}
	}
}

func TestConventionalLoad(t *testing.T) {
	for channels, want := range map[int]level.DBm0{12: 3.3, 60: 6.1, 120: 7.3, 240: 8.8, 960: 14.8, 10800: 25.3} { // Table 2/G.223
		if got, err := testsignals.ConventionalLoad(channels); err != nil || math.Abs(float64(got-want)) > 0.05 {
			t.Errorf("%d channels: %.2f dBm0, %v", channels, got, err)
		}
	}
}

// trafficLanes returns the first lanes of traffic, all busy but the last.
func trafficLanes(t *testing.T, load testsignals.Load, lanes, frames, chunk int) [][]float32 {
	t.Helper()
	var busy []int
	for lane := range lanes - 1 {
		busy = append(busy, lane)
	}
	plan, err := group.LookupPlan("mastergroup")
	if err != nil {
		t.Fatal(err)
	}
	traffic, err := testsignals.NewTraffic(load, plan, lanes, busy, 1)
	if err != nil {
		t.Fatal(err)
	}
	all, signals := make([]float32, lanes*frames), make([][]float32, lanes)
	for piece := range slices.Chunk(all, lanes*chunk) {
		traffic.Fill(piece)
	}
	for i, v := range all {
		signals[i%lanes] = append(signals[i%lanes], v)
	}
	return signals
}

func TestTrafficIsUncorrelatedAndIndependentOfChunks(t *testing.T) {
	const lanes, frames = 32, 16000
	signals := trafficLanes(t, testsignals.Noise, lanes, frames, frames)
	for i, a := range signals[:lanes-1] {
		for j, b := range signals[:i] {
			var ab, aa, bb float64
			for f := range a {
				ab, aa, bb = ab+float64(a[f]*b[f]), aa+float64(a[f]*a[f]), bb+float64(b[f]*b[f])
			}
			if c := ab / math.Sqrt(aa*bb); !(math.Abs(c) < 4.5/math.Sqrt(frames)) {
				t.Errorf("lanes %d and %d correlate by %.3f", i, j, c)
			}
		}
	}
	if !slices.EqualFunc(trafficLanes(t, testsignals.Speech, lanes, frames, 7), trafficLanes(t, testsignals.Speech, lanes, frames, 500), slices.Equal) {
		t.Error("the traffic depends on the chunks")
	}
}

func Example() {
	speech := testsignals.Record(testsignals.G227(testsignals.MeanChannelPower, 1), 10)
	fmt.Printf("%d samples at %.0f dBm0\n", len(speech), level.Voice.Measure(speech))
	// Output: 80000 samples at -15 dBm0
}
