// Package filterfile reads a filter from the text that design tools and instruments save.
//
// Coefficients are scanned into named arrays. Their names say what they are; where there are
// none, their shape does. Text with two likely readings is refused, and the error gives both.
//
// A measured response is S21 of a two-port Touchstone file, of version 1 or 2, or a table whose
// header names its columns and their units: a frequency, and either a loss or gain and a phase,
// or a real and an imaginary part. A table with no header is read only when a response is asked
// for, as hertz, loss in decibels and degrees, and only if its values look like those.
package filterfile

import (
	"errors"
	"fmt"
	"strings"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
)

// A Form is a way to describe a filter. The empty Form lets the file tell.
type Form string

// The forms of a filter.
const (
	FIR      Form = "fir"
	SOS      Form = "sos"
	BA       Form = "ba"
	Response Form = "response"
)

const (
	maxTaps     = 8192
	maxSections = 64
)

// errTooMany names a channel's lower limit too, so that one refusal does not lead to another.
func errTooMany(count string) error {
	return fmt.Errorf("there are %s: use at most %d taps (257 in a channel's filter) or %d sections", count, maxTaps, maxSections)
}

// A Filter is what a file holds.
type Filter struct {
	Form Form
	// B and A are the numerator and denominator of BA, with A[0] = 1. FIR has only B.
	B, A []float64
	// Sections have any gains folded in. BA has them too, as
	// the factors of B and A. Those that the file itself lists may be unstable.
	Sections dsp.Cascade
	// RateHz is 0 if the file states no sample rate, or only a normalised one.
	RateHz float64
	// Points are those of Response, by rising frequency.
	Points []Point
}

// A Point is the response at one frequency.
type Point struct {
	FrequencyHz float64
	Gain        complex128
}

// Parse reads a filter from decoded text. The result has the form that is asked for, except
// that b with a = 1 is always FIR. Asked for SOS, it factors b and a; any other difference
// between the form and the file is an error.
func Parse(text string, form Form) (Filter, error) {
	switch {
	case form != "" && form != FIR && form != SOS && form != BA && form != Response:
		return Filter{}, fmt.Errorf("%q is not a form of filter: choose fir, sos, ba or response", form)
	case len(text) > textfile.MaxBytes:
		return Filter{}, textfile.ErrTooLarge
	}
	lines := strings.Split(strings.ReplaceAll(textfile.PlainMinus(text), "\r\n", "\n"), "\n")
	read := responseReader(lines, form)
	switch {
	case read == nil:
		return readCoefficients(lines, form)
	case form != "" && form != Response:
		return Filter{}, fmt.Errorf("this is a response against frequency, but %q takes coefficients: fit a filter to it, and give that", form)
	}
	points, err := read()
	if err != nil {
		return Filter{}, err
	}
	if len(points) < 2 {
		return Filter{}, errors.New("the response has fewer than two frequencies: give a row for each of at least two")
	}
	return Filter{Form: Response, Points: points}, nil
}

// responseReader returns nil if the lines are to be read as coefficients.
func responseReader(lines []string, form Form) func() ([]Point, error) {
	if isTouchstone(lines) {
		return func() ([]Point, error) { return readTouchstone(lines) }
	}
	if t := findTable(lines); form == Response || t.columns != nil {
		return t.read
	}
	return nil
}

// A subject is what errors call the text. They are not of type [textfile.Error], whose line
// is taken for one of the scenario that holds the text.
type subject string

const (
	coefficients subject = "coefficients"
	response     subject = "response"
)

func (s subject) errorf(line int, format string, args ...any) error {
	return fmt.Errorf("line %d of the %s %s", line, s, fmt.Sprintf(format, args...))
}
