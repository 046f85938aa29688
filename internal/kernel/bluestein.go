package kernel

import "math"

// widestRowFloats is the floats in a vector of complex numbers, for the widest instruction set.
const widestRowFloats = 32

// A bluestein computes a DFT of any size n by Bluestein's chirp-z algorithm, for the sizes that have no passes.
//
// Since k·t = (k² + t² - (k-t)²)/2, the DFT is a product with the chirp exp(-πj·t²/n), a convolution with that
// chirp's conjugate, and another product with the chirp. The convolution goes by FFTs of a longer and more
// convenient size.
type bluestein struct {
	*kernels
	long           *Transform   // of the convolution's size
	chirp          [2][]float32 // by direction
	filterSpectrum [2][]float32 // by direction: that of the conjugate chirp, over the convolution's size
	padded         []float32    // the input times the chirp, followed by zeros that are never written
	work           []float32
}

func newBluestein(k *kernels, n int) *bluestein {
	p, size := k.planConvolution(n)
	b := &bluestein{
		kernels: k,
		long:    newTransform(p, size),
		padded:  Floats(2 * size),
		work:    Floats(2 * size),
	}

	for _, d := range []direction{forward, inverse} {
		chirp := Floats(2 * n)
		filter := Floats(2 * size)
		for t := range n {
			// The square is reduced in integers, so the phase is exact at any size.
			phase := int(int64(t) * int64(t) % int64(2*n))
			w := rootOfUnity(d.sign()*phase, 2*n)
			setPair(chirp, 2*t, w)

			// The filter is even in time, and its negative times wrap round to the end.
			tap := w.conj().scale(1 / float32(size))
			setPair(filter, 2*t, tap)
			setPair(filter, 2*((size-t)%size), tap)
		}
		b.long.transform(filter, filter, forward)
		b.chirp[d] = chirp
		b.filterSpectrum[d] = filter
	}
	return b
}

// planConvolution picks the size of the circular convolution for a DFT of n points. Any size of 2n-1 or more keeps
// the wanted outputs from wrapping. So it takes the cheapest that is whole vectors, and a small odd number times
// a power of two.
func (k *kernels) planConvolution(n int) (best plan, bestSize int) {
	const oddFactorLimit = 64 // a design value
	best.cost = math.MaxInt
	for odd := 1; odd < oddFactorLimit; odd += 2 {
		size := odd * widestRowFloats / 2
		for size < 2*n-1 {
			size *= 2
		}
		if size > 4*n {
			continue // twice what is needed
		}

		if p, ok := k.plan(size, inPairs); ok && p.cost < best.cost {
			best = p
			bestSize = size
		}
	}
	return best, bestSize
}

// transform multiplies by the chirp, convolves by way of the long transform, and multiplies by the chirp again.
func (b *bluestein) transform(dst, src []float32, d direction) {
	b.multiplyByChirp(b.padded, src, b.chirp[d])
	b.long.transform(b.work, b.padded, forward)
	b.multiply(b.work, b.work, b.filterSpectrum[d])
	b.long.transform(b.work, b.work, inverse)
	b.multiplyByChirp(dst, b.work, b.chirp[d])
}

// multiplyByChirp sets dst to src·chirp, for the length of the chirp. The kernel takes only whole vectors, so this
// ends with a vector that overlaps the one before. Therefore dst must not be src.
func (b *bluestein) multiplyByChirp(dst, src, chirp []float32) {
	dst = mustHold(dst, len(chirp))
	src = mustHold(src, len(chirp))

	inWholeVectors := len(chirp) &^ (widestRowFloats - 1)
	b.multiply(dst[:inWholeVectors], src, chirp)

	last := len(chirp) - widestRowFloats
	b.multiply(dst[last:], src[last:], chirp[last:])
}

// multiplyGo sets dst to a·b, for complex numbers whose parts alternate.
func multiplyGo(dst, a, b []float32) {
	for i := 0; i < len(dst); i += 2 {
		setPair(dst, i, pairAt(a, i).mul(pairAt(b, i)))
	}
}
