package hybrid

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
)

const (
	sampleRateHz = 8000
	bandLowHz    = 300
	bandHighHz   = 3400

	minTaps = 32
	maxTaps = 2048 // only a sharp resonance needs so many

	fitError     = 0.02  // the aim in the band: 0.17 dB and 1.1°
	fitShortfall = 0.08  // how far the greatest gain may fall short, if it is outside the band: 0.7 dB
	fitFloor     = 0.01  // an error in a smaller gain counts as if the gain were this
	fitCeiling   = 100.0 // a lossless resonance is cut off at this gain
	fitRounds    = 32    // of reweighting, for each length of filter
)

// A fitGoal describes a path that a filter is to follow.
type fitGoal struct {
	response  func(frequencyHz float64) complex128
	gain      float64 // of the pads, which the response includes
	delay     int     // in samples
	overshoot float64 // the relative excess of gain that is allowed outside the band
}

// fit returns the shortest causal filter that meets the goal, or else the nearest.
//
// An analogue network's response does not end at 4 kHz, so its samples ring
// before time zero, and the delay makes room for that. Least squares does the
// rest: each round gives more weight to the frequencies in the band that are
// still wrong, and to those outside it that have too much gain.
func fit(goal fitGoal) []float64 {
	var best []float64
	least := math.Inf(1)
	for n := minTaps; n <= maxTaps && least > 1; n *= 2 {
		if n > 128 && least < 2 {
			break // near enough not to be worth a long filter
		}
		f := newFitter(goal, max(800, 8*n))
		for round := 0; round < fitRounds && least > 1; round++ {
			taps, ok := f.solve(n)
			if !ok {
				break
			}
			miss := f.reweight(taps)
			// More taps have to earn their place.
			if miss < least && (n == len(best) || miss < 0.9*least || miss <= 1) {
				best, least = taps, miss
			}
			if n > 128 && round >= fitRounds/4 && miss > 20 {
				break // hopeless, and each round is dear
			}
		}
	}
	for i := range best {
		best[i] *= goal.gain
	}
	return best
}

// A fitter is one weighted least-squares problem on a grid from 0 to 4 kHz.
type fitter struct {
	points    []fitPoint
	overshoot float64
	fft       *fourier.FFT
	spectrum  []complex128
	sequence  []float64
}

type fitPoint struct {
	target complex128
	size   float64 // what an error is measured against
	weight float64
	inBand bool
	// crest marks the greatest gain, which sets the stability loss.
	crest bool
}

func newFitter(goal fitGoal, fftSize int) *fitter {
	f := &fitter{
		points:    make([]fitPoint, fftSize/2+1),
		overshoot: goal.overshoot,
		fft:       fourier.NewFFT(fftSize),
		spectrum:  make([]complex128, fftSize/2+1),
		sequence:  make([]float64, fftSize),
	}
	// A real filter has a real gain at 4 kHz, so the phase above the band is eased towards that.
	turn := math.Remainder(cmplx.Phase(goal.response(sampleRateHz/2)), math.Pi)
	var greatest float64
	for i := range f.points {
		hz := float64(i*sampleRateHz) / float64(fftSize)
		h := goal.response(hz) / complex(goal.gain, 0)
		if size := cmplx.Abs(h); size > fitCeiling {
			h *= complex(fitCeiling/size, 0)
		}
		p := fitPoint{size: max(cmplx.Abs(h), fitFloor), inBand: hz >= bandLowHz && hz <= bandHighHz}
		if p.weight = 1 / (p.size * p.size); !p.inBand {
			p.weight *= 0.003
		}
		if hz > bandHighHz {
			h *= cmplx.Rect(1, -turn*(1-math.Cos(math.Pi/2*(hz-bandHighHz)/(sampleRateHz/2-bandHighHz))))
		}
		p.target = h * cmplx.Rect(1, -2*math.Pi*hz/sampleRateHz*float64(goal.delay))
		f.points[i], greatest = p, max(greatest, p.size)
	}
	for i := range f.points {
		f.points[i].crest = f.points[i].size == greatest && greatest > fitFloor
	}
	return f
}

// solve returns the n taps of least weighted squared error.
func (f *fitter) solve(n int) ([]float64, bool) {
	for i, p := range f.points {
		f.spectrum[i] = complex(p.weight, 0)
	}
	auto := slices.Clone(f.fft.Sequence(f.sequence, f.spectrum)[:n])
	for i, p := range f.points {
		f.spectrum[i] *= p.target
	}
	return solveToeplitz(auto, f.fft.Sequence(f.sequence, f.spectrum)[:n])
}

// reweight prepares the next round, and returns the worst miss as a multiple of its aim.
func (f *fitter) reweight(taps []float64) (worst float64) {
	clear(f.sequence[copy(f.sequence, taps):])
	for i, got := range f.fft.Coefficients(f.spectrum, f.sequence) {
		p := &f.points[i]
		var miss float64
		if p.inBand {
			miss = cmplx.Abs(got-p.target) / p.size / fitError
		} else {
			excess := cmplx.Abs(got) / p.size
			if miss = (excess - 1) / f.overshoot; miss > 0.5 {
				p.target = got * complex(0.95/excess, 0)
			} else if p.crest {
				miss = max(miss, (1-excess)/max(f.overshoot, fitShortfall))
			}
		}
		p.weight *= min(max(miss/0.7, 1), 2)
		worst = max(worst, miss)
	}
	return worst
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
