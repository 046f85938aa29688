// Package kernel holds the inner loops of package dsp, and the interpolator that plays recorded voices.
//
// Each exported function checks its bounds, then runs a kernel of the chosen instruction set, an [ISA].
// A kernel is generated assembly, or its twin: the plain Go function whose name ends in Go, and which
// defines what it does. They agree to rounding. The generator, in the folder gen, takes each kernel's signature
// from its twin, and finds the arguments by their names.
//
// The assembly checks nothing, and most of its loops run at least once. So the checks here are all that keeps
// it within its slices, and they panic at an empty slice as well as at a short one. A statement such as
// _ = x[n-1] is one of them.
//
// Recursive filters and oscillators cannot be vectorised along time. So most kernels work on many signals at once,
// each in a lane of its own. A frame holds one sample of every lane, a vector is [Lanes] neighbouring lanes, and
// a stride is the floats from one frame to the next. Complex signals are kept in [Rows].
package kernel

//go:generate go run ./gen

import "unsafe"

const (
	// Lanes is the number of floats in a vector. Data is laid out by it, whatever the width of the registers.
	Lanes = 8

	// subnormalGuard is added wherever a value could otherwise decay into the subnormal range, where processors
	// are very slow. It is 300 dB below full scale, and its square is still a normal number.
	subnormalGuard = 1e-15

	// floatBytes is the size of a float32.
	floatBytes = 4
	// cacheLineFloats is how many floats fill a cache line of 64 bytes.
	cacheLineFloats = 16
)

// Floats returns n zeros that start on a cache line.
func Floats(n int) []float32 {
	all := make([]float32, n+cacheLineFloats)
	// The negated address, modulo the size of a cache line, is the distance to the start of the next.
	skip := int(-uintptr(unsafe.Pointer(&all[0])) / floatBytes % cacheLineFloats)
	return all[skip : skip+n : skip+n]
}

// Pairs views complex numbers as alternating real and imaginary parts.
func Pairs(z []complex64) []float32 {
	return unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(z))), 2*len(z))
}

// mustHold returns the first n floats of x. It panics if x is shorter, or if n is zero.
func mustHold(x []float32, n int) []float32 {
	_ = x[n-1]
	return x[:n]
}

// mustBeMultiple returns x. It panics unless the length of x is step times one or more.
func mustBeMultiple(x []float32, step int) []float32 {
	if len(x) == 0 || len(x)%step != 0 {
		panic("kernel: a slice is not in whole vectors")
	}
	return x
}

// roundUp returns the least multiple of step that is n or more.
func roundUp(n, step int) int { return (n + step - 1) / step * step }
