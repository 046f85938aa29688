package command

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"
)

// A sheet is rows of results, ready to be a table, CSV or JSON.
type sheet struct {
	columns []string
	rows    [][]sheetCell
}

// A sheetCell is text, or a number with the text that shows it.
type sheetCell struct {
	text     string
	number   float64
	isNumber bool
}

// newSheet makes a row of each struct in a slice. Their plain fields are the columns, named by their JSON tags.
func newSheet[T any](rows ...T) sheet { return sheetOf(reflect.ValueOf(rows)) }

func sheetOf(rows reflect.Value) sheet {
	s := sheet{rows: make([][]sheetCell, rows.Len())}
	fields := reflect.VisibleFields(rows.Type().Elem())
	// What qualifies a reading comes after all the readings.
	qualifies := func(f reflect.StructField) int {
		return strings.Count(f.Name, "Uncertainty") + strings.Count(f.Name, "AtFloor")
	}
	slices.SortStableFunc(fields, func(f, g reflect.StructField) int { return qualifies(f) - qualifies(g) })
	for _, field := range fields {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if kind := field.Type.Kind(); name == "" || name == "-" || kind == reflect.Slice || kind == reflect.Struct {
			continue
		}
		s.columns = append(s.columns, name)
		for i := range s.rows {
			s.rows[i] = append(s.rows[i], newSheetCell(reflect.Indirect(rows.Index(i).FieldByIndex(field.Index))))
		}
	}
	return s
}

func newSheetCell(v reflect.Value) sheetCell {
	switch {
	case !v.IsValid():
		return sheetCell{}
	case v.CanInt():
		return sheetCell{strconv.FormatInt(v.Int(), 10), float64(v.Int()), true}
	case v.CanFloat() && !math.IsInf(v.Float(), 0) && !math.IsNaN(v.Float()):
		return sheetCell{sheetNumber(v.Float()), v.Float(), true}
	}
	return sheetCell{text: fmt.Sprint(v)}
}

// sheetNumber shows whole numbers whole, and others to about the precision of a good meter.
func sheetNumber(x float64) string {
	decimals := 2
	if size := math.Abs(x); x == math.Trunc(x) || size >= 10000 {
		decimals = 0
	} else if size < 10 {
		decimals = 3
	}
	scale := math.Pow10(decimals)
	return strconv.FormatFloat(math.Round(x*scale)/scale+0, 'f', decimals, 64) // adding zero drops the sign of -0
}

// texts returns the rows as they are shown.
func (s sheet) texts() [][]string {
	rows := make([][]string, len(s.rows))
	for i, row := range s.rows {
		for _, c := range row {
			rows[i] = append(rows[i], c.text)
		}
	}
	return rows
}

func (s sheet) writeTable(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, row := range append([][]string{s.columns}, s.texts()...) {
		for i := range row {
			if strings.ContainsFunc(row[i], unicode.IsControl) {
				row[i] = strconv.Quote(row[i])
			}
		}
		fmt.Fprintln(table, strings.Join(row, "\t"))
	}
	return table.Flush()
}

// writeCSV puts an apostrophe before text that a spreadsheet would take for a formula.
func (s sheet) writeCSV(w io.Writer) error {
	records := [][]string{s.columns}
	for _, row := range s.rows {
		record := make([]string, len(row))
		for i, c := range row {
			switch record[i] = c.text; {
			case c.isNumber:
				record[i] = strconv.FormatFloat(c.number, 'g', 9, 64)
			case strings.IndexAny(strings.TrimLeft(c.text, " "), "=+-@\t\r\n") == 0:
				record[i] = "'" + c.text
			}
		}
		records = append(records, record)
	}
	return csv.NewWriter(w).WriteAll(records)
}

// MarshalJSON makes an object of each row, with its keys in the order of the columns.
func (s sheet) MarshalJSON() ([]byte, error) {
	quote := func(text string) string {
		quoted, _ := json.Marshal(text) // a string cannot fail
		return string(quoted)
	}
	objects := make([]string, len(s.rows))
	for i, row := range s.rows {
		pairs := make([]string, len(row))
		for j, c := range row {
			value := quote(c.text)
			switch {
			case c.isNumber:
				value = strconv.FormatFloat(c.number, 'g', -1, 64)
			case s.columns[j] == "at_floor":
				value = c.text
			case c.text == "":
				value = "null"
			}
			pairs[j] = quote(s.columns[j]) + ":" + value
		}
		objects[i] = "{" + strings.Join(pairs, ",") + "}"
	}
	return json.RawMessage("[" + strings.Join(objects, ",") + "]").MarshalJSON()
}
