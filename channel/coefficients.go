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

	"github.com/longlines-fdm/longlines/dsp"
)

// MaxSections bounds the second-order sections of a user's filter.
const MaxSections = 64

const sectionOrder = "b0 b1 b2 a0 a1 a2"

// ParseSections reads second-order sections as SciPy writes them: b0 b1 b2 a0 a1 a2 for
// each. The text may come from print, repr, numpy.savetxt, JSON or a spreadsheet.
func ParseSections(text string) (dsp.Cascade, error) {
	const width = 6
	numbers, err := parseNumbers(text)
	if err != nil {
		return nil, err
	}
	if len(numbers)%width != 0 || len(numbers) > width*MaxSections {
		return nil, fmt.Errorf("there are %d coefficients: give b0 b1 b2 a0 a1 a2 for each of 1 to %d sections", len(numbers), MaxSections)
	}
	var filter dsp.Cascade
	for ; len(numbers) > 0; numbers = numbers[width:] {
		a0 := numbers[3]
		if a0 == 0 {
			return nil, fmt.Errorf("section %d has a0 = 0: the order is b0 b1 b2 a0 a1 a2", len(filter)+1)
		}
		filter = append(filter, dsp.Section{B0: numbers[0] / a0, B1: numbers[1] / a0, B2: numbers[2] / a0, A1: numbers[4] / a0, A2: numbers[5] / a0})
	}
	return filter, nil
}

// ParseTaps reads the taps of an FIR filter, written in any of the ways that
// [ParseSections] reads, and factors them with [FactorTaps].
func ParseTaps(text string) (dsp.Cascade, error) {
	taps, err := parseNumbers(text)
	if err != nil {
		return nil, err
	}
	return FactorTaps(taps)
}

var (
	// wrapping is what Python puts round an array.
	wrapping = regexp.MustCompile(`^\s*\w+\s*=|(np\.|numpy\.)?(array|float64)\(|dtype=[\w.]+|shape=\(.*?\)`)
	// spoiltCell is a spreadsheet's error, or an accountant's negative number.
	spoiltCell = regexp.MustCompile(`#(DIV/0|NUM|REF|VALUE|NAME)[!?]|#?\b[nN]/[aA]\b|(^|[\s,;"])\([\d.,eE+-]*\d\)`)
	// decimalComma matches a number such as -0,25.
	decimalComma = regexp.MustCompile(`^[-+]?\d+,\d+([eE][-+]?\d+)?$`)
)

// parseNumbers skips comments, and lines with no numbers, such as a header, before the first number.
func parseNumbers(text string) ([]float64, error) {
	// Where every comma stands between digits and no number has a point, commas are decimal.
	var rows [][]string
	commasAreDecimal := true
	for row := range strings.Lines(strings.ReplaceAll(text, "−", "-")) {
		if cell := spoiltCell.FindString(row); cell != "" && !strings.HasPrefix(row, "# ") {
			return nil, fmt.Errorf("line %d has %q: use a plain number, with a minus sign if it is negative", len(rows)+1, strings.TrimLeft(cell, " \t,;\""))
		}
		row, _, _ = strings.Cut(row, "#")
		words := strings.FieldsFunc(wrapping.ReplaceAllString(row, " "), func(r rune) bool {
			return unicode.IsSpace(r) || strings.ContainsRune(`;|[](){}"'`, r)
		})
		for _, word := range words {
			if !unicode.IsLetter([]rune(word)[0]) && strings.ContainsAny(word, ".,") && !decimalComma.MatchString(word) {
				commasAreDecimal = false
			}
		}
		rows = append(rows, words)
	}
	comma := " "
	if commasAreDecimal {
		comma = "."
	}
	var numbers []float64
	for i, words := range rows {
		words = strings.Fields(strings.ReplaceAll(strings.Join(words, " "), ",", comma))
		if len(numbers) == 0 && !slices.ContainsFunc(words, looksNumeric) {
			if header := strings.ToLower(strings.Join(words, " ")); strings.Contains(header, "a1") && !strings.Contains(header, sectionOrder) {
				return nil, fmt.Errorf("line %d names the columns %q: put them in the order %s", i+1, header, sectionOrder)
			}
			continue
		}
		for _, word := range words {
			x, err := strconv.ParseFloat(word, 64)
			if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
				return nil, fmt.Errorf("line %d has %q: use finite numbers, all of them written out, and # before a comment", i+1, word)
			}
			numbers = append(numbers, x)
		}
	}
	if len(numbers) == 0 {
		return nil, errors.New("there are no coefficients: give numbers, separated by spaces, commas or lines")
	}
	return numbers, nil
}

func looksNumeric(word string) bool {
	_, err := strconv.ParseFloat(word, 64)
	return err == nil || strings.ContainsFunc(word, unicode.IsDigit) && !strings.ContainsFunc(word, unicode.IsLetter)
}
