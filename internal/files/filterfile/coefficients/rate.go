package coefficients

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"
)

// The parts of a statement such as "Sample rate (kHz): 44.1" or "fs = 8,000 Hz".
const (
	// rateName is a name that can mean nothing else. "sr" and "rate" may, and are trusted less.
	rateName = `f_?s|samp(?:le|ling)?[ _]?(?:rate|freq(?:uency)?)`
	// placedRateName is a name, in a place where it may begin a statement.
	placedRateName = `(?:^[\s,;"']*(?:` + rateName + `|sr|rate)` + // any that opens the line
		`|["'](?:sr|rate)` + // a key in quotes
		`|(?:^|[^\w/*])(?:` + rateName + `))` // a sure one anywhere, but not in a formula such as fc/fs
	// unitBeforeRate captures the prefix of a unit that ends the name.
	unitBeforeRate = `[ _(\[]*([km]?)(?:hz)?[)\]"']*`
	// rateSeparator comes between the name and the number.
	rateSeparator = `(?:[\s:=,;"'\[]|of|is)+`
	// rateNumber captures a number with separators of thousands, or a plain one.
	rateNumber = `(\d{1,3}(?:[, ]\d{3})+\b(?:\.\d+)?|\d+(?:[.,]\d+|\.)?(?:e[-+]?\d+)?)`
	// unitAfterRate captures the prefix of a unit that follows the number.
	unitAfterRate = `[\s,;"]*(?:([km])(?:hz|s/s|sps|\b))?`
)

var (
	// rateStatement captures the prefix before the number, the number, and the prefix after it.
	rateStatement = regexp.MustCompile(
		`(?i)` + placedRateName + unitBeforeRate + rateSeparator + rateNumber + unitAfterRate)
	// explicitRate is a name in full, or the mark of an assignment.
	explicitRate = regexp.MustCompile(`(?i)samp|[:=]`)
	// rateOpensLine is a short name as the first word of a line.
	rateOpensLine = regexp.MustCompile(`(?i)^[\W_]*(f_?s|sr|rate)`)
	// rateNameAlone is a name and perhaps its unit, with nothing else.
	rateNameAlone = regexp.MustCompile(`(?i)^(` + rateName + `|sr|rate)[ _(]*([km]?hz)?\)?$`)
)

// isRateName reports whether an array of this name holds the sample rate.
func isRateName(name string) bool {
	return rateNameAlone.MatchString(name)
}

// statedRateHz returns the sample rate that a line states, or 0. A short name must open the line or
// be plainly given a value, for "0.2 fs, 31 taps" states none.
func statedRateHz(line string) float64 {
	match := rateStatement.FindStringSubmatch(line)
	if match == nil {
		return 0
	}
	if !explicitRate.MatchString(match[0]) && !rateOpensLine.MatchString(line) {
		return 0
	}

	prefix := strings.ToLower(match[1] + match[3])
	number, err := strconv.ParseFloat(plainRateDigits(match[2], prefix), 64)
	rateHz := number * tabular.UnitMultiple(prefix)
	if err != nil || !tabular.AllFinite(rateHz) || isNormalisedRate(rateHz) {
		return 0
	}
	return rateHz
}

// plainRateDigits rewrites the number of a rate with a decimal point and no other marks. prefix is
// that of its unit. In plain hertz a comma before three digits marks thousands, since nobody samples
// at 8.000 Hz. Any other is a decimal comma.
func plainRateDigits(digits, prefix string) string {
	// groupLength is the digits between two separators of thousands.
	const groupLength = 3
	digits = strings.ReplaceAll(digits, " ", "")
	before, after, _ := strings.Cut(digits, ",")
	if prefix == "" && len(before) <= groupLength && len(after) >= groupLength {
		return strings.ReplaceAll(digits, ",", "")
	}
	return strings.Replace(digits, ",", ".", 1)
}

// isNormalisedRate reports whether a rate is one that tools give a design in normalised frequency:
// 1, 2, or 2π to at least two decimals.
func isNormalisedRate(rate float64) bool {
	return rate == 1 || rate == 2 || math.Abs(rate-2*math.Pi) < 0.01
}
