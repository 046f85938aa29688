package channel

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/longlines-fdm/longlines/dsp"
)

// maxSections bounds the second-order sections of a user's filter.
const maxSections = 64

const sectionOrder = "b0 b1 b2 a0 a1 a2"

// ParseSections reads second-order sections as SciPy writes them: b0 b1 b2 a0 a1 a2 for
// each. The text may come from print, repr, numpy.savetxt, JSON or a spreadsheet.
func ParseSections(text string) (dsp.Cascade, error) {
	const width = 6
	rows, err := parseRows(text, width)
	if err != nil {
		return nil, err
	}
	if n := len(rows[0].numbers); len(rows) > 1 && n > 1 && n%3 != 0 && haveWidth(rows, n) {
		return nil, fmt.Errorf("each row has %d coefficients: give a row of %s for each section", n, sectionOrder)
	}
	numbers := joinRows(rows)
	if len(numbers)%width != 0 || len(numbers) > width*maxSections {
		return nil, fmt.Errorf("there are %d coefficients: give b0 b1 b2 a0 a1 a2 for each of 1 to %d sections", len(numbers), maxSections)
	}
	var filter dsp.Cascade
	for ; len(numbers) > 0; numbers = numbers[width:] {
		a0 := numbers[3]
		if a0 == 0 {
			return nil, fmt.Errorf("section %d has a0 = 0: the order is b0 b1 b2 a0 a1 a2", len(filter)+1)
		}
		filter = append(filter, dsp.Section{B0: numbers[0] / a0, B1: numbers[1] / a0, B2: numbers[2] / a0, A1: numbers[4] / a0, A2: numbers[5] / a0})
	}
	return filter, nil
}

// ParseTaps reads the taps of an FIR filter, written in any of the ways that
// [ParseSections] reads, and factors them with [FactorTaps].
func ParseTaps(text string) (dsp.Cascade, error) {
	rows, err := parseRows(text, 1)
	if err != nil {
		return nil, err
	}
	if len(rows) > 2 && haveWidth(rows, 2) {
		return nil, errors.New("there are two columns: give the taps alone, in one column or one row")
	}
	if line := lineOfGap(rows); line > 0 {
		return nil, fmt.Errorf("line %d of the coefficients is blank: write 0 if it is a tap, or else remove it", line)
	}
	return FactorTaps(joinRows(rows))
}

// lineOfGap returns the first blank line inside a single column, or 0. A spreadsheet saves
// an empty cell so. In a file that is double-spaced throughout, blank lines mean nothing.
func lineOfGap(rows []row) int {
	first, gaps := 0, 0
	for i, r := range rows {
		if first = cmp.Or(first, r.blankBefore); r.blankBefore > 0 && i > 0 {
			gaps++
		}
	}
	if !haveWidth(rows, 1) || gaps == len(rows)-1 && gaps > 1 {
		return 0
	}
	return first
}
