package tabular

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

var (
	// decimalComma matches a number such as -0,25.
	decimalComma = regexp.MustCompile(`^[-+]?\d+,\d+([eE][-+]?\d+)?$`)
	// orphanedDecimals is what is left of 0,05 when its comma is taken for a separator.
	orphanedDecimals = regexp.MustCompile(`^0\d+$`)
)

// A Row is the numbers on a line, or within a pair of brackets.
type Row struct {
	// Line counts from 1.
	Line int
	// Words is the text of the numbers, from SplitWords.
	Words []string
	// Numbers is empty until ReadNumbers fills it in.
	Numbers []float64
	// Factor multiplies each number, unless it is 0.
	Factor float64
	// CommasSeparate means that its commas are known not to be decimal marks.
	CommasSeparate bool

	// BlankLineBefore is the line of a blank since the row before, or 0.
	BlankLineBefore int
	// Indent is the number of empty cells before the first word.
	Indent int
	// Group differs between rows that a bracket or the like parts.
	Group int
	// Depth is the number of brackets that are open round it.
	Depth int
	// HasNote means that a note followed it.
	HasNote bool
}

// Cells returns the words of the row, split at their commas.
func (r Row) Cells() []string {
	return SplitCells(strings.Join(r.Words, " "))
}

// A Subject is what errors call the text: the coefficients, or the response.
type Subject string

// Errorf returns an error that begins "line 3 of the coefficients", and so goes on with a verb.
// It is not a textfile.Error, whose line would be taken for one of the scenario that holds the text.
func (s Subject) Errorf(line int, format string, args ...any) error {
	return fmt.Errorf("line %d of the %s %s", line, s, fmt.Sprintf(format, args...))
}

// SpoiltCellError returns the error for what FindSpoiltCell has found.
func (s Subject) SpoiltCellError(line int, cell string) error {
	cell = strings.Trim(cell, " \t,;\"")
	return s.Errorf(line, "has %q: use a plain number, with a minus sign if it is negative", cell)
}

// NotANumberError returns the error for a word that stands where a number should.
func (s Subject) NotANumberError(line int, word string) error {
	return s.Errorf(line, "has %.80q: use real, finite numbers, all of them written out, and # before a comment", word)
}

// ReadNumbers fills in the Numbers of rows that are all written in one way.
func ReadNumbers(subject Subject, rows []*Row) error {
	decimal, err := commasAreDecimal(subject, rows)
	if err != nil {
		return err
	}
	commaStandsFor := " "
	if decimal {
		commaStandsFor = "."
	}

	for _, row := range rows {
		text := strings.ReplaceAll(strings.Join(row.Words, " "), ",", commaStandsFor)
		for word := range strings.FieldsSeq(text) {
			if err := row.appendNumber(subject, word); err != nil {
				return err
			}
		}
	}
	return nil
}

// appendNumber converts a word that has no commas, applies the row's Factor, and appends the result.
func (r *Row) appendNumber(subject Subject, word string) error {
	number, err := strconv.ParseFloat(word, 64)
	if r.Factor != 0 {
		number *= r.Factor
	}
	if err != nil || !AllFinite(number) {
		return subject.NotANumberError(r.Line, word)
	}
	if orphanedDecimals.MatchString(word) {
		return subject.Errorf(r.Line, "has %.80q, "+
			"which looks like the end of a number with a decimal comma: use points", word)
	}
	r.Numbers = append(r.Numbers, number)
	return nil
}

// commasAreDecimal reports whether the commas in rows are decimal marks. They are if each stands
// alone between digits, and no number has a point. If they could be either, it returns an error.
func commasAreDecimal(subject Subject, rows []*Row) (bool, error) {
	var evidence commaEvidence
	for _, row := range rows {
		evidence.addRow(row)
	}
	if evidence.surelySeparate || evidence.example == "" {
		return false, nil
	}

	// A lone 1,5 or [1,5], or two such in brackets, may as well be a pair of integers.
	mayBePairs := evidence.words == 1 || evidence.loneInBrackets == len(rows) && len(rows) <= 2
	if evidence.mixedStyles || mayBePairs {
		return false, subject.Errorf(evidence.exampleLine, "has %.80q, which may be one number or two: "+
			"use points in decimals, and a space after a comma that separates", evidence.example)
	}
	return true, nil
}

// commaEvidence gathers what the words of some rows show about their commas.
type commaEvidence struct {
	words          int
	loneInBrackets int    // rows in brackets whose only word has a comma
	example        string // the last word whose comma could be a decimal mark
	exampleLine    int
	surelySeparate bool // a comma cannot be a decimal mark
	mixedStyles    bool // a word has a decimal point, or a comma at one end
}

// addRow takes the evidence of one row.
func (e *commaEvidence) addRow(row *Row) {
	isBracketed := row.Depth > 0 && row.Group > 0
	if isBracketed && len(row.Words) == 1 && strings.Contains(row.Words[0], ",") {
		e.loneInBrackets++
	}

	for _, word := range row.Words {
		e.words++
		inner := strings.Trim(word, ",")
		if inner != word || strings.Contains(word, ".") {
			e.mixedStyles = true
		}
		switch {
		case row.CommasSeparate:
			e.surelySeparate = true
		case decimalComma.MatchString(inner):
			e.example = inner
			e.exampleLine = row.Line
		case strings.Contains(inner, ","):
			e.surelySeparate = true
		}
	}
}

// AllFinite reports whether no number is infinite or NaN.
func AllFinite(numbers ...float64) bool {
	for _, number := range numbers {
		if math.IsNaN(number) || math.IsInf(number, 0) {
			return false
		}
	}
	return true
}

// HaveWidth reports whether every row has so many numbers.
func HaveWidth(rows []Row, width int) bool {
	for _, row := range rows {
		if len(row.Numbers) != width {
			return false
		}
	}
	return true
}

// Flatten returns the numbers of one row after another.
func Flatten(rows []Row) []float64 {
	var numbers []float64
	for _, row := range rows {
		numbers = append(numbers, row.Numbers...)
	}
	return numbers
}

// Column returns a copy of the numbers at one index. It skips the rows that are too short to have it.
func Column(rows []Row, index int) []float64 {
	var numbers []float64
	for _, row := range rows {
		if index < len(row.Numbers) {
			numbers = append(numbers, row.Numbers[index])
		}
	}
	return numbers
}
