package hybrid

// solveToeplitz solves a symmetric Toeplitz system, given the first row of its matrix and its right-hand side. It
// returns false unless the matrix is positive definite.
//
// It uses Levinson's recursion, which costs the square of the size and not the cube. Step m extends a solution of
// the first m equations to one more. It raises the order of the matrix's prediction-error filter by one. That filter,
// reversed, changes only the new equation, so the multiple of it that satisfies that one is added to the solution.
func solveToeplitz(row, rightSide []float64) ([]float64, bool) {
	n := len(row)
	solution := make([]float64, n)
	predictor := make([]float64, n)
	predictor[0] = 1
	errorPower := row[0]

	for m := range n {
		var reflection float64
		residual := rightSide[m]
		for k := range m {
			reflection -= predictor[k] * row[m-k] / errorPower
			residual -= solution[k] * row[m-k]
		}

		for k := 0; k <= m-k; k++ {
			low := predictor[k]
			high := predictor[m-k]
			predictor[k] = low + reflection*high
			predictor[m-k] = high + reflection*low
		}
		errorPower *= 1 - reflection*reflection
		if !(errorPower > 0) {
			return nil, false
		}

		for k := range m + 1 {
			solution[k] += residual / errorPower * predictor[m-k]
		}
	}
	return solution, true
}
