package impulse

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/filterfile"
	"github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
)

// subject is what errors call the text.
const subject tabular.Subject = "impulse response"

// parseText reads REW's export, a table with a column of time, or else taps.
func parseText(text string) (recording, error) {
	lines := strings.Split(textfile.PlainMinus(text), "\n")
	if slices.ContainsFunc(lines, isREWTitle) {
		return parseREW(lines)
	}
	if table, ok := findTimeTable(lines); ok && !table.countsSamples() {
		return table.read()
	}

	filter, err := filterfile.Parse(text, filterfile.FIR)
	if err != nil {
		return recording{}, fmt.Errorf(`%w (a table of time and amplitude needs a header, such as "time_s,amplitude")`, err)
	}
	return recording{channels: [][]float64{filter.B}, rateHz: filter.RateHz}, nil
}

// rateOf returns the sample rate of an interval. That is a whole number of hertz, if the interval differs
// from one that gives that by no more than its printed digits might.
func rateOf(intervalS float64) float64 {
	const roundingError = 1e-5 // relative
	rateHz := 1 / intervalS
	if whole := math.Round(rateHz); math.Abs(rateHz-whole) <= roundingError*rateHz {
		return whole
	}
	return rateHz
}
