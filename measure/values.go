package measure

import "math"

// degrees converts an angle from radians.
func degrees(radians float64) float64 { return radians * 180 / math.Pi }

// roundTo rounds a number to some decimal places.
func roundTo(x float64, places int) float64 {
	scale := math.Pow10(places)
	return math.Round(x*scale) / scale
}

// withoutNegativeZero returns x, except that it turns -0 into 0, which prints without a sign.
func withoutNegativeZero(x float64) float64 {
	if x == 0 {
		return 0
	}
	return x
}

// selectWhere returns a new slice of the elements that meet a condition.
func selectWhere[T any](all []T, wanted func(T) bool) []T {
	var selected []T
	for _, element := range all {
		if wanted(element) {
			selected = append(selected, element)
		}
	}
	return selected
}
