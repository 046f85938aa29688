package coefficients

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"
)

// maxArrayLength bounds the numbers in one array. It leaves room for the longest filter with an
// index and other columns beside it.
const maxArrayLength = 4 * maxTaps

// An array is the rows that follow a name, or that have none.
type array struct {
	name   string
	role   role
	line   int      // where it begins
	header []string // the words of the heading just above the rows
	rows   []tabular.Row

	// fault is an error in the array, which matters only if the array is used.
	fault error
	// strayText is set if the array is only a line of text that was not understood. It is the error
	// to give, unless the names of other arrays show that they are a whole filter.
	strayText error

	depth     int  // of the brackets that are open
	group     int  // the Group of the next row
	bracketed bool // a bracket has opened in it
	closed    bool // no more rows can join it
}

// cells returns the cells of all its rows.
func (a *array) cells() []string {
	var cells []string
	for _, row := range a.rows {
		cells = append(cells, row.Cells()...)
	}
	return cells
}

// isList reports whether the array has several cells, and opens with a number.
func (a *array) isList() bool {
	cells := a.cells()
	return len(cells) > 1 && tabular.LooksNumeric(cells[0])
}

// isCount reports whether the array is one whole number above 1, as in "taps: 31".
func (a *array) isCount() bool {
	if len(a.rows) != 1 || a.bracketed {
		return false
	}
	count, err := strconv.Atoi(strings.Join(a.rows[0].Cells(), " "))
	return err == nil && count > 1
}

// isColumnNumbers reports whether the array is the 0, 1, 2... that pandas puts above named rows.
func (a *array) isColumnNumbers() bool {
	cells := a.cells()
	for i, cell := range cells {
		if cell != strconv.Itoa(i) {
			return false
		}
	}
	return a.name == "" && len(cells) > 1
}

// hasNotesColumn reports whether the header ends with a column of notes.
func (a *array) hasNotesColumn() bool {
	return len(a.header) > 1 && tabular.NamesNotes(a.header[len(a.header)-1])
}

// hasDelimitedRows reports whether brackets, semicolons or the like part its rows. If only the ends
// of lines do, it may be one long row that was wrapped.
func (a *array) hasDelimitedRows() bool {
	return a.rows[0].Group != a.rows[len(a.rows)-1].Group
}

// readNumbers turns the words of arrays into numbers, and joins the lines over which a row is
// wrapped. Each array must have a row.
func readNumbers(arrays []*array) error {
	var rows []*tabular.Row
	for _, a := range arrays {
		if a.fault != nil {
			return a.fault
		}
		if a.depth > 0 {
			lastLine := a.rows[len(a.rows)-1].Line
			return subject.Errorf(lastLine, "ends with a bracket still open: give the whole of the array")
		}
		for i := range a.rows {
			rows = append(rows, &a.rows[i])
		}
	}
	if err := tabular.ReadNumbers(subject, rows); err != nil {
		return err
	}

	for _, a := range arrays {
		if length := len(tabular.Flatten(a.rows)); length > maxArrayLength {
			return tooManyError(fmt.Sprint(length, " coefficients"))
		}
		if err := a.checkNotesHideNoNumber(); err != nil {
			return err
		}
		a.joinWrappedRows()
	}
	return nil
}

// widestRow returns the first of the rows that have the most numbers.
func (a *array) widestRow() tabular.Row {
	return slices.MaxFunc(a.rows, func(x, y tabular.Row) int { return len(x.Numbers) - len(y.Numbers) })
}

// checkNotesHideNoNumber refuses a table with notes in which a row is short of numbers: what was
// taken for a note may stand in place of one. Under a column header, a short row with no note is
// allowed, since b and a may differ in length.
func (a *array) checkNotesHideNoNumber() error {
	hasNotes := a.hasNotesColumn() || slices.ContainsFunc(a.rows, func(row tabular.Row) bool { return row.HasNote })
	if !hasNotes || len(a.rows) <= 2 {
		return nil
	}

	widest := a.widestRow()
	for _, row := range a.rows {
		isShort := len(row.Numbers) < len(widest.Numbers)
		if isShort && (row.HasNote || !isColumnHeader(a.header)) {
			return subject.Errorf(row.Line, "has text or nothing where line %d has a number: "+
				"write the number, or put # before each note", widest.Line)
		}
	}
	return nil
}

// joinWrappedRows joins the lines that lie within the same brackets. It leaves lines of equal length
// in a single pair, which may be the rows of MATLAB's matrix.
func (a *array) joinWrappedRows() {
	isRectangular := tabular.HaveWidth(a.rows, len(a.widestRow().Numbers))
	isInOnePair := !a.hasDelimitedRows() && a.rows[0].Depth <= 1
	if isRectangular && isInOnePair {
		return
	}
	a.rows = joinRows(a.rows, func(previous, row tabular.Row) bool {
		return row.Depth > 0 && row.Group == previous.Group
	})
}

// joinRows returns a copy of rows in which each that continues the previous one is appended to it.
func joinRows(rows []tabular.Row, continues func(previous, row tabular.Row) bool) []tabular.Row {
	var joined []tabular.Row
	for i, row := range rows {
		if i > 0 && continues(rows[i-1], row) {
			last := &joined[len(joined)-1]
			last.Numbers = append(last.Numbers, row.Numbers...)
			continue
		}
		row.Numbers = slices.Clone(row.Numbers)
		joined = append(joined, row)
	}
	return joined
}
