package kernel

import (
	"math"
	"slices"
)

// VectorPoints divides the sizes of transform that run on vectors.
const VectorPoints = Lanes * Lanes

// A Transform is a plan for forward FFTs of one size, a product of 2, 3 and 5, by Stockham's
// method. A size that VectorPoints divides is treated as Lanes interleaved transforms, one in
// each lane, and a last pass across the lanes.
type Transform struct {
	isa          ISA
	n            int
	passes       []pass
	laneTwiddles []float32
	// scratch has a spare element, for a real transform's Nyquist bin.
	scratch [2]Split
}

// NewTransform plans for n points.
func (isa ISA) NewTransform(n int) *Transform {
	// The offset keeps the two buffers out of each other's cache sets.
	const offset = 10 * cacheLineFloats
	t := &Transform{n: n, scratch: [2]Split{NewSplit(n + 1), NewSplit(offset + n + 1).From(offset)}}
	run := 1
	if n%VectorPoints == 0 {
		t.isa, run, t.laneTwiddles = isa, Lanes, laneTwiddles(n)
	}
	for _, radix := range radices(n / run) {
		t.passes = append(t.passes, newPass(radix, n/run/radix, run))
		run *= radix
	}
	return t
}

// radices factors n into the cheapest passes. Radix 4 comes first where it can, since that
// pass can read alternating parts, and the largest last, where there are no twiddles.
func radices(n int) []int {
	// cost estimates the instructions that a pass spends on each vector.
	cost := [...]int{2: 12, 13, 14, 18, 18, 8: 20}
	var best []int
	least := math.MaxInt
	var try func(rest, spent int, chosen []int)
	try = func(rest, spent int, chosen []int) {
		if rest == 1 && spent < least {
			best, least = slices.Clone(chosen), spent
		}
		for radix, c := range cost {
			if c > 0 && rest%radix == 0 && (len(chosen) == 0 || radix >= chosen[len(chosen)-1]) {
				try(rest/radix, spent+c, append(chosen, radix))
			}
		}
	}
	try(n, 0, nil)
	if i := slices.Index(best, 4); i > 0 {
		best = slices.Insert(slices.Delete(best, i, i+1), 0, 4)
	}
	return best
}

// InPlace transforms planes whose size VectorPoints divides.
func (t *Transform) InPlace(z *Split) {
	// The planes serve as one of the two buffers, which keeps more in the first-level cache.
	src := z
	for i := range t.passes {
		to := &t.scratch[0]
		if (len(t.passes)-i)%2 == 0 {
			if to = z; i == 0 {
				to = &t.scratch[1]
			}
		}
		t.isa.pass(to, src, &t.passes[i])
		src = to
	}
	t.isa.lanePass(z, src, t.n, t.laneTwiddles)
}

// passesFrom runs the passes from the i-th on, whose input is in scratch[i%2]. It returns the
// buffer with the result, and the other one.
func (t *Transform) passesFrom(i int) (result, spare *Split) {
	for ; i < len(t.passes); i++ {
		t.isa.pass(&t.scratch[(i+1)&1], &t.scratch[i&1], &t.passes[i])
	}
	return &t.scratch[i&1], &t.scratch[(i+1)&1]
}

// begin runs all but the pass across the lanes, on alternating real and imaginary parts.
func (t *Transform) begin(pairs []float32) (result, spare *Split) {
	if t.isa.vector && t.passes[0].radix == 4 {
		p, to := &t.passes[0], &t.scratch[1]
		firstPassAVX2(&to.Re[0], &to.Im[0], first(pairs, 2*t.n), &p.twiddles[0], p.groups)
		return t.passesFrom(1)
	}
	t.isa.splitPairs(&t.scratch[0], pairs)
	return t.passesFrom(0)
}

// finish runs the pass across the lanes, if there is one.
func (t *Transform) finish(z, other *Split) *Split {
	if t.laneTwiddles == nil {
		return z
	}
	t.isa.lanePass(other, z, t.n, t.laneTwiddles)
	return other
}

// Forward transforms n points whose parts alternate. dst may be src.
func (t *Transform) Forward(dst, src []float32) {
	z, spare := t.begin(src)
	if t.isa.vector {
		lanePassJoinAVX2(first(dst, 2*t.n), nil, &z.Re[0], &z.Im[0], &t.laneTwiddles[0], t.n/Lanes)
		return
	}
	t.isa.joinPairs(dst, t.finish(z, spare))
}

// Inverse is the forward transform with the two parts exchanged, before and after.
func (t *Transform) Inverse(dst, src []float32) {
	swapped := t.scratch[0].Swapped()
	t.isa.splitPairs(&swapped, src)
	z := t.finish(t.passesFrom(0))
	swapped = z.Swapped()
	t.isa.joinPairs(dst, &swapped)
}

// RealWeights returns the weights with which RealForward untangles the even and the odd
// samples, or with which RealInverse tangles them.
func (t *Transform) RealWeights(inverse bool) *Split {
	w := NewSplit(t.n)
	for k := range t.n {
		sin, cos := math.Sincos(math.Pi * float64(k) / float64(t.n))
		if w.Re[k], w.Im[k] = float32(1-sin)/2, float32(-cos)/2; inverse {
			w.Im[k] = -w.Im[k]
		}
	}
	return &w
}

// RealForward transforms 2n real samples, which ride as the two parts of n points, into n+1 bins.
func (t *Transform) RealForward(dst, src []float32, weights *Split) {
	n := t.n
	z := t.finish(t.begin(src))
	z.Re[n], z.Im[n] = z.Re[0], z.Im[0]
	t.isa.mirror(dst[:2*n], z, weights)
	dst[2*n], dst[2*n+1] = z.Re[0]-z.Im[0], 0
}

// RealInverse undoes RealForward, but for a factor of n.
func (t *Transform) RealInverse(dst, src []float32, weights *Split) {
	bins := &t.scratch[1]
	t.isa.splitPairs(bins, src)
	bins.Im[0], bins.Im[t.n] = 0, 0
	t.isa.mirror(dst, bins, weights)
	t.Inverse(dst, dst)
}
