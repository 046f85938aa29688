package dsp

import (
	"fmt"
	"math"
	"slices"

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
	for _, radix := range radices(n / run) {
		s.passes = append(s.passes, newPass(radix, n/run/radix, run))
		run *= radix
	}
	return s, nil
}

// radices factors n into the fewest passes. Radix 4 comes first where it can, since that
// pass can read alternating parts, and the largest last, where there are no twiddles.
func radices(n int) []int {
	var best []int
	var try func(rest int, chosen []int)
	try = func(rest int, chosen []int) {
		if rest == 1 {
			if best == nil || passCost(chosen) < passCost(best) {
				best = append([]int{}, chosen...)
			}
			return
		}
		for _, radix := range []int{2, 3, 4, 5, 6, 8} {
			if rest%radix == 0 && (len(chosen) == 0 || radix >= chosen[len(chosen)-1]) {
				try(rest/radix, append(chosen, radix))
			}
		}
	}
	try(n, nil)
	if i := slices.Index(best, 4); i > 0 {
		best = slices.Insert(slices.Delete(best, i, i+1), 0, 4)
	}
	return best
}

// passCost estimates the instructions that the passes spend on each vector.
func passCost(radices []int) int {
	cost := 0
	for _, radix := range radices {
		cost += [...]int{2: 12, 13, 14, 18, 18, 8: 20}[radix]
	}
	return cost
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

// runPasses runs the passes from the given one, between the scratch buffers. src may be
// scratch[from%2]. It returns the buffer with the result, and the other one.
func (s *stockham) runPasses(src kernel.Split, from int) (result, spare kernel.Split) {
	for i := from; i < len(s.passes); i++ {
		p, to := &s.passes[i], s.scratch[(i+1)%2]
		s.isa.Pass(to, src, p.radix, p.groups, p.run, p.twiddles)
		src = to
	}
	return src, s.scratch[(len(s.passes)+1)%2]
}

// inPlace transforms planes whose size vectorFFT divides.
func (s *stockham) inPlace(z kernel.Split) {
	result, _ := s.runPasses(z, 0)
	s.isa.LanePass(z, result.Slice(0, s.n), s.laneTwiddles)
}

// begin runs all but the pass across the lanes, on alternating real and imaginary parts.
func (s *stockham) begin(pairs []float32) (result, spare kernel.Split) {
	if s.laneTwiddles != nil && s.passes[0].radix == 4 {
		s.isa.FirstPass(s.scratch[1], pairs, s.scratch[0], s.passes[0].twiddles)
		return s.runPasses(s.scratch[1], 1)
	}
	s.isa.SplitPairs(s.scratch[0], pairs)
	return s.runPasses(s.scratch[0], 0)
}

// finish runs the pass across the lanes, if there is one.
func (s *stockham) finish(z, other kernel.Split) (result, spare kernel.Split) {
	if s.laneTwiddles == nil {
		return z, other
	}
	s.isa.LanePass(other, z.Slice(0, s.n), s.laneTwiddles)
	return other, z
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
	z, spare := s.begin(kernel.Pairs(src))
	if s.laneTwiddles != nil {
		s.isa.LanePassJoin(kernel.Pairs(dst), z.Slice(0, s.n), spare, s.laneTwiddles)
	} else {
		s.isa.JoinPairs(kernel.Pairs(dst), z)
	}
}

// Inverse sets dst[t] to Σ src[k]·exp(+2πi·kt/n). The slices hold n points and may be the same.
func (f *FFT) Inverse(dst, src []complex64) {
	s := f.plan
	mustHave(s.n, len(dst), len(src))
	s.isa.SplitPairs(s.scratch[0].Swapped(), kernel.Pairs(src))
	result, _ := s.finish(s.runPasses(s.scratch[0], 0))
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
