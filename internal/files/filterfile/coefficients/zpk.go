package coefficients

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/signal/polezero"
)

// A part is what the name of a complex array says that it holds.
type part int

const (
	noPart part = iota
	zerosPart
	polesPart
	gainPart
	realPart // of complex taps
	imaginaryPart
)

// partNamed returns the part that a name in lower case stands for.
func partNamed(name string) part {
	switch name {
	case "z", "zero", "zeros", "zeroes":
		return zerosPart
	case "p", "pole", "poles":
		return polesPart
	case "k", "gain":
		return gainPart
	case "re", "real", "i":
		return realPart
	case "im", "imag", "imaginary", "q":
		return imaginaryPart
	default:
		return noPart
	}
}

// mayHoldRoots finds a name for poles, or the end of one array and the start of the next. It spares most other
// text from being scanned twice.
var mayHoldRoots = regexp.MustCompile(`(?i)\b(p|poles?)\b|[ij]\s*\][\s,)]*(array\()?\[|\[\][^\]]*j`)

// ErrNotZPK reports that text does not look like zeros and poles.
var ErrNotZPK = errors.New("there are no zeros and poles: write z = [...], p = [...] and k = 1, or its gain")

// A ZPK is the zeros, the poles and the gain that a text holds. It does not say which plane they are in.
type ZPK struct {
	polezero.ZPK
	// LacksGain says that the text gives no gain, as that of SPICE's pole-zero analysis does not. It is then 1.
	LacksGain bool
	// RateHz is 0 if the text states no sample rate, or only a normalised one.
	RateHz float64
}

// ReadZPK returns the zeros, poles and gain that lines hold, by name or in that order. isExpected says that the user
// has named this form. If not, the error is [ErrNotZPK] for any text that may well be something else.
func ReadZPK(lines []string, isExpected bool) (ZPK, error) {
	if !isExpected && !mayHoldRoots.MatchString(strings.Join(lines, "\n")) {
		return ZPK{}, ErrNotZPK
	}
	arrays, rateHz := scanComplex(lines)
	if !slices.ContainsFunc(arrays, func(a *complexArray) bool { return partNamed(a.name) == polesPart }) {
		nameByOrder(arrays, isExpected)
	}
	if !holdsRoots(arrays, isExpected) {
		return ZPK{}, ErrNotZPK
	}

	read := ZPK{RateHz: rateHz}
	var gains []complex128
	for _, a := range arrays {
		if err := a.checkAmongRoots(); err != nil {
			return ZPK{}, err
		}
		switch partNamed(a.name) {
		case zerosPart:
			read.Zeros = append(read.Zeros, a.roots(arrays)...)
		case polesPart:
			read.Poles = append(read.Poles, a.roots(arrays)...)
		case gainPart:
			gains = append(gains, a.numbers()...)
		default:
			if a.name == "dt" && len(a.numbers()) == 1 && real(a.numbers()[0]) < 1 { // SciPy's sample period
				read.RateHz = 1 / real(a.numbers()[0])
			}
		}
	}
	if order := max(len(read.Zeros), len(read.Poles)); order > maxOrder {
		return ZPK{}, fmt.Errorf("there are %d zeros or poles: use at most %d", order, maxOrder)
	}
	return read, read.setGain(gains)
}

// setGain takes the numbers that are named as the gain. Zeros may follow the first, as they pad a table's column.
func (z *ZPK) setGain(gains []complex128) error {
	if len(gains) == 0 {
		z.Gain = 1
		z.LacksGain = true
		return nil
	}
	if slices.ContainsFunc(gains[1:], func(gain complex128) bool { return gain != 0 && gain != gains[0] }) {
		return fmt.Errorf("there are %d gains beside the zeros and poles: give one", len(gains))
	}
	if gains[0] == 0 {
		return errors.New("the gain k is 0: give a filter that passes something, and save every digit")
	}
	z.Gain = gains[0]
	return nil
}

// nameByOrder names three arrays that have no names as zeros, poles and gain, which is how Python prints them. Unless
// that form is expected, the poles must be complex.
func nameByOrder(arrays []*complexArray, isExpected bool) {
	unnamed := slices.DeleteFunc(slices.Clone(arrays), func(a *complexArray) bool {
		return a.name != "" || len(a.rows) == 0 && !a.isLabelled
	})
	if len(unnamed) != 3 || len(unnamed[2].numbers()) != 1 {
		return
	}
	if isExpected || unnamed[1].hasImaginary {
		unnamed[0].name = "z"
		unnamed[1].name = "p"
		unnamed[2].name = "k"
	}
}

// holdsRoots reports whether arrays are zeros and poles. Unless that is expected, "poles: 8" may be only a setting
// of some other form, so there must be more than poles, or complex ones, and no real coefficients.
func holdsRoots(arrays []*complexArray, isExpected bool) bool {
	var hasPoles, hasMore, hasCoefficients bool
	for _, a := range arrays {
		switch partNamed(a.name) {
		case polesPart:
			hasPoles = hasPoles || len(a.rows) > 0 || a.isLabelled
			hasMore = hasMore || a.hasImaginary || a.name == "pole"
		case zerosPart, gainPart:
			hasMore = hasMore || len(a.rows) > 0
		default:
			hasCoefficients = hasCoefficients || a.mayBeRealCoefficients()
		}
	}
	return hasPoles && (isExpected || hasMore && !hasCoefficients)
}

// mayBeRealCoefficients reports whether the array is real, and is named as coefficients or is too long for a setting.
func (a *complexArray) mayBeRealCoefficients() bool {
	const longestSetting = 2 // the edges of a band

	if len(a.rows) == 0 || a.hasImaginary || a.name == "index" || a.name == "n" {
		return false
	}
	isNamedSo := (a.name == "" || a.isLabelled) && roleOfName(a.name).isCoefficients()
	return isNamedSo || len(a.numbers()) > longestSetting
}

// checkAmongRoots returns the fault of an array that is part of the filter. It also refuses numbers with no name
// of their own, which may be zeros or poles that something has parted from theirs.
func (a *complexArray) checkAmongRoots() error {
	if kind := partNamed(a.name); kind == zerosPart || kind == polesPart || kind == gainPart {
		return a.fault
	}
	isStray := a.hasImaginary && !a.isLabelled
	if isStray {
		return subject.Errorf(a.line, "begins complex numbers that are not named: write z = or p = before them")
	}
	return nil
}

// roots returns the zeros or poles in an array. Two real numbers are the parts of a single one if its name is
// singular, or is used again: "pole(1) = -1e3,5e5".
func (a *complexArray) roots(all []*complexArray) []complex128 {
	isRepeated := slices.ContainsFunc(all, func(other *complexArray) bool { return other != a && other.name == a.name })
	if isRepeated || a.name == "pole" || a.name == "zero" {
		a.hasPairs = true
	}
	return a.numbers()
}
