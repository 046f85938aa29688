package coefficients

import (
	"github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"
)

// withoutIndices returns the rows of an array, less any column that counts them from 0 or 1, and
// less the row 0, 1, 2... that pandas puts above columns with no names. Coefficients may count so by
// chance, so indices are removed only if what is left has the shape of a filter.
func withoutIndices(a *array, form Form) []tabular.Row {
	if rest, ok := cutIndexColumn(a.rows); ok && isFilterBesideIndex(a, rest, form) {
		return rest
	}
	if rest, ok := cutColumnNumbers(a.rows, form); ok {
		return rest
	}
	return a.rows
}

// cutIndexColumn returns a copy of rows without their first column, if that counts from 0 or 1 and
// every row has another number.
func cutIndexColumn(rows []tabular.Row) (rest []tabular.Row, ok bool) {
	first := tabular.Column(rows, 0)
	if !countsFrom(first, 0) && !countsFrom(first, 1) {
		return nil, false
	}
	for _, row := range rows {
		if len(row.Numbers) < 2 {
			return nil, false
		}
		row.Numbers = row.Numbers[1:]
		rest = append(rest, row)
	}
	return rest, true
}

// isFilterBesideIndex reports whether rest, which is an array's rows without a first column that
// counts them, is a column of taps, columns of b and a, or rows of second-order sections.
func isFilterBesideIndex(a *array, rest []tabular.Row, form Form) bool {
	width := len(rest[0].Numbers)
	isRectangular := tabular.HaveWidth(rest, width)
	hasHeader := isColumnHeader(a.header)

	switch {
	case width == 1 && isRectangular:
		return len(rest) > 2
	case width == 2:
		a0 := rest[0].Numbers[1]
		return hasHeader || len(rest) > 2 && a0 == 1
	case width == sectionLength && isRectangular:
		if hasHeader || len(rest) > 1 && areNormalisedSections(tabular.Flatten(rest)) {
			return true
		}
		// Two rows that open with 0 and 1 may be b and a of the sixth order.
		mayBeRatio := len(rest) == 2 && isStable(a.rows[1].Numbers)
		return form == SOS && !mayBeRatio
	default:
		return false
	}
}

// cutColumnNumbers returns the rows after the first, if that numbers their columns from 0. It also
// removes any column that counts those rows.
func cutColumnNumbers(rows []tabular.Row, form Form) (rest []tabular.Row, ok bool) {
	width := len(rows[0].Numbers)
	body := rows[1:]
	if len(body) == 0 || !countsFrom(rows[0].Numbers, 0) {
		return nil, false
	}

	unindexed, ok := cutIndexColumn(body)
	if ok && tabular.HaveWidth(unindexed, width) && len(body)*width > 2 {
		return unindexed, true
	}

	headsSections := width == sectionLength && form == SOS
	// A single 0 is a tap.
	headsTable := width > 1 && len(body) > 1 && tabular.HaveWidth(body, width)
	return body, headsSections || headsTable
}

// countsFrom reports whether numbers go up in ones from first.
func countsFrom(numbers []float64, first float64) bool {
	for i, number := range numbers {
		if number != first+float64(i) {
			return false
		}
	}
	return true
}
