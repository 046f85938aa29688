package kernel

// A ComplexTransform does FFTs of one size, any at all, on alternating real and imaginary parts.
type ComplexTransform struct{ algorithm }

// An algorithm is one way to compute the DFT of a fixed size.
type algorithm interface {
	// transform takes and gives alternating real and imaginary parts. dst may be src.
	transform(dst, src []float32, d direction)
}

// NewComplexTransform plans for n points. It uses mixed-radix passes if it has any for that size.
// Otherwise a small size goes by the DFT's matrix, and a large one by Bluestein's algorithm.
func (isa ISA) NewComplexTransform(n int) ComplexTransform {
	k := isa.kernels()
	if p, ok := k.plan(n, inPairs); ok {
		return ComplexTransform{algorithm: newTransform(p, n)}
	}
	if n <= maxMatrixPoints {
		return ComplexTransform{algorithm: newMatrixTransform(k, n)}
	}
	return ComplexTransform{algorithm: newBluestein(k, n)}
}

// Forward transforms src into dst, which may be the same. Each holds two floats a point.
func (t ComplexTransform) Forward(dst, src []float32) { t.transform(dst, src, forward) }

// Inverse undoes Forward, but for a factor of the size.
func (t ComplexTransform) Inverse(dst, src []float32) { t.transform(dst, src, inverse) }
