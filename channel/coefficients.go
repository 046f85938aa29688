package channel

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/longlines-fdm/longlines/dsp"
)

// MaxSections bounds the second-order sections of a user's filter.
const MaxSections = 64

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
	// decimalComma matches a number such as -0,25.
	decimalComma = regexp.MustCompile(`^[-+]?\d+,\d+([eE][-+]?\d+)?$`)
)

// parseNumbers skips comments, and lines with no numbers, such as a header, before the first number.
func parseNumbers(text string) ([]float64, error) {
	// Where every comma stands between digits and no number has a point, commas are decimal.
	var rows [][]string
	commasAreDecimal := true
	for row := range strings.Lines(strings.ReplaceAll(text, "−", "-")) {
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
		for j, word := range strings.Fields(strings.ReplaceAll(strings.Join(words, " "), ",", comma)) {
			x, err := strconv.ParseFloat(word, 64)
			if err != nil && j == 0 && len(numbers) == 0 && unicode.IsLetter([]rune(word)[0]) {
				break
			}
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
