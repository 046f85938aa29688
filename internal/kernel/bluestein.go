package kernel

import "math"

// A bluestein transforms any size as a convolution with a chirp, since kt = (k² + t² - (k-t)²)/2.
type bluestein struct {
	*kernels
	long            *Transform
	chirp, spectrum [2][]float32
	padded, work    []float32
}

// widestRow is the floats in a vector of pairs, for the widest instruction set.
const widestRow = 32

func newBluestein(k *kernels, n int) *bluestein {
	// The convolution may have any length that does not wrap, so take the cheapest of the round ones.
	best, size := plan{cost: math.MaxInt}, 0
	for odd := 1; odd < 64; odd += 2 {
		m := odd * widestRow / 2
		for m < 2*n-1 {
			m *= 2
		}
		if m > 4*n {
			continue
		}
		if p, ok := k.plan(m, inPairs); ok && p.cost < best.cost {
			best, size = p, m
		}
	}
	b := &bluestein{kernels: k, long: newTransform(best, size), padded: Floats(2 * size), work: Floats(2 * size)}
	for _, d := range []direction{forward, inverse} {
		chirp, spectrum := Floats(2*n), Floats(2*size)
		for i := range n {
			w := turned(d.sign()*int(int64(i)*int64(i)%int64(2*n)), 2*n)
			setPair(chirp, 2*i, w)
			w = w.conj().scale(1 / float32(size))
			setPair(spectrum, 2*i, w)
			setPair(spectrum, 2*((size-i)%size), w)
		}
		b.long.transform(spectrum, spectrum, forward)
		b.chirp[d], b.spectrum[d] = chirp, spectrum
	}
	return b
}

func (b *bluestein) transform(dst, src []float32, d direction) {
	b.timesChirp(b.padded, src, b.chirp[d])
	b.long.transform(b.work, b.padded, forward)
	b.multiply(b.work, b.work, b.spectrum[d])
	b.long.transform(b.work, b.work, inverse)
	b.timesChirp(dst, b.work, b.chirp[d])
}

// timesChirp ends with a vector that overlaps the one before, so dst must not be src.
func (b *bluestein) timesChirp(dst, src, chirp []float32) {
	dst, src = need(dst, len(chirp)), need(src, len(chirp))
	b.multiply(dst[:len(chirp)&^(widestRow-1)], src, chirp)
	last := len(chirp) - widestRow
	b.multiply(dst[last:], src[last:], chirp[last:])
}

// multiplyGo multiplies complex numbers whose parts alternate.
func multiplyGo(dst, a, b []float32) {
	for i := 0; i < len(dst); i += 2 {
		setPair(dst, i, pairAt(a, i).mul(pairAt(b, i)))
	}
}
