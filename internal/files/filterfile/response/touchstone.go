package response

import (
	"fmt"
	"math"
	"math/cmplx"
	"regexp"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"
)

// A Touchstone file has an option line, which gives the unit of frequency and the format of the
// numbers, and then a record for each frequency, which may run over several lines. A record is the
// frequency and a pair of numbers for each parameter. Version 2 adds keywords in square brackets.

// The layout of a two-port's record, counted in numbers.
const (
	// fullRecordLength is a frequency and four pairs.
	fullRecordLength = 9
	// triangularRecordLength is a frequency and three pairs: half of a symmetric matrix.
	triangularRecordLength = 7
	// noiseRecordLength is that of the noise parameters, which may follow the S parameters.
	noiseRecordLength = 5
)

// A pairOrder gives the place of each parameter among the pairs of a record, by row and column.
type pairOrder [2][2]int

// The orders of a record.
var (
	// columnOrder is that of version 1, which version 2 calls 21_12.
	columnOrder = pairOrder{{0, 2}, {1, 3}}
	// rowOrder is 12_21.
	rowOrder = pairOrder{{0, 1}, {2, 3}}
	// triangularOrder is that of half of a symmetric matrix.
	triangularOrder = pairOrder{{0, 1}, {1, 2}}
)

// What holds if the option line does not say.
const (
	defaultUnitHz        = 1e9
	defaultReferenceOhms = 50
)

// The formats of a pair of numbers. Angles are in degrees.
const (
	magnitudeAndAngle = "ma"
	decibelsAndAngle  = "db"
	realAndImaginary  = "ri"
)

// impedancePattern is the regular expression of a reference impedance. The specification has only
// resistances, but tools write such as (50+0j) and 50-j10 too.
const impedancePattern = `\(?` + tabular.NumberPattern + `(?:\s*[-+]\s*(?:[ij]\s*` + tabular.NumberPattern + `|` +
	tabular.NumberPattern + `[ij]))?\)?`

var (
	// impedance is one of those.
	impedance = regexp.MustCompile(impedancePattern)
	// optionLine is # and then, in any order, a unit, a kind of parameter, a format and impedances.
	optionLine = regexp.MustCompile(
		`^#\s*(([kmg]?hz|[syzhg]|ma|db|ri|r(\s*` + impedancePattern + `)*)(\s+|$))*$`)
	// keywordLine captures a keyword of version 2, and its value.
	keywordLine = regexp.MustCompile(`^\[([a-z][a-z -]+)\]\s*(.*)`)
)

// touchstoneText returns a line in lower case, without its comment or the spaces round it.
func touchstoneText(line string) string {
	text, _, _ := strings.Cut(line, "!")
	return strings.ToLower(strings.TrimSpace(text))
}

// isTouchstone reports whether lines are a Touchstone file. A version or a full option line settles
// it. A short option line could be any file's comment, so a whole record must follow that.
func isTouchstone(lines []string) bool {
	// minFullOptions is how many words make an option line unmistakable.
	const minFullOptions = 3

	hasShortOptions := false
	for _, line := range lines {
		text := touchstoneText(line)
		switch {
		case strings.HasPrefix(text, "[version]"):
			return true
		case optionLine.MatchString(text):
			if len(strings.Fields(text[1:])) >= minFullOptions {
				return true
			}
			// A # with one letter or none counts only in a file that opens with Touchstone's comment.
			opensWithComment := strings.HasPrefix(strings.TrimSpace(lines[0]), "!")
			if len(text) > len("# s") || opensWithComment {
				hasShortOptions = true
			}
		case opensWithNumbers(text):
			return hasShortOptions && len(strings.Fields(text)) == fullRecordLength
		}
	}
	return false
}

// opensWithNumbers reports whether a line is data, and not a title, which may open with a date.
func opensWithNumbers(text string) bool {
	return isNumeric(tabular.Row{Words: tabular.SplitWords(text)})
}

// A touchstoneReader holds what a file has said so far.
type touchstoneReader struct {
	line int // the one being read, from 1

	unitHz            float64 // 0 before the option line
	format            string
	kind              parameterKind
	references        []complex128 // in ohms: one for each port, one for both, or none
	isVersion2        bool
	recordLength      int
	order             pairOrder // the zero value if it is not yet known
	statedFrequencies int       // or 0

	inReferences  bool // lines of numbers go on from the keyword [Reference]
	inNetworkData bool // lines of numbers are records
	inNoiseData   bool // version 1 has gone on to its noise parameters

	numbers    []float64 // of the record so far
	recordLine int       // where it begins
	records    []record
}

// readTouchstone returns S21 at each frequency of a two-port Touchstone file.
func readTouchstone(lines []string) ([]record, error) {
	t := &touchstoneReader{
		format:        magnitudeAndAngle,
		recordLength:  fullRecordLength,
		kind:          scattering,
		order:         columnOrder,
		inNetworkData: true,
	}
	for _, line := range lines {
		t.line++
		if err := t.takeLine(touchstoneText(line)); err != nil {
			return nil, err
		}
	}

	if len(t.numbers) > 0 {
		return nil, subject.Errorf(t.recordLine, "has only %d of a two-port's %d numbers: "+
			"give the whole of an .s2p file", len(t.numbers), t.recordLength)
	}
	if t.statedFrequencies != 0 && t.statedFrequencies != len(t.records) {
		return nil, fmt.Errorf("the response has %d frequencies, and states %d: give the whole file",
			len(t.records), t.statedFrequencies)
	}
	return t.records, nil
}

// errorf returns an error about the line being read.
func (t *touchstoneReader) errorf(format string, args ...any) error {
	return subject.Errorf(t.line, format, args...)
}

// takeLine takes a keyword, an option line or some numbers, from touchstoneText.
func (t *touchstoneReader) takeLine(text string) error {
	if match := keywordLine.FindStringSubmatch(text); match != nil {
		return t.takeKeyword(match[1], match[2])
	}
	if strings.HasPrefix(text, "#") {
		t.takeOptions(text)
		return nil
	}
	if t.inReferences {
		t.references = append(t.references, parseImpedances(text)...)
	}
	isTitle := t.unitHz == 0 && !opensWithNumbers(text)
	if text == "" || isTitle || !t.inNetworkData {
		return nil
	}

	var numbers []float64
	for word := range strings.FieldsSeq(text) {
		// Infinity is allowed here, since a perfect match is -inf dB.
		number, err := strconv.ParseFloat(word, 64)
		if err != nil {
			return t.errorf("has %.80q: "+
				"use numbers with decimal points, parted by spaces, and ! before a comment", word)
		}
		numbers = append(numbers, number)
	}
	return t.takeNumbers(numbers)
}

// takeNumbers adds the numbers of one line to the record, and converts that once it is whole.
// It passes over noise parameters.
func (t *touchstoneReader) takeNumbers(numbers []float64) error {
	if len(t.numbers) == 0 {
		t.recordLine = t.line
		hasNoiseLength := len(numbers) == noiseRecordLength
		// In version 1, only a fall in frequency marks the noise data.
		if hasNoiseLength && !t.isVersion2 && t.failsToRise(numbers[0]*t.unitHz) {
			t.inNoiseData = true
		}
		if hasNoiseLength && t.inNoiseData {
			return nil
		}
	}
	if t.unitHz == 0 {
		return t.errorf(`has no valid option line above it: write one, such as "# Hz S DB R 50"`)
	}

	t.numbers = append(t.numbers, numbers...)
	// Version 1 does not state its ports. A frequency comes with whole pairs, which shows them.
	splitsAPair := !t.isVersion2 && len(t.numbers)%2 == 0
	if t.inNoiseData || splitsAPair || len(t.numbers) > t.recordLength {
		return t.errorf("does not fit a two-port, which has %d numbers for each frequency: save an .s2p file",
			t.recordLength)
	}
	if len(t.numbers) < t.recordLength {
		return nil
	}
	return t.finishRecord()
}

// failsToRise reports whether a frequency is no higher than that of the last record.
func (t *touchstoneReader) failsToRise(frequencyHz float64) bool {
	return len(t.records) > 0 && frequencyHz <= t.records[len(t.records)-1].FrequencyHz
}

// finishRecord turns the numbers of a whole record into S21.
func (t *touchstoneReader) finishRecord() error {
	pairs := t.numbers[1:]
	var matrix twoPort
	for row, places := range t.order {
		for column, place := range places {
			matrix[row][column] = t.parameter(pairs[2*place], pairs[2*place+1])
		}
	}
	gain, err := t.transmission(matrix)
	if err != nil {
		return err
	}

	point := Point{FrequencyHz: t.numbers[0] * t.unitHz, Gain: gain}
	r := record{Point: point, line: t.recordLine}
	if err := r.check(); err != nil {
		return err
	}
	t.records = append(t.records, r)
	t.numbers = nil
	return nil
}

// transmission returns S21 of a matrix of the file's kind of parameters, between its reference impedances.
func (t *touchstoneReader) transmission(matrix twoPort) (complex128, error) {
	if t.kind == scattering {
		return matrix[1][0], nil
	}

	references := t.references
	if len(references) == 0 {
		references = []complex128{defaultReferenceOhms}
	}
	var ohms [2]float64
	for port := range ohms {
		reference := references[min(port, len(references)-1)]
		if real(reference) <= 0 || imag(reference) != 0 {
			return 0, t.errorf("has %s parameters, which need a positive resistance at each port, and not %g ohms: "+
				"save S parameters", strings.ToUpper(string(t.kind)), reference)
		}
		ohms[port] = real(reference)
	}

	// Version 1 has normalised them already, and version 2 gives ohms and siemens.
	if t.isVersion2 {
		matrix = t.kind.normalise(matrix, ohms)
	}
	return t.kind.s21(matrix), nil
}

// parseImpedances returns the impedances in a text, in ohms. One that cannot be read is 0.
func parseImpedances(text string) []complex128 {
	var parsed []complex128
	for _, word := range impedance.FindAllString(text, -1) {
		// Go writes the imaginary unit as i, and last.
		plain := strings.NewReplacer("(", "", ")", "", " ", "", "i", "", "j", "").Replace(word)
		if strings.ContainsAny(word, "ij") {
			plain += "i"
		}
		ohms, _ := strconv.ParseComplex(plain, 128)
		parsed = append(parsed, ohms)
	}
	return parsed
}

// parameter returns the complex value of a pair of numbers in the file's format.
func (t *touchstoneReader) parameter(first, second float64) complex128 {
	if t.format == realAndImaginary {
		return complex(first, second)
	}
	magnitude := first
	if t.format == decibelsAndAngle {
		magnitude = magnitudeOf(first)
	}
	return cmplx.Rect(magnitude, second*math.Pi/180)
}

// takeOptions takes the unit, the format, the kind of parameter and the references from a line that begins with #.
func (t *touchstoneReader) takeOptions(text string) {
	// The specification has later option lines ignored. Any other such line is taken for a title.
	if t.unitHz != 0 || !optionLine.MatchString(text) {
		return
	}

	t.unitHz = defaultUnitHz
	for word := range strings.FieldsSeq(text[1:]) {
		switch word {
		case "hz", "khz", "mhz", "ghz":
			t.unitHz = tabular.UnitMultiple(strings.TrimSuffix(word, "hz"))
		case magnitudeAndAngle, decibelsAndAngle, realAndImaginary:
			t.format = word
		case "y", "z", "h", "g":
			t.kind = parameterKind(word)
		}
	}
	t.references = parseImpedances(text)
}

// takeKeyword takes a keyword of version 2. It ignores those that do not bear on S21.
func (t *touchstoneReader) takeKeyword(keyword, value string) error {
	t.inReferences = false
	switch keyword {
	case "version":
		t.isVersion2 = true
		t.inNetworkData = false
		t.order = pairOrder{}
	case "number of ports":
		if value != "2" {
			return t.errorf("gives %.20q as the number of ports: save the filter's two ports as an .s2p file", value)
		}
	case "two-port data order":
		switch value {
		case "21_12":
			t.order = columnOrder
		case "12_21":
			t.order = rowOrder
		}
	case "reference":
		t.references = parseImpedances(value)
		t.inReferences = true
	case "matrix format":
		if value == "lower" || value == "upper" {
			t.recordLength = triangularRecordLength
		}
	case "number of frequencies":
		t.statedFrequencies, _ = strconv.Atoi(value) // It serves only as a check.
	case "mixed-mode order":
		return t.errorf("gives mixed-mode parameters: save those of two single ports")
	case "network data":
		return t.startNetworkData()
	case "noise data", "end":
		t.inNetworkData = false
	}
	return nil
}

// startNetworkData prepares for the records of version 2. By now the place of S21 must be known.
func (t *touchstoneReader) startNetworkData() error {
	if t.recordLength == triangularRecordLength {
		t.order = triangularOrder
	}
	if t.order == (pairOrder{}) {
		return t.errorf("does not follow the order of S21 and S12: put [Two-Port Data Order] 21_12, or 12_21, above it")
	}
	t.inNetworkData = true
	return nil
}
