// Package kernel holds the inner loops of package dsp, and the one that plays the voices' tapes.
//
// Each exported function checks its bounds, then runs a kernel of the chosen instruction set.
// A kernel is generated assembly, or its twin: the plain Go function whose name ends in Go, and which
// defines what it does. They agree to rounding.
package kernel

//go:generate go run ./gen

import "unsafe"

const (
	// Lanes is the number of floats in a vector.
	Lanes = 8

	// subnormalGuard is added wherever a value could otherwise decay into the
	// subnormal range, where processors crawl. It is 300 dB below full scale,
	// and its square is still a normal number.
	subnormalGuard = 1e-15

	cacheLineFloats = 16
)

// Floats returns n zeros that start on a cache line.
func Floats(n int) []float32 {
	all := make([]float32, n+cacheLineFloats)
	skip := int(-uintptr(unsafe.Pointer(&all[0])) / 4 % cacheLineFloats)
	return all[skip : skip+n : skip+n]
}

// Pairs views complex numbers as alternating real and imaginary parts.
func Pairs(z []complex64) []float32 {
	return unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(z))), 2*len(z))
}

// need panics unless x holds n floats, and returns them. No loop of the assembly can do none.
func need(x []float32, n int) []float32 {
	_ = x[n-1]
	return x[:n]
}

func roundUp(n, step int) int { return (n + step - 1) / step * step }

// whole panics unless x holds one or more whole steps, and returns it.
func whole(x []float32, step int) []float32 {
	if len(x) == 0 || len(x)%step != 0 {
		panic("kernel: a slice is not in whole vectors")
	}
	return x
}
