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
// frequency and a pair of numbers for each S parameter. Version 2 adds keywords in square brackets.

// The layout of a two-port's record, counted in numbers.
const (
	// fullRecordLength is a frequency and four pairs.
	fullRecordLength = 9
	// triangularRecordLength is a frequency and three pairs: half of a symmetric matrix.
	triangularRecordLength = 7
	// noiseRecordLength is that of the noise parameters, which may follow the S parameters.
	noiseRecordLength = 5
	// secondPairIndex is where S21 is in version 1, in the order 21_12, and in half of a matrix.
	secondPairIndex = 3
	// thirdPairIndex is where it is in the order 12_21.
	thirdPairIndex = 5
)

// defaultUnitHz is the unit of frequency if the option line gives none.
const defaultUnitHz = 1e9

// The formats of a pair of numbers. Angles are in degrees.
const (
	magnitudeAndAngle = "ma"
	decibelsAndAngle  = "db"
	realAndImaginary  = "ri"
)

var (
	// optionLine is # and then, in any order, a unit, a kind of parameter, a format and resistances.
	optionLine = regexp.MustCompile(
		`^#\s*(([kmg]?hz|[syzhg]|ma|db|ri|r(\s+` + tabular.NumberPattern + `)+)(\s+|$))*$`)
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
		case tabular.LeadingNumbers(text) != "":
			return hasShortOptions && len(strings.Fields(text)) == fullRecordLength
		}
	}
	return false
}

// A touchstoneReader holds what a file has said so far.
type touchstoneReader struct {
	line int // the one being read, from 1

	unitHz            float64 // 0 before the option line
	format            string
	isVersion2        bool
	recordLength      int
	s21Index          int // where S21 is in a record, or 0 if that is not yet known
	statedFrequencies int // or 0

	inNetworkData bool // lines of numbers are records
	inNoiseData   bool // version 1 has gone on to its noise parameters

	record     []float64 // so far
	recordLine int       // where it begins
	points     []Point
}

// readTouchstone returns S21 at each frequency of a two-port Touchstone file.
func readTouchstone(lines []string) ([]Point, error) {
	t := &touchstoneReader{
		format:        magnitudeAndAngle,
		recordLength:  fullRecordLength,
		s21Index:      secondPairIndex,
		inNetworkData: true,
	}
	for _, line := range lines {
		t.line++
		if err := t.takeLine(touchstoneText(line)); err != nil {
			return nil, err
		}
	}

	if len(t.record) > 0 {
		return nil, subject.Errorf(t.recordLine, "has only %d of a two-port's %d numbers: "+
			"give the whole of an .s2p file", len(t.record), t.recordLength)
	}
	if t.statedFrequencies != 0 && t.statedFrequencies != len(t.points) {
		return nil, fmt.Errorf("the response has %d frequencies, and states %d: give the whole file",
			len(t.points), t.statedFrequencies)
	}
	return t.points, nil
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
		return t.takeOptions(text)
	}
	if text == "" || !t.inNetworkData {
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

// takeNumbers adds the numbers of one line to the record, and makes a point of that once it is whole.
// It passes over noise parameters.
func (t *touchstoneReader) takeNumbers(numbers []float64) error {
	if len(t.record) == 0 {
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
		return t.errorf(`comes before the option line: put one above it, such as "# Hz S DB R 50"`)
	}

	t.record = append(t.record, numbers...)
	// Version 1 does not state its ports. A frequency comes with whole pairs, which shows them.
	splitsAPair := !t.isVersion2 && len(t.record)%2 == 0
	if t.inNoiseData || splitsAPair || len(t.record) > t.recordLength {
		return t.errorf("does not fit a two-port, which has %d numbers for each frequency: save an .s2p file",
			t.recordLength)
	}
	if len(t.record) < t.recordLength {
		return nil
	}
	return t.finishRecord()
}

// failsToRise reports whether a frequency is no higher than that of the last point.
func (t *touchstoneReader) failsToRise(frequencyHz float64) bool {
	return len(t.points) > 0 && frequencyHz <= t.points[len(t.points)-1].FrequencyHz
}

// finishRecord turns a whole record into a point.
func (t *touchstoneReader) finishRecord() error {
	point := Point{
		FrequencyHz: t.record[0] * t.unitHz,
		Gain:        t.parameter(t.record[t.s21Index], t.record[t.s21Index+1]),
	}
	if err := point.check(t.recordLine); err != nil {
		return err
	}
	if t.failsToRise(point.FrequencyHz) {
		return outOfOrderError(t.recordLine)
	}
	t.points = append(t.points, point)
	t.record = nil
	return nil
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

// takeOptions takes the unit and the format from a line that begins with #.
func (t *touchstoneReader) takeOptions(text string) error {
	if t.unitHz != 0 {
		return nil // The specification has later option lines ignored.
	}
	if !optionLine.MatchString(text) {
		return t.errorf(`is not an option line: write one such as "# Hz S DB R 50", and ! before a comment`)
	}

	t.unitHz = defaultUnitHz
	for word := range strings.FieldsSeq(text[1:]) {
		switch word {
		case "hz", "khz", "mhz", "ghz":
			t.unitHz = tabular.UnitMultiple(strings.TrimSuffix(word, "hz"))
		case magnitudeAndAngle, decibelsAndAngle, realAndImaginary:
			t.format = word
		case "y", "z", "h", "g":
			return t.errorf("says that these are %s parameters: save S parameters", strings.ToUpper(word))
		}
	}
	return nil
}

// takeKeyword takes a keyword of version 2. It ignores those that do not bear on S21.
func (t *touchstoneReader) takeKeyword(keyword, value string) error {
	switch keyword {
	case "version":
		t.isVersion2 = true
		t.inNetworkData = false
		t.s21Index = 0
	case "number of ports":
		if value != "2" {
			return t.errorf("gives %.20q as the number of ports: save the filter's two ports as an .s2p file", value)
		}
	case "two-port data order":
		switch value {
		case "21_12":
			t.s21Index = secondPairIndex
		case "12_21":
			t.s21Index = thirdPairIndex
		}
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
		t.s21Index = secondPairIndex // S21 and S12 are the same.
	}
	if t.s21Index == 0 {
		return t.errorf("does not follow the order of S21 and S12: put [Two-Port Data Order] 21_12, or 12_21, above it")
	}
	t.inNetworkData = true
	return nil
}
