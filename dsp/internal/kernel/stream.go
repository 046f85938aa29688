package kernel

import "runtime"

// ConvolveOutputs divides the number of outputs of a convolution.
const ConvolveOutputs = 8 * Lanes

// turnFloats is how many floats the simple loops take in each turn.
const turnFloats = 4 * Lanes

// Convolve sets dst[i] to base[i] + Σ taps[k]·src[i+k]. A nil base is zero. It works from the
// end back, so dst may be src[len(taps)-1:].
func (isa ISA) Convolve(dst, base, src, taps []float32) {
	if len(dst)%ConvolveOutputs != 0 {
		panic("kernel: convolution is not in whole vectors")
	}
	if isa.vector {
		convolveAVX2(&dst[0], firstOrNil(base, len(dst)), first(src, len(dst)+len(taps)-1), &taps[0], len(dst), len(taps))
		return
	}
	convolveGo(dst, base, src, taps)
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

func firstOrNil(x []float32, n int) *float32 {
	if x == nil {
		return nil
	}
	return first(x, n)
}

// SymmetricTaps is the one length at which symmetry is put to use.
const SymmetricTaps = 6 * Lanes

// ConvolveSymmetric is Convolve for that many taps, which read the same backwards. That halves
// the products. SymmetricTaps also divides the number of outputs. dst may be base, but may not overlap src.
func (isa ISA) ConvolveSymmetric(dst, base, src, taps []float32) {
	if len(dst)%SymmetricTaps != 0 {
		panic("kernel: convolution is not in whole vectors")
	}
	if isa.vector {
		convolveSymmetricAVX2(&dst[0], firstOrNil(base, len(dst)), first(src, len(dst)+SymmetricTaps-1), first(taps, SymmetricTaps), len(dst))
		return
	}
	convolveGo(dst, base, src, taps[:SymmetricTaps])
}

// Exchange swaps the contents of two slices of equal length.
func (isa ISA) Exchange(dst, src []float32) {
	done := isa.vectorPart(len(dst), turnFloats)
	if done > 0 {
		exchangeAVX2(&dst[0], first(src, done), done)
	}
	for i := done; i < len(dst); i++ {
		dst[i], src[i] = src[i], dst[i]
	}
}

// Dot returns Σ a[i]·b[i].
func (isa ISA) Dot(a, b []float32) float32 {
	var sum float32
	done := isa.vectorPart(len(a), turnFloats)
	if done > 0 {
		sum = dotAVX2(&a[0], first(b, done), done)
	}
	for i := done; i < len(a); i++ {
		sum += a[i] * b[i]
	}
	return sum
}

// Scale sets dst to gain·src.
func (isa ISA) Scale(dst, src []float32, gain float32) {
	done := isa.vectorPart(len(dst), turnFloats)
	if done > 0 {
		scaleAVX2(&dst[0], first(src, done), done, gain)
	}
	for i := done; i < len(dst); i++ {
		dst[i] = gain * src[i]
	}
}

// AddScaled adds gain·src to dst.
func (isa ISA) AddScaled(dst, src []float32, gain float32) {
	done := isa.vectorPart(len(dst), turnFloats)
	if done > 0 {
		addScaledAVX2(&dst[0], first(src, done), done, gain)
	}
	for i := done; i < len(dst); i++ {
		dst[i] += gain * src[i]
	}
}

// Clip keeps src within ±limit.
func (isa ISA) Clip(dst, src []float32, limit float32) {
	done := isa.vectorPart(len(dst), turnFloats)
	if done > 0 {
		clipAVX2(&dst[0], first(src, done), done, limit)
	}
	for i := done; i < len(dst); i++ {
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
	done := isa.vectorPart(len(dst), turnFloats)
	if done > 0 {
		distortAVX2(&dst[0], first(src, done), done, square, cube, limit)
	}
	for i := done; i < len(dst); i++ {
		x := src[i]
		c := clamp(x, limit)
		dst[i] = c - x + (c*c+subnormalGuard)*(square+cube*c)
	}
}

// Fade moves each gain towards its target by the fraction rate, and scales its lane by it.
func (isa ISA) Fade(lanes, gains, targets []float32, rate float32) {
	done := isa.vectorPart(len(lanes), turnFloats)
	if done > 0 {
		fadeAVX2(&lanes[0], first(gains, done), first(targets, done), done, rate)
	}
	for i := done; i < len(lanes); i++ {
		gains[i] += rate * (targets[i] + subnormalGuard - gains[i])
		lanes[i] *= gains[i]
	}
}

// MultiplyAdds does nothing but independent multiply-adds, at least n of them, and returns how many.
func (isa ISA) MultiplyAdds(n int) int {
	const sums = 12
	if isa.vector {
		rounds := n/(sums*Lanes) + 1
		peakAVX2(rounds)
		return rounds * sums * Lanes
	}
	rounds, x := n/sums+1, float32(n&1)
	var a, b, c, d, e, f, g, h, i, j, k, l float32
	for range rounds {
		a, b, c, d, e, f = a*x+1, b*x+2, c*x+3, d*x+4, e*x+5, f*x+6
		g, h, i, j, k, l = g*x+7, h*x+8, i*x+9, j*x+10, k*x+11, l*x+12
	}
	runtime.KeepAlive(a + b + c + d + e + f + g + h + i + j + k + l)
	return rounds * sums
}
