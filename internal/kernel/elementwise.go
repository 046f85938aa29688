package kernel

import "runtime"

// unrollFloats is how many floats the simple loops of the assembly take in each iteration.
const unrollFloats = 4 * Lanes

// unrolledLength returns how many of x's floats make whole iterations. The functions of this file take any length:
// they give that many to the kernel, and the rest to its twin.
func unrolledLength(x []float32) int { return len(x) &^ (unrollFloats - 1) }

// Exchange swaps the contents of two slices of equal length.
func (isa ISA) Exchange(dst, src []float32) {
	n := unrolledLength(dst)
	if n > 0 {
		isa.kernels().exchange(dst[:n], mustHold(src, n))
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
	n := unrolledLength(a)
	if n > 0 {
		sum = isa.kernels().dot(a[:n], mustHold(b, n))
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
	n := unrolledLength(dst)
	if n > 0 {
		isa.kernels().scale(dst[:n], mustHold(src, n), gain)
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
	n := unrolledLength(dst)
	if n > 0 {
		isa.kernels().addScaled(dst[:n], mustHold(src, n), gain)
	}
	addScaledGo(dst[n:], src[n:], gain)
}

func addScaledGo(dst, src []float32, gain float32) {
	for i := range dst {
		dst[i] += gain * src[i]
	}
}

// Clip sets dst to src, kept within ±limit.
func (isa ISA) Clip(dst, src []float32, limit float32) {
	n := unrolledLength(dst)
	if n > 0 {
		isa.kernels().clip(dst[:n], mustHold(src, n), limit)
	}
	clipGo(dst[n:], src[n:], limit)
}

func clipGo(dst, src []float32, limit float32) {
	for i := range dst {
		dst[i] = clamp(src[i], limit)
	}
}

// clamp keeps x within ±limit. What is not a number becomes +limit, as it does in the assembly.
func clamp(x, limit float32) float32 {
	switch {
	case x < -limit:
		return -limit
	case x < limit:
		return x
	}
	return limit
}

// Distort sets dst to the distortion that an amplifier adds to src. The amplifier clips its input x to c, within
// ±limit, and gives c + square·c² + cube·c³. The distortion is that less x.
func (isa ISA) Distort(dst, src []float32, square, cube, limit float32) {
	n := unrolledLength(dst)
	if n > 0 {
		isa.kernels().distort(dst[:n], mustHold(src, n), square, cube, limit)
	}
	distortGo(dst[n:], src[n:], square, cube, limit)
}

func distortGo(dst, src []float32, square, cube, limit float32) {
	for i := range dst {
		x := src[i]
		clipped := clamp(x, limit)
		squared := clipped*clipped + subnormalGuard
		dst[i] = clipped - x + squared*(square+cube*clipped)
	}
}

// Fade scales each lane of some frames by a gain that follows its target through a one-pole smoother. Before each
// frame, the gain moves towards the target by the fraction rate. A frame has as many lanes as there are gains.
func (isa ISA) Fade(frames, gains, targets []float32, rate float32) {
	count := len(mustBeMultiple(frames, len(gains))) / len(gains)
	fade := isa.kernels().fade
	if unrolledLength(gains) < len(gains) {
		fade = fadeGo
	}
	fade(frames, gains, mustHold(targets, len(gains)), count, rate)
}

func fadeGo(frames, gains, targets []float32, count int, rate float32) {
	for frame := range count {
		for i := range gains {
			gains[i] += rate * (targets[i] + subnormalGuard - gains[i])
			frames[frame*len(gains)+i] *= gains[i]
		}
	}
}

// MultiplyAdds does nothing but independent multiply-adds, at least n of them, and returns how many.
// Timing it gives the core's peak rate.
func (isa ISA) MultiplyAdds(n int) int {
	const widestIteration = 24 * 16 // AVX-512's sums times its lanes, which the iteration of every other set divides
	n = roundUp(max(n, 1), widestIteration)
	isa.kernels().multiplyAdds(n)
	return n
}

// multiplyAddsGo does n multiply-adds, in enough independent chains to hide their latency. The compiler cannot drop or
// merge them, since it does not know x, each chain has its own constant, and their sum is kept.
func multiplyAddsGo(n int) {
	const chains = 12
	x := float32(n & 1)
	var a, b, c, d, e, f, g, h, i, j, k, l float32
	for range n / chains {
		a = a*x + 1
		b = b*x + 2
		c = c*x + 3
		d = d*x + 4
		e = e*x + 5
		f = f*x + 6
		g = g*x + 7
		h = h*x + 8
		i = i*x + 9
		j = j*x + 10
		k = k*x + 11
		l = l*x + 12
	}
	runtime.KeepAlive(a + b + c + d + e + f + g + h + i + j + k + l)
}
