//go:build !amd64 || purego

package kernel

// Best returns the only kernels in this build, the plain Go ones.
func Best() ISA { return ISA{} }
