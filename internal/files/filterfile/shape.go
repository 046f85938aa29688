package filterfile

import (
	"cmp"
	"slices"
	"strings"
)

// readShape tells what one array holds from how its numbers lie. Its guides are that tools make
// a0 = 1, that a usable denominator is stable, and that most designs have a symmetric numerator.
func readShape(a *array, form Form) (Filter, error) {
	rows := withoutIndex(a, form)
	all, line := joinRows(rows), rows[0].line
	header := a.header
	if !isHeader(header) {
		header = nil
	}
	has := func(r role) int {
		return slices.IndexFunc(header, func(word string) bool { return roleOfWord(word) == r })
	}
	flat := len(rows) == 1 || haveWidth(rows, 1)
	switch {
	case has(numeratorRole) >= 0 && has(denominatorRole) >= 0 && (len(rows[0].numbers) <= 2 || len(rows) > 2 && !unitSections(all)):
		return readColumns(rows, has(denominatorRole) < has(numeratorRole), form)
	case has(rootsRole) >= 0:
		return Filter{}, errRoots(line)
	case a.role == denominatorRole && strings.Contains(strings.ToLower(a.name), "den"):
		return Filter{}, coefficients.errorf(a.line, "names a denominator, and there is no numerator: give b too")
	case a.role == sectionsRole || strings.Contains(strings.Join(a.header, " "), sectionOrder):
		return readSections(rows, form)
	case flat && (a.role == tapsRole || a.role == numeratorRole) && (form != SOS || !unitSections(all) && !stableSections(all)):
		return readTaps(rows, form)
	}
	if form == SOS || form == BA || !haveWidth(rows, 1) {
		// One blank line may part b from a.
		parts := mergeRows(rows, func(_, r row) bool { return r.blankBefore == 0 })
		if len(parts) == 2 && parts[1].numbers[0] == 1 && !haveWidth(rows, 2) && (form == SOS || form == BA || !symmetric(all)) {
			rows = parts
		}
	}
	sections, _ := splitGains(rows)
	wrappedTaps := form != SOS && form != BA && symmetric(all)
	switch {
	case len(rows) == 2 && len(all) > 2 && (len(all) != 12 || !unitSections(all)) && (len(sections) == 2 || wrappedTaps):
		if f, decided, err := readTwoRows(rows, a.isParted(), form); decided {
			return f, err
		}
	case isTwoColumns(rows) && !unitSections(transposed(rows)) && (form != SOS || !unitSections(all)):
		if first := rows[0].numbers; first[1] == 1 && (!wrappedTaps || haveWidth(rows, 2)) || form == BA && first[0] != 1 {
			return readColumns(rows, false, form)
		}
		if haveWidth(rows, 2) || form == BA {
			return Filter{}, coefficients.errorf(line, `begins two columns, and the second does not open with a0 = 1: head them b and a, or give the taps alone`)
		}
	}
	looksSections := unitSections(joinRows(sections)) || unitSections(transposed(rows))
	switch {
	case !looksSections && isSweep(rows):
		return Filter{}, coefficients.errorf(line, "begins what looks like a response against frequency, with no header: give coefficients, or name its columns")
	case form == SOS && (looksSections || len(all) <= 6 || !flat || !symmetric(all)):
		return readSections(rows, form)
	case form == "" && looksSections && len(all) == 6:
		return Filter{}, coefficients.errorf(line, `may be one section or six taps: choose "sos" or "fir"`)
	case form == SOS || wrappedTaps:
		return readTaps(rows, form)
	case looksSections && (len(all) > 6 || !haveWidth(rows, 1) && stableSections(all)):
		return readSections(rows, form)
	case form != BA && hidesDenominator(rows):
		return Filter{}, coefficients.errorf(line, `begins numbers that may be all taps, or taps and then a gain, a rate or a denominator: name the arrays, such as b and a, or write "taps =" before a single row`)
	case form == "" && !flat && (!a.bracketed || a.isParted()):
		return Filter{}, coefficients.errorf(line, `begins a table that may be taps, sections or a response: choose "fir", "sos" or "response", or give it a header`)
	}
	return readTaps(rows, form)
}

const ifTaps = `; if all are taps, put them in one row or one column`

// readTwoRows decides nothing if the rows are better taken together.
func readTwoRows(rows []row, parted bool, form Form) (f Filter, decided bool, err error) {
	b, a, all := rows[0].numbers, rows[1].numbers, joinRows(rows)
	line, even := rows[1].line, len(b) == len(a)
	backwards := a[0] != 1 && b[0] == 1 && len(b) > 1 && stable(b)
	unsure := coefficients.errorf(line, "may be a, with b above it, or else more taps: name the rows b and a%s", ifTaps)
	if form == SOS {
		unsure = coefficients.errorf(line, "may be a, with b above it, or else a section: name the rows b and a, or head the columns %s", sectionOrder)
	}
	switch {
	case even && len(b) == 2 && b[1] == 1 && a[0] != 1:
		f, err = readColumns(rows, false, form)
		return f, true, err
	case form == BA && (backwards || even && len(b) == 2 && a[0] != 1 && a[0] != b[1]):
		return f, true, coefficients.errorf(line, "does not open with a0 = 1, so the order of b and a is in doubt: name them")
	case form == BA:
	case form == SOS && len(all) == 6 && (even || !parted && unitSections(all)):
		return f, false, nil
	case form != SOS && symmetric(all) && (!even || !stable(a)) && (!parted || len(a) == 1 && !symmetric(b)):
		return f, a[0] == 1 && symmetric(b) && stable(a), unsure
	case a[0] != 1:
		doubtful := even && len(b) > 2 && (symmetric(b) && stable(a) || backwards && symmetric(a))
		return f, doubtful || parted && form != SOS && !symmetric(all), unsure
	case form == SOS && len(b)%3 == 0 && stableSections(all):
		if !stable(a) || all[3] == 1 || all[9] == 1 {
			return f, false, nil
		}
		if !symmetric(b) {
			return f, true, unsure
		}
	}
	if deeper := slices.MaxFunc(rows, func(x, y row) int { return x.indent - y.indent }); rows[0].indent != rows[1].indent && !parted {
		return f, true, errBlankCell(deeper.line)
	}
	f, err = fromRatio(b, a, form, line, ifTaps)
	return f, true, err
}

// isTwoColumns lets one column be shorter than the other.
func isTwoColumns(rows []row) bool {
	return len(rows) > 2 && len(rows[0].numbers) == 2 && slices.IsSortedFunc(rows, func(x, y row) int { return len(y.numbers) - len(x.numbers) })
}

func readColumns(rows []row, backwards bool, form Form) (Filter, error) {
	var columns [2][]float64
	for i, r := range rows {
		from := 0
		if len(r.numbers) == 1 && r.indent > rows[0].indent {
			from = 1
		}
		if len(r.numbers) > 2 || len(rows[0].numbers) < 2 || len(columns[from]) != i || len(columns[from+len(r.numbers)-1]) != i {
			return Filter{}, coefficients.errorf(r.line, "does not fit the two columns b and a: give a number in each, and 0 for one that is absent")
		}
		for j, x := range r.numbers {
			columns[from+j] = append(columns[from+j], x)
		}
	}
	if backwards {
		slices.Reverse(columns[:])
	}
	return fromRatio(columns[0], columns[1], form, rows[0].line, "; the two columns are taken for b and a")
}

func readTaps(rows []row, form Form) (Filter, error) {
	switch line := lineOfGap(rows); {
	case form == SOS:
		return Filter{}, coefficients.errorf(rows[0].line, `begins what look like taps, but "sos" takes %s for each section: choose "fir"`, sectionOrder)
	case form == BA:
		return Filter{}, coefficients.errorf(rows[0].line, `begins one list, but "ba" takes two: give b and a as two rows, two columns or by name, or choose "fir"`)
	case line > 0:
		return Filter{}, errGap(line)
	}
	return fromTaps(joinRows(rows))
}

func readSections(rows []row, form Form) (Filter, error) {
	line := rows[0].line
	if form == FIR || form == BA {
		return Filter{}, coefficients.errorf(line, `begins what look like sections, %s, but the form is %q: choose "sos", or else name the arrays b and a, with a = 1 for taps`, sectionOrder, form)
	}
	rows, gains := splitGains(rows)
	all := joinRows(rows)
	if across := transposed(rows); unitSections(across) && !unitSections(all) {
		all = across
	} else if n := len(rows[0].numbers); len(rows) > 1 && n > 1 && n%3 != 0 && haveWidth(rows, n) {
		return Filter{}, coefficients.errorf(line, "begins a table in which each row has %d coefficients: give a row of %s for each section, or name the rows b and a", n, sectionOrder)
	}
	f, err := fromSections(all)
	if err == nil {
		err = f.scale(gains)
	}
	return f, err
}

// splitGains parts rows of sections from a column of gains above or below them.
func splitGains(rows []row) (sections, gains []row) {
	opensWithGain := len(rows[0].numbers) == 1
	at := slices.IndexFunc(rows, func(r row) bool { return (len(r.numbers) == 1) != opensWithGain })
	if at < 0 {
		return rows, nil
	}
	if sections, gains = rows[:at], rows[at:]; opensWithGain {
		sections, gains = gains, sections
	}
	if !haveWidth(sections, 6) || !haveWidth(gains, 1) || !unitSections(joinRows(sections)) {
		return rows, nil
	}
	return sections, gains
}

// transposed returns the numbers of a table that has a column for each section, or nil.
func transposed(rows []row) (all []float64) {
	if width := len(rows[0].numbers); len(rows) == 6 && width > 1 && haveWidth(rows, width) {
		for i := range width {
			all = append(all, columnOf(rows, i)...)
		}
	}
	return all
}

// isSweep reports whether the first of several columns rises as only frequency would.
func isSweep(rows []row) bool {
	first, width := columnOf(rows, 0), len(rows[0].numbers)
	return len(rows) > 3 && width > 2 && haveWidth(rows, width) && slices.IsSorted(first) && first[0] >= 0 && first[len(first)-1] >= max(100, 2*first[0])
}

// hidesDenominator reports whether what would be lopsided taps has a part that looks like
// something else: a row that could be a, rows that open as sections do, or a tail after
// symmetric taps.
func hidesDenominator(rows []row) bool {
	isDenominator := func(a []float64) bool { return 1 < len(a) && len(a) <= 2*maxSections+1 && a[0] == 1 && stable(a) }
	opensAsSection := func(r row) bool { return len(r.numbers) >= 6 && r.numbers[3] == 1 }
	if len(rows) > 2 && (slices.ContainsFunc(rows[1:], func(r row) bool { return isDenominator(r.numbers) }) || opensAsSection(rows[0]) && opensAsSection(rows[1])) {
		return true
	}
	all := joinRows(rows)
	for k := 3; k < len(all) && len(all) > 5 && all[0] != 0; k++ {
		if (isDenominator(all[k:]) && !allOnes(all[:k]) || k == len(all)-1 && all[k] >= 1) && symmetric(all[:k]) {
			return true
		}
	}
	return false
}

// withoutIndex removes a column that counts the rows from 0 or 1, and the header 0, 1, 2...
// that pandas gives to columns with no names.
func withoutIndex(a *array, form Form) []row {
	counts := func(numbers []float64, from float64) bool {
		for i, x := range numbers {
			if x != from+float64(i) {
				return false
			}
		}
		return true
	}
	strip := func(rows []row) []row {
		first := columnOf(rows, 0)
		if !counts(first, 0) && !counts(first, 1) || slices.ContainsFunc(rows, func(r row) bool { return len(r.numbers) < 2 }) {
			return nil
		}
		rows = slices.Clone(rows)
		for i := range rows {
			rows[i].numbers = rows[i].numbers[1:]
		}
		return rows
	}
	rows := a.rows
	if rest := strip(rows); rest != nil {
		width := len(rest[0].numbers)
		switch even := haveWidth(rest, width); {
		case width == 1 && even && len(rest) > 2,
			width == 2 && (isHeader(a.header) || len(rest) > 2 && rest[0].numbers[1] == 1),
			width == 6 && even && (isHeader(a.header) || len(rest) > 1 && unitSections(joinRows(rest))),
			width == 6 && even && form == SOS && (len(rest) != 2 || !stable(rows[1].numbers)):
			return rest
		}
	}
	if head, body := rows[0].numbers, rows[1:]; len(body) > 0 && counts(head, 0) {
		if rest := strip(body); rest != nil && haveWidth(rest, len(head)) && len(body)*len(head) > 2 {
			return rest
		}
		// A single 0 is a tap.
		if len(head) == 6 && form == SOS || haveWidth(body, len(head)) && len(head) > 1 && len(body) > 1 {
			return body
		}
	}
	return rows
}

// lineOfGap returns the first blank line inside a single column, or 0. A spreadsheet saves
// an empty cell so. In a file that is double-spaced throughout, blank lines mean nothing.
func lineOfGap(rows []row) int {
	first, gaps := 0, 0
	for i, r := range rows {
		if first = cmp.Or(first, r.blankBefore); r.blankBefore > 0 && i > 0 {
			gaps++
		}
	}
	if !haveWidth(rows, 1) || gaps == len(rows)-1 && gaps > 1 {
		return 0
	}
	return first
}

func errGap(line int) error {
	return coefficients.errorf(line, "is blank: write 0 if it is a tap, or else remove it; if it parts b from a, name them")
}
