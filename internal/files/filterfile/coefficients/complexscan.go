package coefficients

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"
)

// This file scans text that may hold complex numbers: zeros and poles, or complex taps. Their forms have
// little in common with those of real coefficients, since a space may stand inside a number.

// unsignedPattern is a number with no sign.
const unsignedPattern = `(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?`

var (
	// complexNumber opens a text. It captures an imaginary number, or else a real part and any imaginary one.
	// NumPy pads between the parts, and MATLAB on both sides of the sign. But in MATLAB's [1 -2i], with a
	// space on one side only, there are two numbers.
	complexNumber = regexp.MustCompile(`^(?:([-+]?` + unsignedPattern + `)\*?[ijJ]\b` +
		`|([-+]?` + unsignedPattern + `)` +
		`( *[-+]-? *` + unsignedPattern + `[jJ]\b|(?:[-+]| +[-+] +)` + unsignedPattern + `\*?i\b)?)`)
	// arrayName opens a text. It captures a word, and the mark that makes it a label, if there is one. An index or
	// a unit may stand between them, as in "pole(3) =" and "Poles (rad/s):".
	arrayName = regexp.MustCompile(
		`^(?:([\pL_][\pL\d_.]*)["']?(?: ?\((?:\d+|rad/s(?:ec)?)\)| \d+)? *([:=])|([\pL_][\pL\d_]*))`)
	// complexSyntax is what tools put round complex arrays, and carries no meaning here. It captures a bracket to keep.
	complexSyntax = regexp.MustCompile(
		`(?:np\.|numpy\.)?(?:array|float\d+|complex\d+|ZerosPolesGain\w*)(\()` + // Python
			`|dtype=['"]?[\w.]+|shape=\(.*?\)|dt: None` +
			`|\(0x[01]\)|\([01]x0\)|Empty matrix.*|\.\.\.\s*$|\.'`) // MATLAB and Octave
	// spiceColumn is the head of a column in the table that ngspice prints. It captures which kind of root is there.
	spiceColumn = regexp.MustCompile(`\b(pole|zero)\(\d+\)`)
	// spiceData is a line of ngspice's output that holds roots, or one with a gain that the user has added. The
	// others are its log and the circuit's title, which may say anything.
	spiceData = regexp.MustCompile(`\b(pole|zero)\(\d+\)|^\d+\s+[-+]?\d\S*,|^\s*(k|gain)\s*[:=]`)
)

// A complexArray is the numbers that follow a name, or that stand in brackets of their own.
type complexArray struct {
	name string // in lower case; empty if it has none
	line int    // where it begins
	rows []complexRow

	isLabelled   bool  // its name had an equals sign or a colon
	isClosed     bool  // no more numbers can join it
	hasImaginary bool  // a number in it was written with i or j
	hasPairs     bool  // its text says that each row is a real and an imaginary part
	fault        error // matters only if the array is used
}

// A complexRow is numbers with no bracket, semicolon or end of line between them.
type complexRow struct {
	numbers []complex128
	depth   int // of the square brackets round it
}

// numbers returns the array's numbers. Rows of two real numbers are each a real and an imaginary part, unless there
// is only one, which nothing marks as a pair.
func (a *complexArray) numbers() []complex128 {
	arePairs := !a.hasImaginary
	var all []complex128
	for _, row := range a.rows {
		all = append(all, row.numbers...)
		isMarked := a.hasPairs || row.depth > 1 || len(a.rows) > 1
		arePairs = arePairs && len(row.numbers) == 2 && isMarked
	}
	if !arePairs {
		return all
	}

	var paired []complex128
	for _, row := range a.rows {
		paired = append(paired, row.numbers[0]+1i*row.numbers[1])
	}
	return paired
}

// A complexScanner parts text into complex arrays, a line at a time.
type complexScanner struct {
	arrays []*complexArray
	rateHz float64

	line      int // the one being scanned, from 1
	depth     int // of the square brackets that are open
	factor    complex128
	startsRow bool

	// columns are those of a table under a heading, and spiceColumns the names in one of ngspice's.
	columns      []*complexArray
	spiceColumns []string
	rootTable    *rootTable
}

// scanComplex returns the arrays in lines, and any sample rate that is stated.
func scanComplex(lines []string) (arrays []*complexArray, rateHz float64) {
	s := &complexScanner{}
	s.open("")
	isFromSPICE := slices.ContainsFunc(lines, spiceColumn.MatchString)
	for _, text := range lines {
		s.line++
		if !isFromSPICE || spiceData.MatchString(text) {
			s.scanLine(text)
		}
	}
	if s.depth > 0 {
		s.fail("ends with a bracket still open: give the whole of the array")
	}
	return s.arrays, s.rateHz
}

// current returns the latest array.
func (s *complexScanner) current() *complexArray { return s.arrays[len(s.arrays)-1] }

// open begins an array at this line, and returns it.
func (s *complexScanner) open(name string) *complexArray {
	a := &complexArray{name: strings.ToLower(name), line: s.line}
	s.arrays = append(s.arrays, a)
	s.factor = 1
	s.startsRow = true
	return a
}

// fail notes the first fault of the current array.
func (s *complexScanner) fail(format string, args ...any) {
	if a := s.current(); a.fault == nil {
		a.fault = subject.Errorf(s.line, format, args...)
	}
}

// scanLine adds whatever names and numbers a line holds to the arrays.
func (s *complexScanner) scanLine(text string) {
	if rateHz := statedRateHz(text); rateHz != 0 {
		s.rateHz = rateHz
	}
	if s.takeLayout(text) {
		return
	}
	s.checkCells(text)

	if mark := commentMark.FindStringIndex(text); mark != nil {
		comment := strings.ToLower(strings.Trim(text[mark[1]:], " \t:"))
		text = text[:mark[0]]
		if strings.TrimSpace(text) == "" && partNamed(comment) != noPart {
			s.open(comment)
		}
	}
	text = complexSyntax.ReplaceAllString(text, "$1")
	if strings.TrimSpace(text) == "" || s.takeTableLine(text) {
		return
	}
	s.takeTokens(text)
}

// takeLayout takes a line that only says how the numbers are laid out, and reports whether it was one.
func (s *complexScanner) takeLayout(text string) bool {
	if match := octaveField.FindStringSubmatch(text); match != nil {
		key, value := match[1], strings.TrimSpace(match[2])
		if key == "name" {
			s.open(value).isLabelled = true
		} else if strings.Contains(value, "complex") {
			s.current().hasPairs = true
		}
		return true
	}
	if match := commonFactor.FindStringSubmatch(text); match != nil {
		factor, _ := strconv.ParseFloat(match[1], 64) // one that overflows is refused with its numbers
		s.factor = complex(factor, 0)
		return true
	}
	return columnRange.MatchString(text) || decoration.MatchString(text)
}

// takeTokens takes a line of names, numbers and brackets.
func (s *complexScanner) takeTokens(text string) {
	s.startsRow = true
	firstArray := len(s.arrays)
	for text != "" {
		length := s.takeNumber(text)
		if length == 0 {
			length = s.takeName(text)
		}
		if length == 0 {
			s.takeMark(text[0])
			length = 1
		}
		text = text[length:]
	}

	// An array that begins beside its name ends with that line, unless a bracket is open.
	a := s.current()
	if len(s.arrays) > firstArray && a.name != "" && len(a.rows) > 0 && s.depth == 0 {
		a.isClosed = true
	}
}

// takeNumber takes the number that opens a text, and returns its length, which is 0 if there is none.
func (s *complexScanner) takeNumber(text string) (length int) {
	number, hasImaginary, length := cutComplex(text)
	if length == 0 {
		return 0
	}
	if s.current().isClosed {
		s.open("")
	}
	s.add(s.current(), number*s.factor, hasImaginary)
	return length
}

// add puts a number at the end of an array.
func (s *complexScanner) add(a *complexArray, number complex128, hasImaginary bool) {
	if !tabular.AllFinite(real(number), imag(number)) && a.fault == nil {
		a.fault = subject.Errorf(s.line, "has a number that is too great: scale the filter")
	}
	if s.startsRow || len(a.rows) == 0 {
		a.rows = append(a.rows, complexRow{depth: s.depth})
		s.startsRow = false
	}
	row := &a.rows[len(a.rows)-1]
	row.numbers = append(row.numbers, number)
	a.hasImaginary = a.hasImaginary || hasImaginary
}

// cutComplex reads the number that opens a text. Its length is 0 if there is none.
func cutComplex(text string) (number complex128, hasImaginary bool, length int) {
	match := complexNumber.FindStringSubmatch(text)
	if match == nil {
		return 0, false, 0
	}
	imaginaryText := strings.TrimRight(match[1]+match[3], "*ijJ")
	imaginaryText = strings.ReplaceAll(imaginaryText, " ", "")
	imaginaryText = strings.TrimPrefix(imaginaryText, "+") // of "+-", as older NumPy saves it

	// A part that is absent is read as 0, and one that overflows as infinite.
	realPart, _ := strconv.ParseFloat(match[2], 64)
	imaginaryPart, _ := strconv.ParseFloat(imaginaryText, 64)
	return complex(realPart, imaginaryPart), imaginaryText != "", len(match[0])
}

// takeName takes the word that opens a text, and returns its length, which is 0 if there is none. A word begins an
// array. But one that is not a label is a fault in an array that is not complete, as "nan" or "pi" would be.
func (s *complexScanner) takeName(text string) (length int) {
	match := arrayName.FindStringSubmatch(text)
	if match == nil {
		return 0
	}
	name := match[1] + match[3]
	isLabelled := match[2] != ""

	a := s.current()
	isKnown := partNamed(strings.ToLower(name)) != noPart
	interrupts := s.depth > 0 || !a.isClosed && (len(a.rows) > 0 && !s.startsRow || a.isLabelled && len(a.rows) == 0)
	isNotFinite := strings.EqualFold(name, "nan") || strings.EqualFold(name, "inf")
	if (interrupts || isNotFinite) && !isLabelled && !isKnown {
		s.fail("has %.80q among its numbers: give only numbers, such as -1.5e3+2e5j", name)
		return len(match[0])
	}
	s.open(name).isLabelled = isLabelled
	return len(match[0])
}

// takeMark takes a character that is part of neither a number nor a name.
func (s *complexScanner) takeMark(mark byte) {
	a := s.current()
	switch mark {
	case ' ', '\t', ',', '"', '\'', '\r', '\f', '{', '}', '(', ':', '=':
	case ';', ')':
		s.startsRow = true
	case '[':
		if s.depth == 0 && (a.isClosed || len(a.rows) > 0) {
			a = s.open("")
		}
		a.isLabelled = true // so that even an empty one counts
		s.depth++
		s.startsRow = true
	case ']':
		s.depth = max(s.depth-1, 0)
		a.isClosed = s.depth == 0
		s.startsRow = true
	default:
		s.fail("has %q among its numbers: give every number in full, such as -1.5e3+2e5j", mark)
	}
}
