// Package response reads a filter's measured or simulated response against frequency.
//
// That is S21 of a two-port Touchstone file, of version 1 or 2, or a table whose header names its
// columns and their units: a frequency, and either a loss or gain and a phase, or a real and an
// imaginary part. Some tools leave a unit unsaid because they have only one, or lay their tables out
// in a way of their own. Each of those is a row of [tableForms].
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
	// UnwrappedPhaseRad is the phase with its whole turns, if the file gives those. Otherwise it is zero at every point.
	UnwrappedPhaseRad float64
}

// Recognise reports whether lines are a response, and not coefficients: whether they are a Touchstone
// file, a table that says what its columns are, or a table that can only be a sweep of frequency.
func Recognise(lines []string) bool {
	if isTouchstone(lines) {
		return true
	}
	t, err := findTable(lines)
	isRefusedExport := err != nil
	return isRefusedExport || t.columns != nil || t.form.unnamed != nil || t.isUnnamedSweep()
}

// Read returns the response that lines hold: two points or more, by rising frequency. isDeclared says
// that the user has called them a response. Only then is a table with no header read, as hertz, loss
// in decibels and degrees.
func Read(lines []string, isDeclared bool) ([]Point, error) {
	records, err := readRecords(lines, isDeclared)
	if err != nil {
		return nil, err
	}
	points, err := joinSegments(records)
	if err != nil {
		return nil, err
	}

	if len(points) < 2 {
		return nil, errors.New("the response has fewer than two frequencies: give a row for each of at least two")
	}
	return points, nil
}

// A record is a point, and the line on which the text gives it.
type record struct {
	Point
	line int
}

// readRecords returns the points of a Touchstone file or of a table, before its segments are joined.
func readRecords(lines []string, isDeclared bool) ([]record, error) {
	if isTouchstone(lines) {
		return readTouchstone(lines)
	}
	t, err := findTable(lines)
	if err != nil {
		return nil, err
	}
	return t.readRecords(isDeclared)
}

// check refuses a record that is not finite or has a negative frequency.
func (r record) check() error {
	if r.FrequencyHz < 0 || !tabular.AllFinite(r.FrequencyHz, real(r.Gain), imag(r.Gain)) {
		return subject.Errorf(r.line, "has a gain of %g at %g Hz: "+
			"give a finite gain, at a frequency that is not negative", r.Gain, r.FrequencyHz)
	}
	return nil
}

// magnitudeOf converts a gain in decibels to a ratio of amplitudes.
func magnitudeOf(gainDB float64) float64 {
	return math.Pow(10, gainDB/20)
}
