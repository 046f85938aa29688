package hybrid

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/longlines-fdm/longlines/hybrid/internal/voiceband"
)

// The tolerances of a fit. They are design values, as are all the constants of this file.
const (
	// fitTolerance is the error that a fit aims for in the voice band, relative to the gain: 0.17 dB and 1.1°.
	fitTolerance = 0.02
	// peakShortfall is the fraction by which the greatest gain may fall short, if it is outside the band: 0.7 dB.
	peakShortfall = 0.08
	// minFitGain is -40 dB. An error in a smaller gain counts as if the gain were this.
	minFitGain = 0.01
	// maxFitGain is 40 dB, at which a lossless resonance is cut off.
	maxFitGain = 100.0
)

// The search for a length. Errors here and below are multiples of their tolerance, so 1 just meets it.
const (
	// minTaps is the first length that is tried: 4 ms.
	minTaps = 32
	// maxTaps is the last. Only a sharp resonance needs so many.
	maxTaps = voiceband.HistorySamples
	// maxShortTaps is the length above which a filter is costly, both to fit and to run.
	maxShortTaps = 128
	// acceptableError is one that is not worth a long filter to mend.
	acceptableError = 2
	// longerFilterError is the share of a shorter filter's error that a longer one must get below, to be preferred.
	longerFilterError = 0.9
	// hopelessError is one that reweighting will not mend, if a long filter still has it after trialRounds.
	hopelessError = 20
	// fitRounds is the number of rounds of reweighting for each length, at most.
	fitRounds = 32
	// trialRounds is the number after which a long filter may be given up.
	trialRounds = fitRounds / 4
)

// The grid of frequencies, and its weights.
const (
	// minFitFFTSize gives a point every 10 Hz, and so one on each edge of the band.
	minFitFFTSize = 800
	// fftPointsPerTap makes the grid of a long filter so fine that its response cannot stray between the points.
	fftPointsPerTap = 8
	// outOfBandWeight is the first weight of a point outside the band, relative to one inside.
	outOfBandWeight = 0.003
	// reweightingError is the error above which a point's weight grows, in proportion.
	reweightingError = 0.7
	// maxWeightGrowth is the most that a weight is multiplied by in one round, so that the rounds do not oscillate.
	maxWeightGrowth = 2
	// retargetingError is the excess of gain outside the band above which a point gives up its phase.
	retargetingError = 0.5
	// retargetedGain is the share of its true gain that the point then aims for, to leave a margin.
	retargetedGain = 0.95
)

// A fitSpec describes a path that a FIR filter is to follow.
type fitSpec struct {
	response func(frequencyHz float64) complex128
	// padGain is the flat gain that the response includes. The fit is made without it, so that pads do not change
	// the filter's shape.
	padGain float64
	// delaySamples is added to the response.
	delaySamples int
	// excessGain is the fraction by which the gain may be too great outside the voice band.
	excessGain float64
}

// fit returns the shortest causal filter that meets the specification, or else the nearest. It doubles the length
// until one does.
//
// An analogue network's response does not end at 4 kHz, so its samples ring before time zero, and the delay makes
// room for that. The rest is done by iteratively reweighted least squares, in the manner of Lawson's algorithm. Each
// round gives more weight to the frequencies in the band that are still wrong, and to those outside it that have too
// much gain. That tends to the least worst error, and unlike the Remez exchange it can follow any phase.
func fit(spec fitSpec) []float64 {
	best := fitResult{worstError: math.Inf(1)}
	for length := minTaps; length <= maxTaps && best.worstError > 1; length *= 2 {
		if length > maxShortTaps && best.worstError < acceptableError {
			break
		}
		best = improveFit(best, spec, length)
	}
	for i := range best.taps {
		best.taps[i] *= spec.padGain
	}
	return best.taps
}

// A fitResult is a filter, and its worst error as a multiple of the tolerance.
type fitResult struct {
	taps       []float64
	worstError float64
}

// improveFit runs the rounds of reweighted least squares for one length of filter, until the tolerance is met. It
// returns the best filter that they give, or best if none is to be preferred to that.
func improveFit(best fitResult, spec fitSpec, length int) fitResult {
	f := newFitter(spec, max(minFitFFTSize, fftPointsPerTap*length))
	for round := 0; round < fitRounds && best.worstError > 1; round++ {
		taps, ok := f.solve(length)
		if !ok {
			break
		}
		result := fitResult{taps: taps, worstError: f.reweight(taps)}
		if result.preferableTo(best) {
			best = result
		}
		if length > maxShortTaps && round >= trialRounds && result.worstError > hopelessError {
			break
		}
	}
	return best
}

// preferableTo reports whether r is a better filter than one that is no longer. It must have less error, and if it
// has more taps it must meet the tolerance or have much less.
func (r fitResult) preferableTo(other fitResult) bool {
	if !(r.worstError < other.worstError) {
		return false
	}
	sameLength := len(r.taps) == len(other.taps)
	return sameLength || r.worstError <= 1 || r.worstError < longerFilterError*other.worstError
}

// A fitter is one weighted least-squares problem, on the bins of an FFT from 0 to 4 kHz.
type fitter struct {
	points     []fitPoint
	excessGain float64 // that is allowed outside the band, as a fraction
	fft        *fourier.FFT
	spectrum   []complex128 // scratch
	sequence   []float64    // scratch
}

// A fitPoint is one frequency of a fitter's grid.
type fitPoint struct {
	target    complex128
	magnitude float64 // the true gain, which an error is measured against
	weight    float64
	inBand    bool
	isPeak    bool // it has the greatest gain, which sets the stability loss
}

// newFitter lays a specification out on the grid of an FFT, with the weights for the first round.
func newFitter(spec fitSpec, fftSize int) *fitter {
	f := &fitter{
		points:     make([]fitPoint, fftSize/2+1),
		excessGain: spec.excessGain,
		fft:        fourier.NewFFT(fftSize),
		spectrum:   make([]complex128, fftSize/2+1),
		sequence:   make([]float64, fftSize),
	}

	nyquistPhase := math.Remainder(cmplx.Phase(spec.response(nyquistHz)), math.Pi)
	var peak float64
	for i := range f.points {
		hz := float64(i*sampleRateHz) / float64(fftSize)
		f.points[i] = newFitPoint(spec, hz, nyquistPhase)
		peak = max(peak, f.points[i].magnitude)
	}
	for i := range f.points {
		f.points[i].isPeak = f.points[i].magnitude == peak && peak > minFitGain
	}
	return f
}

// newFitPoint returns the target at one frequency, weighted so that relative errors count alike.
//
// A real filter has a real gain at 4 kHz. nyquistPhase is the angle by which the response there is off the real axis.
// It is taken out gradually above the voice band, along a quarter of a cosine.
func newFitPoint(spec fitSpec, hz, nyquistPhase float64) fitPoint {
	gain := spec.response(hz) / complex(spec.padGain, 0)
	if magnitude := cmplx.Abs(gain); magnitude > maxFitGain {
		gain *= complex(maxFitGain/magnitude, 0)
	}

	p := fitPoint{
		magnitude: max(cmplx.Abs(gain), minFitGain),
		inBand:    within(hz, bandLowHz, bandHighHz),
	}
	p.weight = 1 / (p.magnitude * p.magnitude)
	if !p.inBand {
		p.weight *= outOfBandWeight
	}

	if hz > bandHighHz {
		share := 1 - math.Cos(math.Pi/2*(hz-bandHighHz)/(nyquistHz-bandHighHz))
		gain *= cmplx.Rect(1, -nyquistPhase*share)
	}
	delay := cmplx.Rect(1, -2*math.Pi*hz/sampleRateHz*float64(spec.delaySamples))
	p.target = gain * delay
	return p
}

// solve returns the given number of taps that have the least weighted squared error, or false if rounding defeats it.
//
// These are the Wiener-Hopf equations. Their matrix is Toeplitz, and its first row is the inverse transform of the
// weights. Their right-hand side is that of the weighted targets.
func (f *fitter) solve(length int) ([]float64, bool) {
	for i, p := range f.points {
		f.spectrum[i] = complex(p.weight, 0)
	}
	autocorrelation := slices.Clone(f.fft.Sequence(f.sequence, f.spectrum)[:length])

	for i, p := range f.points {
		f.spectrum[i] *= p.target
	}
	crossCorrelation := f.fft.Sequence(f.sequence, f.spectrum)[:length]
	return solveToeplitz(autocorrelation, crossCorrelation)
}

// reweight prepares the next round, by raising the weight of each point at which the taps have a large error. It
// returns the worst error, as a multiple of its tolerance.
func (f *fitter) reweight(taps []float64) (worstError float64) {
	copy(f.sequence, taps)
	clear(f.sequence[len(taps):])
	for i, gain := range f.fft.Coefficients(f.spectrum, f.sequence) {
		p := &f.points[i]
		var pointError float64
		if p.inBand {
			pointError = cmplx.Abs(gain-p.target) / p.magnitude / fitTolerance
		} else {
			pointError = p.limitGain(gain, f.excessGain)
		}
		p.weight *= min(max(pointError/reweightingError, 1), maxWeightGrowth)
		worstError = max(worstError, pointError)
	}
	return worstError
}

// limitGain judges a filter's gain at a point outside the band, and returns its error as a multiple of the tolerance.
//
// Phase does not matter there, and nor does too little gain, except at the peak. If the gain is well over, the target
// becomes a smaller gain with the phase that the filter already has, which is the easiest for it to reach.
func (p *fitPoint) limitGain(gain complex128, allowedExcess float64) float64 {
	ratio := cmplx.Abs(gain) / p.magnitude
	excessError := (ratio - 1) / allowedExcess
	if excessError > retargetingError {
		p.target = gain * complex(retargetedGain/ratio, 0)
		return excessError
	}
	if p.isPeak {
		shortfallError := (1 - ratio) / max(allowedExcess, peakShortfall)
		return max(excessError, shortfallError)
	}
	return excessError
}
