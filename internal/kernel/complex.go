package kernel

// A ComplexTransform does FFTs of one size, any at all, on alternating real and imaginary parts.
type ComplexTransform struct{ method }

// A method is one algorithm for the transform. dst may be src.
type method interface {
	transform(dst, src []float32, d direction)
}

// NewComplexTransform plans for n points.
func (isa ISA) NewComplexTransform(n int) ComplexTransform {
	k := isa.kernels()
	if p, ok := k.plan(n, inPairs); ok {
		return ComplexTransform{newTransform(p, n)}
	}
	if n <= maxMatrixPoints {
		return ComplexTransform{newMatrixTransform(k, n)}
	}
	return ComplexTransform{newBluestein(k, n)}
}

// Forward transforms src into dst, which may be the same.
func (t ComplexTransform) Forward(dst, src []float32) { t.transform(dst, src, forward) }

// Inverse undoes Forward, but for a factor of the size.
func (t ComplexTransform) Inverse(dst, src []float32) { t.transform(dst, src, inverse) }
