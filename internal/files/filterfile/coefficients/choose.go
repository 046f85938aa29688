package coefficients

import (
	"errors"
	"slices"
	"strconv"
)

// choose picks by their names the arrays that hold the filter: one array, or numerators and
// denominators. It also returns the arrays of gains. Each has at least one row.
func choose(arrays []*array, form Form) (chosen, gains []*array, err error) {
	chosen = withRole(arrays, genericRole, tapsRole, numeratorRole, denominatorRole, sectionsRole)
	if len(chosen) > 1 && chosen[0].isColumnNumbers() {
		chosen = chosen[1:]
	}
	if !slices.ContainsFunc(chosen, showsFilterIsWhole) {
		if err := firstStrayText(arrays); err != nil {
			return nil, nil, err
		}
	}
	if len(chosen) == 0 {
		return chooseAmongOtherNames(arrays)
	}
	gains = withRole(arrays, gainRole)

	// A file may hold one filter in both forms. Its gains then go with the sections.
	sections := withRole(arrays, sectionsRole)
	if len(sections) == 1 && len(withRole(arrays, denominatorRole)) == 1 {
		if form == BA {
			return withRole(arrays, numeratorRole, denominatorRole), nil, nil
		}
		return sections, gains, nil
	}

	if len(chosen) == 1 {
		if err := checkOthersAreSettings(arrays, chosen[0]); err != nil {
			return nil, nil, err
		}
	}
	return chosen, gains, nil
}

// withRole returns the arrays that have one of the roles, and are not empty.
func withRole(arrays []*array, roles ...role) []*array {
	var found []*array
	for _, a := range arrays {
		if len(a.rows) > 0 && slices.Contains(roles, a.role) {
			found = append(found, a)
		}
	}
	return found
}

// showsFilterIsWhole reports whether the name of an array of coefficients shows that none of the
// filter is missing. A numerator, or an array with a vague name, may have lost its denominator.
func showsFilterIsWhole(a *array) bool {
	return a.role != genericRole && a.role != numeratorRole
}

// firstStrayText returns the error for the first line of text that was not understood, or nil.
func firstStrayText(arrays []*array) error {
	for _, a := range arrays {
		if a.strayText != nil {
			return a.strayText
		}
	}
	return nil
}

// chooseAmongOtherNames is choose for a file in which no name is that of coefficients.
func chooseAmongOtherNames(arrays []*array) (chosen, gains []*array, err error) {
	unknown := withRole(arrays, unknownRole)
	roots := withRole(arrays, rootsRole)
	gains = withRole(arrays, gainRole)
	if len(roots) > 1 {
		return nil, nil, zerosAndPolesError(roots[0].line)
	}

	for _, a := range unknown {
		if a.isList() {
			chosen = append(chosen, a)
		}
	}
	if len(chosen) > 0 {
		return chosen, gains, nil
	}

	// Alone in a file, an array may have any name.
	chosen = slices.Concat(unknown, roots, gains)
	if len(chosen) == 0 {
		return nil, nil, errors.New("there are no coefficients: give numbers, separated by spaces, commas or lines")
	}
	return chosen, nil, nil
}

// checkOthersAreSettings returns an error if an array of unknown role may belong with the only one
// that is chosen, as its denominator or its first tap.
func checkOthersAreSettings(arrays []*array, chosen *array) error {
	if chosen.role == tapsRole || chosen.role == sectionsRole {
		return nil
	}
	for _, other := range withRole(arrays, unknownRole) {
		if mayBeDenominator(other) || mayBeFirstTap(other, chosen) {
			return subject.Errorf(other.line, "has %.80q, which may be part of the filter: "+
				"name the arrays b and a, or put # before a setting", other.name)
		}
	}
	return nil
}

// mayBeDenominator reports whether an array is a list that opens with a0 = 1.
func mayBeDenominator(a *array) bool {
	if !a.isList() {
		return false
	}
	first, _ := strconv.ParseFloat(a.cells()[0], 64)
	return first == 1
}

// mayBeFirstTap reports whether named is one number that stands just above a bare column, as if it
// were the first of that.
func mayBeFirstTap(named, column *array) bool {
	isOneNumber := len(named.cells()) == 1 && !named.isCount()
	isBareColumn := column.name == "" && !column.bracketed && len(column.cells()) == len(column.rows)

	linesBelow := column.rows[0].Line - named.line
	isDoubleSpaced := column.rows[len(column.rows)-1].BlankLineBefore > 0
	isJustBelow := linesBelow == 1 || linesBelow == 2 && isDoubleSpaced
	return isOneNumber && isBareColumn && isJustBelow
}
