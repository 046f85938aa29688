package coefficients

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"
)

var (
	// decoration is a line that carries no meaning.
	decoration = regexp.MustCompile(
		`(?i)^[\s|:+]*[-=_]{3}[-=_\s|:+]*$` + // a rule
			`|^\s*(section|stage) *#? *\d+:?\s*$` + // the title of a second-order section
			`|^\s*\d+×\d+ \w+`) // MATLAB's note of a size
	// commonFactor captures the number in a line such as "1.0e-03 *".
	commonFactor = regexp.MustCompile(`^\s*(` + tabular.NumberPattern + `)\s*\*\s*$`)
	// columnRange captures the numbers in "Columns 1 through 7" or "Column 8".
	columnRange = regexp.MustCompile(`^\s*Columns? (\d+)(?: \w+ (\d+))?`)
	// octaveField captures the key and the value in a line that Octave's save writes above a variable.
	octaveField = regexp.MustCompile(`^# (name|type|ndims): (.*)`)
	// unusableOctaveType is a type that is not saved as one real number for each element.
	unusableOctaveType = regexp.MustCompile(`complex|range|sparse|diagonal`)
)

// A matrixDisplay follows the way in which MATLAB and Octave print a matrix: perhaps with a common
// factor above it, and, if it is wide, a few columns of every row at a time.
type matrixDisplay struct {
	factor float64 // or 0 if there is none

	firstColumn int // of those being printed, from 1; or 0 if the rows are whole
	lastColumn  int
	topRow      int // the index in its array of the matrix's first row
	nextRow     int // and of the next one to lengthen

	linesToSkip int // which hold the size of a saved matrix
}

// endMatrix forgets the factor and the columns, which applied to one matrix only.
func (d *matrixDisplay) endMatrix() {
	d.factor = 0
	d.firstColumn = 0
}

// isLengthening reports whether the next numbers are later columns of a row that a has already.
func (d *matrixDisplay) isLengthening(a *array) bool {
	return d.firstColumn > 1 && d.nextRow < len(a.rows)
}

// isEndedBy reports whether a new row of a must belong to another matrix. Where disp prints one after
// another, with no names, only the look of the second shows where it begins.
func (d *matrixDisplay) isEndedBy(a *array, row tabular.Row) bool {
	continuesLastRow := len(a.rows) > 0 && a.rows[len(a.rows)-1].Group == a.group
	if a.name != "" || !continuesLastRow {
		return false
	}
	if d.firstColumn > 1 {
		return true // Every row has had its later columns.
	}
	if d.factor == 0 {
		return false
	}

	followsBlankLine := row.BlankLineBefore > 0 && len(row.Words) > 1
	// A numerator is small enough to have a factor, and the denominator under it opens with 1.
	first, _ := strconv.ParseFloat(row.Words[0], 64)
	looksLikeDenominator := d.factor < 1 && first == 1 && len(a.rows[0].Words) > 1
	return followsBlankLine || looksLikeDenominator
}

// lengthenRow appends the words of some later columns to the row of the matrix whose turn it is.
func (s *scanner) lengthenRow(words []string) {
	d := &s.display
	a := s.current()
	row := &a.rows[d.nextRow]
	if len(row.Words) != d.firstColumn-1 || len(words) != d.lastColumn-d.firstColumn+1 {
		a.fault = s.errorf("does not fit columns %d to %d: copy the whole of the matrix", d.firstColumn, d.lastColumn)
	}
	row.Words = append(row.Words, words...)
	d.nextRow++
}

// takeLayout takes a line that only says how the numbers are laid out, and reports whether it was one.
func (s *scanner) takeLayout(text string) bool {
	if s.display.linesToSkip > 0 {
		s.display.linesToSkip--
		return true
	}
	if strings.Trim(text, " \t,;\"") == "" {
		s.takeBlankLine(text)
		return true
	}
	if match := octaveField.FindStringSubmatch(text); match != nil {
		return s.takeOctaveField(match[1], match[2])
	}
	if match := commonFactor.FindStringSubmatch(text); match != nil {
		factor, _ := strconv.ParseFloat(match[1], 64) // One that overflows is refused with its numbers.
		s.takeCommonFactor(factor)
		return true
	}
	if match := columnRange.FindStringSubmatch(text); match != nil {
		first, _ := strconv.Atoi(match[1])
		last, _ := strconv.Atoi(match[2]) // It is 0 if there is one column.
		s.takeColumnRange(first, max(first, last))
		return true
	}
	return decoration.MatchString(text)
}

// takeBlankLine remembers a line with no words, if it could be an empty cell of a column.
func (s *scanner) takeBlankLine(text string) {
	isQuotedEmptyCell := strings.Contains(text, `""`)
	if len(s.current().rows) > 0 || s.underColumnTitle || isQuotedEmptyCell {
		s.blankLine = s.line
	}
}

// takeOctaveField takes a line such as "# name: b". It reports false for a type that follows no
// name, which is then an ordinary comment.
func (s *scanner) takeOctaveField(key, value string) bool {
	a := s.current()
	switch {
	case key == "name":
		s.openArray(strings.TrimSpace(value))
	case key == "ndims":
		s.display.linesToSkip = 1
	case a.name == "":
		return false
	case strings.HasSuffix(value, "string"):
		a.role = unknownRole
		a.depth = 1 // as if in brackets, so that its text is not scanned
	case unusableOctaveType.MatchString(value):
		a.fault = s.errorf("has the type %.80q: save a full matrix of real numbers", value)
	}
	return true
}

// takeCommonFactor begins a matrix whose numbers are all to be multiplied by factor.
func (s *scanner) takeCommonFactor(factor float64) {
	s.display.endMatrix()
	s.display.factor = factor
	s.blankLine = 0
	s.current().group++
}

// takeColumnRange prepares for the columns from first to last of every row. The first column
// begins a matrix.
func (s *scanner) takeColumnRange(first, last int) {
	d := &s.display
	a := s.current()
	if first == 1 {
		d.topRow = len(a.rows)
		factorIsSpent := d.topRow > 0 && a.rows[d.topRow-1].Group == a.group
		if factorIsSpent {
			d.factor = 0 // It was the last matrix's.
		}
		a.group++
	}
	d.firstColumn = first
	d.lastColumn = last
	d.nextRow = d.topRow
	s.blankLine = 0
}
