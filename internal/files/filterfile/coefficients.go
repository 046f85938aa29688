package filterfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// readCoefficients picks the arrays that hold the filter, by their names.
func readCoefficients(lines []string, form Form) (Filter, error) {
	s, err := scan(lines)
	if err != nil {
		return Filter{}, err
	}
	chosen, gains, err := choose(s.arrays, form)
	if err != nil {
		return Filter{}, err
	}
	// GNU Radio lists the gain that it designed for, which its taps already have.
	if slices.ContainsFunc(lines, func(line string) bool {
		return strings.HasPrefix(strings.ToLower(strings.Trim(line, ` ,;"`)), "restype")
	}) {
		gains = nil
	}
	if err := readArrays(slices.Concat(chosen, gains)); err != nil {
		return Filter{}, err
	}
	var f Filter
	if len(chosen) == 1 {
		f, err = readShape(chosen[0], form)
	} else {
		f, err = readPairs(chosen, form)
	}
	if err == nil && len(gains) > 0 {
		var rows []row
		for _, g := range gains {
			rows = append(rows, g.rows...)
		}
		err = f.scale(rows)
	}
	if err != nil {
		return Filter{}, err
	}
	if f.Form == BA && form == SOS {
		f = Filter{Form: SOS, Sections: f.Sections}
	}
	f.RateHz = s.rateHz
	return f, nil
}

// choose returns one array, or numerators and denominators; and the arrays of gains.
func choose(arrays []*array, form Form) (chosen, gains []*array, err error) {
	having := func(roles ...role) []*array {
		return slices.DeleteFunc(slices.Clone(arrays), func(a *array) bool { return len(a.rows) == 0 || !slices.Contains(roles, a.role) })
	}
	chosen, gains = having(anyRole, tapsRole, numeratorRole, denominatorRole, sectionsRole), having(gainRole)
	if len(chosen) > 1 && chosen[0].isCounting() {
		chosen = chosen[1:]
	}
	if !slices.ContainsFunc(chosen, func(a *array) bool { return a.role != anyRole && a.role != numeratorRole }) {
		for _, a := range arrays {
			if a.stray != nil {
				return nil, nil, a.stray
			}
		}
	}
	others, roots := having(unknownRole), having(rootsRole)
	lists := slices.DeleteFunc(slices.Clone(others), func(a *array) bool { return !a.isList() })
	switch sections := having(sectionsRole); {
	case len(chosen) == 0 && len(roots) > 1:
		return nil, nil, errRoots(roots[0].line)
	case len(chosen) == 0 && len(lists) > 0:
		chosen = lists
	case len(chosen) == 0:
		// Alone in a file, an array may have any name.
		chosen, gains = slices.Concat(others, roots, gains), nil
	case len(sections) == 1 && len(having(denominatorRole)) == 1 && form == BA:
		chosen, gains = having(numeratorRole, denominatorRole), nil
	case len(sections) == 1 && len(having(denominatorRole)) == 1:
		chosen = sections
	case len(chosen) == 1 && chosen[0].role != tapsRole && chosen[0].role != sectionsRole:
		// Another array is not a mere setting if it may be the denominator, or the first tap.
		for _, a := range others {
			if a.isList() && mayBeMonic(a) || mayOpen(a, chosen[0]) {
				return nil, nil, coefficients.errorf(a.line, "has %.80q, which may be part of the filter: name the arrays b and a, or put # before a setting", a.name)
			}
		}
	}
	if len(chosen) == 0 {
		return nil, nil, errors.New("there are no coefficients: give numbers, separated by spaces, commas or lines")
	}
	return chosen, gains, nil
}

func (a *array) cells() (cells []string) {
	for _, r := range a.rows {
		cells = append(cells, splitCells(strings.Join(r.words, " "))...)
	}
	return cells
}

func (a *array) isList() bool {
	cells := a.cells()
	return len(cells) > 1 && looksNumeric(cells[0])
}

func mayBeMonic(a *array) bool {
	first, _ := strconv.ParseFloat(a.cells()[0], 64)
	return first == 1
}

// mayOpen reports whether a named number stands just above a bare column, as if it were its first.
func mayOpen(a, column *array) bool {
	first, last := column.rows[0], column.rows[len(column.rows)-1]
	isDoubleSpaced := first.line == a.line+2 && last.blankBefore > 0
	return !a.isCount() && len(a.cells()) == 1 && column.name == "" && !column.bracketed &&
		(first.line == a.line+1 || isDoubleSpaced) && len(column.cells()) == len(column.rows)
}

// isCounting reports whether the array is 0, 1, 2..., which pandas puts above named rows.
func (a *array) isCounting() bool {
	cells := a.cells()
	for i, cell := range cells {
		if cell != strconv.Itoa(i) {
			return false
		}
	}
	return a.name == "" && len(cells) > 1
}

func errRoots(line int) error {
	return coefficients.errorf(line, "names zeros or poles: give second-order sections (zpk2sos or zp2sos makes them)")
}

// readArrays turns words into numbers, and joins the lines over which a row is wrapped.
func readArrays(arrays []*array) error {
	var rows []*row
	for _, a := range arrays {
		if a.depth > 0 {
			a.fault = cmp.Or(a.fault, coefficients.errorf(a.rows[len(a.rows)-1].line, "ends with a bracket still open: give the whole of the array"))
		}
		if a.fault != nil {
			return a.fault
		}
		for i := range a.rows {
			rows = append(rows, &a.rows[i])
		}
	}
	if err := readNumbers(coefficients, rows...); err != nil {
		return err
	}
	for _, a := range arrays {
		if n := len(joinRows(a.rows)); n > 4*maxTaps {
			return errTooMany(fmt.Sprint(n, " coefficients"))
		}
		widest := slices.MaxFunc(a.rows, func(x, y row) int { return len(x.numbers) - len(y.numbers) })
		noted := a.hasNotes() || slices.ContainsFunc(a.rows, func(r row) bool { return r.noted })
		for _, r := range a.rows {
			if noted && len(r.numbers) < len(widest.numbers) && len(a.rows) > 2 && (r.noted || !isHeader(a.header)) {
				return coefficients.errorf(r.line, "has text or nothing where line %d has a number: write the number, or put # before each note", widest.line)
			}
		}
		// In one pair of brackets, lines of equal length may be the rows of MATLAB's matrix.
		if a.isParted() || a.rows[0].depth > 1 || !haveWidth(a.rows, len(widest.numbers)) {
			a.rows = mergeRows(a.rows, func(last, r row) bool { return r.depth > 0 && r.group == last.group })
		}
	}
	return nil
}

// isParted reports whether more than the ends of lines parts the rows.
func (a *array) isParted() bool { return a.rows[0].group != a.rows[len(a.rows)-1].group }

func mergeRows(rows []row, continues func(last, r row) bool) (merged []row) {
	for i, r := range rows {
		if i > 0 && continues(rows[i-1], r) {
			last := &merged[len(merged)-1]
			last.numbers = append(last.numbers, r.numbers...)
		} else {
			r.numbers = slices.Clone(r.numbers)
			merged = append(merged, r)
		}
	}
	return merged
}

// readPairs reads a numerator and a denominator, or one of each for every section.
func readPairs(arrays []*array, form Form) (Filter, error) {
	var bs, as []row
	for _, a := range arrays {
		whole := row{line: a.line, numbers: joinRows(withoutIndex(a, FIR))}
		if line := lineOfGap(a.rows); line > 0 {
			return Filter{}, errGap(line)
		}
		if a.role == denominatorRole {
			as = append(as, whole)
		} else if a.role != sectionsRole && a.role != unknownRole {
			bs = append(bs, whole)
		}
	}
	line := arrays[1].line
	errSecond := coefficients.errorf(line, "begins a second array: give one filter, and if it has a numerator and a denominator, name them b and a")
	if len(bs) != len(as) || len(bs)+len(as) != len(arrays) {
		return Filter{}, errSecond
	}
	if len(arrays) == 2 {
		b, a := arrays[0], arrays[1]
		if b.role == denominatorRole {
			b, a = a, b
		}
		width := len(a.rows[0].numbers)
		if len(a.rows) == 1 || width == 1 || len(b.rows) != len(a.rows) || !haveWidth(a.rows, width) || !a.isParted() && !allOnes(columnOf(a.rows, 0)) {
			return fromRatio(bs[0].numbers, as[0].numbers, form, a.line, "")
		}
		bs, as = b.rows, a.rows
	}
	var all []float64
	for i := range bs {
		if len(bs[i].numbers) > 3 || len(as[i].numbers) > 3 || len(as[i].numbers) < 2 {
			return Filter{}, errSecond
		}
		var section [6]float64
		copy(section[:3], bs[i].numbers)
		copy(section[3:], as[i].numbers)
		all = append(all, section[:]...)
	}
	if form == FIR || form == BA {
		return Filter{}, coefficients.errorf(line, `has b and a of several sections, but the form is %q: choose "sos"`, form)
	}
	return fromSections(all)
}

// scale folds in the gains of sections: one for all, or one before each and perhaps one after the last.
func (f *Filter) scale(rows []row) error {
	gains, n := joinRows(rows), len(f.Sections)
	switch {
	case allOnes(gains):
		return nil
	case f.Form != SOS:
		return coefficients.errorf(rows[0].line, "gives a gain, which the coefficients may or may not include: multiply b by it if they do not, and remove it")
	case len(gains) != 1 && len(gains) != n && len(gains) != n+1:
		return coefficients.errorf(rows[0].line, "gives %d gains for %d sections: give 1, %d or %d", len(gains), n, n, n+1)
	}
	for i, gain := range gains {
		s := &f.Sections[min(i, n-1)]
		s.B0 *= gain
		s.B1 *= gain
		s.B2 *= gain
		if !finite(s.B0, s.B1, s.B2) {
			return coefficients.errorf(rows[0].line, "gives too great a gain: scale the filter for one near unity")
		}
	}
	return nil
}

func allOnes(numbers []float64) bool {
	return !slices.ContainsFunc(numbers, func(x float64) bool { return x != 1 })
}
