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

func noise(n int) (single []float32, double []float64) {
	single, double = dsp.Floats(n), make([]float64, n)
	dsp.NewNoise(1, 1, 1).Fill(single)
	for i, v := range single {
		double[i] = float64(v)
	}
	return single, double
}

func library(b *testing.B, size int, name string, call func()) {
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
		x, y, wideX, wideY := make([]complex64, n), make([]complex64, n), make([]complex128, n), make([]complex128, n)
		for i := range x {
			x[i] = complex(parts[2*i], parts[2*i+1])
			wideX[i] = complex128(x[i])
		}
		plan := must(dsp.NewFFT(n))
		library(b, n, "longlines", func() { plan.Forward(y, x) })
		library(b, n, "gonum", func() { copy(wideY, wideX); fourier.CoefficientsRadix4(wideY) })
		library(b, n, "go-dsp", func() { godsp.FFT(wideX) })
	}
}

func BenchmarkRealFFT(b *testing.B) {
	for n := 256; n <= 16384; n *= 4 {
		x, wideX := noise(n)
		y, wideY := make([]complex64, n/2+1), make([]complex128, n/2+1)
		plan, oracle := must(dsp.NewRealFFT(n)), fourier.NewFFT(n)
		library(b, n, "longlines", func() { plan.Forward(y, x) })
		library(b, n, "gonum", func() { oracle.Coefficients(wideY, wideX) })
		library(b, n, "go-dsp", func() { godsp.FFTReal(wideX) })
	}
}

// Each call filters 8192 samples.
func BenchmarkFIR(b *testing.B) {
	const samples = 8192
	for _, taps := range []int{64, 256} {
		x, wideX := noise(samples + taps)
		y, wideY := dsp.Floats(samples), make([]float64, samples)
		fir := must(dsp.NewFIR(wideX[:taps]))
		library(b, taps, "longlines", func() { fir.Process(y, x[:samples]) })
		library(b, taps, "gonum", func() {
			for i := range wideY {
				wideY[i] = floats.Dot(wideX[:taps], wideX[i:][:taps])
			}
		})
	}
}

func BenchmarkJob(b *testing.B) {
	for _, job := range []bench.Job{bench.MuxDemux, bench.Full} {
		b.Run(string(job), func(b *testing.B) {
			var sum float64
			for b.Loop() {
				sum += must(bench.Run(b.Context(), bench.Config{Job: job, Scenario: longlines.Default(), Seconds: 5})).Realtime
			}
			b.ReportMetric(sum/float64(b.N), "realtime")
		})
	}
}
