package coefficients

// Two rows are the hardest shape. They may be b above a, a above b, two columns of two numbers each,
// second-order sections, or one list of taps that was wrapped.

// adviceIfTaps ends an error about two rows that were taken for b and a.
const adviceIfTaps = `; if all are taps, put them in one row or one column`

// mayBeTwoRows reports whether there are two rows that could be b and a. They are not if they are
// plainly two second-order sections, or one and its gain.
func (s *shape) mayBeTwoRows() bool {
	if len(s.rows) != 2 || len(s.numbers) <= 2 {
		return false
	}
	if len(s.numbers) == 2*sectionLength && areNormalisedSections(s.numbers) {
		return false
	}
	_, gains := splitGains(s.rows)
	return len(gains) == 0 || s.looksLikeTaps()
}

// twoRows is a shape of two rows, which are called b and a whatever they turn out to be.
type twoRows struct {
	*shape
	b, a []float64
	// areEqualInLength is usual for b and a, and for all but the last line of a wrapped list.
	areEqualInLength bool
	// areDelimited means that brackets or the like part them, so that they are no wrapped list.
	areDelimited bool
}

// readingOfTwoRows decides whether two rows are b and a. It decides nothing if they are better taken
// together, and returns an error if both are likely.
func (s *shape) readingOfTwoRows() (reading, error) {
	b, a := s.rows[0].Numbers, s.rows[1].Numbers
	t := twoRows{
		shape:            s,
		b:                b,
		a:                a,
		areEqualInLength: len(b) == len(a),
		areDelimited:     s.array.hasDelimitedRows(),
	}

	switch {
	case t.isTwoByTwo() && b[1] == 1 && a[0] != 1: // a0 is at the top of the second column
		return asColumnsBA, nil
	case s.form == BA:
		return t.readingAsBA()
	case s.form == SOS && t.areOneSection():
		return undecided, nil
	case t.areWrappedTaps():
		if a[0] == 1 && isSymmetric(b) && isStable(a) {
			return undecided, t.ambiguityError()
		}
		return undecided, nil
	case a[0] != 1:
		if t.mayBeUnnormalisedRatio() {
			return undecided, t.ambiguityError()
		}
		return undecided, nil
	case s.form == SOS && len(b)%sectionPolynomialLength == 0 && areStableSections(s.numbers):
		return t.readingAsSectionsOrBA()
	default:
		return asRowsBA, nil
	}
}

func (t twoRows) isTwoByTwo() bool {
	return len(t.b) == 2 && len(t.a) == 2
}

// areReversed reports whether the first row, and not the second, looks like the denominator.
func (t twoRows) areReversed() bool {
	return t.a[0] != 1 && t.b[0] == 1 && len(t.b) > 1 && isStable(t.b)
}

// readingAsBA is the reading when b and a are asked for, so that only their order can be in doubt.
func (t twoRows) readingAsBA() (reading, error) {
	// Two by two, they may be columns. That matters unless the matrix is its own transpose.
	mayBeColumns := t.isTwoByTwo() && t.a[0] != 1 && t.a[0] != t.b[1]
	if t.areReversed() || mayBeColumns {
		return undecided, subject.Errorf(t.rows[1].Line,
			"does not open with a0 = 1, so the order of b and a is in doubt: name them")
	}
	return asRowsBA, nil
}

// areOneSection reports whether the rows together are a second-order section: its two halves, or
// one that was wrapped anywhere.
func (t twoRows) areOneSection() bool {
	if len(t.numbers) != sectionLength {
		return false
	}
	return t.areEqualInLength || !t.areDelimited && areNormalisedSections(t.numbers)
}

// areWrappedTaps reports whether the rows together are symmetric taps, and do not also have the look
// of b and a.
func (t twoRows) areWrappedTaps() bool {
	if !t.looksLikeTaps() || t.areEqualInLength && isStable(t.a) {
		return false
	}
	// Rows that are delimited are joined only if the second is the one tap that the first lacks.
	return !t.areDelimited || len(t.a) == 1 && !isSymmetric(t.b)
}

// mayBeUnnormalisedRatio reports whether the rows could be b and a, in either order, although the
// second does not open with a0 = 1.
func (t twoRows) mayBeUnnormalisedRatio() bool {
	if t.areDelimited && t.form != SOS && !isSymmetric(t.numbers) {
		return true
	}
	if !t.areEqualInLength || len(t.b) <= 2 {
		return false
	}
	isBAboveA := isSymmetric(t.b) && isStable(t.a)
	isAAboveB := t.areReversed() && isSymmetric(t.a)
	return isBAboveA || isAAboveB
}

// readingAsSectionsOrBA is the reading when sections are asked for, the rows together would be two or
// more stable ones, and the second row opens with 1 as a denominator does.
func (t twoRows) readingAsSectionsOrBA() (reading, error) {
	firstA0 := t.numbers[a0Index]
	secondA0 := t.numbers[sectionLength+a0Index]
	switch {
	case !isStable(t.a) || firstA0 == 1 || secondA0 == 1:
		return undecided, nil
	case isSymmetric(t.b):
		return asRowsBA, nil
	default:
		return undecided, t.ambiguityError()
	}
}

// ambiguityError says that the second row may or may not be a denominator.
func (t twoRows) ambiguityError() error {
	line := t.rows[1].Line
	if t.form == SOS {
		return subject.Errorf(line, "may be a, with b above it, or else a section: "+
			"name the rows b and a, or head the columns %s", sectionOrder)
	}
	return subject.Errorf(line, "may be a, with b above it, or else more taps: name the rows b and a%s", adviceIfTaps)
}
