package kernel

// A Cubic is eight samples to interpolate. The i-th lies Start + i·Drift beyond Samples[i+1], and comes
// from that sample, the one before it and the two after.
type Cubic struct {
	Samples      [Lanes + 4]float32
	Start, Drift float32    // in samples
	_            [2]float32 // to fill a cache line
}

// Interpolate sets each of dst from one of src, by cubic Lagrange interpolation. src must not be empty.
func (isa ISA) Interpolate(dst [][Lanes]float32, src []Cubic) {
	_ = dst[len(src)-1]
	isa.kernels().interpolate(dst, src)
}

// interpolateGo evaluates at x the cubic through four samples, which lie at -1, 0, 1 and 2. It uses Newton's form,
// whose coefficients are just the first, second and third differences of the samples.
func interpolateGo(dst [][Lanes]float32, src []Cubic) {
	for k := range src {
		c := &src[k]
		for i := range Lanes {
			s := c.Samples[i:]
			x := c.Start + float32(i)*c.Drift

			before := s[1] - s[0]
			first := s[2] - s[1]
			after := s[3] - s[2]
			second := first - before
			third := after - first - second
			dst[k][i] = s[1] + x*(first+(x-1)*(second/2+(x+1)*third/6))
		}
	}
}
