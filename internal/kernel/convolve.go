package kernel

const (
	// ConvolveOutputs divides the number of outputs of a convolution. The assembly keeps that many sums in registers.
	ConvolveOutputs = 8 * Lanes

	// SymmetricTaps is the longer of the two lengths at which a filter's symmetry is put to use.
	SymmetricTaps = 6 * Lanes
	// ShortSymmetricTaps is the shorter.
	ShortSymmetricTaps = 4 * Lanes
)

// Convolve sets dst[i] to base[i] + Σ taps[k]·src[i+k], so the taps are an impulse response backwards.
// A nil base is zero. It works from the end back, so dst may be src[len(taps)-1:].
func (isa ISA) Convolve(dst, base, src, taps []float32) {
	_ = taps[0]
	dst = mustBeMultiple(dst, ConvolveOutputs)
	base = mustHoldUnlessNil(base, len(dst))
	src = mustHold(src, len(dst)+len(taps)-1)
	isa.kernels().convolve(dst, base, src, taps)
}

// ConvolveSymmetric is Convolve for SymmetricTaps or ShortSymmetricTaps taps that read the same backwards, which halves
// the products. The number of taps must divide that of the outputs. dst may be base, but may not overlap src.
func (isa ISA) ConvolveSymmetric(dst, base, src, taps []float32) {
	kernel := isa.kernels().convolveShortSymmetric
	if len(taps) != ShortSymmetricTaps {
		kernel = isa.kernels().convolveSymmetric
		taps = mustHold(taps, SymmetricTaps)
	}

	dst = mustBeMultiple(dst, len(taps))
	base = mustHoldUnlessNil(base, len(dst))
	src = mustHold(src, len(dst)+len(taps)-1)
	kernel(dst, base, src, taps)
}

// Amplify is Convolve followed by an amplifier's transfer curve, in one pass. The amplifier clips each output of the
// filter to c, within ±limit, and gives c + square·c² + cube·c³.
func (isa ISA) Amplify(dst, base, src, taps []float32, square, cube, limit float32) {
	_ = taps[0]
	dst = mustBeMultiple(dst, ConvolveOutputs)
	base = mustHoldUnlessNil(base, len(dst))
	src = mustHold(src, len(dst)+len(taps)-1)
	isa.kernels().amplify(dst, base, src, taps, square, cube, limit)
}

func amplifyGo(dst, base, src, taps []float32, square, cube, limit float32) {
	convolveGo(dst, base, src, taps)
	for i, x := range dst {
		c := clamp(x, limit)
		dst[i] = c + c*c*(square+cube*c)
	}
}

// mustHoldUnlessNil is mustHold, for an argument that may be left out.
func mustHoldUnlessNil(x []float32, n int) []float32 {
	if x == nil {
		return nil
	}
	return mustHold(x, n)
}

// convolveGo is a direct-form FIR filter that makes four outputs at a time, from the end back. Their inputs slide
// through four variables, so each tap loads only one.
func convolveGo(dst, base, src, taps []float32) {
	for at := len(dst) - 4; at >= 0; at -= 4 {
		var y0, y1, y2, y3 float32
		if base != nil {
			y0, y1, y2, y3 = base[at], base[at+1], base[at+2], base[at+3]
		}

		x0, x1, x2 := src[at], src[at+1], src[at+2]
		for k, x3 := range src[at+3:][:len(taps)] {
			y0 += taps[k] * x0
			y1 += taps[k] * x1
			y2 += taps[k] * x2
			y3 += taps[k] * x3
			x0, x1, x2 = x1, x2, x3
		}
		dst[at], dst[at+1], dst[at+2], dst[at+3] = y0, y1, y2, y3
	}
}
