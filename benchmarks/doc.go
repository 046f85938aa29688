// Package benchmarks exports nothing. Its tests time the kernels beside gonum and go-dsp, and
// run the standard jobs of "simulate bench".
package benchmarks
