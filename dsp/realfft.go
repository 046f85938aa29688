package dsp

import (
	"fmt"

	"github.com/longlines-fdm/longlines/dsp/internal/kernel"
)

// A RealFFT is a plan for transforms of real signals of one size. It scales as
// [FFT] does, and costs half as much: the even and odd samples ride as the two
// parts of one complex signal.
type RealFFT struct {
	half *kernel.RealTransform
	isa  kernel.ISA
	n    int
}

// NewRealFFT plans for n points, an even product of 2, 3 and 5. Multiples of 128 are the fast ones.
func NewRealFFT(n int) (*RealFFT, error) {
	if !isFFTSize(n/2) || n%2 != 0 {
		return nil, fmt.Errorf("dsp: no real FFT of size %d: use an even product of 2, 3 and 5 up to %d", n, 2*maxFFT)
	}
	return &RealFFT{kernel.Best().NewRealTransform(n / 2), kernel.Best(), n}, nil
}

// Forward transforms n samples into the n/2+1 bins from zero to the Nyquist frequency.
func (f *RealFFT) Forward(dst []complex64, src []float32) {
	mustHave(f.n, len(src), 2*len(dst)-2)
	f.half.Forward(kernel.Pairs(dst), src)
}

// Inverse transforms n/2+1 bins into n samples.
func (f *RealFFT) Inverse(dst []float32, src []complex64) {
	mustHave(f.n, len(dst), 2*len(src)-2)
	f.half.Inverse(dst, kernel.Pairs(src))
	f.isa.Scale(dst, dst, 2) // a transform of half the size gives half the scale
}
