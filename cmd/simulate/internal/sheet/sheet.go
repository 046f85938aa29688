// Package sheet holds results as rows and columns, and shows them as a table, CSV, JSON or a figure.
//
// A [Sheet] is made from a slice of structs, whose JSON tags name its columns. So a new measurement
// needs no code of its own to be printed, swept or plotted, and every form uses the same names. A
// name ends in its unit, as "loss_db" does, and the axes of a figure are lettered from it.
package sheet

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines/measure"
)

// A Sheet is rows of results. Each row has a cell for each column.
type Sheet struct {
	Columns []string
	Rows    [][]Cell
}

// A Cell is text, or a finite number with the text that shows it.
type Cell struct {
	Text     string
	Number   float64
	IsNumber bool
}

// New makes a row of each struct. Their plain fields are the columns, named by their JSON tags.
func New[T any](rows ...T) Sheet {
	return FromSlice(reflect.ValueOf(rows))
}

// FromSlice is [New] for a slice of structs whose type is known only at run time.
func FromSlice(rows reflect.Value) Sheet {
	s := Sheet{Rows: make([][]Cell, rows.Len())}
	for _, field := range columnFields(rows.Type().Elem()) {
		s.Columns = append(s.Columns, jsonName(field))
		for i := range s.Rows {
			value := rows.Index(i).FieldByIndex(field.Index)
			s.Rows[i] = append(s.Rows[i], newCell(value))
		}
	}
	return s
}

// columnFields returns the fields of a struct, and of those embedded in it, that have a JSON name and
// fit in a cell. A field that qualifies a reading comes after all the readings.
func columnFields(row reflect.Type) []reflect.StructField {
	var readings, qualifiers []reflect.StructField
	for _, field := range reflect.VisibleFields(row) {
		name := jsonName(field)
		kind := field.Type.Kind()
		if name == "" || name == "-" || kind == reflect.Slice || kind == reflect.Struct {
			continue
		}
		if strings.Contains(field.Name, "Uncertainty") || strings.Contains(field.Name, "AtFloor") {
			qualifiers = append(qualifiers, field)
		} else {
			readings = append(readings, field)
		}
	}
	return append(readings, qualifiers...)
}

// jsonName returns the name in a field's JSON tag, without options such as omitempty.
func jsonName(field reflect.StructField) string {
	name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
	return name
}

// newCell shows the value of a field, or what it points to. A nil pointer leaves the cell empty.
// Infinities and NaN become text, since JSON has no such numbers.
func newCell(field reflect.Value) Cell {
	value := reflect.Indirect(field)
	switch {
	case !value.IsValid():
		return Cell{}
	case value.CanInt():
		return Cell{Text: strconv.FormatInt(value.Int(), 10), Number: float64(value.Int()), IsNumber: true}
	case value.CanFloat() && isFinite(value.Float()):
		return NumberCell(value.Float())
	default:
		return Cell{Text: fmt.Sprint(value)}
	}
}

// NumberCell returns the cell of a finite number.
func NumberCell(x float64) Cell {
	return Cell{Text: FormatNumber(x), Number: x, IsNumber: true}
}

func isFinite(x float64) bool {
	return !math.IsInf(x, 0) && !math.IsNaN(x)
}

// Join stacks the sheets of a sweep's points, behind a column for each of its keys. There must be
// a sheet for each point, and at least one. They must have the same columns.
func Join(sweep measure.Sweep, sheets []Sheet) Sheet {
	joined := Sheet{Columns: slices.Concat(sweep.Keys, sheets[0].Columns)}
	for i, s := range sheets {
		var keyCells []Cell
		for k, value := range sweep.Points[i].Values {
			keyCells = append(keyCells, newKeyCell(sweep.Keys[k], value))
		}
		for _, row := range s.Rows {
			joined.Rows = append(joined.Rows, slices.Concat(keyCells, row))
		}
	}
	return joined
}

// newKeyCell shows the value of a swept key as the user wrote it. A system's name, such as 960, is
// not a number even when it looks like one.
func newKeyCell(key, value string) Cell {
	number, err := strconv.ParseFloat(value, 64)
	isNumber := err == nil && isFinite(number) && key != "system"
	return Cell{Text: value, Number: number, IsNumber: isNumber}
}

// Texts returns the rows as they are shown.
func (s Sheet) Texts() [][]string {
	texts := make([][]string, len(s.Rows))
	for i, row := range s.Rows {
		for _, cell := range row {
			texts[i] = append(texts[i], cell.Text)
		}
	}
	return texts
}
