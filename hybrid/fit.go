package hybrid

import (
	"math"
	"math/cmplx"
)

const (
	sampleRateHz = 8000
	bandLowHz    = 300
	bandHighHz   = 3400

	gridStepHz = 10
	gridPoints = sampleRateHz/2/gridStepHz + 1

	minTaps = 32
	maxTaps = 256

	fitError     = 0.02  // the aim in the band: 0.17 dB and 1.1°
	fitOvershoot = 0.01  // the aim outside it: no more than 0.09 dB above the closed form
	fitRounds    = 24    // of reweighting, for each length of filter
	fitFloor     = 0.01  // errors in a smaller gain count as if it were this large
	fitCeiling   = 100.0 // a lossless resonance is cut off at this gain
)

// A fitter finds a causal filter for a response known on the grid.
//
// An analogue network's response does not end at 4 kHz, so its samples ring
// before time zero, and a few samples of delay make room for that. Least squares
// does the rest: each round gives more weight to the frequencies in the band that
// are still wrong, and to those outside it that have too much gain.
type fitter struct {
	want   [gridPoints]complex128 // the response, delayed
	size   [gridPoints]float64    // what an error is measured against
	turn   [gridPoints]complex128 // one sample of advance
	target [gridPoints]complex128
	weight [gridPoints]float64
}

// fit returns the taps of a filter that follows response, delay samples late.
// The gain is that of the path's pads, which the response includes.
func fit(response *[gridPoints]complex128, gain float64, delay int) []float64 {
	var f fitter
	for i, h := range response {
		h /= complex(gain, 0)
		if size := cmplx.Abs(h); size > fitCeiling {
			h *= complex(fitCeiling/size, 0)
		}
		f.size[i] = max(cmplx.Abs(h), fitFloor)
		hz := float64(i * gridStepHz)
		if hz > bandHighHz { // a real filter has a real gain at 4 kHz
			h = complex(real(h), imag(h)*math.Cos(math.Pi/2*(hz-bandHighHz)/(sampleRateHz/2-bandHighHz)))
		}
		w := 2 * math.Pi * hz / sampleRateHz
		f.want[i], f.turn[i] = h*cmplx.Rect(1, -w*float64(delay)), cmplx.Rect(1, w)
	}
	var best []float64
	least := math.Inf(1)
	for n := minTaps; n <= maxTaps && least > 1; n *= 2 {
		f.reset()
		for round := 0; round < fitRounds && least > 1; round++ {
			taps, ok := f.solve(n)
			if !ok {
				break
			}
			if miss := f.reweight(taps); miss < least {
				best, least = taps, miss
			}
		}
	}
	for i := range best {
		best[i] *= gain
	}
	return best
}

func inBand(point int) bool { return point*gridStepHz >= bandLowHz && point*gridStepHz <= bandHighHz }

func (f *fitter) reset() {
	f.target = f.want
	for i, size := range f.size {
		f.weight[i] = 1 / (size * size)
		if !inBand(i) {
			f.weight[i] *= 0.003
		}
	}
}

// solve returns the n taps of least weighted squared error.
func (f *fitter) solve(n int) ([]float64, bool) {
	auto, cross := make([]float64, n), make([]float64, n)
	for i, w := range f.weight {
		z := complex(w, 0)
		for k := range n {
			auto[k] += real(z)
			cross[k] += real(z * f.target[i])
			z *= f.turn[i]
		}
	}
	return solveToeplitz(auto, cross)
}

// solveToeplitz solves a symmetric Toeplitz system, given its first row, by
// Levinson's recursion. It fails unless the matrix is positive definite.
func solveToeplitz(row, right []float64) ([]float64, bool) {
	n := len(row)
	x, predictor := make([]float64, n), make([]float64, n)
	predictor[0] = 1
	power := row[0]
	for m := range n {
		var reflection float64
		residual := right[m]
		for k := range m {
			reflection -= predictor[k] * row[m-k] / power
			residual -= x[k] * row[m-k]
		}
		for lo, hi := 0, m; lo <= hi; lo, hi = lo+1, hi-1 {
			a, b := predictor[lo], predictor[hi]
			predictor[lo], predictor[hi] = a+reflection*b, b+reflection*a
		}
		if power *= 1 - reflection*reflection; !(power > 0) {
			return nil, false
		}
		for k := range m + 1 {
			x[k] += residual / power * predictor[m-k]
		}
	}
	return x, true
}

// reweight prepares the next round, and returns the worst miss as a multiple of its aim.
func (f *fitter) reweight(taps []float64) (worst float64) {
	for i, size := range f.size {
		var got complex128
		for k := len(taps) - 1; k >= 0; k-- {
			got = got*cmplx.Conj(f.turn[i]) + complex(taps[k], 0)
		}
		miss := cmplx.Abs(got-f.want[i]) / size / fitError
		if !inBand(i) {
			if miss = (cmplx.Abs(got)/size - 1) / fitOvershoot; miss > 0.5 {
				f.target[i] = got * complex(0.9*size/cmplx.Abs(got), 0)
			}
		}
		f.weight[i] *= min(max(miss/0.7, 1), 2)
		worst = max(worst, miss)
	}
	return worst
}
