package filters

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
)

// fitKnownPoles returns the lane filter that matches a grid with some poles, and as few more at the origin as meet
// the tolerance, up to a limit. If none does, it returns the best that it has found.
//
// With the poles fixed, each attempt is one linear least-squares problem. That is much quicker than vector fitting,
// and follows a resonance of any sharpness, but the filter takes more poles to run.
func fitKnownPoles(ctx context.Context, grid []gridPoint, poles []complex128, maxAtOrigin int) fitResult {
	const (
		// The number at the origin starts from leastAtOrigin, and grows by a half each time.
		leastAtOrigin = 6
		// maxStalls attempts in a row that do not improve on an acceptable fit end the search.
		maxStalls = 2
	)
	best := fitResult{residual: worstFitError()}
	stalls := 0
	for atOrigin := leastAtOrigin; ctx.Err() == nil; atOrigin = min(atOrigin*3/2, maxAtOrigin) {
		all := slices.Concat(make([]complex128, atOrigin), poles)
		filter := fitTaps(ctx, all, thinGrid(grid, len(all)))
		attempt := fitResult{filter: filter, residual: measureFit(filter, grid)}
		if attempt.residual.meetsTolerance() {
			return attempt
		}

		stalls++
		if attempt.residual.improvesOn(best.residual) {
			best = attempt
			stalls = 0
		}
		if atOrigin >= maxAtOrigin || stalls >= maxStalls && best.residual.isAcceptable() {
			break
		}
	}
	return best
}

// thinGrid returns as many of a grid's points as a linear fit with some number of poles needs. It keeps all those
// that were added for a resonance.
func thinGrid(grid []gridPoint, poles int) []gridPoint {
	const pointsPerPole = 12 // a design value

	stride := max(channel.RateHz/gridStepHz/(pointsPerPole*poles), 1)
	var thinned []gridPoint
	for i, point := range grid {
		if i%stride == 0 || point.isAdded {
			thinned = append(thinned, point)
		}
	}
	return thinned
}

// fitTaps returns the lane filter with some poles whose response is nearest to a grid's, by weighted least squares.
func fitTaps(ctx context.Context, poles []complex128, grid []gridPoint) dsp.LaneFilter {
	columns := newMatrix(len(poles)+1, len(grid))
	desired := make([]complex128, len(grid))
	for i, point := range grid {
		weight := 1 / point.tolerance
		setKautzRow(columns, i, poles, point.unitDelay, weight)
		desired[i] = complex(weight, 0) * point.desired
	}
	return dsp.LaneFilter{Poles: poles, Taps: leastSquares(ctx, columns, desired)[0]}
}

// setKautzRow sets element i of each column to a weight times what one tap of a lane filter adds to its response, at
// the frequency where z⁻¹ is unitDelay. That is the state of one first-order all-pass section in the chain, and for
// the last tap the output of the chain.
func setKautzRow(columns [][]complex128, i int, poles []complex128, unitDelay complex128, weight float64) {
	chain := complex(weight, 0)
	for k, pole := range poles {
		state := chain
		if pole != 0 {
			state /= 1 - pole*unitDelay
		}
		columns[k][i] = state
		chain = state * (unitDelay - cmplx.Conj(pole))
	}
	columns[len(poles)][i] = chain
}

// lanePoles returns the poles at 8 kHz with which a lane filter can follow a filter, that is against audio frequency,
// over a band. They are those of its own that shape the band, by the matched z-transform.
func (f *Filter) lanePoles(lowHz, highHz float64) []complex128 {
	const (
		// A pole that is further than reachHz from the band, or broader than that, is left to poles at the origin.
		reachHz = 2500
		// maxRadius keeps a pole inside the unit circle in float32. It gives a resonance 0.005 Hz wide.
		maxRadius = 1 - 2e-6
	)
	var poles []complex128
	for _, pole := range f.poles {
		distanceHz := max(lowHz-pole.Hz, pole.Hz-highHz)
		if distanceHz < reachHz && pole.BandwidthHz < 2*reachHz {
			radius := math.Exp(-math.Pi * pole.BandwidthHz / channel.RateHz)
			poles = append(poles, cmplx.Rect(min(radius, maxRadius), 2*math.Pi*pole.Hz/channel.RateHz))
		}
	}
	return poles
}

// resonanceFrequencies returns, in rising order, the frequencies within a band at which a fit must be judged besides
// those of an even grid: about each pole and zero that is too sharp for that grid, and at each measured point.
func (f *Filter) resonanceFrequencies(lowHz, highHz, stepHz float64) []float64 {
	// A resonance that is resolvedSteps wide needs no points of its own.
	const resolvedSteps = 3

	var frequenciesHz []float64
	for _, critical := range f.critical {
		if critical.BandwidthHz >= resolvedSteps*stepHz {
			continue
		}
		frequenciesHz = append(frequenciesHz, critical.Hz)
		// The points double their distance, until the even grid takes over.
		for offsetHz := critical.BandwidthHz / 4; 0 < offsetHz && offsetHz < stepHz; offsetHz *= 2 {
			offsetHz = max(offsetHz, leastOffsetHz)
			frequenciesHz = append(frequenciesHz, critical.Hz-offsetHz, critical.Hz+offsetHz)
		}
	}
	frequenciesHz = slices.DeleteFunc(frequenciesHz, func(hz float64) bool { return hz <= lowHz || hz >= highHz })
	slices.Sort(frequenciesHz)
	return slices.Compact(frequenciesHz)
}

// leastOffsetHz is the nearest that a fit is judged beside a pole or zero. A narrower one is too sharp to run.
const leastOffsetHz = 1e-3
