package filters

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/interp"

	"github.com/longlines-fdm/longlines/internal/files/filterfile"
	"github.com/longlines-fdm/longlines/level"
)

// A measuredSweep is a response at two or more points, in order of frequency. Interval i lies between
// points i and i+1.
type measuredSweep struct {
	frequenciesHz []float64
	gains         []complex128
	gainsDB       []float64
	peakDB        float64
	// phaseSteps has the change of phase over each interval, in radians. surprises has how far that
	// is from what the slope of the interval beside it predicts.
	phaseSteps, surprises []float64
}

// newMeasuredSweep unwraps the phase of some points.
//
// It predicts each step of phase from the slope of its neighbour, and takes the multiple of 2π that comes
// nearest to that. So a steep phase unwraps too, where a step may pass π. A wrong multiple would be handed
// on from step to step, as a false delay. So after one pass upwards it starts again in the smoothest part
// of the pass band, and works outwards to the skirts and the noise of the stop bands.
func newMeasuredSweep(points []filterfile.Point) measuredSweep {
	// leastGain, which is -200 dB, keeps the logarithm of a null finite.
	const leastGain = 1e-10

	var s measuredSweep
	for _, point := range points {
		s.frequenciesHz = append(s.frequenciesHz, point.FrequencyHz)
		s.gains = append(s.gains, point.Gain)
		s.gainsDB = append(s.gainsDB, level.GainDB(max(cmplx.Abs(point.Gain), leastGain)))
	}
	s.peakDB = floats.Max(s.gainsDB)

	intervals := len(points) - 1
	s.phaseSteps = make([]float64, intervals)
	s.surprises = make([]float64, intervals)
	s.phaseSteps[0] = s.stepNearest(0, 0)
	for i := 1; i < intervals; i++ {
		s.unwrap(i, i-1)
	}

	anchor, ok := s.smoothestInterval()
	if !ok {
		return s
	}
	// Even steps cannot tell one multiple from another.
	if math.Abs(s.widthHz(anchor)/s.widthHz(anchor-1)-1) < 1e-3 {
		s.phaseSteps[anchor] = s.stepNearest(anchor, expectedStep(points, anchor))
	}
	for i := anchor + 1; i < intervals; i++ {
		s.unwrap(i, i-1)
	}
	for i := anchor - 1; i >= 0; i-- {
		s.unwrap(i, i+1)
	}
	return s
}

// expectedStep returns about what step of phase an interval, other than the first, has in an even sweep. That is the
// file's own if it gives the whole turns, unless it wraps just there. Otherwise it is a lag, since a filter delays.
func expectedStep(points []filterfile.Point, interval int) float64 {
	stated := points[interval+1].UnwrappedPhaseRad - points[interval].UnwrappedPhaseRad
	statedBefore := points[interval].UnwrappedPhaseRad - points[interval-1].UnwrappedPhaseRad
	if stated != 0 && math.Abs(stated-statedBefore) < math.Pi {
		return stated
	}
	return -math.Pi / 2
}

func (s measuredSweep) widthHz(interval int) float64 {
	return s.frequenciesHz[interval+1] - s.frequenciesHz[interval]
}

// stepNearest returns the step of phase over an interval that comes nearest to a prediction.
func (s measuredSweep) stepNearest(interval int, predicted float64) float64 {
	wrapped := cmplx.Phase(s.gains[interval+1]) - cmplx.Phase(s.gains[interval])
	return predicted + math.Remainder(wrapped-predicted, 2*math.Pi)
}

// unwrap settles the step of phase over an interval from that of a neighbour. One with a jump predicts nothing.
func (s measuredSweep) unwrap(interval, neighbour int) {
	var predicted float64
	if !s.jumps(neighbour) {
		predicted = s.phaseSteps[neighbour] * s.widthHz(interval) / s.widthHz(neighbour)
	}
	s.phaseSteps[interval] = s.stepNearest(interval, predicted)
	s.surprises[interval] = math.Abs(s.phaseSteps[interval] - predicted)
}

// jumps reports whether the phase misses its prediction over an interval by more than a right angle.
func (s measuredSweep) jumps(interval int) bool { return s.surprises[interval] > math.Pi/2 }

// smoothestInterval returns the interval of the pass band whose step of phase was best predicted, if it has any
// but the first.
func (s measuredSweep) smoothestInterval() (interval int, ok bool) {
	const passBandDB = 3
	for i := 1; i < len(s.surprises); i++ {
		passes := min(s.gainsDB[i], s.gainsDB[i+1]) > s.peakDB-passBandDB
		if passes && (!ok || s.surprises[i] < s.surprises[interval]) {
			interval = i
			ok = true
		}
	}
	return interval, ok
}

// crossesNull reports whether a null lies in an interval: the phase jumps, and the gain falls towards it
// from both sides. A jump with no such dip is only a phase too steep for the sweep.
func (s measuredSweep) crossesNull(interval int) bool {
	// leastDipDB is far more than a pass band's ripple. Beside a simple null the fall is 6 dB or more.
	const leastDipDB = 3

	lowerDB := min(s.gainsDB[interval], s.gainsDB[interval+1])
	fallsFromBelow := interval == 0 || s.gainsDB[interval-1] > lowerDB+leastDipDB
	fallsFromAbove := interval+2 == len(s.gainsDB) || s.gainsDB[interval+2] > lowerDB+leastDipDB
	return s.jumps(interval) && fallsFromBelow && fallsFromAbove
}

// interpolate returns a response that passes through measured points, of which there are two or more
// in order of frequency.
//
// It joins their log magnitudes and their unwrapped phases, which a filter's delay leaves smooth while it makes
// the real and imaginary parts oscillate. The magnitude's spline is the monotone one of Fritsch and Butland, so it
// stays between its two points and invents no loss or gain. The phase's is Akima's, which does not ring beside a
// steep edge. Across a null the phase jumps by π, so there the splines are of the real and imaginary parts.
// Beyond the ends, the loss and the group delay stay as they are.
func interpolate(points []filterfile.Point) FrequencyResponse {
	s := newMeasuredSweep(points)
	radians := floats.CumSum(make([]float64, len(points)), slices.Concat([]float64{cmplx.Phase(s.gains[0])}, s.phaseSteps))
	var realParts, imaginaryParts []float64
	for _, gain := range s.gains {
		realParts = append(realParts, real(gain))
		imaginaryParts = append(imaginaryParts, imag(gain))
	}

	// No Fit can fail on two or more points in order.
	var gainDB interp.FritschButland
	var phase, realPart, imaginaryPart interp.AkimaSpline
	_ = gainDB.Fit(s.frequenciesHz, s.gainsDB)
	_ = phase.Fit(s.frequenciesHz, radians)
	_ = realPart.Fit(s.frequenciesHz, realParts)
	_ = imaginaryPart.Fit(s.frequenciesHz, imaginaryParts)

	firstHz := s.frequenciesHz[0]
	lastHz := s.frequenciesHz[len(points)-1]
	return func(hz float64) complex128 {
		clampedHz := max(firstHz, min(hz, lastHz))
		next, _ := slices.BinarySearch(s.frequenciesHz, clampedHz)
		if hz == clampedHz && next > 0 && s.crossesNull(next-1) {
			gain := complex(realPart.Predict(hz), imaginaryPart.Predict(hz))
			greatest := level.Gain(max(s.gainsDB[next-1], s.gainsDB[next]))
			return gain * complex(min(1, greatest/cmplx.Abs(gain)), 0)
		}
		extrapolatedPhase := phase.Predict(clampedHz) + phase.PredictDerivative(clampedHz)*(hz-clampedHz)
		return cmplx.Rect(level.Gain(gainDB.Predict(clampedHz)), extrapolatedPhase)
	}
}

// These design values say where a sweep is too coarse to tell what lies between its points.
const (
	// coarseStepDB is the greatest change of loss over one interval.
	coarseStepDB = 10
	// coarseSurprise is the greatest error in predicting its step of phase.
	coarseSurprise = math.Pi / 4
	// Further than significantDepthDB below the peak, nulls and noise make every sweep look coarse.
	significantDepthDB = 20
)

// isSignificant reports whether either end of an interval lies in the pass band or high on a skirt.
func (s measuredSweep) isSignificant(interval int) bool {
	return max(s.gainsDB[interval], s.gainsDB[interval+1]) > s.peakDB-significantDepthDB
}

// isCoarse reports whether the response changes too much over an interval for its two ends to describe it.
func (s measuredSweep) isCoarse(interval int) bool {
	lossLeaps := math.Abs(s.gainsDB[interval+1]-s.gainsDB[interval]) > coarseStepDB
	return lossLeaps || s.isSignificant(interval) && s.surprises[interval] > coarseSurprise
}

// measuredCriticalFrequencies returns the frequencies of a measured filter's points, each with its gap to the next if
// the sweep is too coarse there.
func measuredCriticalFrequencies(points []filterfile.Point) []CriticalFrequency {
	s := newMeasuredSweep(points)
	critical := make([]CriticalFrequency, len(points))
	for i, hz := range s.frequenciesHz {
		critical[i].Hz = hz
		if i < len(s.phaseSteps) && s.isCoarse(i) {
			critical[i].GapHz = s.widthHz(i)
			critical[i].hasSignificantGap = s.isSignificant(i)
		}
	}
	return critical
}

// CoarseRanges returns where a measured filter's sweep is too coarse in its pass band or on a skirt, as pairs of
// frequencies in rising order. Any other filter has none.
func (f *Filter) CoarseRanges() (rangesHz [][2]float64) {
	for i, point := range f.critical {
		switch {
		case !point.hasSignificantGap:
		case i > 0 && f.critical[i-1].hasSignificantGap:
			rangesHz[len(rangesHz)-1][1] = point.Hz + point.GapHz
		default:
			rangesHz = append(rangesHz, [2]float64{point.Hz, point.Hz + point.GapHz})
		}
	}
	return rangesHz
}

// IsMeasured reports whether the filter is given by its response at some points.
func (f *Filter) IsMeasured() bool { return f.isMeasured }
