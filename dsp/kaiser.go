package dsp

import (
	"fmt"
	"math"
)

const maxKaiserTaps = 1 << 18

// Kaiser designs a linear-phase low-pass filter of odd length and unity gain
// by windowing a sinc. From stopEdge up it is at least rejectionDB down, and up
// to passEdge its gain strays from 1 by no more than that same small fraction.
// Edges are in cycles per sample.
func Kaiser(passEdge, stopEdge, rejectionDB float64) ([]float64, error) {
	if !(passEdge >= 0 && passEdge < stopEdge && stopEdge <= 0.5) {
		return nil, fmt.Errorf("windowed filter with edges at %g and %g: choose 0 <= pass < stop <= 0.5 cycles per sample", passEdge, stopEdge)
	}
	if !(rejectionDB > 0 && rejectionDB <= maxRejectionDB) {
		return nil, fmt.Errorf("windowed filter with %g dB rejection: choose more than 0 and at most %d dB", rejectionDB, maxRejectionDB)
	}
	// Kaiser's formulae can miss by several decibels, so measure, and aim
	// higher until the filter is good enough. The margin covers peaks that
	// fall between the frequencies measured.
	limit := 0.99 * math.Pow(10, -rejectionDB/20)
	for aimDB := max(rejectionDB, 21); ; {
		half := math.Ceil(kaiserSpan(stopEdge-passEdge, aimDB) / 2)
		if 2*half+1 > maxKaiserTaps {
			return nil, fmt.Errorf("windowed filter with edges at %g and %g and %g dB rejection needs more than %d taps: move the edges apart",
				passEdge, stopEdge, rejectionDB, maxKaiserTaps)
		}
		h := newKaiserSinc((passEdge+stopEdge)/2, half, aimDB).taps()
		worst := max(kaiserRipple(h, passEdge, 0, 1), kaiserRipple(h, stopEdge, 0.5, 0))
		if worst <= limit {
			return h, nil
		}
		aimDB += max(0.25, 10*math.Log10(worst/limit))
	}
}

// kaiserSpan is Kaiser's estimate of the length, in samples, that a transition needs.
func kaiserSpan(width, rejectionDB float64) float64 { return (rejectionDB - 7.95) / (14.36 * width) }

// kaiserRipple returns the greatest departure from gain between a band's edge
// and its far end. Ripples die away from the edge, so only the first are searched.
func kaiserRipple(h []float64, edge, end, gain float64) (worst float64) {
	const ripples, points = 8, 512
	reach := ripples / float64(len(h))
	span := max(-reach, min(reach, end-edge))
	for i := range points + 1 {
		x := float64(i) / points // Squared, since the nearest ripples are the narrowest.
		worst = max(worst, math.Abs(symmetricGain(h, edge+span*x*x)-gain))
	}
	return worst
}

// symmetricGain returns the response of a symmetric filter, its delay removed.
func symmetricGain(h []float64, frequency float64) (gain float64) {
	stepSin, stepCos := math.Sincos(2 * math.Pi * frequency)
	sin, cos := math.Sincos(math.Pi * frequency)
	if len(h)%2 == 1 {
		gain, sin, cos = h[len(h)/2], stepSin, stepCos
	}
	for _, tap := range h[(len(h)+1)/2:] {
		gain += 2 * tap * cos
		sin, cos = sin*stepCos+cos*stepSin, cos*stepCos-sin*stepSin
	}
	return gain
}

// A kaiserSinc is a low-pass impulse response in continuous time, which lasts
// for half samples on either side of zero.
type kaiserSinc struct{ cutoff, half, beta, scale float64 }

func newKaiserSinc(cutoff, half, rejectionDB float64) kaiserSinc {
	beta := 0.1102 * (rejectionDB - 8.7)
	if rejectionDB <= 50 {
		beta = 0.5842*math.Pow(rejectionDB-21, 0.4) + 0.07886*(rejectionDB-21)
	}
	return kaiserSinc{cutoff, half, beta, 1 / besselI0(beta)}
}

func (k kaiserSinc) at(t float64) float64 {
	if t == 0 {
		return 2 * k.cutoff
	}
	x := t / k.half
	window := k.scale * besselI0(k.beta*math.Sqrt(max(0, 1-x*x)))
	return window * math.Sin(2*math.Pi*k.cutoff*t) / (math.Pi * t)
}

// taps samples the response and scales it to unity gain.
func (k kaiserSinc) taps() []float64 {
	h := make([]float64, 2*int(k.half)+1)
	var sum float64
	for i := range h {
		h[i] = k.at(float64(i) - k.half)
		sum += h[i]
	}
	for i := range h {
		h[i] /= sum
	}
	return h
}

// besselI0 is the modified Bessel function of the first kind and order zero.
func besselI0(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; term > 1e-17*sum; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}
