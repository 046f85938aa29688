package coefficients

import (
	"fmt"
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"
	"github.com/longlines-fdm/longlines/internal/signal/polezero"
)

// fromTaps returns an FIR filter, unless there are too many taps.
func fromTaps(taps []float64) (Filter, error) {
	if len(taps) > maxTaps {
		return Filter{}, tooManyError(fmt.Sprint(len(taps), " taps"))
	}
	return Filter{Form: FIR, B: taps}, nil
}

// fromSections returns a cascade from b0 b1 b2 a0 a1 a2 of each second-order section in turn.
// It divides each by its a0.
func fromSections(numbers []float64) (Filter, error) {
	if len(numbers)%sectionLength != 0 || len(numbers) > sectionLength*maxSections {
		return Filter{}, fmt.Errorf("there are %d coefficients: give %s for each of 1 to %d sections, "+
			`or choose "fir" if they are taps`, len(numbers), sectionOrder, maxSections)
	}

	var cascade dsp.Cascade
	for section := range slices.Chunk(numbers, sectionLength) {
		a0 := section[a0Index]
		normalised := dividedBy(section, a0)
		if !tabular.AllFinite(normalised...) {
			return Filter{}, fmt.Errorf("section %d has a0 = %g: the order is %s", len(cascade)+1, a0, sectionOrder)
		}
		b, a := normalised[:a0Index], normalised[a0Index:]
		cascade = append(cascade, dsp.Section{B0: b[0], B1: b[1], B2: b[2], A1: a[1], A2: a[2]})
	}
	return Filter{Form: SOS, Sections: cascade}, nil
}

// fromRatio returns the filter whose transfer function is b/a, with its factors, or an FIR filter if
// a is a constant. Its errors name line. If form is FIR and there is a denominator, the error ends
// with adviceIfTaps, which is for a user who did not mean one.
func fromRatio(b, a []float64, form Form, line int, adviceIfTaps string) (Filter, error) {
	a0 := a[0]
	b = dividedBy(b, a0)
	a = trimTrailingZeros(dividedBy(a, a0))
	if !tabular.AllFinite(b...) || !tabular.AllFinite(a...) {
		return Filter{}, subject.Errorf(line, "has a0 = %g: give b and then a, each from its term with no delay", a0)
	}
	if len(a) == 1 {
		return fromTaps(b)
	}

	if form == FIR {
		return Filter{}, subject.Errorf(line, "has a denominator, so these are b and a of a recursive filter, "+
			`but "fir" takes only taps: choose "ba"%s`, adviceIfTaps)
	}
	trimmedB := trimTrailingZeros(b)
	if order := max(len(trimmedB), len(a)) - 1; order > maxOrder {
		return Filter{}, fmt.Errorf("b and a have the order %d: use at most %d", order, maxOrder)
	}
	if !isStable(a) {
		return Filter{}, subject.Errorf(line, "has an unstable denominator: "+
			"check the signs and the order of b and a, and save every digit, or save sections. "+
			"Give an analogue filter as zeros, poles and gain")
	}

	sections, err := polezero.Factor(trimmedB, a)
	if err != nil {
		return Filter{}, err
	}
	return Filter{Form: BA, B: b, A: a, Sections: sections}, nil
}

// applyGains folds the gains in rows into the numerators of second-order sections. There may be one
// for all, or one before each and perhaps one after the last. No gains, or gains of 1, suit any form.
func (f *Filter) applyGains(rows []tabular.Row) error {
	gains := tabular.Flatten(rows)
	if allOnes(gains) {
		return nil
	}
	line := rows[0].Line
	if f.Form != SOS {
		return subject.Errorf(line, "gives a gain, which the coefficients may or may not include: "+
			"multiply b by it if they do not, and remove it")
	}
	sections := len(f.Sections)
	if len(gains) != 1 && len(gains) != sections && len(gains) != sections+1 {
		return subject.Errorf(line, "gives %d gains for %d sections: give 1, %d or %d",
			len(gains), sections, sections, sections+1)
	}

	for i, gain := range gains {
		section := &f.Sections[min(i, sections-1)]
		section.B0 *= gain
		section.B1 *= gain
		section.B2 *= gain
		if !tabular.AllFinite(section.B0, section.B1, section.B2) {
			return subject.Errorf(line, "gives too great a gain: scale the filter for one near unity")
		}
	}
	return nil
}
