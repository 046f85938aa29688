package response

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"
)

// headerSearchLines is how far above the numbers a header is looked for. It is a design value.
const headerSearchLines = 20

var (
	errNoResponse = errors.New("there is no response: give a row of frequency, loss and phase for each frequency")

	// numberWithUnit captures a number, and any unit that follows it.
	numberWithUnit = regexp.MustCompile(`(?i)(` + tabular.NumberPattern + `)(?: ?(db|°|deg|rad|[kmg]?hz))?`)
	// ambiguousThousands is a frequency such as 3,400, alone in the first cell.
	ambiguousThousands = regexp.MustCompile(`^\s*"?[1-9]\d{0,2},\d{3}["\s;]`)
	// ignoredLine is a blank line, a rule, a comment, or the word END.
	ignoredLine = regexp.MustCompile(`(?i)^[\s,;"|:=-]*$|^\s*([#%!*]|end\s*$)`)
)

// A table is a response with a row for each frequency.
type table struct {
	form  tableForm
	lines []string
	// firstRow is the index in lines of the first row, or -1 if there are no numbers.
	firstRow int
	// headerLine counts from 1. It is 0 if no header fits.
	headerLine int
	// columns is nil if nothing says what they are.
	columns []column
	// rows is nil until the numbers have been read.
	rows []tabular.Row
}

// findTable finds where the numbers begin in lines, and what their columns are. It fails only for the
// export of a known tool that cannot be used.
func findTable(lines []string) (table, error) {
	t := table{form: formOf(lines), lines: lines}
	if t.form.prepare != nil {
		var err error
		t.lines, err = t.form.prepare(lines)
		if err != nil {
			return table{}, err
		}
	}
	t.firstRow = slices.IndexFunc(t.lines, func(line string) bool {
		row, _ := splitRow(line, false)
		return isNumeric(row)
	})
	if t.firstRow < 0 {
		t.findHeaderOfFaultyRows(len(t.lines))
		return t, nil
	}

	row, units := splitRow(t.lines[t.firstRow], false)
	if !anyUnit(units) {
		units = make([]string, len(row.Cells()))
	}
	// Commas may separate or be decimal marks, which a header that fits will show.
	unitsIfCommasAreDecimal := make([]string, len(row.Words))
	t.findHeader(units, unitsIfCommasAreDecimal)
	t.includeFaultyRows()

	fitsUnnamed := len(t.form.unnamed) == len(units) || len(t.form.unnamed) == len(unitsIfCommasAreDecimal)
	if t.columns == nil && fitsUnnamed {
		t.columns = t.form.unnamed
	}
	if t.columns == nil && len(tabular.SplitCells(t.lines[t.firstRow])) > 1 {
		t.findHeaderOfFaultyRows(t.firstRow)
	}
	return t, nil
}

// findHeaderOfFaultyRows takes the last text above the line of some index for the header, whatever the rows hold, if it
// plainly heads a whole response. The error is then about those rows, and not about what they would be as coefficients.
func (t *table) findHeaderOfFaultyRows(below int) {
	const (
		// minColumns are a frequency and a complex value.
		minColumns = 3
		// maxColumns is a design value.
		maxColumns = 12
		// maxHeaderBytes spares the search a line of hundreds of coefficients.
		maxHeaderBytes = 80 * maxColumns
	)
	header := below - 1
	for header >= 0 && strings.TrimSpace(t.lines[header]) == "" {
		header--
	}
	if header < 0 || len(t.lines[header]) > maxHeaderBytes || ignoredLine.MatchString(t.lines[header]) {
		return
	}

	tellsPhase := func(c column) bool { return c.quantity == phase || c.quantity == imaginaryPart }
	// From the narrowest, since a wider reading could take each word of a name for a column.
	for width := minColumns; width <= maxColumns; width++ {
		columns := t.form.parseHeader(t.lines[header], "", make([]string, width))
		if isSelfContained(columns) && slices.ContainsFunc(columns, tellsPhase) {
			t.columns = columns
			t.headerLine = header + 1
			return
		}
	}
}

// findHeader takes for the header the nearest line above the numbers that fits them, perhaps with a
// line of units under it. Each candidate is a way to read the first row: the unit after each of its
// numbers, or "".
func (t *table) findHeader(candidates ...[]string) {
	highest := max(0, t.firstRow-headerSearchLines)
	for i := t.firstRow - 1; i >= highest; i-- {
		if strings.TrimSpace(t.lines[i]) == "" {
			continue
		}
		for _, units := range candidates {
			alone := t.form.parseHeader(t.lines[i], "", units)
			if i > 0 && !isSelfContained(alone) {
				t.columns = t.form.parseHeader(t.lines[i-1], t.lines[i], units)
			}
			if t.columns != nil {
				t.headerLine = i // This line holds the units, and the one above it the names.
				return
			}
			if alone != nil {
				t.columns = alone
				t.headerLine = i + 1
				return
			}
		}
	}
}

// includeFaultyRows moves the first row up to any line below the header that is mostly numbers.
// A row with a fault in it must draw an error, and not pass for a title.
func (t *table) includeFaultyRows() {
	belowHeader := t.headerLine // which counts from 1, and so is the index of the next line
	for i := belowHeader; i < t.firstRow; i++ {
		cells := tabular.SplitCells(t.lines[i])
		if len(cells) > 1 && !ignoredLine.MatchString(t.lines[i]) && !tabular.IsHeading(cells) {
			t.firstRow = i
			return
		}
	}
}

// splitRow returns the words of a line, without any comment, note or units. It also returns the unit
// that followed each number, in lower case, or "". hasNotes says whether the header names a column
// of notes.
func splitRow(line string, hasNotes bool) (row tabular.Row, units []string) {
	if comment := strings.IndexAny(line, "#!"); comment >= 0 {
		line = line[:comment]
	}
	line = tabular.UnquoteDecimalCommas(line)
	line = numberWithUnit.ReplaceAllStringFunc(line, func(cell string) string {
		match := numberWithUnit.FindStringSubmatch(cell)
		units = append(units, strings.ToLower(match[2]))
		return match[1]
	})
	line, _ = tabular.CutNote(line, hasNotes)

	// The comma in a pair such as (-20,90) separates.
	row = tabular.Row{Words: tabular.SplitWords(line), CommasSeparate: strings.Contains(line, "(")}
	// Numbers in the note have left units too.
	cells := len(tabular.SplitCells(line))
	return row, units[:min(len(units), cells)]
}

// anyUnit reports whether any of the numbers on a line had a unit.
func anyUnit(units []string) bool {
	return strings.Join(units, "") != ""
}

// isNumeric reports whether a row opens with two numbers, or is one number alone.
func isNumeric(row tabular.Row) bool {
	cells := row.Cells()
	opening := cells[:min(len(cells), 2)]
	return len(opening) > 0 && !slices.ContainsFunc(opening, tabular.IsText)
}

// readRows returns the numbers of the table, in one row or more of equal width.
func (t table) readRows() ([]tabular.Row, error) {
	if t.firstRow < 0 {
		return nil, errNoResponse
	}
	split, err := t.splitRows()
	if err != nil {
		return nil, err
	}
	if len(split) == 0 {
		return nil, errNoResponse
	}
	if err := tabular.ReadNumbers(subject, split); err != nil {
		return nil, err
	}

	width := len(t.columns)
	if t.columns == nil {
		width = len(split[0].Numbers)
	}
	rows := make([]tabular.Row, len(split))
	for i, row := range split {
		if len(row.Numbers) != width {
			return nil, subject.Errorf(row.Line, "has %d numbers, and the table %d columns: give one for each",
				len(row.Numbers), width)
		}
		rows[i] = *row
	}
	return rows, nil
}

// splitRows returns the words of each line from the first row on, less those that hold no data.
func (t table) splitRows() ([]*tabular.Row, error) {
	// A long listing repeats its headings on each page.
	headings := map[string]bool{}
	for _, line := range t.lines[:t.firstRow] {
		headings[strings.TrimSpace(line)] = true
	}

	firstLine := t.lines[t.firstRow]
	hasNotes := t.hasNotesColumn()
	_, firstUnits := splitRow(firstLine, hasNotes)
	commasSeparate := t.columns != nil && len(tabular.SplitCells(firstLine)) == len(t.columns)

	var rows []*tabular.Row
	for i := t.firstRow; i < len(t.lines); i++ {
		line := t.lines[i]
		if isIgnored(line) || headings[strings.TrimSpace(line)] {
			continue
		}
		row, units := splitRow(line, hasNotes)
		row.Line = i + 1
		row.CommasSeparate = row.CommasSeparate || commasSeparate

		if err := checkCells(line, row.Line, hasNotes); err != nil {
			return nil, err
		}
		if isNumeric(row) && strings.Join(units, "") != strings.Join(firstUnits, "") {
			return nil, subject.Errorf(row.Line, "has other units than line %d: use one unit for each column",
				t.firstRow+1)
		}
		if t.mayOpenWithHertz() && ambiguousThousands.MatchString(line) {
			return nil, subject.Errorf(row.Line,
				"has a frequency whose comma may mark thousands or decimals: write it with no comma")
		}
		rows = append(rows, &row)
	}
	return rows, nil
}

// hasNotesColumn reports whether the header names a column of notes.
func (t table) hasNotesColumn() bool {
	if t.headerLine == 0 {
		return false
	}
	return slices.ContainsFunc(tabular.SplitName(t.lines[t.headerLine-1]), tabular.NamesNotes)
}

// mayOpenWithHertz reports whether the first column may be in plain hertz, where 3,400 is likely to
// mean thousands. In a larger unit it is a decimal.
func (t table) mayOpenWithHertz() bool {
	return t.columns == nil || t.columns[0].scale == 1
}

// isIgnored reports whether a line among the rows holds no data. One that opens with a spreadsheet's
// error, such as #REF!, only looks like a comment.
func isIgnored(line string) bool {
	if !ignoredLine.MatchString(line) {
		return false
	}
	fields := strings.Fields(line)
	return len(fields) == 0 || tabular.FindSpoiltCell(fields[0]) == ""
}

// checkCells refuses a line in which a cell is empty, or holds what a spreadsheet saves in place of
// a number. hasNotes says whether the header names a column of notes, which may hold anything.
func checkCells(line string, lineNumber int, hasNotes bool) error {
	withoutNote, _ := tabular.CutNote(line, hasNotes)
	if tabular.FindSpoiltCell(withoutNote) != "" {
		return subject.SpoiltCellError(lineNumber, tabular.FindSpoiltCell(line))
	}
	if tabular.HasBlankCell(line) {
		return subject.Errorf(lineNumber, "has a blank cell: fill it in, or remove the row")
	}
	return nil
}
