package kernel

import "runtime"

const (
	// ConvolveOutputs divides the number of outputs of a convolution.
	ConvolveOutputs = 8 * Lanes
	// ConvolveTaps divides its number of taps.
	ConvolveTaps = Lanes
)

// Convolve sets dst[i] to base[i] + Σ taps[k]·src[i+k]. A nil base is zero.
func (isa ISA) Convolve(dst, base, src, taps []float32) {
	if len(dst)%ConvolveOutputs != 0 || len(taps)%ConvolveTaps != 0 {
		panic("kernel: convolution is not in whole vectors")
	}
	x := first(src, len(dst)+len(taps)-1)
	switch {
	case isa.vector && base != nil:
		convolveAddAVX2(&dst[0], first(base, len(dst)), x, &taps[0], len(dst), len(taps))
	case isa.vector:
		convolveAVX2(&dst[0], nil, x, &taps[0], len(dst), len(taps))
	default:
		clear(dst[copy(dst, base):])
		for k := 0; k < len(taps); k += 4 {
			a, b, c, d := taps[k], taps[k+1], taps[k+2], taps[k+3]
			x0, x1, x2 := src[k], src[k+1], src[k+2]
			for i, x3 := range src[k+3:][:len(dst)] {
				dst[i] += a*x0 + b*x1 + (c*x2 + d*x3)
				x0, x1, x2 = x1, x2, x3
			}
		}
	}
}

// Dot returns Σ a[i]·b[i].
func (isa ISA) Dot(a, b []float32) float32 {
	var sum float32
	done := isa.vectorPart(len(a), 4*Lanes)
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
	done := isa.vectorPart(len(dst), Lanes)
	if done > 0 {
		scaleAVX2(&dst[0], first(src, done), done, gain)
	}
	for i := done; i < len(dst); i++ {
		dst[i] = gain * src[i]
	}
}

// AddScaled adds gain·src to dst.
func (isa ISA) AddScaled(dst, src []float32, gain float32) {
	done := isa.vectorPart(len(dst), Lanes)
	if done > 0 {
		addScaledAVX2(&dst[0], first(src, done), done, gain)
	}
	for i := done; i < len(dst); i++ {
		dst[i] += gain * src[i]
	}
}

// Clip keeps src within ±limit.
func (isa ISA) Clip(dst, src []float32, limit float32) {
	done := isa.vectorPart(len(dst), Lanes)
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
	done := isa.vectorPart(len(dst), Lanes)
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
	done := isa.vectorPart(len(lanes), Lanes)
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
