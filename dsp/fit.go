package dsp

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// A Response is a complex gain against frequency.
type Response func(frequency float64) complex128

// Design values.
const (
	// maxFitTaps bounds the time and memory of a fit.
	maxFitTaps = 2048
	// fitPointsPerTap makes the grid of frequencies so fine that the response cannot stray between its points.
	fitPointsPerTap = 8
	// extraFitPoints are added to those, so that a short filter still sees the detail of the response.
	extraFitPoints = 64
	// fitRegularisation is the weight of the taps' own energy, relative to the least weight of an error. It is what
	// keeps the gain outside the band from growing large.
	fitRegularisation = 1e-9
)

// FitFIR returns the causal filter with the least squared relative error from a
// response between two frequencies. Outside them its gain is only kept from
// growing large. The response must include whatever delay the filter needs.
//
// It is an error unless taps is from 1 to 2048 and 0 <= from < to <= 0.5, or if the
// response is zero or not finite in that band.
//
// The method is weighted least squares on a grid of frequencies, with Tikhonov
// regularisation. Its normal equations are solved by Cholesky's factorisation.
func FitFIR(taps int, from, to float64, want Response) ([]float64, error) {
	validBand := 0 <= from && from < to && to <= nyquist
	if taps < 1 || taps > maxFitTaps || !validBand {
		return nil, fmt.Errorf("dsp: cannot fit %d taps from %g to %g: use 1 to %d taps and a band within 0 to 0.5",
			taps, from, to, maxFitTaps)
	}
	firstRow, rightSide, err := normalEquations(taps, from, to, want)
	if err != nil {
		return nil, err
	}
	solution, ok := solveByCholesky(firstRow, rightSide)
	if !ok {
		return nil, errors.New("dsp: the response spans too many decibels to fit")
	}
	return solution, nil
}

// normalEquations returns those of the least-squares problem of [FitFIR]. Their matrix is symmetric and Toeplitz, so
// its first row stands for it. That row is the inverse Fourier transform of the weights over the band, and the
// right-hand side is that of the weighted response.
func normalEquations(taps int, from, to float64, want Response) (firstRow, rightSide []float64, err error) {
	firstRow = make([]float64, taps)
	rightSide = make([]float64, taps)
	points := fitPointsPerTap*taps + extraFitPoints
	leastWeight := math.Inf(1)
	for i := range points {
		frequency := from + (to-from)*float64(i)/float64(points-1)
		gain := want(frequency)
		weight := 1 / (real(gain)*real(gain) + imag(gain)*imag(gain)) // so that relative errors count alike
		if notFinite(weight) || weight == 0 {
			return nil, nil, fmt.Errorf("dsp: cannot fit a response that is %g at %g", gain, frequency)
		}
		leastWeight = min(leastWeight, weight)

		phasor := complex(weight, 0)
		rotation := unitPhasor(frequency)
		for lag := range taps {
			firstRow[lag] += real(phasor)
			rightSide[lag] += real(phasor * gain)
			phasor *= rotation
		}
	}
	firstRow[0] += fitRegularisation * leastWeight * float64(points)
	return firstRow, rightSide, nil
}

// solveByCholesky solves a symmetric Toeplitz system, given the first row of its matrix. It returns false if the matrix
// is not positive definite, or is too ill-conditioned for float64.
func solveByCholesky(firstRow, rightSide []float64) ([]float64, bool) {
	n := len(firstRow)
	matrix := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			matrix.SetSym(i, j, firstRow[j-i])
		}
	}

	var factors mat.Cholesky
	if ok := factors.Factorize(matrix); !ok {
		return nil, false
	}
	var solution mat.VecDense
	if err := factors.SolveVecTo(&solution, mat.NewVecDense(n, rightSide)); err != nil {
		return nil, false
	}
	return solution.RawVector().Data, true
}
