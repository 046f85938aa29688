package dsp

import (
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/dsp/internal/kernel"
)

// maxFFT bounds a plan's memory.
const maxFFT = 1 << 24

// vectorFFT divides the sizes that run on the vector kernels.
const vectorFFT = kernel.Lanes * kernel.Lanes

// A stockham is a transform on split planes. A size that vectorFFT divides is
// treated as kernel.Lanes interleaved transforms, one in each lane, and a last
// pass across the lanes.
type stockham struct {
	isa          kernel.ISA
	n            int
	passes       []fftPass
	laneTwiddles []float32
	scratch      [2]kernel.Split
}

type fftPass struct {
	radix, groups, run int
	twiddles           []float32
}

func newStockham(n int) (*stockham, error) {
	if n < 1 || n > maxFFT || NextFFTSize(n) != n {
		return nil, fmt.Errorf("dsp: no FFT of size %d: use a product of 2, 3 and 5 up to %d", n, maxFFT)
	}
	s := &stockham{isa: kernel.Best(), n: n}
	// The spare element is for the real transform's Nyquist bin. The offset keeps
	// the two buffers out of each other's cache sets.
	const offset = 10 * 16
	s.scratch = [2]kernel.Split{kernel.NewSplit(n + 1), kernel.NewSplit(offset + n + 1).From(offset)}
	run := 1
	if n%vectorFFT == 0 {
		run, s.laneTwiddles = kernel.Lanes, kernel.LaneTwiddles(n)
	}
	for _, radix := range []int{4, 2, 3, 5} {
		for ; n/run%radix == 0; run *= radix {
			s.passes = append(s.passes, newPass(radix, n/run/radix, run))
		}
	}
	return s, nil
}

func newPass(radix, groups, run int) fftPass {
	twiddles := make([]float32, 0, 2*(radix-1)*groups)
	for g := range groups {
		for i := 1; i < radix; i++ {
			sin, cos := math.Sincos(-2 * math.Pi * float64(g*i) / float64(radix*groups))
			twiddles = append(twiddles, float32(cos), float32(sin))
		}
	}
	return fftPass{radix, groups, run, twiddles}
}

// steps counts the passes, each of which moves the data to the other scratch buffer.
func (s *stockham) steps() int {
	if s.laneTwiddles != nil {
		return len(s.passes) + 1
	}
	return len(s.passes)
}

// transform is the forward transform. src may be scratch[0], and then dst may be
// scratch[steps%2].
func (s *stockham) transform(dst, src kernel.Split) {
	last := s.steps() - 1
	for i, p := range s.passes {
		to := s.scratch[(i+1)%2]
		if i == last {
			to = dst
		}
		s.isa.Pass(to, src, p.radix, p.groups, p.run, p.twiddles)
		src = to
	}
	if s.laneTwiddles != nil {
		s.isa.LanePass(dst, src.Slice(0, s.n), s.laneTwiddles)
	}
}

// inScratch transforms scratch[0]. It returns the buffer with the result, and the other one.
func (s *stockham) inScratch() (result, spare kernel.Split) {
	result, spare = s.scratch[s.steps()%2], s.scratch[(s.steps()+1)%2]
	s.transform(result, s.scratch[0])
	return result, spare
}

// NextFFTSize returns the least product of 2, 3 and 5 that is at least n.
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
type FFT struct{ plan *stockham }

// NewFFT plans for n points, a product of 2, 3 and 5. Multiples of 64 are the fast ones.
func NewFFT(n int) (*FFT, error) {
	plan, err := newStockham(n)
	if err != nil {
		return nil, err
	}
	return &FFT{plan}, nil
}

// Forward sets dst[k] to Σ src[t]·exp(-2πi·kt/n). The slices hold n points and may be the same.
func (f *FFT) Forward(dst, src []complex64) {
	s := f.plan
	mustHave(s.n, len(dst), len(src))
	s.isa.SplitPairs(s.scratch[0], kernel.Pairs(src))
	result, _ := s.inScratch()
	s.isa.JoinPairs(kernel.Pairs(dst), result)
}

// Inverse sets dst[t] to Σ src[k]·exp(+2πi·kt/n). The slices hold n points and may be the same.
func (f *FFT) Inverse(dst, src []complex64) {
	s := f.plan
	mustHave(s.n, len(dst), len(src))
	s.isa.SplitPairs(s.scratch[0].Swapped(), kernel.Pairs(src))
	result, _ := s.inScratch()
	s.isa.JoinPairs(kernel.Pairs(dst), result.Swapped())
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
