// Package kernel holds the inner loops of package dsp.
//
// Each exported function checks its bounds, then runs either generated AVX2
// assembly or the plain Go loop that stands beside it and defines what it does.
// The two agree to rounding. The build tag purego, or LONGLINES_ISA=go in the
// environment, selects the Go loops, as does any other processor.
package kernel

//go:generate go -C gen run . -out ../kernels_amd64.s -stubs ../stubs_amd64.go -pkg kernel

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

// An ISA is a set of kernels. The zero value is the plain Go one.
type ISA struct{ vector bool }

// String names the instruction set.
func (isa ISA) String() string {
	if isa.vector {
		return "avx2"
	}
	return "go"
}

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

// first returns the address of x[0], and panics unless x holds n floats.
func first(x []float32, n int) *float32 {
	_ = x[n-1]
	return &x[0]
}

// vectorPart is how many of n elements the assembly takes, step at a time.
func (isa ISA) vectorPart(n, step int) int {
	if isa.vector {
		return n - n%step
	}
	return 0
}
