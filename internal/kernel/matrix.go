package kernel

// maxMatrixPoints is the size up to which a product with the matrix beats Bluestein's algorithm.
const maxMatrixPoints = 32

// A matrixTransform computes a DFT from its definition, for sizes too small to fill the lanes of a pass.
// It treats n complex points as 2n floats, and the DFT as a real matrix of that size.
type matrixTransform struct {
	*kernels
	n       int
	weights [2][]float32 // by direction: the matrix, in the order that matrixGo reads it
	out     []float32    // the result, padded to whole iterations of the kernel
}

func newMatrixTransform(k *kernels, n int) *matrixTransform {
	t := &matrixTransform{kernels: k, n: n, out: Floats(roundUp(2*n, unrollFloats))}
	for _, d := range []direction{forward, inverse} {
		t.weights[d] = Floats(2 * n * len(t.out))
		for bin := range n {
			for point := range n {
				// The point's real part adds w times itself to the bin, and its imaginary part j·w times itself.
				w := rootOfUnity(d.sign()*point*bin, n)
				setPair(t.weights[d], t.weightIndex(2*bin, 2*point), w)
				setPair(t.weights[d], t.weightIndex(2*bin, 2*point+1), w.timesJ())
			}
		}
	}
	return t
}

// weightIndex returns where the weight lies that takes one float of the input to one of the output.
func (t *matrixTransform) weightIndex(output, input int) int {
	tile := output / unrollFloats
	return (tile*2*t.n+input)*unrollFloats + output%unrollFloats
}

func (t *matrixTransform) transform(dst, src []float32, d direction) {
	t.matrix(t.out, t.weights[d], mustHold(src, 2*t.n))
	copy(mustHold(dst, 2*t.n), t.out)
}

// matrixGo sets dst to a matrix times src, whose length is even. dst is in tiles of unrollFloats outputs.
// For each tile, and within that for each input, weights holds what takes the input to the tile's outputs.
func matrixGo(dst, weights, src []float32) {
	clear(dst)
	for ; len(dst) > 0; dst = dst[unrollFloats:] {
		for _, x := range src {
			addScaledGo(dst[:unrollFloats], weights, x)
			weights = weights[unrollFloats:]
		}
	}
}
