package response

import (
	"math"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"
)

// isUnnamedSweep reports whether a table with no header can only be a sweep of frequency, and not
// coefficients. Its first column must rise all the way, and further than a count of its rows would.
// Rows of six or more may be second-order sections, unless they repeat that column, as ngspice does.
func (t table) isUnnamedSweep() bool {
	// These are design values.
	const (
		minRows = 5
		// minWidth is a frequency and a complex value.
		minWidth = 3
		// sectionWidth is that of a second-order section.
		sectionWidth = 6
	)
	if t.firstRow < 0 || len(tabular.SplitCells(t.lines[t.firstRow])) < minWidth {
		return false // This spares reading a long column of taps twice.
	}
	rows, err := t.readRows()
	if err != nil || len(rows) < minRows || len(rows[0].Numbers) < minWidth {
		return false
	}

	first := tabular.Column(rows, 0)
	for i := 1; i < len(first); i++ {
		if first[i] <= first[i-1] {
			return false
		}
	}
	if first[0] < 0 || first[len(first)-1]-first[0] <= float64(len(rows)) {
		return false
	}
	repeatsFirst := slices.Equal(first, tabular.Column(rows, 2)) || slices.Equal(first, tabular.Column(rows, 3))
	return len(rows[0].Numbers) < sectionWidth || repeatsFirst
}

// assumeColumns gives hertz, loss in decibels and degrees to a table with no header that the user has
// declared to be a response. It refuses one whose values, or the text above them, suggest anything else.
func (t table) assumeColumns(isDeclared bool) ([]column, error) {
	columns := unnamedColumns(lossScale)
	line := t.rows[0].Line
	width := len(t.rows[0].Numbers)
	if width < len(columns) {
		return nil, subject.Errorf(line, "has no column of phase: measure it too, and %s", headerAdvice)
	}

	looksRight := looksLikeLossDB(tabular.Column(t.rows, 1)) && looksLikeDegrees(tabular.Column(t.rows, 2))
	if !isDeclared || !looksRight || width > len(columns) || t.hasUnrecognisedHeader(len(columns)) {
		return nil, subject.Errorf(line, "begins columns that no header names, with their units: %s; %s",
			headerAdvice, ngspiceAdvice)
	}
	return columns, nil
}

// looksLikeLossDB reports whether a column could be a filter's loss in decibels. It could not if it
// is mostly negative, as gain in decibels is, or if it is positive and peaks near 1, as a magnitude does.
func looksLikeLossDB(values []float64) bool {
	// These are design values.
	const (
		// maxRippleDB is how far a pass band may rise above unity gain.
		maxRippleDB = 1
		// minPeakMagnitude and maxPeakMagnitude bound the peak of what is taken for a magnitude.
		minPeakMagnitude = 0.9
		maxPeakMagnitude = 1.1
	)
	least := slices.Min(values)
	most := slices.Max(values)
	looksLikeGain := least < -maxRippleDB || most < -least
	looksLikeMagnitude := least > 0 && most > minPeakMagnitude && most < maxPeakMagnitude
	return !looksLikeGain && !looksLikeMagnitude
}

// looksLikeDegrees reports whether a column is all zeros, or goes beyond the 2π of a phase in radians.
// An imaginary part would not either.
func looksLikeDegrees(values []float64) bool {
	largest := largestMagnitude(values)
	return largest == 0 || largest > 2*math.Pi
}

// hasUnrecognisedHeader reports whether a table of so many columns says something of them that was
// not understood: units after its numbers, or above them a line with as many cells, or any word of a unit.
func (t table) hasUnrecognisedHeader(width int) bool {
	if _, units := splitRow(t.lines[t.firstRow], false); anyUnit(units) {
		return true
	}
	for _, line := range t.lines[:t.firstRow] {
		cells := tabular.SplitCells(strings.TrimLeft(line, "#%! "))
		if len(cells) == width && !ignoredLine.MatchString(line) {
			return true
		}
		asOneName := strings.ToLower(strings.Join(cells, "_"))
		if c := t.form.columnNamed(asOneName); c.quantity != otherQuantity {
			return true
		}
	}
	return false
}
