package dsp

import (
	"fmt"
	"math"
)

const (
	// maxKaiserTaps bounds the time and memory of a design.
	maxKaiserTaps = 1 << 18
	// rectangularRejectionDB is what a sinc gives with no window at all. Kaiser's formulae begin there.
	rectangularRejectionDB = 21
	// kaiserMargin is the share of the allowed ripple that a design may be measured to have. The rest covers
	// peaks that fall between the frequencies measured.
	kaiserMargin = 0.99
	// minKaiserStepDB is the least by which a design that falls short is tried again with more rejection.
	minKaiserStepDB = 0.25
	// searchedRipples is how many ripples next to an edge are measured. The later ones are smaller.
	searchedRipples = 8
	// rippleSearchPoints is the number of steps in which they are measured.
	rippleSearchPoints = 512
)

// Kaiser designs a linear-phase low-pass filter of odd length and unity gain
// by windowing a sinc. From stopEdge up it is at least rejectionDB down, and up
// to passEdge its gain strays from 1 by no more than that same small fraction.
// Edges are in cycles per sample.
//
// It is an error unless 0 <= passEdge < stopEdge <= 0.5 and 0 < rejectionDB <= 200,
// or if the filter would need more than 2¹⁸ taps.
func Kaiser(passEdge, stopEdge, rejectionDB float64) ([]float64, error) {
	if !(passEdge >= 0 && passEdge < stopEdge && stopEdge <= nyquist) {
		return nil, fmt.Errorf("windowed filter with edges at %g and %g: "+
			"choose 0 <= pass < stop <= 0.5 cycles per sample", passEdge, stopEdge)
	}
	if !(rejectionDB > 0 && rejectionDB <= maxRejectionDB) {
		return nil, fmt.Errorf("windowed filter with %g dB rejection: choose more than 0 and at most %d dB",
			rejectionDB, maxRejectionDB)
	}

	// Kaiser's formulae can miss by several decibels. So measure the filter, and ask them for more until it will do.
	allowedRipple := kaiserMargin * math.Pow(10, -rejectionDB/20)
	cutoff := (passEdge + stopEdge) / 2
	designDB := max(rejectionDB, rectangularRejectionDB)
	for {
		halfLength := math.Ceil(kaiserLength(stopEdge-passEdge, designDB) / 2)
		if 2*halfLength+1 > maxKaiserTaps {
			return nil, fmt.Errorf("windowed filter with edges at %g and %g and %g dB rejection "+
				"needs more than %d taps: move the edges apart", passEdge, stopEdge, rejectionDB, maxKaiserTaps)
		}
		taps := newKaiserSinc(cutoff, halfLength, designDB).taps()

		passRipple := peakRipple(taps, passEdge, 0, 1)
		stopRipple := peakRipple(taps, stopEdge, nyquist, 0)
		ripple := max(passRipple, stopRipple)
		if ripple <= allowedRipple {
			return taps, nil
		}
		halfShortfallDB := 10 * math.Log10(ripple/allowedRipple) // half, so as not to overshoot
		designDB += max(minKaiserStepDB, halfShortfallDB)
	}
}

// kaiserLength returns Kaiser's empirical estimate of the length, in samples, that a windowed filter needs for a
// transition of a width in cycles per sample.
func kaiserLength(transitionWidth, rejectionDB float64) float64 {
	return (rejectionDB - 7.95) / (14.36 * transitionWidth)
}

// kaiserBeta returns Kaiser's empirical estimate of the window's shape parameter, for a rejection of at least 21 dB.
func kaiserBeta(rejectionDB float64) float64 {
	if rejectionDB <= 50 {
		excessDB := rejectionDB - rectangularRejectionDB
		return 0.5842*math.Pow(excessDB, 0.4) + 0.07886*excessDB
	}
	return 0.1102 * (rejectionDB - 8.7)
}

// peakRipple returns the greatest departure of a windowed filter from wantGain, in the band from edge, beside the
// transition, to farEnd. Ripples die away from the edge, so only the first are searched.
func peakRipple(taps []float64, edge, farEnd, wantGain float64) float64 {
	widest := searchedRipples / float64(len(taps))
	width := max(-widest, min(widest, farEnd-edge)) // negative for a band below its edge
	var peak float64
	for i := range rippleSearchPoints + 1 {
		x := float64(i) / rippleSearchPoints
		frequency := edge + width*x*x // squared, since the nearest ripples are the narrowest
		peak = max(peak, math.Abs(zeroPhaseGain(taps, frequency)-wantGain))
	}
	return peak
}

// zeroPhaseGain returns the response of a symmetric filter with its delay removed, which is real. That is a sum of
// cosines, one for each pair of taps. Each cosine comes from the last by a rotation.
func zeroPhaseGain(taps []float64, frequency float64) float64 {
	stepSin, stepCos := math.Sincos(2 * math.Pi * frequency)
	// With an even length, the first pair of taps is half a sample from the centre.
	var gain float64
	sin, cos := math.Sincos(math.Pi * frequency)
	if len(taps)%2 == 1 {
		gain = taps[len(taps)/2]
		sin, cos = stepSin, stepCos
	}
	for _, tap := range taps[(len(taps)+1)/2:] {
		gain += 2 * tap * cos
		sin, cos = sin*stepCos+cos*stepSin, cos*stepCos-sin*stepSin
	}
	return gain
}

// A kaiserSinc is a low-pass impulse response in continuous time: a sinc in Kaiser's window.
type kaiserSinc struct {
	cutoff      float64 // in cycles per sample
	halfLength  float64 // in samples, on either side of time zero
	beta        float64 // the window's shape
	windowScale float64 // which brings the window's centre to 1
}

// newKaiserSinc returns the response whose window has the shape for a rejection of at least 21 dB.
func newKaiserSinc(cutoff, halfLength, rejectionDB float64) kaiserSinc {
	beta := kaiserBeta(rejectionDB)
	return kaiserSinc{cutoff: cutoff, halfLength: halfLength, beta: beta, windowScale: 1 / besselI0(beta)}
}

// at returns the response at a time t in samples, within halfLength of zero.
func (k kaiserSinc) at(t float64) float64 {
	if t == 0 {
		return 2 * k.cutoff
	}
	x := t / k.halfLength
	window := k.windowScale * besselI0(k.beta*math.Sqrt(max(0, 1-x*x)))
	return window * math.Sin(2*math.Pi*k.cutoff*t) / (math.Pi * t)
}

// taps samples the response, and scales it to unity gain at zero frequency.
func (k kaiserSinc) taps() []float64 {
	taps := make([]float64, 2*int(k.halfLength)+1)
	var sum float64
	for i := range taps {
		taps[i] = k.at(float64(i) - k.halfLength)
		sum += taps[i]
	}
	for i := range taps {
		taps[i] /= sum
	}
	return taps
}

// besselI0 returns the modified Bessel function of the first kind and order zero, by its power series.
func besselI0(x float64) float64 {
	const negligible = 1e-17 // of the sum: below the precision of a float64
	sum := 1.0
	term := 1.0
	for k := 1.0; term > negligible*sum; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}
