package filters

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
)

// vectorFit returns the lane filter with order poles whose response is nearest to the desired one, by
// weighted least squares over a grid.
//
// The method is vector fitting (Gustavsen and Semlyen, 1999). The response is linear in the taps but
// not in the poles, and the method turns the search for poles into a series of linear problems. With a
// guess at the poles, it finds two rational functions that have those poles, N and a scaling function
// σ, for which
//
//	N(z) ≈ σ(z)·H(z)
//
// where H is the desired response. Then H ≈ N/σ, in which the guessed poles cancel and the zeros of σ
// become the poles. Those are the next guess. After a few such relocations, one more linear problem
// gives the taps.
//
// It is used because it needs no good first guess, and stays well conditioned at orders where a fit of
// polynomial coefficients fails. Its usual basis is partial fractions. Here it is the Kautz basis of
// [dsp.LaneFilter] itself, which allows repeated poles and gives the taps directly.
func vectorFit(ctx context.Context, order int, grid []gridPoint, lowHz, highHz float64) dsp.LaneFilter {
	// relocations is a design value: the poles move little after the first few.
	const relocations = 5

	poles := startingPoles(order, lowHz, highHz)
	if order > 0 {
		for range relocations {
			poles = relocatePoles(ctx, poles, grid)
		}
	}
	return fitTaps(ctx, poles, grid)
}

// startingPoles spreads poles evenly over a band. The more there are, the nearer they lie to the unit
// circle, so that each resonance is about as wide as their spacing.
func startingPoles(order int, lowHz, highHz float64) []complex128 {
	poles := make([]complex128, order)
	for k := range poles {
		radius := math.Exp(-2 / float64(order))
		fraction := (float64(k) + 0.5) / float64(order)
		hz := lowHz + fraction*(highHz-lowHz)
		poles[k] = cmplx.Rect(radius, 2*math.Pi*hz/channel.RateHz)
	}
	return poles
}

// relocatePoles is one iteration of vector fitting. It solves for the scaling function that goes with
// some poles, and returns its zeros as better ones.
func relocatePoles(ctx context.Context, poles []complex128, grid []gridPoint) []complex128 {
	system := newFitSystem(poles, grid)
	solution := leastSquares(ctx, slices.Concat(system.tapColumns, system.scalingColumns), system.desired)[0]
	scalingWeights := solution[len(system.tapColumns):]

	zeros := scalingZeros(poles, scalingWeights)
	for k, zero := range zeros {
		zeros[k] = stabilise(zero)
	}
	return zeros
}

// stabilise reflects a pole into the unit circle if it lies outside, and keeps it clear of that circle.
func stabilise(pole complex128) complex128 {
	// maxRadius gives a resonance 10 Hz wide. A sharper one could hide between two points of the grid.
	const maxRadius = 0.996

	radius := cmplx.Abs(pole)
	return cmplx.Rect(min(radius, 1/radius, maxRadius), cmplx.Phase(pole))
}

// A fitSystem is the linear equations of vector fitting, by columns, with one equation for each point
// of a grid. With φ for the Kautz basis functions, A for the all-pass chain as a whole and H for the
// desired response,
//
//	N = Σ tap[k]·φ[k] + tap[n]·A
//	σ = 1 + z⁻¹·Σ weight[k]·φ[k]
//
// and N = σ·H is written as N − (σ − 1)·H = H. Each equation is divided by its point's tolerance.
type fitSystem struct {
	tapColumns     [][]complex128 // each φ[k], and then A
	scalingColumns [][]complex128 // each −z⁻¹·φ[k]·H
	desired        []complex128   // H, the right-hand side
}

// newFitSystem evaluates the Kautz basis of some poles on a grid.
func newFitSystem(poles []complex128, grid []gridPoint) fitSystem {
	order := len(poles)
	system := fitSystem{
		tapColumns:     newMatrix(order+1, len(grid)),
		scalingColumns: newMatrix(order, len(grid)),
		desired:        make([]complex128, len(grid)),
	}
	for i, point := range grid {
		weight := 1 / point.tolerance
		system.desired[i] = complex(weight, 0) * point.desired
		setKautzRow(system.tapColumns, i, poles, point.unitDelay, weight)
		for k := range poles {
			system.scalingColumns[k][i] = -system.tapColumns[k][i] * point.unitDelay * point.desired
		}
	}
	return system
}

// scalingZeros returns the zeros of the scaling function σ of a [fitSystem], given its poles and weights.
//
// The method is Durand and Kerner's, which refines all the roots of a monic polynomial at once: each
// moves by the polynomial's value there, over the product of its distances from the others. It needs
// only values, so the polynomial is never expanded into ill-conditioned coefficients. And it can start
// from the poles, which the zeros approach as the fit converges.
func scalingZeros(poles, weights []complex128) []complex128 {
	const (
		// startOffset parts the guesses from the poles, each in another direction, so that no two are equal.
		startOffset = 1e-3
		// The search ends when no root moves further than convergedStep, or after maxIterations.
		convergedStep = 1e-9
		maxIterations = 300
		// A step as long as divergentStep comes of two guesses that have met, and is not taken.
		divergentStep = 1e6
	)
	zeros := slices.Clone(poles)
	for k := range zeros {
		zeros[k] += cmplx.Rect(startOffset, float64(k))
	}

	for range maxIterations {
		var longestStep float64
		for i, z := range zeros {
			step := scalingNumerator(poles, weights, z) / productOfDifferences(zeros, i)
			if length := cmplx.Abs(step); length < divergentStep {
				zeros[i] = z - step
				longestStep = max(longestStep, length)
			}
		}
		if longestStep <= convergedStep {
			break
		}
	}
	return zeros
}

// scalingNumerator returns σ(z)·Π(z − pole), the monic polynomial whose roots are the zeros of the
// scaling function. It brings in one pole at a time, in the manner of Horner's rule.
func scalingNumerator(poles, weights []complex128, z complex128) complex128 {
	value := complex(1, 0)
	allPassNumerator := complex(1, 0)
	for k, pole := range poles {
		value = value*(z-pole) + weights[k]*allPassNumerator
		allPassNumerator *= 1 - cmplx.Conj(pole)*z
	}
	return value
}

// productOfDifferences returns the product of roots[i] − roots[k] over every other k.
func productOfDifferences(roots []complex128, i int) complex128 {
	product := complex(1, 0)
	for k, root := range roots {
		if k != i {
			product *= roots[i] - root
		}
	}
	return product
}
