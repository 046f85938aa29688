package coefficients

import (
	"cmp"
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
	default:
		return s.takeColumnsHeading(text)
	}
	return true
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

// takeColumnsHeading takes a line that names two or more parts of a filter and nothing else but an index, and
// reports whether it was one.
func (s *complexScanner) takeColumnsHeading(text string) bool {
	names := tableCells(strings.ToLower(text))
	parts := 0
	for _, name := range names {
		if partNamed(name) != noPart {
			parts++
		} else if !slices.Contains([]string{"", "n", "index"}, name) {
			return false
		}
	}
	if parts < 2 {
		return false
	}

	for _, name := range names {
		s.columns = append(s.columns, s.open(cmp.Or(name, "index")))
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
