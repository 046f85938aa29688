package plant

import "slices"

// Convolve returns the impulse response of two FIR filters in series, which is the product of their polynomials.
// It uses the room in dst, which may be nil and must not overlap the others.
func Convolve(dst, first, second []float64) []float64 {
	length := len(first) + len(second) - 1
	dst = slices.Grow(dst[:0], length)[:length]
	clear(dst)
	for i, x := range first {
		for j, y := range second {
			dst[i+j] += x * y
		}
	}
	return dst
}
