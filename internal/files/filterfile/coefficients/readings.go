package coefficients

import (
	"slices"

	"github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"
)

// readTaps reads rows as one list of taps. It is an error if another form was asked for.
func readTaps(rows []tabular.Row, form Form) (Filter, error) {
	switch form {
	case SOS:
		return Filter{}, subject.Errorf(rows[0].Line,
			`begins what look like taps, but "sos" takes %s for each section: choose "fir"`, sectionOrder)
	case BA:
		return Filter{}, subject.Errorf(rows[0].Line, `begins one list, but "ba" takes two: `+
			`give b and a as two rows, two columns or by name, or choose "fir"`)
	}
	if line := blankLineInColumn(rows); line > 0 {
		return Filter{}, blankLineError(line)
	}
	return fromTaps(tabular.Flatten(rows))
}

// blankLineInColumn returns the first blank line inside a single column, or 0. A spreadsheet saves
// an empty cell so. In a file that is double-spaced throughout, blank lines mean nothing.
func blankLineInColumn(rows []tabular.Row) int {
	if !tabular.HaveWidth(rows, 1) {
		return 0
	}

	firstBlankLine := 0
	gaps := 0 // between one row and the next
	for i, row := range rows {
		if firstBlankLine == 0 {
			firstBlankLine = row.BlankLineBefore
		}
		if i > 0 && row.BlankLineBefore > 0 {
			gaps++
		}
	}

	isDoubleSpaced := gaps > 1 && gaps == len(rows)-1
	if isDoubleSpaced {
		return 0
	}
	return firstBlankLine
}

// readTwoRows reads a row of b and a row of a. Unless brackets or the like delimit them, one that is
// indented further than the other has lost its first cell.
func readTwoRows(rows []tabular.Row, areDelimited bool, form Form) (Filter, error) {
	b, a := rows[0], rows[1]
	if !areDelimited && b.Indent > a.Indent {
		return Filter{}, blankCellError(b.Line)
	}
	if !areDelimited && a.Indent > b.Indent {
		return Filter{}, blankCellError(a.Line)
	}
	return fromRatio(b.Numbers, a.Numbers, form, a.Line, adviceIfTaps)
}

// readTwoColumns reads b and a from two columns, in the order asColumnsBA or asColumnsAB. Either may
// end before the other, but neither may have a gap.
func readTwoColumns(rows []tabular.Row, order reading, form Form) (Filter, error) {
	var left, right []float64
	for i, row := range rows {
		width := len(row.Numbers)
		leftHasNoGap := len(left) == i
		rightHasNoGap := len(right) == i
		isRightAlone := width == 1 && row.Indent > rows[0].Indent
		isLeftAlone := width == 1 && !isRightAlone && i > 0

		switch {
		case width == 2 && leftHasNoGap && rightHasNoGap:
			left = append(left, row.Numbers[0])
			right = append(right, row.Numbers[1])
		case isLeftAlone && leftHasNoGap:
			left = append(left, row.Numbers[0])
		case isRightAlone && rightHasNoGap:
			right = append(right, row.Numbers[0])
		default:
			return Filter{}, subject.Errorf(row.Line, "does not fit the two columns b and a: "+
				"give a number in each, and 0 for one that is absent")
		}
	}

	b, a := left, right
	if order == asColumnsAB {
		b, a = right, left
	}
	return fromRatio(b, a, form, rows[0].Line, "; the two columns are taken for b and a")
}

// readSections reads second-order sections: a row or a column for each, or all in one list, and
// perhaps a column of gains. It is an error if another form was asked for.
func readSections(rows []tabular.Row, form Form) (Filter, error) {
	line := rows[0].Line
	if form == FIR || form == BA {
		return Filter{}, subject.Errorf(line, "begins what look like sections, %s, but the form is %q: "+
			`choose "sos", or else name the arrays b and a, with a = 1 for taps`, sectionOrder, form)
	}

	rows, gains := splitGains(rows)
	numbers := tabular.Flatten(rows)
	byColumn := transposedSections(rows)
	width := len(rows[0].Numbers)
	isTable := len(rows) > 1 && width > 1 && tabular.HaveWidth(rows, width)
	switch {
	case areNormalisedSections(byColumn) && !areNormalisedSections(numbers):
		numbers = byColumn
	case isTable && width%sectionPolynomialLength != 0:
		return Filter{}, subject.Errorf(line, "begins a table in which each row has %d coefficients: "+
			"give a row of %s for each section, or name the rows b and a", width, sectionOrder)
	}

	filter, err := fromSections(numbers)
	if err != nil {
		return Filter{}, err
	}
	if err := filter.applyGains(gains); err != nil {
		return Filter{}, err
	}
	return filter, nil
}

// splitGains parts rows of second-order sections from a column of gains above or below them.
// If rows are not of that shape, it returns them all, and no gains.
func splitGains(rows []tabular.Row) (sections, gains []tabular.Row) {
	isGain := func(row tabular.Row) bool { return len(row.Numbers) == 1 }
	gainsComeFirst := isGain(rows[0])
	boundary := slices.IndexFunc(rows, func(row tabular.Row) bool { return isGain(row) != gainsComeFirst })
	if boundary < 0 {
		return rows, nil
	}

	sections, gains = rows[:boundary], rows[boundary:]
	if gainsComeFirst {
		sections, gains = gains, sections
	}
	haveTheirWidths := tabular.HaveWidth(sections, sectionLength) && tabular.HaveWidth(gains, 1)
	if !haveTheirWidths || !areNormalisedSections(tabular.Flatten(sections)) {
		return rows, nil
	}
	return sections, gains
}

// transposedSections returns the numbers column by column, if rows could be a table with a column
// for each of several second-order sections. Otherwise it returns nil.
func transposedSections(rows []tabular.Row) []float64 {
	width := len(rows[0].Numbers)
	if len(rows) != sectionLength || width <= 1 || !tabular.HaveWidth(rows, width) {
		return nil
	}
	var numbers []float64
	for i := range width {
		numbers = append(numbers, tabular.Column(rows, i)...)
	}
	return numbers
}
