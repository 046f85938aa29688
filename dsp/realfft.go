package dsp

import (
	"fmt"

	"github.com/longlines-fdm/longlines/internal/kernel"
)

// A RealFFT is a plan for transforms of real signals of one size. It scales as
// [FFT] does, and at an even size costs half as much: the even and the odd samples are
// transformed together, as the real and imaginary parts of one complex signal.
type RealFFT struct {
	plan kernel.RealTransform
	size int
}

// NewRealFFT plans for n points, any number up to 2²⁴, or an even one up to twice that.
func NewRealFFT(n int) (*RealFFT, error) {
	largest := maxFFTSize
	if n%2 == 0 {
		largest = 2 * maxFFTSize
	}
	if n < 1 || n > largest {
		return nil, fmt.Errorf("dsp: no real FFT of size %d: use 1 to %d, or an even size up to %d",
			n, maxFFTSize, 2*maxFFTSize)
	}
	return &RealFFT{plan: kernel.Best().NewRealTransform(n), size: n}, nil
}

// Forward transforms n samples into the n/2+1 bins from zero to the Nyquist frequency.
// It panics unless src holds n samples, the size of the plan, and dst n/2+1 bins.
func (f *RealFFT) Forward(dst []complex64, src []float32) {
	mustHaveLength(f.size, len(src))
	mustHaveLength(f.size/2+1, len(dst))
	f.plan.Forward(kernel.Pairs(dst), src)
}

// Inverse transforms n/2+1 bins into n samples.
// It panics unless dst holds n samples, the size of the plan, and src n/2+1 bins.
func (f *RealFFT) Inverse(dst []float32, src []complex64) {
	mustHaveLength(f.size, len(dst))
	mustHaveLength(f.size/2+1, len(src))
	f.plan.Inverse(dst, kernel.Pairs(src))
}
