package kernel

// maxMatrixPoints is the size up to which a product with the matrix beats Bluestein's method.
const maxMatrixPoints = 32

// A matrixTransform is for sizes too small to fill the lanes of a pass.
type matrixTransform struct {
	*kernels
	n       int
	weights [2][]float32
	out     []float32
}

func newMatrixTransform(k *kernels, n int) *matrixTransform {
	t := &matrixTransform{kernels: k, n: n, out: Floats(roundUp(2*n, turnFloats))}
	for _, d := range []direction{forward, inverse} {
		t.weights[d] = Floats(2 * n * len(t.out))
		for out := 0; out < 2*n; out += 2 {
			for in := range n {
				w, at := turned(d.sign()*in*out/2, n), (out/turnFloats*2*n+2*in)*turnFloats+out%turnFloats
				setPair(t.weights[d], at, w)
				setPair(t.weights[d], at+turnFloats, w.timesJ())
			}
		}
	}
	return t
}

func (t *matrixTransform) transform(dst, src []float32, d direction) {
	t.matrix(t.out, t.weights[d], need(src, 2*t.n))
	copy(need(dst, 2*t.n), t.out)
}

// matrixGo multiplies an even number of floats by a matrix. For each turn of outputs, weights holds
// a turn for each input.
func matrixGo(dst, weights, src []float32) {
	clear(dst)
	for ; len(dst) > 0; dst = dst[turnFloats:] {
		for _, x := range src {
			addScaledGo(dst[:turnFloats], weights, x)
			weights = weights[turnFloats:]
		}
	}
}
