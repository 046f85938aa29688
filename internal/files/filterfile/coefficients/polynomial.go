package coefficients

import (
	"math"
	"slices"
)

// symmetryTolerance is how far mirrored coefficients may differ, relative to the largest. It allows
// for those that were printed to about seven digits.
const symmetryTolerance = 1e-6

// dividedBy returns a copy of numbers, each divided by divisor.
func dividedBy(numbers []float64, divisor float64) []float64 {
	quotients := make([]float64, len(numbers))
	for i, number := range numbers {
		quotients[i] = number / divisor
	}
	return quotients
}

// trimTrailingZeros returns a polynomial without the zeros at its end. It keeps one coefficient at least.
func trimTrailingZeros(polynomial []float64) []float64 {
	for len(polynomial) > 1 && polynomial[len(polynomial)-1] == 0 {
		polynomial = polynomial[:len(polynomial)-1]
	}
	return polynomial
}

// isStable reports whether every root of the denominator a lies inside the unit circle.
//
// It uses the Schur–Cohn test, which needs no roots. Each step of the recursion takes the reflection
// coefficient k, the ratio of the last coefficient to the first, and lowers the order by subtracting
// k times the reversed polynomial. The filter is stable if and only if every |k| is below 1.
func isStable(a []float64) bool {
	a = trimTrailingZeros(a)
	if a[0] == 0 {
		return false
	}
	for len(a) > 1 {
		order := len(a) - 1
		k := a[order] / a[0]
		if math.IsNaN(k) || math.Abs(k) >= 1 {
			return false
		}
		lower := make([]float64, order)
		for i := range lower {
			lower[i] = a[i] - k*a[order-i]
		}
		a = lower
	}
	return true
}

// areStableSections reports whether numbers are whole second-order sections, all of them stable.
func areStableSections(numbers []float64) bool {
	return everyDenominator(numbers, isStable)
}

// areNormalisedSections reports whether numbers are whole second-order sections, all with a0 = 1.
func areNormalisedSections(numbers []float64) bool {
	return everyDenominator(numbers, func(a []float64) bool { return a[0] == 1 })
}

// everyDenominator reports whether numbers are one or more whole second-order sections, and the
// denominator of each passes a test.
func everyDenominator(numbers []float64, passes func(a []float64) bool) bool {
	if len(numbers) == 0 || len(numbers)%sectionLength != 0 {
		return false
	}
	for section := range slices.Chunk(numbers, sectionLength) {
		if !passes(section[a0Index:]) {
			return false
		}
	}
	return true
}

// isSymmetric reports whether numbers read the same backwards, or the same but for their sign, as
// the taps of a linear-phase filter do.
func isSymmetric(numbers []float64) bool {
	var largest, evenError, oddError float64
	for i, number := range numbers {
		mirror := numbers[len(numbers)-1-i]
		largest = max(largest, math.Abs(number))
		evenError = max(evenError, math.Abs(number-mirror))
		oddError = max(oddError, math.Abs(number+mirror))
	}
	return min(evenError, oddError) <= symmetryTolerance*largest
}

// allOnes reports whether every number is 1.
func allOnes(numbers []float64) bool {
	return !slices.ContainsFunc(numbers, func(number float64) bool { return number != 1 })
}
