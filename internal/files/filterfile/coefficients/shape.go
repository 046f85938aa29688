package coefficients

import (
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"
)

// A reading is a way to take the numbers of a single array.
type reading int

const (
	undecided reading = iota
	asTaps
	asSections
	asRowsBA    // a row of b, and then one of a
	asColumnsBA // a column of b, and then one of a
	asColumnsAB // a column of a, and then one of b
)

// A shape is a single array whose reading is to be found. Where its name and header do not tell,
// the guides are that tools make a0 = 1, that a usable denominator is stable, and that most
// designs have a symmetric numerator.
type shape struct {
	array *array
	form  Form // that is asked for

	rows    []tabular.Row // without any indices
	numbers []float64     // of all those rows
	// isVector means that the array was written as one row or one column.
	isVector bool
}

// readShape returns the filter that a single array holds.
func readShape(a *array, form Form) (Filter, error) {
	rows := withoutIndices(a, form)
	s := &shape{
		array:    a,
		form:     form,
		rows:     rows,
		numbers:  tabular.Flatten(rows),
		isVector: len(rows) == 1 || tabular.HaveWidth(rows, 1),
	}
	found, err := s.findReading()
	if err != nil {
		return Filter{}, err
	}

	switch found {
	case asSections:
		return readSections(s.rows, form)
	case asRowsBA:
		return readTwoRows(s.rows, a.hasDelimitedRows(), form)
	case asColumnsBA, asColumnsAB:
		return readTwoColumns(s.rows, found, form)
	default:
		return readTaps(s.rows, form)
	}
}

// findReading tries the evidence from the surest: the array's name and header, then whether it has
// the shape of b and a, and last the pattern of its numbers. It returns an error if two readings are
// likely, and otherwise always decides.
func (s *shape) findReading() (reading, error) {
	found, err := s.readingByName()
	if found != undecided || err != nil {
		return found, err
	}

	s.regroupAtBlankLine()
	switch {
	case s.mayBeTwoRows():
		found, err = s.readingOfTwoRows()
	case s.mayBeTwoColumns():
		found, err = s.readingOfTwoColumns()
	}
	if found != undecided || err != nil {
		return found, err
	}

	return s.readingByPattern()
}

// refusal returns an error about the line where the numbers begin.
func (s *shape) refusal(reason string) error {
	return subject.Errorf(s.rows[0].Line, "%s", reason)
}

// readingByName decides if the array's header or name says what it holds.
func (s *shape) readingByName() (reading, error) {
	a := s.array
	bColumn := s.columnOf(numeratorRole)
	aColumn := s.columnOf(denominatorRole)
	// Over wider rows, "b a" may head the two halves of each section.
	fitsTwoColumns := len(s.rows[0].Numbers) <= 2 || len(s.rows) > 2 && !areNormalisedSections(s.numbers)
	if bColumn >= 0 && aColumn >= 0 && fitsTwoColumns {
		if aColumn < bColumn {
			return asColumnsAB, nil
		}
		return asColumnsBA, nil
	}

	// A lone array that is merely called "a" may be anything.
	isCalledDenominator := a.role == denominatorRole && strings.Contains(strings.ToLower(a.name), "den")
	isCalledTaps := a.role == tapsRole || a.role == numeratorRole
	switch {
	case s.columnOf(rootsRole) >= 0:
		return undecided, zerosAndPolesError(s.rows[0].Line)
	case isCalledDenominator:
		return undecided, subject.Errorf(a.line, "names a denominator, and there is no numerator: give b too")
	case a.role == sectionsRole || strings.Contains(strings.Join(a.header, " "), sectionOrder):
		return asSections, nil
	case isCalledTaps && s.isVector && !s.mayBeAskedForSections():
		return asTaps, nil
	default:
		return undecided, nil
	}
}

// columnOf returns the place of the first word in the array's column header that has a role, or -1.
func (s *shape) columnOf(wanted role) int {
	if !isColumnHeader(s.array.header) {
		return -1
	}
	return slices.IndexFunc(s.array.header, func(word string) bool { return roleOfWord(word) == wanted })
}

// mayBeAskedForSections reports whether sections are asked for, and the numbers could be those.
func (s *shape) mayBeAskedForSections() bool {
	return s.form == SOS && (areNormalisedSections(s.numbers) || areStableSections(s.numbers))
}

// isRecursiveAskedFor reports whether the form that is asked for has a denominator.
func (s *shape) isRecursiveAskedFor() bool {
	return s.form == SOS || s.form == BA
}

// looksLikeTaps reports whether the numbers, however they are wrapped, are the symmetric taps of a
// linear-phase filter, and taps would be accepted.
func (s *shape) looksLikeTaps() bool {
	return !s.isRecursiveAskedFor() && isSymmetric(s.numbers)
}

// regroupAtBlankLine makes two rows of the numbers, if one blank line seems to part b from a.
func (s *shape) regroupAtBlankLine() {
	// In a column of taps, a blank line is more likely an empty cell.
	mayBeColumnOfTaps := tabular.HaveWidth(s.rows, 1) && !s.isRecursiveAskedFor()
	areRowsOfSections := tabular.HaveWidth(s.rows, sectionLength) && areNormalisedSections(s.numbers)
	if mayBeColumnOfTaps || areRowsOfSections || tabular.HaveWidth(s.rows, 2) || s.looksLikeTaps() {
		return
	}
	parts := joinRows(s.rows, func(_, row tabular.Row) bool { return row.BlankLineBefore == 0 })
	if len(parts) == 2 && parts[1].Numbers[0] == 1 {
		s.rows = parts
	}
}

// mayBeTwoColumns reports whether there are two columns, of which one may be shorter, that are not
// better taken for second-order sections.
func (s *shape) mayBeTwoColumns() bool {
	neverWiden := slices.IsSortedFunc(s.rows, func(x, y tabular.Row) int { return len(y.Numbers) - len(x.Numbers) })
	if len(s.rows) <= 2 || len(s.rows[0].Numbers) != 2 || !neverWiden {
		return false
	}
	isColumnPerSection := areNormalisedSections(transposedSections(s.rows))
	isWrappedSections := s.form == SOS && areNormalisedSections(s.numbers)
	return !isColumnPerSection && !isWrappedSections
}

// readingOfTwoColumns decides whether two columns with no header are b and a.
func (s *shape) readingOfTwoColumns() (reading, error) {
	b0 := s.rows[0].Numbers[0]
	a0 := s.rows[0].Numbers[1]
	areEqualInLength := tabular.HaveWidth(s.rows, 2)

	switch {
	case a0 == 1 && (areEqualInLength || !s.looksLikeTaps()):
		return asColumnsBA, nil
	case s.form == BA && b0 != 1: // Nothing suggests that a comes first.
		return asColumnsBA, nil
	case s.form == BA || areEqualInLength:
		return undecided, s.refusal("begins two columns, and the second does not open with a0 = 1: " +
			"head them b and a, or give the taps alone")
	default:
		return undecided, nil
	}
}

// readingByPattern decides between taps and second-order sections, or returns an error.
func (s *shape) readingByPattern() (reading, error) {
	sectionRows, _ := splitGains(s.rows)
	looksLikeSections := areNormalisedSections(tabular.Flatten(sectionRows)) ||
		areNormalisedSections(transposedSections(s.rows))
	if !looksLikeSections && isFrequencySweep(s.rows) {
		return undecided, s.refusal("begins what looks like a response against frequency, with no header: " +
			"give coefficients, or name its columns")
	}

	if s.form == SOS {
		isPlainlyTaps := len(s.numbers) > sectionLength && s.isVector && isSymmetric(s.numbers)
		if isPlainlyTaps && !looksLikeSections {
			return asTaps, nil // which readTaps refuses, with advice
		}
		return asSections, nil
	}

	isSeveralSections := looksLikeSections && len(s.numbers) > sectionLength
	isOneStableSection := looksLikeSections && !tabular.HaveWidth(s.rows, 1) && areStableSections(s.numbers)
	isOneBracketedList := s.array.bracketed && !s.array.hasDelimitedRows()
	switch {
	case s.form == AnyForm && looksLikeSections && len(s.numbers) == sectionLength:
		return undecided, s.refusal(`may be one section or six taps: choose "sos" or "fir"`)
	case s.looksLikeTaps():
		return asTaps, nil
	case isSeveralSections || isOneStableSection:
		return asSections, nil
	case s.form != BA && mayHoldMoreThanTaps(s.rows):
		return undecided, s.refusal("begins numbers that may be all taps, " +
			"or taps and then a gain, a rate or a denominator: " +
			`name the arrays, such as b and a, or write "taps =" before a single row`)
	case s.form == AnyForm && !s.isVector && !isOneBracketedList:
		return undecided, s.refusal("begins a table that may be taps, sections or a response: " +
			`choose "fir", "sos" or "response", or give it a header`)
	default:
		return asTaps, nil
	}
}

// isFrequencySweep reports whether the first of several columns rises as only frequency would.
func isFrequencySweep(rows []tabular.Row) bool {
	// These are design values.
	const (
		minRows    = 4
		minColumns = 3 // frequency, gain and phase
		minTopHz   = 100
	)
	width := len(rows[0].Numbers)
	if len(rows) < minRows || width < minColumns || !tabular.HaveWidth(rows, width) {
		return false
	}

	frequencies := tabular.Column(rows, 0)
	bottomHz := frequencies[0]
	topHz := frequencies[len(frequencies)-1]
	spansAnOctave := topHz >= 2*bottomHz
	return slices.IsSorted(frequencies) && bottomHz >= 0 && topHz >= minTopHz && spansAnOctave
}

// mayHoldMoreThanTaps reports whether what would be asymmetric taps has a part that looks like
// something else: a row that could be a, rows that open as sections do, or a tail after
// symmetric taps.
func mayHoldMoreThanTaps(rows []tabular.Row) bool {
	if len(rows) > 2 {
		if opensAsSection(rows[0]) && opensAsSection(rows[1]) {
			return true
		}
		for _, row := range rows[1:] {
			if isUsableDenominator(row.Numbers) {
				return true
			}
		}
	}
	return hasTailAfterSymmetricTaps(tabular.Flatten(rows))
}

// opensAsSection reports whether a row begins with a second-order section whose a0 is 1.
func opensAsSection(row tabular.Row) bool {
	return len(row.Numbers) >= sectionLength && row.Numbers[a0Index] == 1
}

// isUsableDenominator reports whether a is that of a stable recursive filter, with a0 = 1.
func isUsableDenominator(a []float64) bool {
	order := len(a) - 1
	return order >= 1 && order <= maxOrder && a[0] == 1 && isStable(a)
}

// hasTailAfterSymmetricTaps reports whether numbers are symmetric up to some point, after which come
// a denominator, or one number that is large enough to be a gain or a rate.
func hasTailAfterSymmetricTaps(numbers []float64) bool {
	// Shorter runs would be symmetric by chance.
	const (
		minTaps    = 3
		minNumbers = 6
	)
	if len(numbers) < minNumbers || numbers[0] == 0 {
		return false
	}
	for split := minTaps; split < len(numbers); split++ {
		taps, tail := numbers[:split], numbers[split:]
		// A moving sum is all ones, and the last of those is no a0.
		tailIsDenominator := isUsableDenominator(tail) && !allOnes(taps)
		tailIsGainOrRate := len(tail) == 1 && tail[0] >= 1
		if (tailIsDenominator || tailIsGainOrRate) && isSymmetric(taps) {
			return true
		}
	}
	return false
}
