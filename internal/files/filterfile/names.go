package filterfile

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// A role is what the name of an array says that it holds.
type role int

const (
	unknownRole role = iota // such as a setting of the design
	anyRole                 // coefficients, in a form that is not said
	tapsRole
	numeratorRole
	denominatorRole
	sectionsRole
	gainRole
	rateRole
	rootsRole
)

func (r role) isCoefficients() bool { return anyRole <= r && r <= sectionsRole }

func (r role) isPolynomial() bool { return r == numeratorRole || r == denominatorRole }

const (
	rateName = `f_?s|samp(?:le|ling)?[ _]?(?:rate|freq(?:uency)?)`
	// rateValue has the unit before the number, the number, and the unit after it.
	rateValue = `[ _(\[]*([km]?)(?:hz)?[)\]"']*(?:[\s:=,;"'\[]|of|is)+(\d{1,3}(?:[, ]\d{3})+\b(?:\.\d+)?|\d+(?:[.,]\d+|\.)?(?:e[-+]?\d+)?)[\s,;"]*(?:([km])(?:hz|s/s|sps|\b))?`
)

var (
	statedRate = regexp.MustCompile(`(?i)(?:^[\s,;"']*(?:` + rateName + `|sr|rate)|["'](?:sr|rate)|(?:^|[^\w/*])(?:` + rateName + `))` + rateValue)
	plainRate  = regexp.MustCompile(`(?i)samp|[:=]`)
	opensRate  = regexp.MustCompile(`(?i)^[\W_]*(f_?s|sr|rate)`)
	rateAlone  = regexp.MustCompile(`(?i)^(` + rateName + `|sr|rate)[ _(]*([km]?hz)?\)?$`)
	camelCase  = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
	article    = regexp.MustCompile(`(?i)^a +(filter|fir|iir|digital|vector|matrix)`)
)

// roleOf needs every word of a phrase to agree. One part of an identifier such as b_lp is enough.
func roleOf(name string) role {
	if rateAlone.MatchString(name) {
		return rateRole
	}
	found, strange := anyRole, article.MatchString(name)
	for _, word := range wordsOf(camelCase.ReplaceAllString(name, "$1 $2")) {
		switch r := roleOfWord(word); {
		case r == unknownRole:
			strange = true
		case found == anyRole || found == tapsRole && r.isPolynomial():
			found = r
		case r != anyRole && r != tapsRole && r != found:
			return unknownRole
		}
	}
	if strange && (strings.ContainsAny(name, " ,;\t-") || found < tapsRole || found > sectionsRole) {
		return unknownRole
	}
	return found
}

func roleOfWord(word string) role {
	switch word {
	case "h", "ba", "ans", "coef", "coefs", "coeff", "coeffs", "coefficient", "coefficients",
		"filter", "iir", "digital", "the", "value", "values", "vector", "matrix", "factor", "factors", "output", "overall":
		return anyRole
	case "tap", "taps", "fir":
		return tapsRole
	case "b", "num", "numerator", "numerators", "feedforward", "fftaps":
		return numeratorRole
	case "a", "den", "denom", "denominator", "denominators", "feedback", "fbtaps":
		return denominatorRole
	case "sos", "sosmatrix", "sections", "biquads":
		return sectionsRole
	case "g", "k", "sv", "gain", "gains", "scale", "scales", "scalevalues":
		return gainRole
	case "z", "p", "zpk", "zeros", "poles":
		return rootsRole
	}
	return unknownRole
}

func wordsOf(text string) []string {
	return strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// rateIn returns the sample rate that a line states, or 0. A short name must open the line or
// be plainly given a value, for "0.2 fs, 31 taps" states none.
func rateIn(line string) float64 {
	m := statedRate.FindStringSubmatch(line)
	if m == nil || !plainRate.MatchString(m[0]) && !opensRate.MatchString(line) {
		return 0
	}
	digits, prefix := strings.ReplaceAll(m[2], " ", ""), strings.ToLower(m[1]+m[3])
	if _, after, _ := strings.Cut(digits, ","); prefix == "" && strings.Index(digits, ",") <= 3 && len(after) >= 3 {
		digits = strings.ReplaceAll(digits, ",", "") // nobody samples at 8.000 Hz
	}
	rate, err := strconv.ParseFloat(strings.Replace(digits, ",", ".", 1), 64)
	if rate *= multiple(prefix); err != nil || !finite(rate) || rate == 1 || rate == 2 || math.Abs(rate-2*math.Pi) < 0.01 {
		return 0
	}
	return rate
}

// multiple is the value of a prefix of hertz, in lower case.
func multiple(prefix string) float64 {
	switch prefix {
	case "k":
		return 1e3
	case "m":
		return 1e6
	case "g":
		return 1e9
	}
	return 1
}
