package filterfile

import (
	"fmt"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/signal/polezero"
)

func fromTaps(taps []float64) (Filter, error) {
	if len(taps) > maxTaps {
		return Filter{}, errTooMany(fmt.Sprint(len(taps), " taps"))
	}
	return Filter{Form: FIR, B: taps}, nil
}

func fromSections(all []float64) (Filter, error) {
	if len(all)%6 != 0 || len(all) > 6*maxSections {
		return Filter{}, fmt.Errorf(`there are %d coefficients: give %s for each of 1 to %d sections, or choose "fir" if they are taps`, len(all), sectionOrder, maxSections)
	}
	f := Filter{Form: SOS}
	for section := range slices.Chunk(all, 6) {
		unit := divided(section, section[3])
		if !finite(unit...) {
			return Filter{}, fmt.Errorf("section %d has a0 = %g: the order is %s", len(f.Sections)+1, section[3], sectionOrder)
		}
		f.Sections = append(f.Sections, dsp.Section{B0: unit[0], B1: unit[1], B2: unit[2], A1: unit[4], A2: unit[5]})
	}
	return f, nil
}

// fromRatio takes b and a, whose line it names in errors. The advice is for one who meant taps.
func fromRatio(b, a []float64, form Form, line int, advice string) (Filter, error) {
	a0 := a[0]
	if b, a = divided(b, a0), trimZeros(divided(a, a0)); !finite(b...) || !finite(a...) {
		return Filter{}, coefficients.errorf(line, "has a0 = %g: give b and then a, each from its term with no delay", a0)
	}
	switch order := max(len(trimZeros(b)), len(a)) - 1; {
	case len(a) == 1:
		return fromTaps(b)
	case form == FIR:
		return Filter{}, coefficients.errorf(line, `has a denominator, so these are b and a of a recursive filter, but "fir" takes only taps: choose "ba"%s`, advice)
	case order > 2*maxSections:
		return Filter{}, fmt.Errorf("b and a have the order %d: use at most %d", order, 2*maxSections)
	case !stable(a):
		return Filter{}, coefficients.errorf(line, "has an unstable denominator: check the signs and the order of b and a, and save every digit, or save sections")
	}
	sections, err := polezero.Factor(trimZeros(b), a)
	return Filter{Form: BA, B: b, A: a, Sections: sections}, err
}

func divided(numbers []float64, by float64) []float64 {
	numbers = slices.Clone(numbers)
	for i := range numbers {
		numbers[i] /= by
	}
	return numbers
}

func trimZeros(p []float64) []float64 {
	for len(p) > 1 && p[len(p)-1] == 0 {
		p = p[:len(p)-1]
	}
	return p
}

// stable reports whether every root lies inside the unit circle, by Schur and Cohn's recursion.
func stable(a []float64) bool {
	if a = trimZeros(a); a[0] == 0 {
		return false
	}
	for len(a) > 1 {
		n := len(a) - 1
		k := a[n] / a[0]
		if !(math.Abs(k) < 1) {
			return false
		}
		lower := make([]float64, n)
		for i := range lower {
			lower[i] = a[i] - k*a[n-i]
		}
		a = lower
	}
	return true
}

func everySection(all []float64, ok func(a []float64) bool) bool {
	for i := 0; i+6 <= len(all); i += 6 {
		if !ok(all[i+3 : i+6]) {
			return false
		}
	}
	return len(all) > 0 && len(all)%6 == 0
}

func stableSections(all []float64) bool { return everySection(all, stable) }

func unitSections(all []float64) bool {
	return everySection(all, func(a []float64) bool { return a[0] == 1 })
}

// symmetric reports whether numbers read the same backwards, or the same but for their sign.
func symmetric(p []float64) bool {
	var size, even, odd float64
	for i, x := range p {
		mirror := p[len(p)-1-i]
		size, even, odd = max(size, math.Abs(x)), max(even, math.Abs(x-mirror)), max(odd, math.Abs(x+mirror))
	}
	return min(even, odd) <= 1e-6*size
}
