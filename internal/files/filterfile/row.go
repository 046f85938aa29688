package filterfile

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// A row is the numbers on a line, or within a pair of brackets.
type row struct {
	line        int
	words       []string
	numbers     []float64
	factor      float64 // multiplies the words, unless it is 0
	blankBefore int     // a blank line since the row before, or 0
	indent      int     // the empty cells before the first word
	group       int     // differs between rows that a bracket or the like parts
	depth       int     // of brackets
	commas      bool    // its commas are known to separate
	noted       bool    // a note followed it
}

const numberPattern = `[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?`

var (
	// spoiltCell is a spreadsheet's error, an accountant's negative number, or a percentage.
	spoiltCell = regexp.MustCompile(`#(DIV/0|NUM|REF|VALUE|NAME)[!?]|#?\b[nN]/[aA]\b|(^|[\s,;"])\([\d.,eE+-]*\d\)|\d ?%($|[,;\t"])|(^|[,;\t])#{3,}[,;\t]`)
	// blankCell is two separators with nothing between them, and numbers on both sides.
	blankCell = regexp.MustCompile(`[\d.]"? *(, *("")?,|; *("")?;|\t *("")?\t)[\s,;"]*[-+.\d]`)
	// decimalComma matches a number such as -0,25.
	decimalComma       = regexp.MustCompile(`^[-+]?\d+,\d+([eE][-+]?\d+)?$`)
	quotedDecimalComma = regexp.MustCompile(`"\s*([-+]?\d+),(\d+([eE][-+]?\d+)?)\s*"`)
	// decimals is what is left of 0,05 when its comma is taken for a separator.
	decimals = regexp.MustCompile(`^0\d+$`)

	leadingNumbers = regexp.MustCompile(`^(?:[\s,;|"]*` + numberPattern + `)+"?`)
	// noteStart is a cell that opens with a word. After one space it might be a unit, as in "31 taps".
	noteStart = regexp.MustCompile(`^( *[,;|\t]|  )[\s,;|"]*\pL[\pL -]`)
	anyText   = regexp.MustCompile(`^[\s,;|](\pL|[^#%]*(\pL\pL|[\s,;|"]\pL))`)
	lastCell  = regexp.MustCompile(`([;|\t])[^;|\t]*$|\.\d+(,)[^,]*$`)
	runsOn    = regexp.MustCompile(`^ ?\pL\pL`)
	// notANote stands for a number, or has one in a later cell.
	notANote = regexp.MustCompile(`(?i)^[\s,;|"]*(nan|inf|infinity|null|none|na|tbd|pi)[\s,;|"]*$|[,;|\t] *` + numberPattern + ` *($|[,;|\t])|^ +\S+ +` + numberPattern + `( |$)`)
	quoted   = regexp.MustCompile(`"[^"]*\pL\pL[^"]*"`)
)

// splitWords leaves commas in the words, since they may be decimal.
func splitWords(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`;|[](){}"'`, r) })
}

func splitCells(text string) []string { return splitWords(strings.ReplaceAll(text, ",", " ")) }

func looksNumeric(word string) bool {
	_, err := strconv.ParseFloat(word, 64)
	return err == nil || strings.IndexFunc(strings.TrimLeft(word, "+-.=$"), unicode.IsDigit) == 0 ||
		strings.ContainsFunc(word, unicode.IsDigit) && !strings.ContainsFunc(word, unicode.IsLetter)
}

func isWord(cell string) bool { return !looksNumeric(cell) }

// cutNote parts numbers from a note that follows them. Where a header has announced notes,
// they need not open with a word.
func cutNote(text string, announced bool) (numbers, note string) {
	end := len(leadingNumbers.FindString(text))
	if cell := lastCell.FindStringSubmatchIndex(text[:end]); announced && cell != nil && runsOn.MatchString(text[end:]) {
		end = max(cell[2], cell[4]) // the last number opens the note, as in "3 dB point"
	}
	numbers, note = text[:end], text[end:]
	isNote := noteStart.MatchString(note) || announced && anyText.MatchString(note)
	if numbers == "" || !isNote || notANote.MatchString(quoted.ReplaceAllString(note, "text")) {
		return text, ""
	}
	return numbers, note
}

// readNumbers fills in the numbers of rows that are all written in one way.
func readNumbers(s subject, rows ...*row) error {
	comma, err := meaningOfComma(s, rows)
	if err != nil {
		return err
	}
	for _, r := range rows {
		for word := range strings.FieldsSeq(strings.ReplaceAll(strings.Join(r.words, " "), ",", comma)) {
			x, err := strconv.ParseFloat(word, 64)
			if r.factor != 0 {
				x *= r.factor
			}
			if err != nil || !finite(x) {
				return s.errorf(r.line, "has %.80q: use real, finite numbers, all of them written out, and # before a comment", word)
			}
			if decimals.MatchString(word) {
				return s.errorf(r.line, "has %.80q, which looks like the end of a number with a decimal comma: use points", word)
			}
			r.numbers = append(r.numbers, x)
		}
	}
	return nil
}

// meaningOfComma returns "." if commas are decimal, which is where each stands alone between
// digits and no number has a point, or " " if they separate.
func meaningOfComma(s subject, rows []*row) (string, error) {
	var example string
	var line, points, trailing, words, alone int
	for _, r := range rows {
		if r.depth > 0 && len(r.words) == 1 && r.group > 0 && strings.Contains(r.words[0], ",") {
			alone++
		}
		for _, word := range r.words {
			words++
			switch inner := strings.Trim(word, ","); {
			case r.commas:
				return " ", nil
			case decimalComma.MatchString(inner):
				if example, line = inner, r.line; inner != word {
					trailing++
				}
			case strings.Contains(inner, ","):
				return " ", nil
			case inner != word:
				trailing++
			case strings.Contains(word, "."):
				points++
			}
		}
	}
	switch {
	case example == "":
		return " ", nil
	case points > 0 || trailing > 0 || words == 1 || alone == len(rows) && alone <= 2:
		return "", s.errorf(line, "has %.80q, which may be one number or two: use points in decimals, and a space after a comma that separates", example)
	}
	return ".", nil
}

func errSpoilt(s subject, line int, cell string) error {
	return s.errorf(line, "has %q: use a plain number, with a minus sign if it is negative", strings.Trim(cell, " \t,;\""))
}

func errBlankCell(line int) error {
	return coefficients.errorf(line, "has a blank cell: write 0 if it is a coefficient, or else remove it")
}

func finite(numbers ...float64) bool {
	return !slices.ContainsFunc(numbers, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
}

func haveWidth(rows []row, width int) bool {
	return !slices.ContainsFunc(rows, func(r row) bool { return len(r.numbers) != width })
}

func joinRows(rows []row) (numbers []float64) {
	for _, r := range rows {
		numbers = append(numbers, r.numbers...)
	}
	return numbers
}

// columnOf skips the rows that are too short to have the column.
func columnOf(rows []row, index int) (numbers []float64) {
	for _, r := range rows {
		if index < len(r.numbers) {
			numbers = append(numbers, r.numbers[index])
		}
	}
	return numbers
}
