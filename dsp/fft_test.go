package dsp_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	godsp "github.com/mjibson/go-dsp/fft"
	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/longlines-fdm/longlines/dsp"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func randomFloats(seed uint64, n int) []float32 {
	random := rand.New(rand.NewPCG(seed, 0))
	x := make([]float32, n)
	for i := range x {
		x[i] = float32(random.NormFloat64())
	}
	return x
}

// errorDB is the power of got-want against that of want.
func errorDB(got []complex64, want []complex128) float64 {
	var wrong, whole float64
	for i, w := range want {
		wrong += math.Pow(cmplx.Abs(complex128(got[i])-w), 2)
		whole += math.Pow(cmplx.Abs(w), 2)
	}
	return 10 * math.Log10(wrong/whole)
}

const roundingDB = -130

func fftSizes() []int {
	sizes := []int{1152, 1920, 3456, 4096, 5184, 8000, 16384, 17280, 34560}
	for n := 1; n <= 1024; n = dsp.NextFFTSize(n + 1) {
		sizes = append(sizes, n)
	}
	return sizes
}

func TestFFTAgreesWithGonumAndGoDSP(t *testing.T) {
	for _, n := range fftSizes() {
		parts := randomFloats(uint64(n), 2*n)
		x, wide, got := make([]complex64, n), make([]complex128, n), make([]complex64, n)
		for i := range x {
			x[i] = complex(parts[2*i], parts[2*i+1])
			wide[i] = complex128(x[i])
		}
		plan, oracle := must(dsp.NewFFT(n)), fourier.NewCmplxFFT(n)
		plan.Inverse(got, x) // this also dirties the scratch space
		if e := errorDB(got, oracle.Sequence(nil, wide)); !(e < roundingDB) {
			t.Errorf("inverse of %d: error %.0f dB", n, e)
		}
		plan.Forward(x, x)
		if e := max(errorDB(x, oracle.Coefficients(nil, wide)), errorDB(x, godsp.FFT(wide))); !(e < roundingDB) {
			t.Errorf("forward of %d: error %.0f dB", n, e)
		}
	}
}

func TestRealFFTAgreesWithGonum(t *testing.T) {
	for _, half := range fftSizes() {
		n := 2 * half
		x, wide, scaled := randomFloats(uint64(n), n), make([]float64, n), make([]complex128, n)
		for i, v := range x {
			wide[i], scaled[i] = float64(v), complex(float64(n)*float64(v), 0)
		}
		plan, bins := must(dsp.NewRealFFT(n)), make([]complex64, half+1)
		plan.Forward(bins, x)
		if e := errorDB(bins, fourier.NewFFT(n).Coefficients(nil, wide)); !(e < roundingDB) {
			t.Errorf("forward of %d: error %.0f dB", n, e)
		}
		plan.Inverse(x, bins)
		back := make([]complex64, n)
		for i, v := range x {
			back[i] = complex(v, 0)
		}
		if e := errorDB(back, scaled); !(e < roundingDB+3) {
			t.Errorf("round trip of %d: error %.0f dB", n, e)
		}
	}
}

func TestFFTRefusesOtherSizes(t *testing.T) {
	for _, n := range []int{-4, 0, 7, 22, 1 << 30} {
		if _, err := dsp.NewFFT(n); err == nil {
			t.Errorf("planned for %d points", n)
		}
	}
	for _, n := range []int{0, 1, 15, 14} {
		if _, err := dsp.NewRealFFT(n); err == nil {
			t.Errorf("planned for %d real points", n)
		}
	}
}
