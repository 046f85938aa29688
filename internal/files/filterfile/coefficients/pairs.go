package coefficients

import "github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"

// readPairs reads two or more arrays: a numerator and a denominator, or one of each for every
// second-order section, or a matrix of each with a row for every section.
func readPairs(arrays []*array, form Form) (Filter, error) {
	numerators, denominators, err := sortPolynomials(arrays)
	if err != nil {
		return Filter{}, err
	}
	secondLine := arrays[1].line
	arePaired := len(numerators) == len(denominators) && 2*len(numerators) == len(arrays)
	if !arePaired {
		return Filter{}, secondArrayError(secondLine)
	}

	if len(arrays) == 2 {
		b, a := arrays[0], arrays[1]
		if b.role == denominatorRole {
			b, a = a, b
		}
		if !haveRowPerSection(b, a) {
			return fromRatio(numerators[0], denominators[0], form, a.line, "")
		}
		numerators = numbersByRow(b.rows)
		denominators = numbersByRow(a.rows)
	}

	numbers, ok := interleaveSections(numerators, denominators)
	if !ok {
		return Filter{}, secondArrayError(secondLine)
	}
	if form == FIR || form == BA {
		return Filter{}, subject.Errorf(secondLine,
			`has b and a of several sections, but the form is %q: choose "sos"`, form)
	}
	return fromSections(numbers)
}

func secondArrayError(line int) error {
	return subject.Errorf(line, "begins a second array: "+
		"give one filter, and if it has a numerator and a denominator, name them b and a")
}

// sortPolynomials returns the numbers of each array that is a denominator, and of each that could
// be a numerator. It leaves out any other.
func sortPolynomials(arrays []*array) (numerators, denominators [][]float64, err error) {
	for _, a := range arrays {
		if line := blankLineInColumn(a.rows); line > 0 {
			return nil, nil, blankLineError(line)
		}
		numbers := tabular.Flatten(withoutIndices(a, FIR))
		switch a.role {
		case denominatorRole:
			denominators = append(denominators, numbers)
		case sectionsRole, unknownRole:
		default:
			numerators = append(numerators, numbers)
		}
	}
	return numerators, denominators, nil
}

// haveRowPerSection reports whether b and a are matrices with a row for each second-order section,
// and not two polynomials that are wrapped over several lines.
func haveRowPerSection(b, a *array) bool {
	width := len(a.rows[0].Numbers)
	isMatrix := len(a.rows) > 1 && width > 1 && tabular.HaveWidth(a.rows, width)
	if !isMatrix || len(b.rows) != len(a.rows) {
		return false
	}
	return a.hasDelimitedRows() || allOnes(tabular.Column(a.rows, 0))
}

func numbersByRow(rows []tabular.Row) [][]float64 {
	numbers := make([][]float64, len(rows))
	for i, row := range rows {
		numbers[i] = row.Numbers
	}
	return numbers
}

// interleaveSections returns b0 b1 b2 a0 a1 a2 for each pair of polynomials, padded with zeros.
// It reports false unless every pair is a recursive section of the first or second order.
func interleaveSections(numerators, denominators [][]float64) ([]float64, bool) {
	var numbers []float64
	for i, b := range numerators {
		a := denominators[i]
		if len(b) > sectionPolynomialLength || len(a) > sectionPolynomialLength || len(a) < 2 {
			return nil, false
		}
		var section [sectionLength]float64
		copy(section[:a0Index], b)
		copy(section[a0Index:], a)
		numbers = append(numbers, section[:]...)
	}
	return numbers, true
}
