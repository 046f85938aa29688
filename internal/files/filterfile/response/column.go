package response

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"
)

// A quantity is what a column of a response holds.
type quantity int

const (
	otherQuantity quantity = iota // which is ignored
	frequency
	decibels
	linearMagnitude
	phase
	realPart
	imaginaryPart
)

// Some scales of a column.
const (
	// unknownScale means that the name does not tell the unit or the sign.
	unknownScale = 0
	// gainScale is for decibels of gain.
	gainScale = 1
	// lossScale is for decibels of loss.
	lossScale = -1
	// radiansPerDegree is for a phase in degrees.
	radiansPerDegree = math.Pi / 180
	// cyclesPerRadian is for a frequency in radians a second.
	cyclesPerRadian = 1 / (2 * math.Pi)
)

var (
	// hertzUnit captures the prefix of a unit of frequency, which may be joined to its name.
	hertzUnit = regexp.MustCompile(`(?:\b|freq|frequency)([kmg]?)hz\b`)
	// spiceVector is a node's voltage. It captures the function of it that is printed, in the first
	// group for the form vdb(out), and in the second for db(v(out)).
	spiceVector = regexp.MustCompile(`^(?:v(db|m|p|r|i|)|(db|mag|abs|ph|phase|cph|real|imag)\(v)\(`)
	// separateNumber is a number that stands alone in a name.
	separateNumber = regexp.MustCompile(`(^|[\s,;=:])` + tabular.NumberPattern + `($|[\s,;])`)
)

// A column is what a header says of one number in each row.
type column struct {
	name     string // in lower case
	quantity quantity
	// scale turns its numbers into hertz, decibels of gain, radians or plain ratios.
	scale float64
}

// unnamedColumns returns the columns of a table with no header: hertz, decibels and degrees.
// decibelScale is gainScale or lossScale.
func unnamedColumns(decibelScale float64) []column {
	return []column{
		{quantity: frequency, scale: 1},
		{quantity: decibels, scale: decibelScale},
		{quantity: phase, scale: radiansPerDegree},
	}
}

func (c column) isSPICEVector() bool {
	return spiceVector.MatchString(c.name)
}

// isWrappedSPICEPhase reports whether the column is a phase that SPICE has wrapped to half a turn
// either way. It wraps all but cph, the continuous phase.
func (c column) isWrappedSPICEPhase() bool {
	return c.quantity == phase && c.isSPICEVector() && !strings.HasPrefix(c.name, "cph")
}

// spiceFunction returns the function that a name applies to a node's voltage, such as "db" for
// vdb(out), or "" for v(out). It reports false unless the name is that of a SPICE vector.
func spiceFunction(name string) (function string, ok bool) {
	match := spiceVector.FindStringSubmatch(name)
	if match == nil {
		return "", false
	}
	return match[1] + match[2], true
}

// nameWords is the words of a column's name.
type nameWords []string

// has reports whether any of the wanted words is among them.
func (w nameWords) has(wanted ...string) bool {
	return slices.ContainsFunc(w, func(word string) bool { return slices.Contains(wanted, word) })
}

// columnNamed works out the quantity and the scale of a column from its name, in lower case.
func columnNamed(name string) column {
	text := strings.ReplaceAll(name, "°", " deg ")
	if function, ok := spiceFunction(name); ok {
		// The node's own name means nothing, so the word "spice" takes its place.
		afterNode := text[strings.LastIndex(text, ")")+1:]
		text = "spice " + function + " " + afterNode
	}
	words := nameWords(tabular.SplitName(text))

	isOtherMeasurement := words.has("s11", "s22", "s12", "return", "delay", "vswr")
	// A name with a number in it, such as "start 300 Hz", is a setting of the instrument.
	isSetting := separateNumber.MatchString(name) && !words.has("trace", "channel", "ch")
	if isOtherMeasurement || isSetting {
		return column{name: name}
	}

	c := column{name: name}
	c.quantity, c.scale = frequencyOrPhase(words)
	if c.quantity == otherQuantity {
		c.quantity, c.scale = partOfGain(words, strings.Contains(text, "v/v"))
	}
	return c
}

// frequencyOrPhase returns the quantity and the scale that words name, if they name a frequency or a phase.
func frequencyOrPhase(words nameWords) (quantity, float64) {
	if unit := hertzUnit.FindStringSubmatch(strings.Join(words, " ")); unit != nil {
		return frequency, tabular.UnitMultiple(unit[1])
	}

	// A lag may be written with either sign.
	signIsKnown := !words.has("lag")
	switch {
	case words.has("f", "freq", "frequency", "omega"):
		return frequency, scaleIf(words.has("rad"), cyclesPerRadian)
	case words.has("deg", "degree", "degrees"):
		return phase, scaleIf(signIsKnown, radiansPerDegree)
	case words.has("rad", "radian", "radians"):
		return phase, scaleIf(signIsKnown, 1)
	case words.has("phase", "angle", "ang", "arg"), words.has("spice") && words.has("p", "ph", "cph"):
		return phase, unknownScale
	default:
		return otherQuantity, unknownScale
	}
}

// partOfGain returns the quantity and the scale that words name, if they name a real or imaginary part,
// a loss, a gain or a magnitude. isVoltsPerVolt says whether the name has the unit V/V.
func partOfGain(words nameWords, isVoltsPerVolt bool) (quantity, float64) {
	isSPICE := words.has("spice")
	inDecibels := words.has("db")
	switch {
	case words.has("re", "real"), isSPICE && words.has("r"):
		return realPart, 1
	case words.has("im", "imag", "imaginary"), isSPICE && words.has("i"):
		return imaginaryPart, 1
	case words.has("loss", "attenuation", "atten", "il"):
		return decibels, scaleIf(inDecibels && !words.has("gain"), lossScale)
	case words.has("lin", "linear", "ratio"), isVoltsPerVolt, isSPICE && !inDecibels:
		return linearMagnitude, scaleIf(!inDecibels, 1)
	case words.has("gain", "magnitude", "mag", "amplitude", "s21", "transmission"), isSPICE:
		return decibels, scaleIf(inDecibels, gainScale)
	case inDecibels:
		return decibels, unknownScale // It may be gain or loss.
	default:
		return otherQuantity, unknownScale
	}
}

// scaleIf returns scale if it is known to apply, and otherwise unknownScale.
func scaleIf(isKnown bool, scale float64) float64 {
	if !isKnown {
		return unknownScale
	}
	return scale
}
