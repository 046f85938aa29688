package kernel

// A RealTransform does FFTs of n real samples. They have n/2+1 bins, whose real and imaginary parts alternate.
type RealTransform interface {
	Forward(bins, samples []float32)
	// Inverse undoes Forward, but for a factor of n.
	Inverse(samples, bins []float32)
}

// NewRealTransform plans for n samples.
func (isa ISA) NewRealTransform(n int) RealTransform {
	if n%2 == 1 {
		return &oddReal{full: isa.NewComplexTransform(n), in: Floats(2 * n), work: Floats(2 * n)}
	}
	return isa.newEvenReal(n)
}

// An evenReal transforms an even number n of real samples by the usual packing method, at about half the cost of
// a complex transform.
//
// It takes the even samples as the real parts of n/2 points, and the odd ones as their imaginary parts. If Z is the
// transform of those points, then bin k is w·Z[k] + (1-w)·conj(Z[n/2-k]), with w = (1 - j·exp(-2πj·k/n))/2.
// That is the split step, and the same step with conj(w) undoes it.
type evenReal struct {
	isa       ISA
	half      ComplexTransform // of n/2 points
	splitReal func(dst, src, weights []float32)
	weights   [2][]float32 // by direction: w, from bin 1 up to the middle
	work      []float32    // Z
}

func (isa ISA) newEvenReal(n int) *evenReal {
	t := &evenReal{
		isa:       isa,
		half:      isa.NewComplexTransform(n / 2),
		work:      Floats(n),
		splitReal: isa.kernels().splitReal,
	}

	// The kernel takes whole vectors of bins. They may pass the middle, and do some bins twice, but not the end.
	bins := roundUp(n/4, isa.kernels().width)
	if bins == 0 || bins >= n/2 {
		bins = n / 4
		t.splitReal = splitRealGo
	}

	for _, d := range []direction{forward, inverse} {
		t.weights[d] = Floats(2 * bins)
		for i := range bins {
			root := rootOfUnity(i+1, n)
			twiceWeight := complexFloat{re: 1 - root.im, im: float32(d.sign()) * root.re}
			setPair(t.weights[d], 2*i, twiceWeight.scale(0.5))
		}
	}
	return t
}

// Forward transforms the packed samples, and splits the result. The first bin and the last both come from Z[0].
func (t *evenReal) Forward(bins, samples []float32) {
	n := len(t.work)
	z := t.work
	t.half.Forward(z, samples)

	setPair(bins, n, complexFloat{re: z[0] - z[1]})
	setPair(bins, 0, complexFloat{re: z[0] + z[1]})
	t.splitReal(bins[2:n], z[2:], t.weights[forward])
}

// Inverse undoes the split step, and transforms back to the packed samples.
func (t *evenReal) Inverse(samples, bins []float32) {
	n := len(t.work)
	z := t.work
	twiceFirst := complexFloat{re: bins[0] + bins[n], im: bins[0] - bins[n]}
	setPair(z, 0, twiceFirst.scale(0.5))
	t.splitReal(z[2:], bins[2:n], t.weights[inverse])

	t.half.Inverse(samples, z)
	t.isa.Scale(samples, samples, 2) // a transform of half the size gives half the scale
}

// splitRealGo does the split step of a real FFT. For each weight w it takes the next point from each end of src.
// The one at the front becomes w·front + (1-w)·conj(back), and the one at the back the same with the two exchanged and
// conj(w). All are pairs of floats, and dst is as long as src.
func splitRealGo(dst, src, weights []float32) {
	for front := 0; front < len(weights); front += 2 {
		back := len(dst) - 2 - front
		z := pairAt(src, front)
		image := pairAt(src, back).conj()

		weighted := z.sub(image).mul(pairAt(weights, front))
		setPair(dst, front, image.add(weighted))
		setPair(dst, back, z.sub(weighted).conj())
	}
}

// An oddReal transforms an odd number of real samples, as complex points whose imaginary parts are zero.
type oddReal struct {
	full ComplexTransform
	in   []float32 // its imaginary parts are never written
	work []float32
}

// Forward keeps the bins of the positive frequencies.
func (t *oddReal) Forward(bins, samples []float32) {
	for i, x := range samples {
		t.in[2*i] = x
	}
	t.full.Forward(t.work, t.in)
	copy(bins, t.work)
	bins[1] = 0 // the first bin is real, but for rounding
}

// Inverse takes twice the real part of what the positive frequencies give, with half of the first bin.
func (t *oddReal) Inverse(samples, bins []float32) {
	positive := copy(t.work, bins)
	clear(t.work[positive:])
	setPair(t.work, 0, complexFloat{re: bins[0] / 2})

	t.full.Inverse(t.work, t.work)
	for i := range samples {
		samples[i] = 2 * t.work[2*i]
	}
}
