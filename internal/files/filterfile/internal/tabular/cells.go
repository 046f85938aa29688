// Package tabular reads rows of numbers from text, for the readers of coefficients and of responses.
//
// A comma may separate numbers or be a decimal mark, and only the whole of a table can show which.
// So a line is first split into words, which keep their commas, and [ReadNumbers] converts all the
// rows together. Where a guess will do, a line is split into cells, as if every comma separated.
package tabular

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// NumberPattern is the regular expression of a decimal number, with a point and perhaps an exponent.
const NumberPattern = `[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?`

var (
	// spoiltCell is what a spreadsheet saves in place of a plain number.
	spoiltCell = regexp.MustCompile(
		`#(DIV/0|NUM|REF|VALUE|NAME)[!?]` + // an error
			`|#?\b[nN]/[aA]\b` + // a missing value
			`|(^|[\s,;"])\([\d.,eE+-]*\d\)` + // an accountant's negative number, in brackets
			`|\d ?%($|[,;\t"])` + // a percentage
			`|(^|[,;\t])#{3,}[,;\t]`) // a number too wide for its column
	// blankCell is two separators with nothing between them, and numbers on both sides.
	blankCell = regexp.MustCompile(`[\d.]"? *(, *("")?,|; *("")?;|\t *("")?\t)[\s,;"]*[-+.\d]`)
	// quotedDecimalComma is a number such as "0,25" with its quotes, in two parts about the comma.
	quotedDecimalComma = regexp.MustCompile(`"\s*([-+]?\d+),(\d+([eE][-+]?\d+)?)\s*"`)
	// leadingNumbers is the numbers that open a line, with their separators and quotes.
	leadingNumbers = regexp.MustCompile(`^(?:[\s,;|"]*` + NumberPattern + `)+"?`)
)

// SplitWords splits text at spaces, brackets, quotes and every separator but the comma, which may
// be a decimal mark.
func SplitWords(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || strings.ContainsRune(`;|[](){}"'`, r)
	})
}

// SplitCells is SplitWords, but splits at commas too.
func SplitCells(text string) []string {
	return SplitWords(strings.ReplaceAll(text, ",", " "))
}

// SplitName returns the runs of letters and digits in a name or a heading, in lower case.
func SplitName(text string) []string {
	return strings.FieldsFunc(strings.ToLower(text), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r)
	})
}

// LooksNumeric reports whether a cell is a number, or was probably meant for one. A mistyped number
// must draw an error, and not be passed over as text.
func LooksNumeric(cell string) bool {
	if _, err := strconv.ParseFloat(cell, 64); err == nil {
		return true
	}
	unsigned := strings.TrimLeft(cell, "+-.=$")
	startsWithDigit := strings.IndexFunc(unsigned, unicode.IsDigit) == 0
	hasDigit := strings.ContainsFunc(cell, unicode.IsDigit)
	hasLetter := strings.ContainsFunc(cell, unicode.IsLetter)
	return startsWithDigit || hasDigit && !hasLetter
}

// IsText is the opposite of LooksNumeric.
func IsText(cell string) bool {
	return !LooksNumeric(cell)
}

// IsHeading reports whether a line's cells have no numbers, or open with text and are mostly text.
func IsHeading(cells []string) bool {
	numeric := 0
	for _, cell := range cells {
		if LooksNumeric(cell) {
			numeric++
		}
	}
	if numeric == 0 {
		return true
	}
	return IsText(cells[0]) && 2*numeric < len(cells)
}

// LeadingNumbers returns the numbers that open text, with their separators and quotes, or "".
func LeadingNumbers(text string) string {
	return leadingNumbers.FindString(text)
}

// FindSpoiltCell returns the first thing in text that a spreadsheet has saved in place of a plain
// number, such as #DIV/0!, (1.5) or 50%. It returns "" if there is none.
func FindSpoiltCell(text string) string {
	return spoiltCell.FindString(text)
}

// HasBlankCell reports whether text has an empty cell between two numbers.
func HasBlankCell(text string) bool {
	return blankCell.MatchString(text)
}

// UnquoteDecimalCommas rewrites each quoted number such as "0,25" as 0.25. In a CSV file, the quotes
// show that the comma is a decimal mark.
func UnquoteDecimalCommas(text string) string {
	return quotedDecimalComma.ReplaceAllString(text, "$1.$2")
}

// UnitMultiple returns the value of a prefix of hertz, in lower case, or 1 if it is none.
func UnitMultiple(prefix string) float64 {
	switch prefix {
	case "k":
		return 1e3
	case "m":
		return 1e6
	case "g":
		return 1e9
	default:
		return 1
	}
}
