package kernel

import "runtime"

// ConvolveOutputs divides the number of outputs of a convolution.
const ConvolveOutputs = 8 * Lanes

// turnFloats is how many floats the simple loops take in each turn.
const turnFloats = 4 * Lanes

// Convolve sets dst[i] to base[i] + Σ taps[k]·src[i+k]. A nil base is zero. It works from the
// end back, so dst may be src[len(taps)-1:].
func (isa ISA) Convolve(dst, base, src, taps []float32) {
	_ = taps[0]
	isa.kernels().convolve(whole(dst, ConvolveOutputs), nilOr(base, len(dst)), need(src, len(dst)+len(taps)-1), taps)
}

func convolveGo(dst, base, src, taps []float32) {
	for at := len(dst) - 4; at >= 0; at -= 4 {
		var a, b, c, d float32
		if base != nil {
			a, b, c, d = base[at], base[at+1], base[at+2], base[at+3]
		}
		x0, x1, x2 := src[at], src[at+1], src[at+2]
		for k, x3 := range src[at+3:][:len(taps)] {
			a, b, c, d = a+taps[k]*x0, b+taps[k]*x1, c+taps[k]*x2, d+taps[k]*x3
			x0, x1, x2 = x1, x2, x3
		}
		dst[at], dst[at+1], dst[at+2], dst[at+3] = a, b, c, d
	}
}

func nilOr(x []float32, n int) []float32 {
	if x == nil {
		return nil
	}
	return need(x, n)
}

// The lengths at which symmetry is put to use.
const (
	SymmetricTaps      = 6 * Lanes
	ShortSymmetricTaps = 4 * Lanes
)

// ConvolveSymmetric is Convolve for that many taps, which read the same backwards. That halves
// the products. Their number also divides that of the outputs. dst may be base, but may not overlap src.
func (isa ISA) ConvolveSymmetric(dst, base, src, taps []float32) {
	run := isa.kernels().convolveShortSymmetric
	if len(taps) != ShortSymmetricTaps {
		run, taps = isa.kernels().convolveSymmetric, need(taps, SymmetricTaps)
	}
	run(whole(dst, len(taps)), nilOr(base, len(dst)), need(src, len(dst)+len(taps)-1), taps)
}

// turns returns how many of x's floats make whole turns. The twin takes the rest.
func turns(x []float32) int { return len(x) &^ (turnFloats - 1) }

// Exchange swaps the contents of two slices of equal length.
func (isa ISA) Exchange(dst, src []float32) {
	n := turns(dst)
	if n > 0 {
		isa.kernels().exchange(dst[:n], need(src, n))
	}
	exchangeGo(dst[n:], src[n:])
}

func exchangeGo(dst, src []float32) {
	for i := range dst {
		dst[i], src[i] = src[i], dst[i]
	}
}

// Dot returns Σ a[i]·b[i].
func (isa ISA) Dot(a, b []float32) (sum float32) {
	n := turns(a)
	if n > 0 {
		sum = isa.kernels().dot(a[:n], need(b, n))
	}
	return sum + dotGo(a[n:], b[n:])
}

func dotGo(a, b []float32) (sum float32) {
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}

// Scale sets dst to gain·src.
func (isa ISA) Scale(dst, src []float32, gain float32) {
	n := turns(dst)
	if n > 0 {
		isa.kernels().scale(dst[:n], need(src, n), gain)
	}
	scaleGo(dst[n:], src[n:], gain)
}

func scaleGo(dst, src []float32, gain float32) {
	for i := range dst {
		dst[i] = gain * src[i]
	}
}

// AddScaled adds gain·src to dst.
func (isa ISA) AddScaled(dst, src []float32, gain float32) {
	n := turns(dst)
	if n > 0 {
		isa.kernels().addScaled(dst[:n], need(src, n), gain)
	}
	addScaledGo(dst[n:], src[n:], gain)
}

func addScaledGo(dst, src []float32, gain float32) {
	for i := range dst {
		dst[i] += gain * src[i]
	}
}

// Clip keeps src within ±limit.
func (isa ISA) Clip(dst, src []float32, limit float32) {
	n := turns(dst)
	if n > 0 {
		isa.kernels().clip(dst[:n], need(src, n), limit)
	}
	clipGo(dst[n:], src[n:], limit)
}

func clipGo(dst, src []float32, limit float32) {
	for i := range dst {
		dst[i] = clamp(src[i], limit)
	}
}

func clamp(x, limit float32) float32 {
	switch {
	case x < -limit:
		return -limit
	case x < limit:
		return x
	}
	return limit
}

// Distort writes what an amplifier adds to src: it clips x to c within ±limit,
// and gives c + square·c² + cube·c³ instead of x.
func (isa ISA) Distort(dst, src []float32, square, cube, limit float32) {
	n := turns(dst)
	if n > 0 {
		isa.kernels().distort(dst[:n], need(src, n), square, cube, limit)
	}
	distortGo(dst[n:], src[n:], square, cube, limit)
}

func distortGo(dst, src []float32, square, cube, limit float32) {
	for i := range dst {
		x := src[i]
		c := clamp(x, limit)
		dst[i] = c - x + (c*c+subnormalGuard)*(square+cube*c)
	}
}

// Fade moves each gain towards its target by the fraction rate, and scales its lane by it.
func (isa ISA) Fade(lanes, gains, targets []float32, rate float32) {
	n := turns(lanes)
	if n > 0 {
		isa.kernels().fade(lanes[:n], need(gains, n), need(targets, n), rate)
	}
	fadeGo(lanes[n:], gains[n:], targets[n:], rate)
}

func fadeGo(lanes, gains, targets []float32, rate float32) {
	for i := range lanes {
		gains[i] += rate * (targets[i] + subnormalGuard - gains[i])
		lanes[i] *= gains[i]
	}
}

// MultiplyAdds does nothing but independent multiply-adds, at least n of them, and returns how many.
func (isa ISA) MultiplyAdds(n int) int {
	const round = 24 * 16 // which every set's own divides
	n = roundUp(max(n, 1), round)
	isa.kernels().peak(n)
	return n
}

func peakGo(n int) {
	const sums = 12
	x := float32(n & 1)
	var a, b, c, d, e, f, g, h, i, j, k, l float32
	for range n / sums {
		a, b, c, d, e, f = a*x+1, b*x+2, c*x+3, d*x+4, e*x+5, f*x+6
		g, h, i, j, k, l = g*x+7, h*x+8, i*x+9, j*x+10, k*x+11, l*x+12
	}
	runtime.KeepAlive(a + b + c + d + e + f + g + h + i + j + k + l)
}
