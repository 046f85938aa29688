package spectrum

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/window"
)

func binsOf(a *Average) (power []float64) {
	for i := range a.Bins() {
		power = append(power, a.Power(i))
	}
	return power
}

func sine(n int, frequency float64) []float32 {
	x := make([]float32, n)
	for i := range x {
		x[i] = float32(math.Sin(2 * math.Pi * frequency * float64(i)))
	}
	return x
}

func TestAverageReadsAToneBetweenBinsWhateverTheChunks(t *testing.T) {
	var first []float64
	for _, chunk := range []int{20000, 1, 777} {
		a, err := NewAverage(1024, 3000, window.FlatTop)
		if err != nil {
			t.Fatal(err)
		}
		for part := range slices.Chunk(sine(20000, 100.5/1024), chunk) {
			a.Write(part)
		}
		power := binsOf(a)
		if db := 10 * math.Log10(power[100]/0.5); math.Abs(db) > 0.02 || power[120] > 0.5e-9 {
			t.Errorf("the tone reads %.3f dB off, and leaks %g", db, power[120])
		}
		if first == nil {
			first = power
		} else if !slices.Equal(first, power) {
			t.Errorf("chunks of %d change the result", chunk)
		}
	}
}

func TestAverageStatesItsNoiseBandwidth(t *testing.T) {
	a, _ := NewAverage(256, 128, window.BlackmanHarris)
	random, noise := rand.New(rand.NewPCG(1, 2)), make([]float32, 100000)
	for i := range noise {
		noise[i] = float32(random.NormFloat64())
	}
	a.Write(noise)
	var total float64
	for _, p := range binsOf(a) {
		total += p / a.NoiseBins()
	}
	if math.Abs(total-1) > 0.03 {
		t.Errorf("noise of power 1 reads %.3f", total)
	}
}

func TestSpectrogramKeepsTimeAndLevelAsItMerges(t *testing.T) {
	const before, length = 150000, 50000
	s, _ := NewSpectrogram(64)
	s.Write(make([]float32, before))
	s.Write(sine(length, 0.25))
	columns, samples := s.Columns()
	if n := len(columns); n > maxColumns || n < maxColumns/2 {
		t.Fatalf("%d columns", n)
	}
	width := float64(samples) / float64(len(columns))
	start := slices.IndexFunc(columns, func(c []float64) bool { return c[16] > 0.25 })
	if at := float64(start) * width; math.Abs(at-before) > width {
		t.Errorf("the tone starts at sample %.0f, not %d", at, before)
	}
	if got := columns[len(columns)-1][16]; math.Abs(got-0.5) > 0.001 {
		t.Errorf("the tone has a power of %g, not 0.5", got)
	}
}
