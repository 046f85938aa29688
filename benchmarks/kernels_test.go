package benchmarks_test

import (
	"fmt"
	"testing"

	godsp "github.com/mjibson/go-dsp/fft"
	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/bench"
)

// To compare the libraries: go test -bench . -count 10 | benchstat -col /library -

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// noise returns the same seeded noise in both precisions, since the other libraries take only float64.
func noise(n int) (single []float32, double []float64) {
	single, double = dsp.Floats(n), make([]float64, n)
	dsp.NewNoise(1, 1, 1).Fill(single)
	for i, v := range single {
		double[i] = float64(v)
	}
	return single, double
}

// benchmarkLibrary times one library's call, under a name that benchstat can put in a column.
func benchmarkLibrary(b *testing.B, size int, name string, call func()) {
	b.Helper()
	b.Run(fmt.Sprintf("n=%d/library=%s", size, name), func(b *testing.B) {
		for b.Loop() {
			call()
		}
	})
}

func BenchmarkComplexFFT(b *testing.B) {
	for n := 256; n <= 16384; n *= 4 {
		parts, _ := noise(2 * n)
		x, y := make([]complex64, n), make([]complex64, n)
		doubleX, doubleY := make([]complex128, n), make([]complex128, n)
		for i := range x {
			x[i] = complex(parts[2*i], parts[2*i+1])
			doubleX[i] = complex128(x[i])
		}
		plan := must(dsp.NewFFT(n))
		benchmarkLibrary(b, n, "longlines", func() { plan.Forward(y, x) })
		benchmarkLibrary(b, n, "gonum", func() {
			copy(doubleY, doubleX) // it works in place
			fourier.CoefficientsRadix4(doubleY)
		})
		benchmarkLibrary(b, n, "go-dsp", func() { godsp.FFT(doubleX) })
	}
}

func BenchmarkRealFFT(b *testing.B) {
	for n := 256; n <= 16384; n *= 4 {
		x, doubleX := noise(n)
		y, doubleY := make([]complex64, n/2+1), make([]complex128, n/2+1)
		plan := must(dsp.NewRealFFT(n))
		gonumPlan := fourier.NewFFT(n)
		benchmarkLibrary(b, n, "longlines", func() { plan.Forward(y, x) })
		benchmarkLibrary(b, n, "gonum", func() { gonumPlan.Coefficients(doubleY, doubleX) })
		benchmarkLibrary(b, n, "go-dsp", func() { godsp.FFTReal(doubleX) })
	}
}

// Each call filters 8192 samples.
func BenchmarkFIR(b *testing.B) {
	const samples = 8192
	for _, taps := range []int{64, 256} {
		x, doubleX := noise(samples + taps)
		y, doubleY := dsp.Floats(samples), make([]float64, samples)
		fir := must(dsp.NewFIR(doubleX[:taps]))
		benchmarkLibrary(b, taps, "longlines", func() { fir.Process(y, x[:samples]) })
		benchmarkLibrary(b, taps, "gonum", func() {
			for i := range doubleY {
				doubleY[i] = floats.Dot(doubleX[:taps], doubleX[i:][:taps])
			}
		})
	}
}

func BenchmarkJob(b *testing.B) {
	for _, job := range []bench.Job{bench.MuxDemux, bench.Full, bench.Calls} {
		b.Run(string(job), func(b *testing.B) {
			var sum float64
			for b.Loop() {
				sum += must(bench.Run(b.Context(), bench.Config{Job: job, Scenario: longlines.Default(), Seconds: 5})).Realtime
			}
			b.ReportMetric(sum/float64(b.N), "realtime")
		})
	}
}
