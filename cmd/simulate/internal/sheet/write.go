package sheet

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"
)

const (
	// columnGap is the number of spaces between the columns of a table.
	columnGap = 2
	// csvDigits is the precision of a number in CSV: enough significant figures for any float32.
	csvDigits = 9
	// formulaStarts are the characters that make a spreadsheet take a cell for a formula.
	formulaStarts = "=+-@\t\r\n"
)

// NewTableWriter returns a writer that aligns columns, which tabs part, to the left. It must be flushed.
func NewTableWriter(w io.Writer) *tabwriter.Writer {
	return tabwriter.NewWriter(w, 0, 0, columnGap, ' ', 0)
}

// NewRightAlignedTableWriter is [NewTableWriter] for columns of numbers. A tab must end every cell.
func NewRightAlignedTableWriter(w io.Writer) *tabwriter.Writer {
	return tabwriter.NewWriter(w, 0, 0, columnGap, ' ', tabwriter.AlignRight)
}

// WriteTable writes the sheet in aligned columns, for a terminal.
func (s Sheet) WriteTable(w io.Writer) error {
	table := NewTableWriter(w)
	fmt.Fprintln(table, tableLine(s.Columns))
	for _, row := range s.Texts() {
		fmt.Fprintln(table, tableLine(row))
	}
	return table.Flush()
}

// tableLine joins cells with tabs. It quotes any that holds a control character, so that a user's
// text can neither break the table nor command the terminal.
func tableLine(cells []string) string {
	shown := make([]string, len(cells))
	for i, text := range cells {
		if strings.ContainsFunc(text, unicode.IsControl) {
			text = strconv.Quote(text)
		}
		shown[i] = text
	}
	return strings.Join(shown, "\t")
}

// WriteCSV writes the sheet as CSV, with a line of headings.
func (s Sheet) WriteCSV(w io.Writer) error {
	records := [][]string{s.Columns}
	for _, row := range s.Rows {
		record := make([]string, len(row))
		for i, cell := range row {
			record[i] = cell.CSVField()
		}
		records = append(records, record)
	}
	return csv.NewWriter(w).WriteAll(records)
}

// CSVField gives a number more figures than a table does, and puts an apostrophe before text that
// a spreadsheet would take for a formula.
func (c Cell) CSVField() string {
	if c.IsNumber {
		return strconv.FormatFloat(c.Number, 'g', csvDigits, 64)
	}
	trimmed := strings.TrimLeft(c.Text, " ")
	if strings.IndexAny(trimmed, formulaStarts) == 0 {
		return "'" + c.Text
	}
	return c.Text
}

// MarshalJSON makes an object of each row. It writes them itself, since a map would not keep the
// keys in the order of the columns.
func (s Sheet) MarshalJSON() ([]byte, error) {
	objects := make([]string, len(s.Rows))
	for i, row := range s.Rows {
		members := make([]string, len(row))
		for j, cell := range row {
			column := s.Columns[j]
			members[j] = quoteJSON(column) + ":" + cell.jsonValue(column)
		}
		objects[i] = "{" + strings.Join(members, ",") + "}"
	}
	return []byte("[" + strings.Join(objects, ",") + "]"), nil
}

// jsonValue returns a cell of the named column as a JSON number, Boolean, null or string.
func (c Cell) jsonValue(column string) string {
	switch {
	case c.IsNumber:
		return strconv.FormatFloat(c.Number, 'g', -1, 64)
	case column == "at_floor" || column == "pass":
		return c.Text // which is true or false
	case c.Text == "":
		return "null"
	default:
		return quoteJSON(c.Text)
	}
}

func quoteJSON(text string) string {
	quoted, _ := json.Marshal(text) // a string cannot fail
	return string(quoted)
}
