package textfile

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

var (
	// groupedOnce is 2500 in one country and 2.5 in another.
	groupedOnce = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)
	// grouped has separators of thousands that can be nothing else.
	grouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(([ '’]\d{3})+([.,]\d+)?|(,\d{3})+\.\d+|(,\d{3}){2,})$`)
	// groupedByPoints is the same in the continental way.
	groupedByPoints = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((\.\d{3})+,\d+|(\.\d{3}){2,})$`)
)

// ErrNotANumber is the error of [Number] for text that does not resemble one.
var ErrNotANumber = errors.New("use a number")

// PlainMinus replaces the minus sign and the dashes of typeset text by the hyphen.
func PlainMinus(text string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune("−–‒‑‐－", r) {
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
	if x, err := strconv.ParseFloat(text, 64); err == nil {
		return x, nil
	}
	digits, unit := text, ""
	if at := unitStart(text); at > 0 {
		digits, unit = strings.TrimSpace(text[:at]), text[at:]
	}
	switch {
	case groupedOnce.MatchString(digits):
		return 0, fmt.Errorf("the comma may mark thousands or decimals, so write %s or %s",
			strings.Replace(digits, ",", "", 1), strings.TrimSuffix(strings.TrimRight(strings.Replace(digits, ",", ".", 1), "0"), "."))
	case groupedByPoints.MatchString(digits):
		digits = strings.ReplaceAll(digits, ".", "")
	case grouped.MatchString(digits):
		if strings.Contains(digits, ".") || strings.Count(digits, ",") > 1 {
			digits = strings.ReplaceAll(digits, ",", "")
		}
		digits = strings.NewReplacer(" ", "", "'", "", "’", "").Replace(digits)
	}
	x, err := strconv.ParseFloat(strings.Replace(digits, ",", ".", 1), 64)
	if err != nil {
		return 0, ErrNotANumber
	}
	if unit != "" && !isUnitOf(key, unit) {
		return 0, fmt.Errorf("%s is not the unit in its name, so convert the number and write it with no unit", unit)
	}
	return x, nil
}

// unitStart returns where the first letter is that is no exponent's, or -1.
func unitStart(text string) int {
	for i, r := range text {
		exponent := (r == 'e' || r == 'E') && i+1 < len(text) && strings.IndexByte("+-0123456789", text[i+1]) >= 0
		if r == '°' || unicode.IsLetter(r) && !exponent {
			return i
		}
	}
	return -1
}

func isUnitOf(key, unit string) bool {
	key, unit = strings.ToLower(key), strings.ToLower(unit)
	if unit = strings.TrimSpace(strings.TrimPrefix(unit, "°")); unit == "" {
		return strings.HasSuffix(key, "_deg") || strings.HasSuffix(key, "_c")
	}
	return strings.HasSuffix(key, "_"+unit)
}
