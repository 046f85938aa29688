package measure

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines/internal/engine/filters"
)

// This file finds the extremes of a response, however narrow they are.
//
// A response can change quickly only near a pole, a zero or a measured point, and no more quickly than the length of
// its taps allows. So it is first sampled closely enough to show every peak: on an even grid, and about each of those
// critical frequencies at distances that grow from a part of its own bandwidth. Then the highest peaks are climbed.

// A frequencyRange is a range of frequencies, ends included.
type frequencyRange struct{ fromHz, toHz float64 }

func (f frequencyRange) contains(hz float64) bool { return f.fromHz <= hz && hz <= f.toHz }

// evenGrid returns frequencies that cut the range into equal steps.
func (f frequencyRange) evenGrid(steps int) []float64 {
	gridHz := floats.Span(make([]float64, steps+1), f.fromHz, f.toHz)
	gridHz[steps] = f.toHz // which rounding may have moved
	return gridHz
}

// extent returns the range of the response's points.
func (r StageResponse) extent() frequencyRange {
	return frequencyRange{fromHz: r.Points[0].FrequencyHz, toHz: r.Points[len(r.Points)-1].FrequencyHz}
}

// passBand returns the stage's pass band.
func (r StageResponse) passBand() frequencyRange {
	return frequencyRange{fromHz: r.passLowHz, toHz: r.passHighHz}
}

// pointsIn returns those of the response's points that lie in a range.
func (r StageResponse) pointsIn(within frequencyRange) []ResponsePoint {
	start, _ := r.indexOf(within.fromHz)
	end, isPoint := r.indexOf(within.toHz)
	if isPoint {
		end++
	}
	return r.Points[start:max(start, end)]
}

// indexOf returns the index of the first point at or above a frequency, and whether it is at that frequency.
func (r StageResponse) indexOf(hz float64) (index int, isPoint bool) {
	return slices.BinarySearchFunc(r.Points, hz, func(point ResponsePoint, hz float64) int {
		return cmp.Compare(point.FrequencyHz, hz)
	})
}

// refinementFrequencies returns those in a range that show the narrow peaks and notches of the stage's filters, when
// they are added to an even grid with steps of stepHz.
func (r StageResponse) refinementFrequencies(within frequencyRange, stepHz float64) []float64 {
	const (
		// pointsPerWidth are taken across a pole's bandwidth, or a lobe of some taps. The highest is then within 0.2 dB
		// of the peak.
		pointsPerWidth = 8
		// growth is the ratio of each distance from a critical frequency to the one before.
		growth = 1.4
		// A zero whose bandwidth is a smaller share of its frequency than leastRelativeWidth has none but for rounding.
		leastRelativeWidth = 1e-11
	)

	var frequenciesHz []float64
	for _, critical := range r.critical {
		if critical.BandwidthHz >= pointsPerWidth*stepHz {
			continue
		}
		frequenciesHz = append(frequenciesHz, critical.Hz)
		if critical.BandwidthHz <= leastRelativeWidth*max(math.Abs(critical.Hz), stepHz) {
			continue
		}
		// These end where they lie further apart than the grid's own points.
		for offsetHz := critical.BandwidthHz / pointsPerWidth; (growth-1)*offsetHz < stepHz; offsetHz *= growth {
			frequenciesHz = append(frequenciesHz, critical.Hz-offsetHz, critical.Hz+offsetHz)
		}
	}

	if lobeStepHz := r.resolutionHz / pointsPerWidth; 0 < lobeStepHz && lobeStepHz < stepHz {
		known := r.knownPart(within)
		if known.fromHz < known.toHz {
			steps := math.Ceil((known.toHz - known.fromHz) / lobeStepHz)
			frequenciesHz = append(frequenciesHz, known.evenGrid(int(steps))...)
		}
	}
	return selectWhere(frequenciesHz, within.contains)
}

// knownPart returns the part of a range over which the response can be had. Its ends are reversed if there is none.
func (r StageResponse) knownPart(within frequencyRange) frequencyRange {
	known := r.extent()
	if r.isCalculated() {
		known = frequencyRange{fromHz: r.filter.FromHz, toHz: r.filter.ToHz}
	}
	return frequencyRange{fromHz: max(within.fromHz, known.fromHz), toHz: min(within.toHz, known.toHz)}
}

// searchFrequencies returns those at which a range is to be sampled: an even grid of so many steps, and the refinement
// frequencies. A measured response has its own grid.
func (r StageResponse) searchFrequencies(within frequencyRange, steps int) []float64 {
	if !r.isCalculated() {
		return r.refinementFrequencies(within, responseStepHz)
	}
	stepHz := (within.toHz - within.fromHz) / float64(steps)
	return append(within.evenGrid(steps), r.refinementFrequencies(within, stepHz)...)
}

// withPointsAt returns the response with further points, at those of some frequencies where they can be calculated.
func (r StageResponse) withPointsAt(frequenciesHz []float64) StageResponse {
	points := slices.Clone(r.Points)
	for _, hz := range slices.Compact(slices.Sorted(slices.Values(frequenciesHz))) {
		if _, isPoint := r.indexOf(hz); isPoint {
			continue
		}
		if point, ok := r.calculateAt(hz); ok {
			points = append(points, point)
		}
	}
	slices.SortFunc(points, func(x, y ResponsePoint) int { return cmp.Compare(x.FrequencyHz, y.FrequencyHz) })
	r.Points = points
	return r
}

// sampledAt returns the response with points at its own frequencies and at some others. A calculated one has them all
// worked out afresh, with the care that the delay needs beside a narrow peak.
func (r StageResponse) sampledAt(frequenciesHz []float64) StageResponse {
	if r.isCalculated() {
		frequenciesHz = slices.Concat(frequenciesHz, r.frequenciesHz())
		r.Points = nil
	}
	return r.withPointsAt(frequenciesHz)
}

// calculateAt returns the response at any frequency, and whether it can be calculated there.
func (r StageResponse) calculateAt(hz float64) (ResponsePoint, bool) {
	switch {
	case r.isCalculated() && r.filter.Covers(hz, hz):
		return calculatePoint(r.filter.Gain, hz, r.delayStepHz(hz)), true
	case r.model != nil && r.extent().contains(hz):
		return r.model.pointAt(hz, r.delayStepHz(hz))
	default:
		return ResponsePoint{}, false
	}
}

// isCalculatedAt reports whether the response's point at a frequency was worked out, rather than read.
func (r StageResponse) isCalculatedAt(hz float64) bool {
	_, isPoint := r.indexOf(hz)
	return r.isCalculated() || r.model != nil && isPoint && !isReadingFrequency(hz)
}

// isReadingFrequency reports whether a frequency is one of those at which a channel is read.
func isReadingFrequency(hz float64) bool { return math.Mod(hz, responseStepHz) == 0 }

// widestDelayStepHz is the usual step of the difference that gives a group delay. It suits delays of up to 2.5 s.
const widestDelayStepHz = 0.1

// delayStepHz returns a step over which the phase is nearly straight at a frequency: a small part of the distance to
// the nearest pole or zero in the complex plane.
func (r StageResponse) delayStepHz(hz float64) float64 {
	const (
		// stepsPerDistance leaves an error of under 0.01 % in the delay.
		stepsPerDistance = 50
		// leastRelativeStep keeps the two frequencies well apart in a float64.
		leastRelativeStep = 1e-12
		// reachHz is the distance beyond which a pole or zero does not narrow the step.
		reachHz = stepsPerDistance * widestDelayStepHz
	)
	first, _ := slices.BinarySearchFunc(r.critical, hz-reachHz, func(c filters.CriticalFrequency, hz float64) int {
		return cmp.Compare(c.Hz, hz)
	})

	stepHz := widestDelayStepHz
	for _, critical := range r.critical[first:] {
		if critical.Hz > hz+reachHz {
			break
		}
		if critical.BandwidthHz > 0 {
			stepHz = min(stepHz, math.Hypot(hz-critical.Hz, critical.BandwidthHz/2)/stepsPerDistance)
		}
	}
	return max(stepHz, leastRelativeStep*max(math.Abs(hz), 1))
}

// calculatePoint returns the loss, phase and group delay of a response at a frequency. The delay is the slope of the
// phase, by a central difference over stepHz. It leaves out the jump of 180° at a null, which is no delay.
func calculatePoint(gain filters.FrequencyResponse, hz, stepHz float64) ResponsePoint {
	atHz := gain(hz)
	point := ResponsePoint{FrequencyHz: hz, LossDB: withoutNegativeZero(lossDBOf(atHz))}
	if point.LossDB > deepestLossDB {
		return point
	}

	belowHz, aboveHz := hz-stepHz/2, hz+stepHz/2
	lagRadians := math.Remainder(cmplx.Phase(gain(belowHz)*cmplx.Conj(gain(aboveHz))), math.Pi)
	point.DelayMs = 1000 * lagRadians / (2 * math.Pi * (aboveHz - belowHz))
	point.PhaseDeg = degrees(cmplx.Phase(atHz))
	return point
}

// peakFrequencies returns the exact frequencies of the highest peaks, within a range, of some figure of the response.
// The figure is NaN where it has no meaning. The response's points must already show every peak.
//
// It ranks the local maxima by the parabola through each and its two neighbours, since an equiripple filter has many
// that are nearly equal. It climbs the best of them by golden-section search between those neighbours.
func (r StageResponse) peakFrequencies(within frequencyRange, figure func(ResponsePoint) float64) []float64 {
	const climbedPeaks = 6 // a design value

	type peak struct {
		about  frequencyRange
		height float64
	}
	points := r.pointsIn(within)
	var peaks []peak
	for i, point := range points {
		before, after := points[max(i-1, 0)], points[min(i+1, len(points)-1)]
		left := curvePoint{x: before.FrequencyHz, y: figure(before)}
		middle := curvePoint{x: point.FrequencyHz, y: figure(point)}
		right := curvePoint{x: after.FrequencyHz, y: figure(after)}
		// A point beside one that has no figure is at the end of its curve, as the first and the last are.
		if math.IsNaN(left.y) {
			left = middle
		}
		if math.IsNaN(right.y) {
			right = middle
		}
		if middle.y >= left.y && middle.y >= right.y && r.isCalculatedAt(middle.x) {
			about := frequencyRange{fromHz: left.x, toHz: right.x}
			peaks = append(peaks, peak{about: about, height: parabolaPeak(left, middle, right)})
		}
	}
	slices.SortStableFunc(peaks, func(x, y peak) int { return cmp.Compare(y.height, x.height) })

	depth := func(hz float64) float64 {
		point, ok := r.calculateAt(hz)
		if height := figure(point); ok && !math.IsNaN(height) {
			return -height
		}
		return math.Inf(1)
	}
	var frequenciesHz []float64
	for _, p := range peaks[:min(len(peaks), climbedPeaks)] {
		frequenciesHz = append(frequenciesHz, minimise(depth, p.about.fromHz, p.about.toHz))
	}
	return frequenciesHz
}

// parabolaPeak returns the top of the parabola through three points, of which the middle one is the highest. It returns
// that point's own height if they make no parabola.
func parabolaPeak(left, middle, right curvePoint) float64 {
	rise := (middle.y - left.y) / (middle.x - left.x)
	fall := (right.y - middle.y) / (right.x - middle.x)
	curvature := (fall - rise) / (right.x - left.x)
	if !(curvature < 0) {
		return middle.y
	}
	slope := rise + curvature*(middle.x-left.x)
	return middle.y - slope*slope/(4*curvature)
}
