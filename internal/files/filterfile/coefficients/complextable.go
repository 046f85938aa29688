package coefficients

import (
	"regexp"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"
)

// cellSeparator parts the cells of a table whose columns may differ in length.
var cellSeparator = regexp.MustCompile(`[,;\t]`)

// takeTableLine takes the heading or a row of a table that has an array in each column, and reports whether the
// line was one.
func (s *complexScanner) takeTableLine(text string) bool {
	switch {
	case s.spiceColumns != nil:
		s.takeSpiceRow(text)
	case strings.HasPrefix(text, "Index") && spiceColumn.MatchString(text):
		for _, match := range spiceColumn.FindAllStringSubmatch(text, -1) {
			s.spiceColumns = append(s.spiceColumns, match[1])
		}
	case s.columns != nil:
		s.takeColumnsRow(text)
	case s.rootTable != nil:
		s.takeRootRow(text)
	default:
		return s.takeRootHeading(text) || s.takeColumnsHeading(text)
	}
	return true
}

// A rootTable has a row for each zero and pole, and for the gain. These are the indices of its columns.
type rootTable struct{ kind, real, imaginary, width int }

// takeRootHeading takes the heading of a rootTable, and reports whether the line was one.
func (s *complexScanner) takeRootHeading(text string) bool {
	names := tableCells(strings.ToLower(text))
	table := rootTable{
		kind:      slices.IndexFunc(names, func(name string) bool { return name == "type" || name == "kind" }),
		real:      slices.IndexFunc(names, func(name string) bool { return partNamed(name) == realPart }),
		imaginary: slices.IndexFunc(names, func(name string) bool { return partNamed(name) == imaginaryPart }),
		width:     len(names),
	}
	if min(table.kind, table.real, table.imaginary) < 0 {
		return false
	}
	s.rootTable = &table
	return true
}

// takeRootRow takes a row of a rootTable, as an array of one number.
func (s *complexScanner) takeRootRow(text string) {
	table := s.rootTable
	cells := tableCells(text)
	if strings.Join(cells, "") == "" {
		return
	}
	a := s.open("pole") // until the row tells, so that a fault in it counts
	a.isLabelled = true
	if len(cells) != table.width {
		s.fail("has %d cells under %d headings: fill in each, with a point before the decimals", len(cells), table.width)
		return
	}
	kind := strings.ToLower(cells[table.kind])
	if !slices.Contains([]part{zerosPart, polesPart, gainPart}, partNamed(kind)) {
		s.fail("is of the type %.80q: write zero, pole or gain", cells[table.kind])
		return
	}
	a.name = kind

	var parts []complex128
	for _, cell := range []string{cells[table.real], cells[table.imaginary]} {
		number, hasImaginary, length := cutComplex(cell)
		if hasImaginary || length == 0 || length < len(cell) {
			s.fail("has %.80q: give a real and an imaginary part, each as a plain number", cell)
		}
		parts = append(parts, number)
	}
	s.add(a, parts[0]+1i*parts[1], true)
}

// checkCells notes a spreadsheet's error on a line, which would pass for a comment. In a table, it also notes a
// negative number that is written in brackets.
func (s *complexScanner) checkCells(text string) {
	cell := tabular.FindSpoiltCell(text)
	isInTable := s.columns != nil || s.rootTable != nil
	if cell == "" || strings.HasPrefix(text, "# ") || !isInTable && !strings.Contains(cell, "#") {
		return
	}
	for _, a := range append(slices.Clone(s.columns), s.current()) {
		if a.fault == nil {
			a.fault = subject.SpoiltCellError(s.line, cell)
		}
	}
}

// takeSpiceRow takes the one row of a table of ngspice's: an index, and a real and an imaginary part for each column.
func (s *complexScanner) takeSpiceRow(text string) {
	cells := strings.Fields(strings.ReplaceAll(text, ",", " "))
	for i, name := range s.spiceColumns {
		s.open(name).isLabelled = true
		if len(cells) != 1+2*len(s.spiceColumns) {
			s.fail("does not have an index and then two numbers for each column: copy the whole of the table")
			break
		}
		s.takeTokens(cells[1+2*i] + " " + cells[2+2*i])
		s.current().isClosed = true
	}
	s.spiceColumns = nil
}

// takeColumnsHeading takes a line that names two or more parts of a filter and nothing else but an index or
// notes, and reports whether it was one.
func (s *complexScanner) takeColumnsHeading(text string) bool {
	names := tableCells(strings.ToLower(text))
	parts := 0
	for i, name := range names {
		switch {
		case partNamed(name) != noPart:
			parts++
		case name == "" || name == "n" || name == "index" || tabular.NamesNotes(name):
			names[i] = "index" // which nothing reads
		default:
			return false
		}
	}
	if parts < 2 {
		return false
	}

	for _, name := range names {
		s.columns = append(s.columns, s.open(name))
	}
	return true
}

// takeColumnsRow adds each cell of a row that is not empty to its column.
func (s *complexScanner) takeColumnsRow(text string) {
	for i, cell := range tableCells(text) {
		if cell == "" {
			continue
		}
		column := s.columns[min(i, len(s.columns)-1)]
		number, hasImaginary, length := cutComplex(cell)
		if (length < len(cell) || i >= len(s.columns)) && column.fault == nil {
			column.fault = subject.NotANumberError(s.line, cell)
		}
		s.startsRow = true
		s.add(column, number, hasImaginary)
	}
}

// tableCells parts a line at its commas, semicolons or tabs, or else at its spaces.
func tableCells(text string) []string {
	cells := cellSeparator.Split(text, -1)
	if len(cells) == 1 {
		cells = tabular.SplitCells(text)
	}
	for i, cell := range cells {
		cells[i] = strings.Trim(cell, " \r\"'()")
	}
	return cells
}
