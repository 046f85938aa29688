package echocontrol

import "gonum.org/v1/gonum/floats"

const (
	// solverSteps is the number of steps of conjugate gradients after each segment. What they leave
	// unsolved is carried to the next.
	solverSteps = 4
	// typicalEchoLoss is the loss of power, 10 dB, that is expected of an echo path before anything is known of it.
	typicalEchoLoss = 10
)

// A leastSquares estimates the echo path by exponentially weighted least squares, updated a segment at a time.
//
// The taps h that leave the least weighted residual solve the normal equations R·h = p. R is the weighted covariance
// matrix of the far signal, and p its weighted correlation with the send signal. Unlike LMS, the solution does not
// converge more slowly for a coloured signal such as speech. Recursive least squares would find it too, but at the
// square of the tail for every sample. Here R is updated once a segment, and a few steps of conjugate gradients
// take h on from where it was. p itself is never needed, only p - R·h.
//
// All its signals have the newest sample first.
type leastSquares struct {
	taps []float64 // h
	// covariance is the upper triangle of R, row by row. Each row begins on the diagonal.
	covariance []float64
	// gradient is p - R·h: the direction in which the weighted residual falls fastest. It is zero at the solution.
	gradient []float64
	// information is the weighted energy of the far signal that R holds.
	information float64

	lastChange []float64 // of the taps, by the last segment
	direction  []float64 // scratch: the direction of search
	product    []float64 // scratch: R times that direction, or a row of a segment's covariance
}

// newLeastSquares returns an estimate of the given number of taps, which are all zero.
func newLeastSquares(taps int) leastSquares {
	s := leastSquares{
		taps:       make([]float64, taps),
		covariance: make([]float64, taps*(taps+1)/2),
		gradient:   make([]float64, taps),
		lastChange: make([]float64, taps),
		direction:  make([]float64, taps),
		product:    make([]float64, taps),
	}
	s.restart(nil)
	return s
}

// regularisation returns what is added to the diagonal of R (Tikhonov regularisation), which holds a tap where it is
// until the signal says otherwise. It is the reciprocal of a tap's variance in a path of typical loss.
func (s *leastSquares) regularisation() float64 { return typicalEchoLoss * float64(len(s.taps)) }

// restart forgets every segment so far, and takes the given taps as a first estimate.
func (s *leastSquares) restart(taps []float64) {
	copy(s.taps, taps)
	clear(s.covariance)
	clear(s.gradient)
	clear(s.lastChange)
	s.information = 0

	diagonal := 0
	for rowLength := len(s.taps); rowLength > 0; rowLength-- {
		s.covariance[diagonal] = s.regularisation()
		diagonal += rowLength
	}
}

// update scales the past by the forgetting factor, adds a segment with the given weight, and moves the taps towards
// the new solution. residual is what the present taps leave of the segment. far is the segment's far signal, and is
// longer by the number of taps.
func (s *leastSquares) update(far, residual []float64, weight, forgetting float64) {
	n := len(residual)
	firstRow := s.product
	for lag := range firstRow {
		delayed := far[lag:][:n]
		firstRow[lag] = weight * floats.Dot(far[:n], delayed)
		s.gradient[lag] = flushToZero(forgetting*s.gradient[lag]) + weight*floats.Dot(residual, delayed)
	}
	s.information = forgetting*s.information + firstRow[0]

	s.updateCovariance(firstRow, far, n, weight, forgetting)
	s.solve()
}

// updateCovariance scales R by the forgetting factor, and adds the weighted covariance of a segment of n samples.
// segmentRow is the first row of that, and is overwritten.
//
// Element (i+1, j+1) sums the same products as element (i, j), over a window that is one sample older. So each row
// follows from the last, by adding the product that enters the window and subtracting the one that leaves it.
func (s *leastSquares) updateCovariance(segmentRow, far []float64, n int, weight, forgetting float64) {
	remainingRows := s.covariance
	for i := 0; len(segmentRow) > 0; i++ {
		row := remainingRows[:len(segmentRow)]
		entering := far[n+i:][:len(segmentRow)]
		leaving := far[i:][:len(segmentRow)]
		enteringFactor := weight * entering[0]
		leavingFactor := weight * leaving[0]
		for k, sum := range segmentRow {
			row[k] = forgetting*row[k] + sum
			segmentRow[k] = sum + enteringFactor*entering[k] - leavingFactor*leaving[k]
		}
		row[0] += (1 - forgetting) * s.regularisation() // which is not to be forgotten

		remainingRows = remainingRows[len(row):]
		segmentRow = segmentRow[:len(row)-1]
	}
}

// solve moves the taps towards the solution of the normal equations, by a few steps of conjugate gradients.
//
// Each step goes to the minimum along its direction. The next direction is the gradient, made conjugate to the last
// (the formula of Hestenes and Stiefel). The first is the way that the taps moved in the last segment, if they did,
// since the part of the error that is slowest to converge lies there.
func (s *leastSquares) solve() {
	if floats.Norm(s.lastChange, 1) == 0 {
		copy(s.direction, s.gradient)
	} else {
		copy(s.direction, s.lastChange)
	}
	clear(s.lastChange)

	for range solverSteps {
		s.multiplyByCovariance(s.product, s.direction)
		curvature := floats.Dot(s.direction, s.product)
		if !(flushToZero(curvature) > 0) {
			return // there is nothing left to solve
		}

		step := floats.Dot(s.direction, s.gradient) / curvature
		floats.AddScaled(s.taps, step, s.direction)
		floats.AddScaled(s.lastChange, step, s.direction)
		floats.AddScaled(s.gradient, -step, s.product)

		beta := -floats.Dot(s.gradient, s.product) / curvature
		floats.AddScaledTo(s.direction, s.gradient, beta, s.direction)
	}
}

// multiplyByCovariance sets dst to R·x. R is symmetric, so each stored row serves as a column too.
func (s *leastSquares) multiplyByCovariance(dst, x []float64) {
	clear(dst)
	remainingRows := s.covariance
	for i := range dst {
		row := remainingRows[:len(dst)-i]
		dst[i] += floats.Dot(row, x[i:])
		floats.AddScaled(dst[i+1:], x[i], row[1:])
		remainingRows = remainingRows[len(row):]
	}
}
