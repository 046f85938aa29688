package filters

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"
)

// The design values of the group-delay equaliser of a through filter.
const (
	// equaliserPolePairs is the number of its second-order all-pass sections.
	equaliserPolePairs = 4
	// equaliserPoints is the number of frequencies at which the delay is levelled.
	equaliserPoints = 41
	// equaliserStartDamping, in widths of the band, is about the distance between the starting poles.
	equaliserStartDamping = 0.2
	// equaliserEvaluations bounds the search.
	equaliserEvaluations = 3000
)

// designDelayEqualiser returns an all-pass filter that levels a filter's group delay over the middle two
// thirds of its band.
//
// Each second-order all-pass section adds a bell-shaped peak of delay, placed by the frequency of its
// poles and as wide as their damping. No closed form places them, so the Nelder-Mead simplex method,
// which needs no derivatives, minimises the variance of the total delay. To keep that search well scaled,
// frequencies are in widths of the band, and delays in the reciprocal of that width.
func designDelayEqualiser(filter FrequencyResponse, band Band) FrequencyResponse {
	widthHz := band.HighHz - band.LowHz
	// frequencyAt maps 0 to 1 onto the middle two thirds of the band.
	frequencyAt := func(fraction float64) float64 { return band.LowHz/widthHz + (1+4*fraction)/6 }

	var frequencies, filterDelays [equaliserPoints]float64
	for i := range frequencies {
		frequencies[i] = frequencyAt(float64(i) / (equaliserPoints - 1))
		filterDelays[i] = DelayMs(filter, widthHz*frequencies[i]) / 1000 * widthHz
	}

	var totalDelays [equaliserPoints]float64
	delayVariance := func(parameters []float64) float64 {
		totalDelays = filterDelays
		allPass(parameters).addDelays(totalDelays[:], frequencies[:])
		return stat.Variance(totalDelays[:], nil)
	}

	var equaliser allPass
	for k := range equaliserPolePairs {
		frequency := frequencyAt((float64(k) + 0.5) / equaliserPolePairs)
		equaliser = append(equaliser, frequency, math.Log(equaliserStartDamping))
	}
	problem := optimize.Problem{Func: delayVariance}
	settings := &optimize.Settings{FuncEvaluations: equaliserEvaluations}
	// A search that ends early still gives the best point that it has found.
	best, _ := optimize.Minimize(problem, equaliser, settings, &optimize.NelderMead{})
	if best != nil {
		equaliser = best.X
	}
	return func(hz float64) complex128 { return equaliser.response(hz / widthHz) }
}

// An allPass is an analogue all-pass filter in the form that the optimiser takes: for each conjugate pair
// of poles, its frequency and then the logarithm of its damping. The logarithm keeps the filter stable.
type allPass []float64

// pole returns the parts of the k-th pair of poles, which lies at −damping ± j·frequency.
func (a allPass) pole(k int) (frequency, damping float64) {
	return a[2*k], math.Exp(a[2*k+1])
}

// addDelays adds the filter's group delay at each frequency to delays.
func (a allPass) addDelays(delays, frequencies []float64) {
	for k := range len(a) / 2 {
		poleFrequency, damping := a.pole(k)
		for i, frequency := range frequencies {
			fromPole := frequency - poleFrequency
			fromConjugate := frequency + poleFrequency
			poleTerm := damping / (damping*damping + fromPole*fromPole)
			conjugateTerm := damping / (damping*damping + fromConjugate*fromConjugate)
			delays[i] += (poleTerm + conjugateTerm) / math.Pi
		}
	}
}

// response returns the complex gain. The zeros mirror the poles, so the numerator is the denominator's conjugate.
func (a allPass) response(frequency float64) complex128 {
	denominator := complex(1, 0)
	for k := range len(a) / 2 {
		poleFrequency, damping := a.pole(k)
		denominator *= complex(damping, frequency-poleFrequency) * complex(damping, frequency+poleFrequency)
	}
	return cmplx.Conj(denominator) / denominator
}
