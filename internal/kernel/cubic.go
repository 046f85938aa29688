package kernel

// A Cubic is eight samples to interpolate. The i-th lies Start + i·Drift beyond Samples[i+1], and comes
// from that sample, the one before it and the two after.
type Cubic struct {
	Samples      [Lanes + 4]float32
	Start, Drift float32
	_            [2]float32 // to fill a cache line
}

// Interpolate sets each of dst from one of src.
func (isa ISA) Interpolate(dst [][Lanes]float32, src []Cubic) {
	_ = dst[len(src)-1]
	isa.kernels().interpolate(dst, src)
}

// interpolateGo has Lagrange's polynomial in Newton's form.
func interpolateGo(dst [][Lanes]float32, src []Cubic) {
	for k := range src {
		c := &src[k]
		for i := range Lanes {
			s, x := c.Samples[i:], c.Start+float32(i)*c.Drift
			before, slope, after := s[1]-s[0], s[2]-s[1], s[3]-s[2]
			bend := slope - before
			dst[k][i] = s[1] + x*(slope+(x-1)*(bend/2+(x+1)*(after-slope-bend)/6))
		}
	}
}
