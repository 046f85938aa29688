package coefficients

import (
	"errors"
	"fmt"
	"slices"
)

// ErrNotComplex reports that text holds no complex taps.
var ErrNotComplex = errors.New("there are no complex taps")

// ReadComplexTaps returns the taps that lines hold, and any sample rate that they state. The taps may be complex
// numbers, rows of a real and an imaginary part, or two arrays that are named for those parts.
func ReadComplexTaps(lines []string) (taps []complex128, rateHz float64, err error) {
	arrays, rateHz := scanComplex(lines)

	var realParts, imaginaryParts []complex128
	var candidates []*complexArray
	for _, a := range arrays {
		numbers := a.numbers()
		isComplex := slices.ContainsFunc(numbers, func(number complex128) bool { return imag(number) != 0 })
		switch kind := partNamed(a.name); {
		case kind == realPart:
			realParts = append(realParts, numbers...)
		case kind == imaginaryPart:
			imaginaryParts = append(imaginaryParts, numbers...)
		case isComplex || roleOfName(a.name) == denominatorRole && len(numbers) > 1:
			candidates = append(candidates, a)
		default:
			continue
		}
		if a.fault != nil {
			return nil, 0, a.fault
		}
	}

	switch {
	case len(candidates) > 1:
		return nil, 0, subject.Errorf(candidates[1].line, "begins a second array: give one list of complex taps, "+
			"or for a recursive filter its zeros, poles and gain (tf2zpk finds them)")
	case len(candidates) == 1:
		taps, err = candidates[0].taps()
	default:
		taps, err = joinParts(realParts, imaginaryParts)
	}
	if len(taps) > maxTaps {
		return nil, 0, tooManyError(fmt.Sprint(len(taps), " taps"))
	}
	return taps, rateHz, err
}

// taps returns the array's numbers, unless they are laid out as second-order sections.
func (a *complexArray) taps() ([]complex128, error) {
	numbers := a.numbers()
	areSections := len(numbers)%sectionLength == 0
	for i := a0Index; i < len(numbers); i += sectionLength {
		areSections = areSections && numbers[i] == 1
	}
	if areSections {
		return nil, subject.Errorf(a.line, "begins complex second-order sections: "+
			"give their zeros, poles and gain (sos2zpk finds them)")
	}
	return numbers, nil
}

// joinParts returns taps from their real and their imaginary parts, each of which is a real number.
func joinParts(realParts, imaginaryParts []complex128) ([]complex128, error) {
	if len(realParts) == 0 && len(imaginaryParts) == 0 {
		return nil, ErrNotComplex
	}
	if len(realParts) != len(imaginaryParts) {
		return nil, fmt.Errorf("there are %d real parts and %d imaginary ones: give both for each tap",
			len(realParts), len(imaginaryParts))
	}
	taps := make([]complex128, len(realParts))
	for i := range taps {
		taps[i] = realParts[i] + 1i*imaginaryParts[i]
	}
	return taps, nil
}
