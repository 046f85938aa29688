package response

import (
	"regexp"
	"slices"
	"strings"
)

// WaveForms measures the filter's input on channel 1, and its output on another channel. The output is
// given relative to channel 1 or, if the user chooses, to the generator's setting. A comment says which.

// relativeComment captures whether a channel is relative to channel 1. Each channel has one.
var relativeComment = regexp.MustCompile(`(?i)^"?#\s*relative:[\s,;"]*(yes|no)\b`)

// markInputChannel makes the columns of channel 1 those of the filter's input, if another channel has a
// magnitude too.
func markInputChannel(columns []column) {
	isOutputMagnitude := func(c column) bool {
		return strings.HasPrefix(c.name, "channel ") && !isChannel1(c) && c.quantity.tellsMagnitude()
	}
	if !slices.ContainsFunc(columns, isOutputMagnitude) {
		return
	}
	for i, c := range columns {
		if isChannel1(c) {
			columns[i].role = filterInput
		}
	}
}

func isChannel1(c column) bool {
	return strings.HasPrefix(c.name, "channel 1 ")
}

// referToChannel1 divides the output in values by the input, unless WaveForms has done so already.
func referToChannel1(t table, values traces) error {
	input, err := t.readTraces(filterInput)
	if err != nil {
		return err
	}
	switch t.lastRelativeComment() {
	case "yes":
		return nil
	case "no":
		values.divideBy(input)
		return nil
	}

	if !input.hasUnityGain() {
		return subject.Errorf(t.headerLine, "has a channel 1 that is not at 0 dB, and nothing says whether the output "+
			`is relative to it: export with comments, or put "#Relative: yes" or "#Relative: no" above the header`)
	}
	return nil
}

// lastRelativeComment returns "yes" or "no" for the last channel, which is the output, or else "".
func (t table) lastRelativeComment() string {
	for _, line := range slices.Backward(t.lines[:t.firstRow]) {
		if match := relativeComment.FindStringSubmatch(line); match != nil {
			return strings.ToLower(match[1])
		}
	}
	return ""
}

// divideBy divides a gain by another, in each quantity that both have.
func (v traces) divideBy(divisor traces) {
	for q, numbers := range v {
		for i, number := range divisor[q] {
			switch q {
			case decibels, phase:
				numbers[i] -= number
			case linearMagnitude:
				numbers[i] /= number
			}
		}
	}
}

// hasUnityGain reports whether every magnitude is so near to 1 that dividing by it would not matter.
func (v traces) hasUnityGain() bool {
	// toleranceDB is a design value, about the accuracy of the instrument.
	const toleranceDB = 0.1

	isOff := func(magnitude float64) bool {
		return magnitude < magnitudeOf(-toleranceDB) || magnitude > magnitudeOf(toleranceDB)
	}
	isOffDB := func(gainDB float64) bool { return isOff(magnitudeOf(gainDB)) }
	return !slices.ContainsFunc(v[decibels], isOffDB) && !slices.ContainsFunc(v[linearMagnitude], isOff)
}
