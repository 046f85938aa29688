package filterfile

import (
	"fmt"
	"math"
	"math/cmplx"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	optionLine = regexp.MustCompile(`^#\s*(([kmg]?hz|[syzhg]|ma|db|ri|r(\s+` + numberPattern + `)+)(\s+|$))*$`)
	keyword    = regexp.MustCompile(`^\[([a-z][a-z -]+)\]\s*(.*)`)
)

// A touchstone is what a file has said so far about its data.
type touchstone struct {
	unitHz      float64 // 0 before the option line
	format      string
	version2    bool
	inData      bool
	width, s21  int // the numbers of one frequency, and where S21 is among them; 0 if not yet known
	frequencies int // as stated, or 0
}

func touchstoneText(line string) string {
	text, _, _ := strings.Cut(line, "!")
	return strings.ToLower(strings.TrimSpace(text))
}

// isTouchstone needs more than a short option line, which could be any file's comment.
func isTouchstone(lines []string) bool {
	options := false
	for _, line := range lines {
		switch text := touchstoneText(line); {
		case strings.HasPrefix(text, "[version]") || optionLine.MatchString(text) && len(strings.Fields(text[1:])) > 2:
			return true
		case optionLine.MatchString(text):
			options = options || len(text) > 3 || strings.HasPrefix(strings.TrimSpace(lines[0]), "!")
		case leadingNumbers.MatchString(text):
			return options && len(strings.Fields(text)) == 9
		}
	}
	return false
}

func readTouchstone(lines []string) ([]Point, error) {
	t := touchstone{format: "ma", inData: true, width: 9, s21: 3}
	var points []Point
	var record []float64
	var start int // the line of the record
	noise := false
	for i, line := range lines {
		text := touchstoneText(line)
		if m := keyword.FindStringSubmatch(text); m != nil {
			if err := t.takeKeyword(i+1, m[1], m[2]); err != nil {
				return nil, err
			}
			continue
		}
		if strings.HasPrefix(text, "#") {
			if err := t.takeOptions(i+1, text); err != nil {
				return nil, err
			}
			continue
		}
		if text == "" || !t.inData {
			continue
		}
		var numbers []float64
		for word := range strings.FieldsSeq(text) {
			x, err := strconv.ParseFloat(word, 64) // a perfect match is -inf dB
			if err != nil {
				return nil, response.errorf(i+1, "has %.80q: use numbers with decimal points, parted by spaces, and ! before a comment", word)
			}
			numbers = append(numbers, x)
		}
		if len(record) == 0 {
			start = i + 1
			// In version 1, only a fall in frequency marks the noise data.
			falls := len(points) > 0 && numbers[0]*t.unitHz <= points[len(points)-1].FrequencyHz
			if noise = noise || falls && !t.version2 && len(numbers) == 5; noise && len(numbers) == 5 {
				continue
			}
		}
		// Version 1 does not state its ports. A frequency comes with whole pairs, which shows them.
		record = append(record, numbers...)
		switch {
		case t.unitHz == 0:
			return nil, response.errorf(i+1, `comes before the option line: put one above it, such as "# Hz S DB R 50"`)
		case noise || len(record) > t.width || !t.version2 && len(record)%2 == 0:
			return nil, response.errorf(i+1, "does not fit a two-port, which has %d numbers for each frequency: save an .s2p file", t.width)
		case len(record) < t.width:
			continue
		}
		p := Point{record[0] * t.unitHz, t.gain(record[t.s21], record[t.s21+1])}
		if err := checkPoint(start, p); err != nil {
			return nil, err
		}
		if len(points) > 0 && p.FrequencyHz <= points[len(points)-1].FrequencyHz {
			return nil, errOrder(start)
		}
		points, record = append(points, p), nil
	}
	switch {
	case len(record) > 0:
		return nil, response.errorf(start, "has only %d of a two-port's %d numbers: give the whole of an .s2p file", len(record), t.width)
	case t.frequencies != 0 && t.frequencies != len(points):
		return nil, fmt.Errorf("the response has %d frequencies, and states %d: give the whole file", len(points), t.frequencies)
	}
	return points, nil
}

func (t *touchstone) takeOptions(line int, text string) error {
	if t.unitHz != 0 {
		return nil // the format has later option lines ignored
	}
	if !optionLine.MatchString(text) {
		return response.errorf(line, `is not an option line: write one such as "# Hz S DB R 50", and ! before a comment`)
	}
	t.unitHz = 1e9
	for word := range strings.FieldsSeq(text[1:]) {
		switch prefix, isUnit := strings.CutSuffix(word, "hz"); {
		case isUnit:
			t.unitHz = multiple(prefix)
		case slices.Contains([]string{"ma", "db", "ri"}, word):
			t.format = word
		case slices.Contains([]string{"y", "z", "h", "g"}, word):
			return response.errorf(line, "says that these are %s parameters: save S parameters", strings.ToUpper(word))
		}
	}
	return nil
}

func (t *touchstone) takeKeyword(line int, name, value string) error {
	switch name {
	case "version":
		t.version2, t.inData, t.s21 = true, false, 0
	case "number of ports":
		if value != "2" {
			return response.errorf(line, "gives %.20q as the number of ports: save the filter's two ports as an .s2p file", value)
		}
	case "two-port data order":
		switch value {
		case "21_12":
			t.s21 = 3
		case "12_21":
			t.s21 = 5
		}
	case "matrix format":
		if value == "lower" || value == "upper" {
			t.width = 7
		}
	case "number of frequencies":
		t.frequencies, _ = strconv.Atoi(value)
	case "mixed-mode order":
		return response.errorf(line, "gives mixed-mode parameters: save those of two single ports")
	case "network data":
		if t.width == 7 {
			t.s21 = 3 // half of a symmetric matrix
		}
		if t.inData = true; t.s21 == 0 {
			return response.errorf(line, "does not follow the order of S21 and S12: put [Two-Port Data Order] 21_12, or 12_21, above it")
		}
	case "noise data", "end":
		t.inData = false
	}
	return nil
}

func (t *touchstone) gain(first, second float64) complex128 {
	switch t.format {
	case "ri":
		return complex(first, second)
	case "db":
		first = amplitude(first)
	}
	return cmplx.Rect(first, second*math.Pi/180)
}

func amplitude(gainDB float64) float64 { return math.Pow(10, gainDB/20) }

func checkPoint(line int, p Point) error {
	if p.FrequencyHz < 0 || !finite(p.FrequencyHz, real(p.Gain), imag(p.Gain)) {
		return response.errorf(line, "has a gain of %g at %g Hz: give a finite gain, at a frequency that is not negative", p.Gain, p.FrequencyHz)
	}
	return nil
}

func errOrder(line int) error {
	return response.errorf(line, "has a frequency out of order: give one sweep, with each frequency once")
}
