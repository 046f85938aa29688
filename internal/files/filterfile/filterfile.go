// Package filterfile reads a filter from the text that design tools and instruments save.
//
// The text holds either coefficients or a measured response, and each has a subpackage that reads
// it. [Parse] tells which it is. Text with two likely readings is refused, and the error gives both.
package filterfile

import (
	"errors"
	"fmt"
	"strings"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/files/filterfile/coefficients"
	"github.com/longlines-fdm/longlines/internal/files/filterfile/response"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
	"github.com/longlines-fdm/longlines/internal/signal/polezero"
)

// A Form is a way to describe a filter. The empty Form lets the file tell.
type Form string

// The forms of a filter.
const (
	// FIR is the taps of a finite impulse response.
	FIR = Form(coefficients.FIR)
	// SOS is a cascade of second-order sections.
	SOS = Form(coefficients.SOS)
	// BA is the numerator b and the denominator a of a transfer function.
	BA = Form(coefficients.BA)
	// ZPK is zeros, poles and a gain, in the s-plane or the z-plane.
	ZPK Form = "zpk"
	// Response is the complex gain at each of several frequencies.
	Response Form = "response"
)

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
	// Roots are those of ZPK. If the file gives no gain, that is 1 and LacksGain is set.
	Roots     polezero.ZPK
	LacksGain bool
	// ComplexTaps take the place of B in an FIR filter from [ParseComplex].
	ComplexTaps []complex128
}

// A Point is the response at one frequency.
type Point = response.Point

// Parse reads a filter from decoded text. The result has the form that is asked for, except
// that b with a = 1 is always FIR. Asked for SOS, it factors b and a; any other difference
// between the form and the file is an error.
func Parse(text string, form Form) (Filter, error) {
	switch form {
	case "", FIR, SOS, BA, ZPK, Response:
	default:
		return Filter{}, fmt.Errorf("%q is not a form of filter: choose fir, sos, ba, zpk or response", form)
	}
	lines, err := splitLines(text)
	if err != nil {
		return Filter{}, err
	}

	if form == ZPK || form == "" {
		read, err := coefficients.ReadZPK(lines, form == ZPK)
		if form == ZPK || !errors.Is(err, coefficients.ErrNotZPK) {
			return Filter{Form: ZPK, Roots: read.ZPK, LacksGain: read.LacksGain, RateHz: read.RateHz}, err
		}
	}

	switch {
	case form == Response:
		return readResponse(lines, form)
	case !response.Recognise(lines):
		return readCoefficients(lines, form)
	case form == "":
		return readResponse(lines, form)
	default:
		return Filter{}, fmt.Errorf("this is a response against frequency, but %q takes coefficients: "+
			"fit a filter to it, and give that", form)
	}
}

// ParseComplex is [Parse] for a filter that is expected to be complex. It also reads complex taps, and takes two
// columns of numbers for their real and imaginary parts.
func ParseComplex(text string, form Form) (Filter, error) {
	parsed, parseErr := Parse(text, form)
	mayBeTaps := form == FIR || form == "" && parsed.Form != ZPK && parsed.Form != Response
	if !mayBeTaps {
		return parsed, parseErr
	}

	lines, err := splitLines(text)
	if err != nil {
		return Filter{}, err
	}
	taps, rateHz, err := coefficients.ReadComplexTaps(lines)
	if errors.Is(err, coefficients.ErrNotComplex) {
		return parsed, parseErr
	}
	return Filter{Form: FIR, ComplexTaps: taps, RateHz: rateHz}, err
}

// splitLines parts text into lines, with plain minus signs.
func splitLines(text string) ([]string, error) {
	if len(text) > textfile.MaxBytes {
		return nil, textfile.ErrTooLarge
	}
	text = textfile.PlainMinus(text)
	text = strings.ReplaceAll(text, "\r\n", "\n")
	return strings.Split(text, "\n"), nil
}

func readResponse(lines []string, form Form) (Filter, error) {
	points, err := response.Read(lines, form == Response)
	if err != nil {
		return Filter{}, err
	}
	return Filter{Form: Response, Points: points}, nil
}

func readCoefficients(lines []string, form Form) (Filter, error) {
	f, err := coefficients.Read(lines, coefficients.Form(form))
	if err != nil {
		return Filter{}, err
	}
	return Filter{Form: Form(f.Form), B: f.B, A: f.A, Sections: f.Sections, RateHz: f.RateHz}, nil
}
