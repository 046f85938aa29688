package hybrid

import "gonum.org/v1/gonum/floats"

// solverSteps of conjugate gradients follow each block. What they leave is carried to the next.
const solverSteps = 4

// A leastSquares is an estimate of the echo path, by weighted least squares over the blocks that
// it has been given. All its signals have the newest sample first.
type leastSquares struct {
	taps []float64
	// normal is the upper triangle of the normal equations' matrix, row by row, and unsolved what
	// the taps leave of their right-hand side.
	normal, unsolved []float64
	// information is the weighted energy of the far signal in them.
	information float64

	moved              []float64 // by the last block
	direction, product []float64 // scratch
}

func newLeastSquares(taps int) leastSquares {
	vector := func() []float64 { return make([]float64, taps) }
	s := leastSquares{taps: vector(), normal: make([]float64, taps*(taps+1)/2), unsolved: vector(), moved: vector(), direction: vector(), product: vector()}
	s.restart(nil)
	return s
}

// prior is the weight that holds a tap where it is until there is evidence: the reciprocal of its
// variance in a path with 10 dB of loss.
func (s *leastSquares) prior() float64 { return 10 * float64(len(s.taps)) }

// restart forgets all, and takes a first guess.
func (s *leastSquares) restart(taps []float64) {
	copy(s.taps, taps)
	clear(s.normal)
	clear(s.unsolved)
	clear(s.moved)
	s.information = 0
	for at, n := 0, len(s.taps); n > 0; at, n = at+n, n-1 {
		s.normal[at] = s.prior()
	}
}

// learn scales down the past by keep, and adds a block in which the taps have left miss. The far
// signal reaches back a tail's length further.
func (s *leastSquares) learn(far, miss []float64, weight, keep float64) {
	n, lags := len(miss), s.product
	for lag := range lags {
		lags[lag] = weight * floats.Dot(far[:n], far[lag:][:n])
		s.unsolved[lag] = flush(keep*s.unsolved[lag]) + weight*floats.Dot(miss, far[lag:][:n])
	}
	s.information = keep*s.information + lags[0]
	// Each row of the block's matrix is the last, with one sample more and one less.
	for i, rest := 0, s.normal; len(lags) > 0; i, rest, lags = i+1, rest[len(lags):], lags[:len(lags)-1] {
		row, entering, leaving := rest[:len(lags)], far[n+i:][:len(lags)], far[i:][:len(lags)]
		in, out := weight*entering[0], weight*leaving[0]
		for k, sum := range lags {
			row[k], lags[k] = keep*row[k]+sum, sum+in*entering[k]-out*leaving[k]
		}
		row[0] += (1 - keep) * s.prior()
	}
	s.solve()
}

// solve first goes on the way that the taps last moved, which is where the slow part of the error lies.
func (s *leastSquares) solve() {
	if copy(s.direction, s.moved); floats.Norm(s.moved, 1) == 0 {
		copy(s.direction, s.unsolved)
	}
	clear(s.moved)
	for range solverSteps {
		clear(s.product)
		for i, rest := 0, s.normal; len(rest) > 0; i++ {
			row := rest[:len(s.taps)-i]
			s.product[i] += floats.Dot(row, s.direction[i:])
			floats.AddScaled(s.product[i+1:], s.direction[i], row[1:])
			rest = rest[len(row):]
		}
		curvature := floats.Dot(s.direction, s.product)
		if !(flush(curvature) > 0) {
			return
		}
		step := floats.Dot(s.direction, s.unsolved) / curvature
		floats.AddScaled(s.taps, step, s.direction)
		floats.AddScaled(s.moved, step, s.direction)
		floats.AddScaled(s.unsolved, -step, s.product)
		floats.AddScaledTo(s.direction, s.unsolved, -floats.Dot(s.unsolved, s.product)/curvature, s.direction)
	}
}
