package channel

import (
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/files/filterfile"
)

// ParseSections reads second-order sections, b0 b1 b2 a0 a1 a2 for each, with any gains that
// are listed beside them. It factors a numerator and a denominator into sections. The text may
// come from SciPy, MATLAB, Octave, pyfda, GNU Radio, JSON or a spreadsheet. A sample rate that
// it states is not checked.
func ParseSections(text string) (dsp.Cascade, error) { return parse(text, filterfile.SOS) }

// ParseTaps reads the taps of an FIR filter, written in any of the ways that
// [ParseSections] reads, and factors them with [FactorTaps].
func ParseTaps(text string) (dsp.Cascade, error) { return parse(text, filterfile.FIR) }

// parse reads a filter from text, and returns it as second-order sections. form says what bare numbers are taken for.
func parse(text string, form filterfile.Form) (dsp.Cascade, error) {
	f, err := filterfile.Parse(text, form)
	if err != nil {
		return nil, err
	}
	if f.Form == filterfile.FIR {
		return FactorTaps(f.B)
	}
	return f.Sections, nil
}
