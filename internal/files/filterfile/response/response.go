// Package response reads a filter's measured or simulated response against frequency.
//
// That is S21 of a two-port Touchstone file, of version 1 or 2, or a table whose header names its
// columns and their units: a frequency, and either a loss or gain and a phase, or a real and an
// imaginary part. A table with no header is read as hertz, loss in decibels and degrees, but only if
// its values look like those.
package response

import (
	"errors"
	"math"

	"github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"
)

// subject is what errors call the text.
const subject tabular.Subject = "response"

// A Point is the response at one frequency.
type Point struct {
	FrequencyHz float64
	Gain        complex128
}

// Recognise reports whether lines say that they are a response: whether they are a Touchstone file,
// or a table whose header or units show what its columns are.
func Recognise(lines []string) bool {
	return isTouchstone(lines) || findTable(lines).columns != nil
}

// Read returns the response that lines hold: two points or more, by rising frequency.
func Read(lines []string) ([]Point, error) {
	var points []Point
	var err error
	if isTouchstone(lines) {
		points, err = readTouchstone(lines)
	} else {
		points, err = findTable(lines).readPoints()
	}
	if err != nil {
		return nil, err
	}

	if len(points) < 2 {
		return nil, errors.New("the response has fewer than two frequencies: give a row for each of at least two")
	}
	return points, nil
}

// check refuses a point, from the given line, that is not finite or has a negative frequency.
func (p Point) check(line int) error {
	if p.FrequencyHz < 0 || !tabular.AllFinite(p.FrequencyHz, real(p.Gain), imag(p.Gain)) {
		return subject.Errorf(line, "has a gain of %g at %g Hz: "+
			"give a finite gain, at a frequency that is not negative", p.Gain, p.FrequencyHz)
	}
	return nil
}

func outOfOrderError(line int) error {
	return subject.Errorf(line, "has a frequency out of order: give one sweep, with each frequency once")
}

// magnitudeOf converts a gain in decibels to a ratio of amplitudes.
func magnitudeOf(gainDB float64) float64 {
	return math.Pow(10, gainDB/20)
}
