package dsp

import (
	"fmt"

	"github.com/longlines-fdm/longlines/internal/kernel"
)

// A RealFFT is a plan for transforms of real signals of one size. It scales as
// [FFT] does, and at an even size costs half as much: the even and odd samples ride
// as the two parts of one complex signal.
type RealFFT struct {
	plan kernel.RealTransform
	n    int
}

// NewRealFFT plans for n points, any number up to 2²⁴, or an even one up to twice that.
func NewRealFFT(n int) (*RealFFT, error) {
	if n < 1 || n > maxFFT*(2-n%2) {
		return nil, fmt.Errorf("dsp: no real FFT of size %d: use 1 to %d, or an even size up to %d", n, maxFFT, 2*maxFFT)
	}
	return &RealFFT{kernel.Best().NewRealTransform(n), n}, nil
}

// Forward transforms n samples into the n/2+1 bins from zero to the Nyquist frequency.
func (f *RealFFT) Forward(dst []complex64, src []float32) {
	mustHave(f.n, len(src))
	mustHave(f.n/2+1, len(dst))
	f.plan.Forward(kernel.Pairs(dst), src)
}

// Inverse transforms n/2+1 bins into n samples.
func (f *RealFFT) Inverse(dst []float32, src []complex64) {
	mustHave(f.n, len(dst))
	mustHave(f.n/2+1, len(src))
	f.plan.Inverse(dst, kernel.Pairs(src))
}
