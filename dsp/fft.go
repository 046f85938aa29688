package dsp

import (
	"fmt"

	"github.com/longlines-fdm/longlines/internal/kernel"
)

// maxFFT bounds a plan's memory.
const maxFFT = 1 << 24

// NextFFTSize returns the least product of 2, 3 and 5 that is at least n. Those
// are among the fastest sizes of FFT.
func NextFFTSize(n int) int {
	for n = max(n, 1); ; n++ {
		rest := n
		for _, factor := range []int{2, 3, 5} {
			for rest%factor == 0 {
				rest /= factor
			}
		}
		if rest == 1 {
			return n
		}
	}
}

// An FFT is a plan for complex transforms of one size. Neither direction scales:
// Forward and then Inverse multiplies by the size.
type FFT struct {
	plan kernel.ComplexTransform
	n    int
}

// NewFFT plans for n points, any number up to 2²⁴. A size with a prime factor above 13 goes
// by Bluestein's method, which takes two transforms of twice the size.
func NewFFT(n int) (*FFT, error) {
	if n < 1 || n > maxFFT {
		return nil, fmt.Errorf("dsp: no FFT of size %d: use 1 to %d", n, maxFFT)
	}
	return &FFT{kernel.Best().NewComplexTransform(n), n}, nil
}

// Forward sets dst[k] to Σ src[t]·exp(-2πi·kt/n). The slices hold n points and may be the same.
func (f *FFT) Forward(dst, src []complex64) {
	mustHave(f.n, len(dst), len(src))
	f.plan.Forward(kernel.Pairs(dst), kernel.Pairs(src))
}

// Inverse sets dst[t] to Σ src[k]·exp(+2πi·kt/n). The slices hold n points and may be the same.
func (f *FFT) Inverse(dst, src []complex64) {
	mustHave(f.n, len(dst), len(src))
	f.plan.Inverse(kernel.Pairs(dst), kernel.Pairs(src))
}

func mustHave(want int, lengths ...int) {
	for _, n := range lengths {
		if n != want {
			panic(fmt.Sprintf("dsp: a slice has length %d, not %d", n, want))
		}
	}
}

// frameCount returns how many whole frames of the given width make up length samples.
func frameCount(length, width int) int {
	mustHave(length-length%width, length)
	return length / width
}
