package dsp

import (
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/dsp/internal/kernel"
)

// A RealFFT is a plan for transforms of real signals of one size. It scales as
// [FFT] does, and costs half as much: the even and odd samples ride as the two
// parts of one complex signal.
type RealFFT struct {
	half             *stockham
	forward, inverse kernel.Split // the weights that untangle the two parts
}

// NewRealFFT plans for n points, an even product of 2, 3 and 5. Multiples of 128 are the fast ones.
func NewRealFFT(n int) (*RealFFT, error) {
	half, err := newStockham(n / 2)
	if err != nil || n%2 != 0 {
		return nil, fmt.Errorf("dsp: no real FFT of size %d: use an even product of 2, 3 and 5 up to %d", n, 2*maxFFT)
	}
	f := &RealFFT{half, kernel.NewSplit(n / 2), kernel.NewSplit(n / 2)}
	for k := range n / 2 {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / float64(n))
		f.forward.Re[k], f.forward.Im[k] = float32(1-sin)/2, float32(-cos)/2
		f.inverse.Re[k], f.inverse.Im[k] = f.forward.Re[k], -f.forward.Im[k]
	}
	return f, nil
}

// Forward transforms n samples into the n/2+1 bins from zero to the Nyquist frequency.
func (f *RealFFT) Forward(dst []complex64, src []float32) {
	s := f.half
	mustHave(2*s.n, len(src), 2*len(dst)-2)
	z, bins := s.finish(s.begin(src))
	z.Re[s.n], z.Im[s.n] = z.Re[0], z.Im[0]
	s.isa.Mirror(bins, z, f.forward)
	s.isa.JoinPairs(kernel.Pairs(dst[:s.n]), bins)
	dst[s.n] = complex(z.Re[0]-z.Im[0], 0)
}

// Inverse transforms n/2+1 bins into n samples.
func (f *RealFFT) Inverse(dst []float32, src []complex64) {
	s := f.half
	mustHave(2*s.n, len(dst), 2*len(src)-2)
	bins := s.scratch[1]
	s.isa.SplitPairs(bins, kernel.Pairs(src))
	bins.Im[0], bins.Im[s.n] = 0, 0
	s.isa.Mirror(s.scratch[0].Swapped(), bins, f.inverse)
	z, _ := s.finish(s.runPasses(s.scratch[0], 0))
	s.isa.JoinPairs(dst, z.Swapped())
	s.isa.AddScaled(dst, dst, 1) // a transform of half the size gives half the scale
}
