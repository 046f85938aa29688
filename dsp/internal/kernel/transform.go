package kernel

import (
	"math"
	"slices"
)

// VectorPoints divides the sizes of transform that run on vectors.
const VectorPoints = Lanes * Lanes

// cachedPoints is how many points the first-level cache holds twice over.
const cachedPoints = 1600

// A Transform is a plan for FFTs of one size, a product of 2, 3 and 5. A size that VectorPoints
// divides is treated as Lanes interleaved transforms, one in each lane, and a last pass across
// the lanes. Any other has rows of one number, which are simply pairs.
type Transform struct {
	isa      ISA
	n, width int
	// batch is how many small frames that lie end to end can share each pass.
	batch        int
	passes       []pass
	lastRadix    int
	targets      []int32
	laneTwiddles []float32
	sorted       Rows  // what the last pass down the lanes writes
	planes       parts // with a spare element, for a real transform's Nyquist bin
}

// NewTransform plans for n points.
func (isa ISA) NewTransform(n int) *Transform {
	// The offset keeps the buffer out of the cache sets of its caller's.
	const offset = 11 * cacheLineFloats
	t := &Transform{n: n, width: 1, batch: 1, lastRadix: 1, targets: []int32{0}}
	if n%VectorPoints == 0 {
		t.isa, t.width, t.batch, t.laneTwiddles = isa, Lanes, max(cachedPoints/n, 1), laneTwiddles(n)
	}
	t.sorted, t.planes = Floats(offset + 2*n*t.batch)[offset:], newPlanes(n+1)
	rows := n / t.width
	for _, radix := range radices(rows) {
		if rows /= radix; rows == 1 {
			t.lastRadix = radix
			break
		}
		t.passes = append(t.passes, newPass(radix, rows))
		// Each block splits into radix of them, by the next digit of its outputs' index.
		split := make([]int32, 0, radix*len(t.targets))
		for _, target := range t.targets {
			for digit := range radix {
				split = append(split, target+int32(digit*len(t.targets)))
			}
		}
		t.targets = split
	}
	for i := range (t.batch - 1) * len(t.targets) {
		t.targets = append(t.targets, t.targets[i]+int32(n/t.width))
	}
	return t
}

// radices factors n into the cheapest passes. The largest comes last, where there are no
// twiddles, and radix 4 first where it can, since that pass can read alternating parts.
func radices(n int) []int {
	// cost estimates the instructions that a pass spends on each vector.
	cost := [...]int{2: 12, 13, 14, 18, 17, 8: 19, 12: 22}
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

// descend runs the passes down the lanes, from the i-th on, on some rows that start at row from.
func (t *Transform) descend(re, im []float32, i, from, rows int) {
	for ; i < len(t.passes); i++ {
		p := &t.passes[i]
		if block := p.radix * p.groups; rows*t.width > cachedPoints && block < rows {
			// What overflows the first-level cache is finished a block at a time.
			for end := from + rows; from < end; from += block {
				t.descend(re, im, i, from, block)
			}
			return
		}
		t.isa.pass(re[2*t.width*from:], im[2*t.width*from:], t.width, rows, p)
	}
	t.isa.lastPass(t.sorted, re[2*t.width*from:], im[2*t.width*from:], t.width, t.lastRadix, 2*t.n/t.lastRadix, t.targets[from/t.lastRadix:][:rows/t.lastRadix])
}

// InPlace transforms frames of rows, stride apart, forward or back. VectorPoints divides the size.
func (t *Transform) InPlace(z Rows, stride int, inverse bool) {
	size, batch := 2*t.n, 1
	if stride == size {
		batch = t.batch
	}
	for len(z) > 0 {
		frames := min(batch, len(z)/stride)
		p := z.parts()
		if inverse {
			p.re, p.im = p.im, p.re
		}
		t.descend(p.re, p.im, 0, 0, frames*t.n/Lanes)
		t.isa.lanePass(&p, t.sorted, frames, t.laneTwiddles)
		z = z[frames*stride:]
	}
}

// begin runs all but the pass across the lanes, on alternating real and imaginary parts.
// work is as long as pairs, and may be the same.
func (t *Transform) begin(work, pairs []float32, inverse bool) {
	re, im, rows := work[:2*t.n], work[t.width:2*t.n], t.n/t.width
	switch {
	case t.isa.vector && !inverse && len(t.passes) > 0 && (t.passes[0].radix == 4 || t.passes[0].radix == 8):
		p, assembly := &t.passes[0], firstPass4AVX2
		if p.radix == 8 {
			assembly = firstPass8AVX2
		}
		assembly(&re[0], first(pairs, 2*t.n), &p.twiddles[0], p.groups)
		t.descend(re, im, 1, 0, rows)
		return
	case t.width == 1:
		copy(re, pairs)
	default:
		t.isa.splitPairs(&parts{re, im, Row}, pairs)
	}
	if inverse {
		re, im = im, re
	}
	t.descend(re, im, 0, 0, rows)
}

// finish completes what begin began, into the planes.
func (t *Transform) finish() *parts {
	if t.width == 1 {
		t.isa.splitPairs(&t.planes, t.sorted[:2*t.n])
	} else {
		t.isa.lanePass(&t.planes, t.sorted, 1, t.laneTwiddles)
	}
	return &t.planes
}

// Inverse is the forward transform with the two parts exchanged, before and after.
func (t *Transform) Inverse(dst, src []float32) {
	t.begin(dst, src, true)
	swapped := t.finish().swapped()
	t.isa.joinPairs(dst, &swapped)
}

// A ComplexTransform is a plan for n points whose parts alternate.
type ComplexTransform struct {
	*Transform
	joinTwiddles []float32
}

// NewComplexTransform plans for n points.
func (isa ISA) NewComplexTransform(n int) *ComplexTransform {
	t := isa.NewTransform(n)
	return &ComplexTransform{t, inJoinOrder(t.laneTwiddles)}
}

// inJoinOrder exchanges the middle pairs of each vector. With its lanes in that order, the
// assembly alternates the two parts without a shuffle across the middle.
func inJoinOrder(vectors []float32) []float32 {
	ordered := Floats(len(vectors))
	for i := range ordered {
		ordered[i] = vectors[i-i%Lanes+[Lanes]int{0, 1, 4, 5, 2, 3, 6, 7}[i%Lanes]]
	}
	return ordered
}

// Forward transforms src into dst, which may be the same.
func (t *ComplexTransform) Forward(dst, src []float32) {
	t.begin(dst, src, false)
	if t.isa.vector {
		lanePassJoinAVX2(first(dst, 2*t.n), nil, &t.sorted[0], &t.joinTwiddles[0], t.n/Lanes, Row, 1)
		return
	}
	t.isa.joinPairs(dst, t.finish())
}

// A RealTransform is a plan for 2n real samples, which ride as the two parts of n points.
type RealTransform struct {
	*Transform
	// These untangle the even and the odd samples, and tangle them.
	forward, inverse parts
}

// NewRealTransform plans for 2n samples.
func (isa ISA) NewRealTransform(n int) *RealTransform {
	t := &RealTransform{isa.NewTransform(n), newPlanes(n), newPlanes(n)}
	for k := range n {
		sin, cos := math.Sincos(math.Pi * float64(k) / float64(n))
		t.forward.set(k, point{float32(1-sin) / 2, float32(-cos) / 2})
		t.inverse.set(k, point{float32(1-sin) / 2, float32(cos) / 2})
	}
	return t
}

// Forward transforms 2n samples into n+1 bins.
func (t *RealTransform) Forward(dst, src []float32) {
	n := t.n
	t.begin(dst, src, false)
	z := t.finish()
	z.set(n, z.at(0))
	t.isa.mirror(dst[:2*n], z, &t.forward)
	dst[2*n], dst[2*n+1] = z.re[0]-z.im[0], 0
}

// Inverse undoes Forward, but for a factor of n.
func (t *RealTransform) Inverse(dst, src []float32) {
	bins := &t.planes
	t.isa.splitPairs(bins, src)
	bins.im[0], bins.im[t.n] = 0, 0
	t.isa.mirror(dst, bins, &t.inverse)
	t.Transform.Inverse(dst, dst)
}
