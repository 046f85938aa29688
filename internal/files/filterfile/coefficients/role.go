package coefficients

import (
	"regexp"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"
)

// A role is what the name of an array says that it holds.
type role int

const (
	unknownRole role = iota // such as a setting of the design
	genericRole             // coefficients, in a form that is not said; or there is no name
	tapsRole
	numeratorRole
	denominatorRole
	sectionsRole
	gainRole
	rateRole
	rootsRole // zeros or poles
)

// isPolynomial reports whether the role is that of b or a.
func (r role) isPolynomial() bool {
	return r == numeratorRole || r == denominatorRole
}

// isSpecificCoefficients reports whether the role is that of coefficients in a form that is said.
func (r role) isSpecificCoefficients() bool {
	return r == tapsRole || r == sectionsRole || r.isPolynomial()
}

// isCoefficients reports whether the role is that of coefficients in any form.
func (r role) isCoefficients() bool {
	return r == genericRole || r.isSpecificCoefficients()
}

var (
	// camelCase is the place between two words of a name such as scaleValues.
	camelCase = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
	// indefiniteArticle opens a title such as "A filter", in which "a" is not the denominator.
	indefiniteArticle = regexp.MustCompile(`(?i)^a +(filter|fir|iir|digital|vector|matrix)`)
)

// roleOfName returns what an array with this name holds. Every word of a phrase must be known, and
// agree. In an identifier such as b_lp, one part that names a form of coefficients is enough.
func roleOfName(name string) role {
	if isRateName(name) {
		return rateRole
	}

	found := genericRole
	hasUnknownWord := indefiniteArticle.MatchString(name)
	for _, word := range tabular.SplitName(camelCase.ReplaceAllString(name, "$1 $2")) {
		wordRole := roleOfWord(word)
		switch {
		case wordRole == unknownRole:
			hasUnknownWord = true
		case found == genericRole, found == tapsRole && wordRole.isPolynomial():
			found = wordRole // It says more, as in "FIR numerator".
		case wordRole != genericRole && wordRole != tapsRole && wordRole != found:
			return unknownRole // The words contradict each other.
		}
	}

	isPhrase := strings.ContainsAny(name, " ,;\t-")
	if hasUnknownWord && (isPhrase || !found.isSpecificCoefficients()) {
		return unknownRole
	}
	return found
}

// roleOfWord returns the role that one word of a name stands for. The word is in lower case.
func roleOfWord(word string) role {
	switch word {
	case "h", "ba", "ans", "coef", "coefs", "coeff", "coeffs", "coefficient", "coefficients",
		"filter", "iir", "digital", "the", "value", "values", "vector", "matrix",
		"factor", "factors", "output", "overall":
		return genericRole
	case "tap", "taps", "fir":
		return tapsRole
	case "b", "num", "numerator", "numerators", "feedforward", "fftaps":
		return numeratorRole
	case "a", "den", "denom", "denominator", "denominators", "feedback", "fbtaps":
		return denominatorRole
	case "sos", "sosmatrix", "sections", "biquads":
		return sectionsRole
	case "g", "k", "sv", "gain", "gains", "scale", "scales", "scalevalues":
		return gainRole
	case "z", "p", "zpk", "zeros", "poles":
		return rootsRole
	default:
		return unknownRole
	}
}

// isColumnHeader reports whether words name the columns of sections, of b and a, or of zeros and
// poles. Besides those they may name only an index, notes, or coefficients in general.
func isColumnHeader(words []string) bool {
	var columns []role
	for _, word := range words {
		wordRole := roleOfWord(word)
		namesSectionColumn := len(word) == 2 && strings.Contains(sectionOrder, word)
		namesIndex := word == "n" || word == "k" || word == "index"
		switch {
		case wordRole.isPolynomial() || wordRole == rootsRole || namesSectionColumn:
			columns = append(columns, wordRole)
		case wordRole != genericRole && !namesIndex && !tabular.NamesNotes(word):
			return false
		}
	}

	namesBAndA := slices.Contains(columns, numeratorRole) && slices.Contains(columns, denominatorRole)
	namesZerosAndPoles := slices.Equal(columns, []role{rootsRole, rootsRole})
	return len(columns) == sectionLength || namesBAndA || namesZerosAndPoles
}
