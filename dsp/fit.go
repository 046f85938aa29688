package dsp

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// A Response is a complex gain against frequency.
type Response func(frequency float64) complex128

// maxFitTaps bounds the time and memory of a fit.
const maxFitTaps = 2048

// FitFIR returns the causal filter with the least squared relative error from a
// response between two frequencies. Outside them its gain is only kept from
// growing large. The response must include whatever delay the filter needs.
func FitFIR(taps int, from, to float64, want Response) ([]float64, error) {
	if taps < 1 || taps > maxFitTaps || !(0 <= from && from < to && to <= 0.5) {
		return nil, fmt.Errorf("dsp: cannot fit %d taps from %g to %g: use 1 to %d taps and a band within 0 to 0.5",
			taps, from, to, maxFitTaps)
	}
	// The normal equations are Toeplitz: both sides are sums of weighted phasors.
	correlation, cross := make([]float64, taps), make([]float64, taps)
	points, leastWeight := 8*taps+64, math.Inf(1)
	for i := range points {
		f := from + (to-from)*float64(i)/float64(points-1)
		h := want(f)
		weight := 1 / (real(h)*real(h) + imag(h)*imag(h))
		if notFinite(weight) || weight == 0 {
			return nil, fmt.Errorf("dsp: cannot fit a response that is %g at %g", h, f)
		}
		leastWeight = min(leastWeight, weight)
		for k, z, step := 0, complex(weight, 0), unitPhasor(f); k < taps; k, z = k+1, z*step {
			correlation[k] += real(z)
			cross[k] += real(z * h)
		}
	}
	const ridge = 1e-9
	correlation[0] += ridge * leastWeight * float64(points)
	normal := mat.NewSymDense(taps, nil)
	for i := range taps {
		for j := i; j < taps; j++ {
			normal.SetSym(i, j, correlation[j-i])
		}
	}
	var factors mat.Cholesky
	var solution mat.VecDense
	if !factors.Factorize(normal) || factors.SolveVecTo(&solution, mat.NewVecDense(taps, cross)) != nil {
		return nil, errors.New("dsp: the response spans too many decibels to fit")
	}
	return solution.RawVector().Data, nil
}
