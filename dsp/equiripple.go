package dsp

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Design values.
const (
	// minEquirippleTaps is the length of the shortest symmetric filter that has a shape to choose.
	minEquirippleTaps = 3
	// maxEquirippleTaps bounds the time of a design.
	maxEquirippleTaps = 4096
	// minBandWidth is the narrowest band or gap, in cycles per sample, whose edges the design can tell apart.
	minBandWidth = 1e-6

	// checkDensity is the number of points to a ripple at which the finished filter is measured. It is not the
	// design's own, so that most points are new.
	checkDensity = remezDensity * 3 / 2
	// maxErrorRatio is how far the finished filter's error may exceed the least possible.
	maxErrorRatio = 1.05
	// maxGapGainRatio is how far its gain between the bands may exceed the greatest within them.
	maxGapGainRatio = 2
	// gapStepsPerTap sets the number of steps from 0 to the Nyquist frequency in which that gain is measured.
	gapStepsPerTap = 4
)

// A Band is a range of frequencies, in cycles per sample, over which a filter
// should have a constant Gain. Its ripple is inversely proportional to Weight.
type Band struct{ From, To, Gain, Weight float64 }

// Equiripple designs the symmetric filter of the given length whose greatest
// weighted error is least, by the method of Parks and McClellan. It is an error
// unless taps is from 3 to 4096, and there are at least two bands of different gain.
// The bands must rise in frequency, with gaps between them.
//
// The result is measured before it is returned. It is an error if it falls
// short of the optimum, or if its gain outside the bands soars to more than
// twice the greatest within them, as it does when one gap is far wider than another.
func Equiripple(taps int, bands []Band) ([]float64, error) {
	h, err := designEquiripple(taps, bands)
	if err != nil {
		return nil, fmt.Errorf("equiripple filter of %d taps: %w", taps, err)
	}
	return h, nil
}

// designEquiripple checks a specification, designs its filter and measures that. Its errors do not name the filter.
func designEquiripple(taps int, bands []Band) ([]float64, error) {
	if err := checkBands(taps, bands); err != nil {
		return nil, err
	}
	polynomial := remezExchange(taps, bands)
	h := polynomial.impulseResponse(taps)

	greatestGain, err := measureBands(h, bands, math.Abs(polynomial.ripple))
	if err != nil {
		return nil, err
	}
	if err := checkGapGain(h, maxGapGainRatio*greatestGain); err != nil {
		return nil, err
	}
	return h, nil
}

// checkBands returns an error if no filter of that length can be designed for the bands.
func checkBands(taps int, bands []Band) error {
	if taps < minEquirippleTaps || taps > maxEquirippleTaps {
		return fmt.Errorf("choose a length from %d to %d", minEquirippleTaps, maxEquirippleTaps)
	}
	for i, b := range bands {
		if !(b.From >= 0 && b.To-b.From >= minBandWidth && b.To <= nyquist) {
			return fmt.Errorf("band %g to %g: choose rising edges, at least %g apart, from 0 to 0.5 cycles per sample",
				b.From, b.To, minBandWidth)
		}
		if i > 0 && b.From-bands[i-1].To < minBandWidth {
			return fmt.Errorf("one band ends at %g and the next begins at %g: leave a gap between them",
				bands[i-1].To, b.From)
		}
		if notFinite(b.Gain) || notFinite(b.Weight) || b.Weight <= 0 {
			return fmt.Errorf("band with gain %g and weight %g: both must be finite, and the weight positive",
				b.Gain, b.Weight)
		}
		if taps%2 == 0 && b.To == nyquist && b.Gain != 0 {
			return fmt.Errorf("an even length cannot have gain %g at 0.5 cycles per sample: choose an odd one", b.Gain)
		}
	}

	differsFromFirst := func(b Band) bool { return b.Gain != bands[0].Gain }
	if !slices.ContainsFunc(bands, differsFromFirst) {
		return errors.New("give at least two bands of different gain")
	}
	return nil
}

// measureBands returns the greatest gain of the filter h within the bands. It is an error if the weighted error there
// is much above ripple, that of the design's alternating polynomial. No filter can do better than that (de la Vallée
// Poussin), so an error close to it proves the design.
func measureBands(h []float64, bands []Band, ripple float64) (greatestGain float64, err error) {
	for _, point := range remezGrid(len(h), bands, checkDensity) {
		band := bands[point.band]
		gain := zeroPhaseGain(h, point.frequency)
		weightedError := band.Weight * math.Abs(gain-band.Gain)
		if !(weightedError <= maxErrorRatio*ripple) {
			return 0, errors.New("the design does not converge: use fewer taps, narrower gaps or more even weights")
		}
		greatestGain = max(greatestGain, math.Abs(gain))
	}
	return greatestGain, nil
}

// checkGapGain returns an error if the gain of the filter h exceeds limit at any frequency. The design leaves it free
// between the bands.
func checkGapGain(h []float64, limit float64) error {
	steps := gapStepsPerTap * len(h)
	for i := range steps + 1 {
		frequency := nyquist * float64(i) / float64(steps)
		gain := math.Abs(zeroPhaseGain(h, frequency))
		if gain > limit {
			return fmt.Errorf("the gain soars to %.3g at %.4g, outside the bands: narrow that gap", gain, frequency)
		}
	}
	return nil
}
