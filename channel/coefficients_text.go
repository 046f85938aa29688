package channel

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/longlines-fdm/longlines/internal/text/textfile"
)

// A row is the numbers on one line of a file of coefficients.
type row struct {
	line        int
	blankBefore int // a blank line since the row before, or 0
	words       []string
	numbers     []float64
}

var (
	// assignment and wrapping are what Python and MATLAB put round an array.
	assignment = regexp.MustCompile(`^\s*\w+\s*=`)
	wrapping   = regexp.MustCompile(`(np\.|numpy\.)?(array|float64)\(|dtype=[\w.]+|shape=\(.*?\)|^\s*Columns? \d.*`)
	// spoiltCell is a spreadsheet's error, an accountant's negative number, or a percentage.
	spoiltCell = regexp.MustCompile(`#(DIV/0|NUM|REF|VALUE|NAME)[!?]|#?\b[nN]/[aA]\b|(^|[\s,;"])\([\d.,eE+-]*\d\)|\d ?%($|[,;\t"])|(^|[,;\t])#{3,}[,;\t]`)
	// blankCell is two separators with nothing between them, and numbers on both sides.
	blankCell = regexp.MustCompile(`[\d.]"? *(, *("")?,|; *("")?;|\t *("")?\t)[\s,;"]*[-+.\d]`)
	// decimalComma matches a number such as -0,25.
	decimalComma       = regexp.MustCompile(`^[-+]?\d+,\d+([eE][-+]?\d+)?$`)
	quotedDecimalComma = regexp.MustCompile(`"\s*([-+]?\d+),(\d+([eE][-+]?\d+)?)\s*"`)
	// decimals is what is left of 0,05 when its comma is taken for a separator.
	decimals = regexp.MustCompile(`^0\d+$`)
)

// parseRows returns at least one row. A table whose rows should have width numbers may also
// have a first column that counts them.
func parseRows(text string, width int) ([]row, error) {
	if len(text) > textfile.MaxBytes {
		return nil, textfile.ErrTooLarge
	}
	rows, err := splitRows(textfile.PlainMinus(text))
	if err != nil {
		return nil, err
	}
	comma, err := meaningOfComma(rows)
	if err != nil {
		return nil, err
	}
	for i, r := range rows {
		for word := range strings.FieldsSeq(strings.ReplaceAll(strings.Join(r.words, " "), ",", comma)) {
			x, err := strconv.ParseFloat(word, 64)
			if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
				return nil, fmt.Errorf("line %d of the coefficients has %.80q: use finite numbers, all of them written out, and # before a comment", r.line, word)
			}
			if decimals.MatchString(word) {
				return nil, fmt.Errorf("line %d of the coefficients has %.80q, which looks like the end of a number with a decimal comma: use points", r.line, word)
			}
			rows[i].numbers = append(rows[i].numbers, x)
		}
	}
	return withoutIndex(rows, width), nil
}

// splitRows skips comments, and a title and a header before the first number.
func splitRows(text string) ([]row, error) {
	const mostRows = 10_000
	var rows []row
	var line, blank int
	var named bool // whether the latest heading could be that of one column
	for whole := range strings.Lines(text) {
		line++
		whole = strings.TrimRight(whole, "\r\n")
		content, _, _ := strings.Cut(whole, "#")
		content, _, _ = strings.Cut(content, "%")
		if cell := spoiltCell.FindString(whole); cell != "" && !strings.HasPrefix(whole, "# ") && !strings.HasPrefix(whole, "%") {
			return nil, fmt.Errorf("line %d of the coefficients has %q: use a plain number, with a minus sign if it is negative", line, strings.Trim(cell, " \t,;\""))
		}
		if len(rows) > 0 && assignment.MatchString(content) {
			return nil, fmt.Errorf("line %d of the coefficients begins a second array: give only the taps, or second-order sections (scipy.signal.tf2sos makes them)", line)
		}
		content = quotedDecimalComma.ReplaceAllString(assignment.ReplaceAllString(content, ""), "$1.$2")
		words := strings.FieldsFunc(wrapping.ReplaceAllString(content, " "), func(r rune) bool {
			return unicode.IsSpace(r) || strings.ContainsRune(`;|[](){}"'`, r)
		})
		switch cells := strings.Fields(strings.ReplaceAll(strings.Join(words, " "), ",", " ")); {
		case strings.Trim(whole, " \t,;\"") == "":
			if len(rows) > 0 || named || strings.Contains(whole, `""`) {
				blank = line
			}
		case len(cells) == 0:
		case len(rows) == 0 && isHeading(cells):
			named, blank = len(cells) == 1, 0
			if header := strings.ToLower(strings.Join(cells, " ")); strings.Contains(header, "a1") && !strings.Contains(header, sectionOrder) {
				return nil, fmt.Errorf("line %d of the coefficients names the columns %.80q: put them in the order %s", line, header, sectionOrder)
			}
		case blankCell.MatchString(content):
			return nil, fmt.Errorf("line %d of the coefficients has a blank cell: write 0 if it is a coefficient, or else remove it", line)
		case len(rows) == mostRows:
			return nil, fmt.Errorf("there are over %d rows: use at most %d taps or %d sections", mostRows, maxTaps, maxSections)
		default:
			rows, blank = append(rows, row{line: line, blankBefore: blank, words: words}), 0
		}
	}
	if len(rows) == 0 {
		return nil, errors.New("there are no coefficients: give numbers, separated by spaces, commas or lines")
	}
	return rows, nil
}

// isHeading reports whether a row has no numbers, or opens with a word and is mostly words.
func isHeading(cells []string) bool {
	numeric := 0
	for _, cell := range cells {
		if looksNumeric(cell) {
			numeric++
		}
	}
	return numeric == 0 || !looksNumeric(cells[0]) && 2*numeric < len(cells)
}

func looksNumeric(word string) bool {
	_, err := strconv.ParseFloat(word, 64)
	return err == nil || strings.IndexFunc(strings.TrimLeft(word, "+-.=$"), unicode.IsDigit) == 0 ||
		strings.ContainsFunc(word, unicode.IsDigit) && !strings.ContainsFunc(word, unicode.IsLetter)
}

// meaningOfComma returns "." if commas are decimal, which is where each stands alone between
// digits and no number has a point, or " " if they separate.
func meaningOfComma(rows []row) (string, error) {
	var example string
	var points, trailing, separators, words int
	for _, r := range rows {
		for _, word := range r.words {
			words++
			switch inner := strings.TrimSuffix(word, ","); {
			case decimalComma.MatchString(inner):
				if example = fmt.Sprintf("line %d of the coefficients has %.80q", r.line, inner); inner != word {
					trailing++
				}
			case strings.Contains(inner, ","):
				separators++
			case inner != word:
				trailing++
			case strings.Contains(word, "."):
				points++
			}
		}
	}
	switch {
	case example == "" || separators > 0:
		return " ", nil
	case points > 0 || trailing > 0 || words == 1:
		return "", fmt.Errorf("%s, which may be one number or two: use points in decimals, and a space after a comma that separates", example)
	}
	return ".", nil
}

// withoutIndex removes a column that counts the rows from 0 or 1, and the header 0, 1, 2...
// that pandas gives to columns with no names.
func withoutIndex(rows []row, width int) []row {
	counts := func(n int, from float64, at func(int) float64) bool {
		for i := range n {
			if at(i) != from+float64(i) {
				return false
			}
		}
		return true
	}
	head, body := rows[0].numbers, rows
	if len(rows) > 1 && len(head) == width && counts(width, 0, func(i int) float64 { return head[i] }) {
		body = rows[1:]
	}
	if from := body[0].numbers[0]; (from == 0 || from == 1) && len(body)*width > 2 && haveWidth(body, width+1) &&
		counts(len(body), from, func(i int) float64 { return body[i].numbers[0] }) {
		for i := range body {
			body[i].numbers = body[i].numbers[1:]
		}
		return body
	}
	if width == 1 {
		return rows // the 0 is a tap
	}
	return body
}

func haveWidth(rows []row, width int) bool {
	return !slices.ContainsFunc(rows, func(r row) bool { return len(r.numbers) != width })
}

func joinRows(rows []row) (numbers []float64) {
	for _, r := range rows {
		numbers = append(numbers, r.numbers...)
	}
	return numbers
}
