package dsp

import (
	"fmt"

	"github.com/longlines-fdm/longlines/internal/kernel"
)

// maxFFTSize bounds a plan's memory, to a few hundred megabytes.
const maxFFTSize = 1 << 24

// NextFFTSize returns the least product of 2, 3 and 5 that is at least n. Those
// are among the fastest sizes of FFT. For an n below 1 it returns 1.
func NextFFTSize(n int) int {
	size := max(n, 1)
	for !isFiveSmooth(size) {
		size++
	}
	return size
}

// isFiveSmooth reports whether n, which must be positive, has no prime factor but 2, 3 and 5.
func isFiveSmooth(n int) bool {
	for _, factor := range []int{2, 3, 5} {
		for n%factor == 0 {
			n /= factor
		}
	}
	return n == 1
}

// An FFT is a plan for complex transforms of one size. Neither direction scales:
// Forward and then Inverse multiplies by the size.
type FFT struct {
	plan kernel.ComplexTransform
	size int
}

// NewFFT plans for n points, any number up to 2²⁴. A size with a prime factor above 13 goes
// by Bluestein's method, which takes two transforms of twice the size.
func NewFFT(n int) (*FFT, error) {
	if n < 1 || n > maxFFTSize {
		return nil, fmt.Errorf("dsp: no FFT of size %d: use 1 to %d", n, maxFFTSize)
	}
	return &FFT{plan: kernel.Best().NewComplexTransform(n), size: n}, nil
}

// Forward sets dst[k] to Σ src[t]·exp(-2πi·kt/n). The slices may be the same.
// It panics unless each holds n points, the size of the plan.
func (f *FFT) Forward(dst, src []complex64) {
	mustHaveLength(f.size, len(dst), len(src))
	f.plan.Forward(kernel.Pairs(dst), kernel.Pairs(src))
}

// Inverse sets dst[t] to Σ src[k]·exp(+2πi·kt/n). The slices may be the same.
// It panics unless each holds n points, the size of the plan.
func (f *FFT) Inverse(dst, src []complex64) {
	mustHaveLength(f.size, len(dst), len(src))
	f.plan.Inverse(kernel.Pairs(dst), kernel.Pairs(src))
}
