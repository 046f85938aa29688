// Package coefficients reads the coefficients of a digital filter, as MATLAB, Octave, Python,
// GNU Radio and spreadsheets print or save them. It works in four steps.
//
//  1. The scanner parts the text into arrays of rows, and notes the name of each (scan.go).
//  2. The names give each array a role, such as numerator or gain (role.go). Those that hold the
//     filter are chosen, and the rest are taken for settings (choose.go).
//  3. Their words are converted to numbers (array.go).
//  4. Several arrays are numerators and denominators (pairs.go). What a single one holds is told
//     from its name or, failing that, its shape (shape.go).
//
// Text with two likely readings is refused, and the error gives both.
//
// Zeros and poles (zpk.go) and complex taps (complextaps.go) have a scanner of their own (complexscan.go).
package coefficients

import (
	"fmt"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"
)

// A Form is a way to write a filter's coefficients.
type Form string

// The forms of coefficients.
const (
	// AnyForm lets the text tell.
	AnyForm Form = ""
	// FIR is the taps of a finite impulse response.
	FIR Form = "fir"
	// SOS is a cascade of second-order sections.
	SOS Form = "sos"
	// BA is the numerator b and the denominator a of a transfer function.
	BA Form = "ba"
)

// The limits on the size of a filter are design values.
const (
	// maxTaps is the length of the longest FIR filter.
	maxTaps = 8192
	// maxSections is the most second-order sections.
	maxSections = 64
	// maxOrder is the order of so many sections.
	maxOrder = 2 * maxSections
)

const (
	// sectionOrder names the coefficients of a second-order section, in the order that they are read.
	sectionOrder = "b0 b1 b2 a0 a1 a2"
	// sectionLength is how many those are.
	sectionLength = 6
	// sectionPolynomialLength is how many are in its numerator, and in its denominator.
	sectionPolynomialLength = 3
	// a0Index is the place of a0 among them.
	a0Index = 3
)

// subject is what errors call the text.
const subject tabular.Subject = "coefficients"

// A Filter is the coefficients that a text holds.
type Filter struct {
	Form Form
	// B and A are the numerator and denominator of BA, with A[0] = 1. FIR has only B.
	B, A []float64
	// Sections have any gains folded in. BA has them too, as the factors of B and A.
	Sections dsp.Cascade
	// RateHz is 0 if the text states no sample rate, or only a normalised one.
	RateHz float64
}

// Read returns the filter that lines hold. It has the form that is asked for, except that b with
// a = 1 is always FIR. Asked for SOS, it factors b and a.
func Read(lines []string, form Form) (Filter, error) {
	arrays, rateHz, err := scan(lines)
	if err != nil {
		return Filter{}, err
	}
	chosen, gains, err := choose(arrays, form)
	if err != nil {
		return Filter{}, err
	}
	// GNU Radio lists the gain that it designed for, which its taps already have.
	if slices.ContainsFunc(lines, isGNURadioTitle) {
		gains = nil
	}
	if err := readNumbers(slices.Concat(chosen, gains)); err != nil {
		return Filter{}, err
	}

	var filter Filter
	if len(chosen) == 1 {
		filter, err = readShape(chosen[0], form)
	} else {
		filter, err = readPairs(chosen, form)
	}
	if err != nil {
		return Filter{}, err
	}

	var gainRows []tabular.Row
	for _, gain := range gains {
		gainRows = append(gainRows, gain.rows...)
	}
	if err := filter.applyGains(gainRows); err != nil {
		return Filter{}, err
	}

	if filter.Form == BA && form == SOS {
		filter = Filter{Form: SOS, Sections: filter.Sections}
	}
	filter.RateHz = rateHz
	return filter, nil
}

// isGNURadioTitle reports whether a line is the one that opens a file from GNU Radio's filter designer.
func isGNURadioTitle(line string) bool {
	trimmed := strings.Trim(line, ` ,;"`)
	return strings.HasPrefix(strings.ToLower(trimmed), "restype")
}

// tooManyError refuses a filter that is too large; count is such as "9000 taps". It names a
// channel's lower limit too, so that one refusal does not lead to another.
func tooManyError(count string) error {
	return fmt.Errorf("there are %s: use at most %d taps (257 in a channel's filter) or %d sections",
		count, maxTaps, maxSections)
}

func zerosAndPolesError(line int) error {
	return subject.Errorf(line, "names zeros or poles, which only a [[filter]] of the form zpk takes: "+
		"give second-order sections (zpk2sos or zp2sos makes them)")
}

func blankCellError(line int) error {
	return subject.Errorf(line, "has a blank cell: write 0 if it is a coefficient, or else remove it")
}

func blankLineError(line int) error {
	return subject.Errorf(line, "is blank: write 0 if it is a tap, or else remove it; if it parts b from a, name them")
}
