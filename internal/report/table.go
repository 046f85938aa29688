package report

import (
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"
)

// A Table is rows of text. If any row has a verdict, a first column shows them, and the
// failures come first. A column of numbers, with or without units, is aligned to the right.
type Table struct {
	Columns []string
	Rows    []Row
	// Stacks is for a table too wide for a telephone. On a narrow screen each row then has its first
	// two cells on one line, and the rest below them, each after the name of its column.
	Stacks bool
}

// A Row is one line of a [Table].
type Row struct {
	Cells   []string
	Verdict Verdict
}

// maxNumberBytes is the length of the longest cell that counts as a number, with its unit.
// Anything longer is a sentence that happens to begin with one.
const maxNumberBytes = 20

// A tableView is a table as its template needs it.
type tableView struct {
	Columns []string
	Rows    []Row
	Stacks  bool
	// Classes has those of each column, for the page's style.
	Classes []string
	// HasVerdicts adds a first column for the rows' verdicts.
	HasVerdicts bool
}

// writeHTML writes the table with its failed rows first. Every row must have a cell for each column.
func (t Table) writeHTML(w io.Writer, page *template.Template) error {
	var failed, others []Row
	for _, row := range t.Rows {
		if len(row.Cells) != len(t.Columns) {
			return fmt.Errorf("a row has %d cells for %d columns", len(row.Cells), len(t.Columns))
		}
		if row.Verdict == Fail {
			failed = append(failed, row)
		} else {
			others = append(others, row)
		}
	}

	view := tableView{
		Columns:     t.Columns,
		Rows:        slices.Concat(failed, others),
		Stacks:      t.Stacks,
		HasVerdicts: slices.ContainsFunc(t.Rows, func(row Row) bool { return row.Verdict != "" }),
	}
	for column := range t.Columns {
		view.Classes = append(view.Classes, t.classesOf(column))
	}
	return page.ExecuteTemplate(w, "table", view)
}

// classesOf returns the classes of a column's cells: whether they are aligned to the right, and where
// they go when the table is stacked.
func (t Table) classesOf(column int) string {
	var classes []string
	if t.isNumeric(column) {
		classes = append(classes, "number")
	}
	if t.Stacks && column == 0 {
		classes = append(classes, "name")
	}
	if t.Stacks && column > 1 {
		classes = append(classes, "detail")
	}
	return strings.Join(classes, " ")
}

// isNumeric reports whether a column has more numbers than words. Empty cells count as neither.
func (t Table) isNumeric(column int) bool {
	var numbers, words int
	for _, row := range t.Rows {
		cell := row.Cells[column]
		switch {
		case isNumber(cell):
			numbers++
		case cell != "":
			words++
		}
	}
	return numbers > words
}

// isNumber reports whether a cell is short and begins with a digit, after any sign or comparison.
func isNumber(cell string) bool {
	unsigned := strings.TrimLeft(cell, "+-−±<>≤≥ ")
	if unsigned == "" || len(unsigned) > maxNumberBytes {
		return false
	}
	return '0' <= unsigned[0] && unsigned[0] <= '9'
}
