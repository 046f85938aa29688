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

// tellsMagnitude reports whether the quantity is a magnitude, or a part of one.
func (q quantity) tellsMagnitude() bool {
	return q != otherQuantity && q != frequency && q != phase
}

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

// A role is how the signal that a column measures bears on the filter's gain.
type role int

const (
	transmission role = iota // It is the gain.
	substitute               // It is the gain if no other column gives that, as S12 or a current may be.
	filterInput              // The gain is relative to it.
	onePort                  // It is a reflection or an impedance, and no gain at all.
)

// A meaning is what the name of a column says of its numbers.
type meaning struct {
	quantity quantity
	// scale turns them into hertz, decibels of gain, radians or plain ratios.
	scale float64
	// isWrapped marks a phase from SPICE that lies within half a turn either way, in an unstated unit.
	isWrapped bool
	role      role
}

// The meanings that several names have.
var (
	hertz          = meaning{quantity: frequency, scale: 1}
	gainInDecibels = meaning{quantity: decibels, scale: gainScale}
	plainMagnitude = meaning{quantity: linearMagnitude, scale: 1}
	degrees        = meaning{quantity: phase, scale: radiansPerDegree}
	wrappedPhase   = meaning{quantity: phase, isWrapped: true}
	realValue      = meaning{quantity: realPart, scale: 1}
	imaginaryValue = meaning{quantity: imaginaryPart, scale: 1}
)

// A column is what a header says of one number in each row.
type column struct {
	name string // in lower case
	meaning
}

// The words for a quantity or a unit, of which a name need have only one.
const (
	frequencyWords = "f|freq|frequency|omega"
	degreeWords    = "deg|degree|degrees"
	radianWords    = "rad|radian|radians"
	lossWords      = "loss|attenuation|atten|il"
	ratioWords     = "lin|linear|ratio"
	gainWords      = "gain|magnitude|mag|amplitude|s21|s12|transmission"
)

// commonNames gives the meaning of a name by its words. The first row applies that has, in each of its
// lists, a word of the name. A meaning with no scale is refused later, when the header has been found.
var commonNames = []struct {
	words []string
	meaning
}{
	{words: []string{frequencyWords, "rad"}, meaning: meaning{quantity: frequency, scale: cyclesPerRadian}},
	{words: []string{frequencyWords}, meaning: meaning{quantity: frequency}},

	// A lag may be written with either sign.
	{words: []string{"lag", degreeWords + "|" + radianWords}, meaning: meaning{quantity: phase}},
	{words: []string{degreeWords}, meaning: degrees},
	{words: []string{radianWords}, meaning: meaning{quantity: phase, scale: 1}},
	{words: []string{"spice", "p|ph|phase"}, meaning: wrappedPhase},
	{words: []string{"phase|angle|ang|arg|cph"}, meaning: meaning{quantity: phase}},

	{words: []string{"re|real"}, meaning: realValue},
	{words: []string{"spice", "r"}, meaning: realValue},
	{words: []string{"im|imag|imaginary"}, meaning: imaginaryValue},
	{words: []string{"spice", "i"}, meaning: imaginaryValue},

	{words: []string{lossWords, "gain"}, meaning: meaning{quantity: decibels}},
	{words: []string{lossWords, "db"}, meaning: meaning{quantity: decibels, scale: lossScale}},
	{words: []string{lossWords}, meaning: meaning{quantity: decibels}},
	{words: []string{ratioWords, "db"}, meaning: meaning{quantity: linearMagnitude}},
	{words: []string{ratioWords}, meaning: plainMagnitude},
	{words: []string{gainWords + "|spice", "db"}, meaning: gainInDecibels},
	{words: []string{"spice"}, meaning: plainMagnitude},
	// Audio analysers such as REW give the level of the output.
	{words: []string{"spl|dbspl|dbfs|dbr"}, meaning: meaning{quantity: decibels, scale: gainScale, role: substitute}},
	// These may be in decibels or not, and decibels may be of gain or of loss.
	{words: []string{gainWords + "|db"}, meaning: meaning{quantity: decibels}},
}

var (
	// hertzUnit captures the prefix of a unit of frequency, which may be joined to its name.
	hertzUnit = regexp.MustCompile(`(?:\b|freq|frequency)([kmg]?)hz\b`)
	// spiceVector is a node's voltage. It captures the function of it that is printed, in the first
	// group for the form vdb(out), and in the second for db(v(out)).
	spiceVector = regexp.MustCompile(`^(?:v(db|m|p|r|i|)|(db|mag|abs|ph|phase|cph|real|imag)\(v)\(`)
	// toDegrees is the factor by which an expression converts radians to degrees.
	toDegrees = regexp.MustCompile(`\b180\b.*/\(?pi\b|/pi\*180\b|\*57\.[23]|\b57\.[23]\d*\*`)
	// separateNumber is a number that stands alone in a name.
	separateNumber = regexp.MustCompile(`(^|[\s,;=:])` + tabular.NumberPattern + `($|[\s,;])`)
	// indexedParameter is such as S[2,1], S(2,1) or S_2_1. It captures the letter and the two ports.
	indexedParameter = regexp.MustCompile(`\b([szy])[\[(_](\d)[,_](\d)`)
	// spiceCurrent is the current in a component, such as i(r1), or at one of its terminals, such as ic(q1).
	spiceCurrent = regexp.MustCompile(`^i[bcdegsx]?\(|^[ri] \S+\.i$`)
	// ltspiceImpedance is an impedance or an admittance at one port, as LTspice names it.
	ltspiceImpedance = regexp.MustCompile(`\b([zy](in|out)|[zyh](11|22))\([vi]`)
)

// unnamedColumns returns the columns of a table with no header: hertz, decibels and degrees.
// decibelScale is gainScale or lossScale.
func unnamedColumns(decibelScale float64) []column {
	return []column{
		{meaning: hertz},
		{meaning: meaning{quantity: decibels, scale: decibelScale}},
		{meaning: degrees},
	}
}

func (c column) isSPICEVector() bool {
	return spiceVector.MatchString(c.name)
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

// wordsOf returns the words of a name in lower case, with words in place of its signs.
func wordsOf(name string) nameWords {
	text := name
	if function, ok := spiceFunction(name); ok {
		// The node's own name means nothing, so the word "spice" takes its place.
		afterNode := text[strings.LastIndex(text, ")")+1:]
		text = "spice " + function + " " + afterNode
	}
	if toDegrees.MatchString(name) {
		text += " deg"
	}
	for _, match := range indexedParameter.FindAllStringSubmatch(name, -1) {
		text += " " + match[1] + match[2] + match[3]
	}
	text = strings.NewReplacer("°", " deg ", "v/v", " ratio ").Replace(text)
	return tabular.SplitName(text)
}

// has reports whether any word of a list such as "re|real" is among the words.
func (w nameWords) has(list string) bool {
	wanted := strings.Split(list, "|")
	return slices.ContainsFunc(w, func(word string) bool { return slices.Contains(wanted, word) })
}

// columnNamed works out what a column holds from its name, in lower case.
func (f tableForm) columnNamed(name string) column {
	for _, known := range f.names {
		if known.pattern.MatchString(name) {
			return newColumn(name, known.meaning)
		}
	}
	return newColumn(name, commonMeaning(name))
}

// newColumn returns a column that has a meaning, and the role of the signal that its name measures.
func newColumn(name string, m meaning) column {
	words := wordsOf(name)
	switch {
	case words.has("s11|s22|return"), ltspiceImpedance.MatchString(name):
		m.role = onePort
	case indexedParameter.MatchString(name) && words.has("z11|z22|y11|y22"):
		m.role = onePort
	case words.has("s12"), spiceCurrent.MatchString(name):
		m.role = substitute
	}
	return column{name: name, meaning: m}
}

// commonMeaning returns what a name in lower case means in any tool's table.
func commonMeaning(name string) meaning {
	words := wordsOf(name)
	// A name with a number in it, such as "start 300 Hz", is a setting of the instrument.
	isSetting := separateNumber.MatchString(name) && !words.has("trace|channel|ch")
	if isSetting || words.has("delay|vswr") {
		return meaning{}
	}
	if unit := hertzUnit.FindStringSubmatch(strings.Join(words, " ")); unit != nil {
		return meaning{quantity: frequency, scale: tabular.UnitMultiple(unit[1])}
	}

	lacks := func(list string) bool { return !words.has(list) }
	for _, known := range commonNames {
		if !slices.ContainsFunc(known.words, lacks) {
			return known.meaning
		}
	}
	return meaning{}
}
