package filters

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/blas/gonum"
	"gonum.org/v1/gonum/cmplxs"
)

// newMatrix returns count vectors of zeros, all of one length.
func newMatrix(count, length int) [][]complex128 {
	elements := make([]complex128, count*length)
	vectors := make([][]complex128, count)
	for k := range vectors {
		vectors[k] = elements[k*length:][:length:length]
	}
	return vectors
}

// leastSquares returns, for each right-hand side, the weights with which the sum of some columns comes nearest to
// it. It overwrites the columns, and leaves in each right-hand side what that sum misses of it. If the context ends,
// it stops early, and the results mean nothing.
//
// The method is QR factorisation by modified Gram-Schmidt, with the right-hand sides as last columns,
// and then back substitution. The columns are made orthogonal but not normalised, so R has ones on its
// diagonal. gonum solves only real systems, which would take twice as long.
func leastSquares(ctx context.Context, columns [][]complex128, rightSides ...[]complex128) [][]complex128 {
	// A column with no more than this share of its energy left depends on those before it, to within
	// rounding. It adds nothing, and keeps a weight of zero.
	const dependentEnergyRatio = 1e-22

	n := len(columns)
	originalEnergy := make([]float64, n)
	for k, column := range columns {
		originalEnergy[k] = energy(column)
	}

	augmented := slices.Concat(columns, rightSides)
	r := newMatrix(n, len(augmented))
	for k, column := range columns {
		remainingEnergy := energy(column)
		if !(remainingEnergy > dependentEnergyRatio*originalEnergy[k]) || ctx.Err() != nil {
			continue
		}
		from, to := nonZeroRange(column)
		for j := k + 1; j < len(augmented); j++ {
			r[k][j] = dot(column[from:to], augmented[j][from:to]) / complex(remainingEnergy, 0)
			cmplxs.AddScaled(augmented[j][from:to], -r[k][j], column[from:to])
		}
	}

	solutions := newMatrix(len(rightSides), n)
	for side, weights := range solutions {
		for k := n - 1; k >= 0; k-- {
			weights[k] = r[k][n+side]
			for j := k + 1; j < n; j++ {
				weights[k] -= r[k][j] * weights[j]
			}
		}
	}
	return solutions
}

// nonZeroRange returns the part of a vector that is left without the zeros at its ends.
func nonZeroRange(x []complex128) (from, to int) {
	to = len(x)
	for from < to && x[from] == 0 {
		from++
	}
	for from < to && x[to-1] == 0 {
		to--
	}
	return from, to
}

// energy returns the sum of the squared magnitudes.
func energy(x []complex128) float64 { return real(dot(x, x)) }

// dot returns the sum of the products of y with the conjugate of x. BLAS has it in assembly, and cmplxs does not.
func dot(x, y []complex128) complex128 { return gonum.Implementation{}.Zdotc(len(x), x, 1, y, 1) }
