package kernel

// A RealTransform does FFTs of n real samples, which have n/2+1 bins.
type RealTransform interface {
	Forward(bins, samples []float32)
	// Inverse undoes Forward, but for a factor of n.
	Inverse(samples, bins []float32)
}

// NewRealTransform plans for n samples.
func (isa ISA) NewRealTransform(n int) RealTransform {
	if n%2 == 1 {
		return &oddReal{isa.NewComplexTransform(n), Floats(2 * n), Floats(2 * n)}
	}
	t := &evenReal{isa: isa, half: isa.NewComplexTransform(n / 2), work: Floats(n), mirror: isa.kernels().mirror}
	// Whole vectors may pass the middle, and do some bins twice, but not the end.
	count := roundUp(n/4, isa.kernels().width)
	if count == 0 || count >= n/2 {
		count, t.mirror = n/4, mirrorGo
	}
	for _, d := range []direction{forward, inverse} {
		t.weights[d] = Floats(2 * count)
		for k := range count {
			w := turned(k+1, n)
			setPair(t.weights[d], 2*k, point{1 - w.im, float32(d.sign()) * w.re}.scale(0.5))
		}
	}
	return t
}

// In an evenReal the even and the odd samples ride as the two parts of half as many points.
type evenReal struct {
	isa     ISA
	half    ComplexTransform
	mirror  func(dst, src, weights []float32)
	weights [2][]float32 // these untangle the two, and tangle them
	work    []float32
}

func (t *evenReal) Forward(bins, samples []float32) {
	n, z := len(t.work), t.work
	t.half.Forward(z, samples)
	setPair(bins, n, point{re: z[0] - z[1]})
	setPair(bins, 0, point{re: z[0] + z[1]})
	t.mirror(bins[2:n], z[2:], t.weights[forward])
}

func (t *evenReal) Inverse(samples, bins []float32) {
	n, z := len(t.work), t.work
	setPair(z, 0, point{bins[0] + bins[n], bins[0] - bins[n]}.scale(0.5))
	t.mirror(z[2:], bins[2:n], t.weights[inverse])
	t.half.Inverse(samples, z)
	t.isa.Scale(samples, samples, 2) // a transform of half the size gives half the scale
}

// mirrorGo blends a point from each end of src, for each weight w: it gives w·z + (1-w)·conj(image)
// for the first, and the same with conj(w) for the other. All are pairs, and dst is as long as src.
func mirrorGo(dst, src, weights []float32) {
	for k := 0; k < len(weights); k += 2 {
		back := len(dst) - 2 - k
		z, image := pairAt(src, k), pairAt(src, back).conj()
		y := z.sub(image).mul(pairAt(weights, k))
		setPair(dst, k, image.add(y))
		setPair(dst, back, z.sub(y).conj())
	}
}

// An oddReal is a complex transform whose imaginary parts are zero.
type oddReal struct {
	whole    ComplexTransform
	in, work []float32
}

func (t *oddReal) Forward(bins, samples []float32) {
	for i, x := range samples {
		t.in[2*i] = x
	}
	t.whole.Forward(t.work, t.in)
	copy(bins, t.work)
	bins[1] = 0
}

// Inverse takes twice the real part of what the positive frequencies give.
func (t *oddReal) Inverse(samples, bins []float32) {
	clear(t.work[copy(t.work, bins):])
	setPair(t.work, 0, point{re: bins[0] / 2})
	t.whole.Inverse(t.work, t.work)
	for i := range samples {
		samples[i] = 2 * t.work[2*i]
	}
}
