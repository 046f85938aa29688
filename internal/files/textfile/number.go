package textfile

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// These match numbers whose digits are grouped in thousands.
var (
	// ambiguousComma is such as 2,500, which is 2500 in one country and 2.5 in another.
	ambiguousComma = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)
	// groupedByCommas is such as 2,500.5 or 1,000,000, whose commas can be nothing else.
	groupedByCommas = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((,\d{3})+\.\d+|(,\d{3}){2,})$`)
	// groupedByPoints is the same in the continental way: 2.500,5 or 1.000.000.
	groupedByPoints = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((\.\d{3})+,\d+|(\.\d{3}){2,})$`)
	// groupedBySpaces is such as 2 500 or 2'500, with either decimal mark.
	groupedBySpaces = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([ '’]\d{3})+([.,]\d+)?$`)
)

// ErrNotANumber is the error of [Number] for text that does not resemble one.
var ErrNotANumber = errors.New("use a number")

// PlainMinus replaces the minus sign and the dashes of typeset text by the hyphen.
func PlainMinus(text string) string {
	const typesetDashes = "−–‒‑‐－"
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune(typesetDashes, r) {
			return '-'
		}
		return r
	}, text)
}

// Number reads the value of a key. It may have a decimal comma, a typeset minus, separators
// of thousands, and the unit that ends the key's name, as in "2,5 km" for "length_km". The
// error says what to write instead; the caller names the key and the value.
func Number(key, text string) (float64, error) {
	text = PlainMinus(strings.TrimSpace(text))
	if number, err := strconv.ParseFloat(text, 64); err == nil {
		return number, nil
	}

	digits, unit := cutUnit(text)
	if ambiguousComma.MatchString(digits) {
		return 0, ambiguousCommaError(digits)
	}
	withPoint := strings.Replace(withoutGrouping(digits), ",", ".", 1)
	number, err := strconv.ParseFloat(withPoint, 64)
	if err != nil {
		return 0, ErrNotANumber
	}

	if unit != "" && !isUnitOf(key, unit) {
		return 0, fmt.Errorf("%s is not the unit in its name, so convert the number and write it with no unit", unit)
	}
	return number, nil
}

// cutUnit parts text at its first degree sign, or its first letter that is no exponent's. If there is
// none, or nothing comes before it, all the text is digits.
func cutUnit(text string) (digits, unit string) {
	for i, r := range text {
		startsUnit := r == '°' || unicode.IsLetter(r) && !startsExponent(text[i:])
		if !startsUnit {
			continue
		}
		if i == 0 {
			break
		}
		return strings.TrimSpace(text[:i]), text[i:]
	}
	return text, ""
}

// startsExponent reports whether text begins with an e, and then a sign or a digit.
func startsExponent(text string) bool {
	if len(text) < 2 || text[0] != 'e' && text[0] != 'E' {
		return false
	}
	return strings.IndexByte("+-0123456789", text[1]) >= 0
}

// ambiguousCommaError gives both readings of a number such as 2,500.
func ambiguousCommaError(digits string) error {
	asThousands := strings.Replace(digits, ",", "", 1)
	asDecimal := strings.Replace(digits, ",", ".", 1)
	asDecimal = strings.TrimSuffix(strings.TrimRight(asDecimal, "0"), ".")
	return fmt.Errorf("the comma may mark thousands or decimals, so write %s or %s", asThousands, asDecimal)
}

// withoutGrouping removes the separators of thousands from a number, and leaves its decimal mark.
func withoutGrouping(digits string) string {
	switch {
	case groupedByPoints.MatchString(digits):
		return strings.ReplaceAll(digits, ".", "")
	case groupedByCommas.MatchString(digits):
		return strings.ReplaceAll(digits, ",", "")
	case groupedBySpaces.MatchString(digits):
		return strings.NewReplacer(" ", "", "'", "", "’", "").Replace(digits)
	default:
		return digits
	}
}

// isUnitOf reports whether a key's name ends with a unit, in any letter case. A degree sign alone
// suits an angle or a temperature.
func isUnitOf(key, unit string) bool {
	key = strings.ToLower(key)
	unit = strings.TrimSpace(strings.TrimPrefix(strings.ToLower(unit), "°"))
	if unit == "" {
		return strings.HasSuffix(key, "_deg") || strings.HasSuffix(key, "_c")
	}
	return strings.HasSuffix(key, "_"+unit)
}
