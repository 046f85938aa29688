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

// eachFFTSize tries every size up to 200, and larger ones of each kind, with each instruction set.
func eachFFTSize(t *testing.T, test func(t *testing.T, n int)) {
	sizes := []int{
		243, 256, 343, 480, 625, 729, 1000, 1024, 1152, 1920, 2401, 3456, 4096, 5184, 8000, 16384, 17280, 44100, // smooth
		704, 1001, 1331, 2197, // with 11 and 13
		257, 646, 1009, 1088, 2047, // by Bluestein's method
	}
	for n := 1; n <= 200; n++ {
		sizes = append(sizes, n)
	}
	for _, set := range []string{"go", "avx2", "avx512", "neon"} {
		t.Run(set, func(t *testing.T) {
			t.Setenv("LONGLINES_ISA", set)
			if dsp.InstructionSet() != set {
				t.Skipf("this build or processor lacks %s", set)
			}
			for _, n := range sizes {
				test(t, n)
			}
		})
	}
}

func TestFFTAgreesWithGonumAndGoDSP(t *testing.T) {
	eachFFTSize(t, func(t *testing.T, n int) {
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
	})
}

func TestRealFFTAgreesWithGonum(t *testing.T) {
	both := func(t *testing.T, n int) {
		x, wide, scaled := randomFloats(uint64(n), n), make([]float64, n), make([]complex128, n)
		for i, v := range x {
			wide[i], scaled[i] = float64(v), complex(float64(n)*float64(v), 0)
		}
		plan, bins := must(dsp.NewRealFFT(n)), make([]complex64, n/2+1)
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
	eachFFTSize(t, func(t *testing.T, n int) {
		both(t, 2*n)
		if n%2 == 1 {
			both(t, n)
		}
	})
}

func TestFFTRefusesOtherSizes(t *testing.T) {
	for _, n := range []int{-4, 0, 1<<24 + 1, 1 << 30} {
		if _, err := dsp.NewFFT(n); err == nil {
			t.Errorf("planned for %d points", n)
		}
	}
	for _, n := range []int{-2, -1, 0, 1<<24 + 1, 1<<25 + 2} {
		if _, err := dsp.NewRealFFT(n); err == nil {
			t.Errorf("planned for %d real points", n)
		}
	}
}
