package coefficients

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"
)

// These are design values.
const (
	// maxRowsAndArrays bounds the memory that a file can take.
	maxRowsAndArrays = 10_000
	// maxCommentNameBytes bounds a comment that is taken for the name of an array. A longer one is prose.
	maxCommentNameBytes = 40
)

var (
	// unusableDesign is a tool's own word that the numbers are not those of a digital filter in direct
	// form or sections, in decimal.
	unusableDesign = regexp.MustCompile(
		`(?i)coefficient format *: *(hex|bin)\w*` + // MATLAB
			`|paramtype\W+analog` + // GNU Radio
			`|\banalog["']?\s*[:=]\s*true` + // SciPy
			`|filter structure *:.*(lattice|state-space)`) // MATLAB
	// commentMark begins a comment, or a command after the prompt of MATLAB or Python.
	commentMark = regexp.MustCompile(`[#%]|//|^\s*>>+`)
	// stringValue captures the end of a key of JSON or Python, and then its value, if that is a string.
	stringValue = regexp.MustCompile(`(["']\s*:\s*)("(\\.|[^"\\])*"|'[^']*')`)
	// pythonSyntax is what Python puts round arrays and numbers. Its two groups capture what to keep.
	pythonSyntax = regexp.MustCompile(
		`(?:np\.|numpy\.)?(?:float\d\d\(([^()\[]*)\)|(?:array|float64)(\())` + // a number, or an opening bracket
			`|dtype=['"]?[\w.]+|shape=\(.*?\)` + // NumPy's remarks on an array
			`|\},\s*\{\s*$`) // the gap between two objects of a list
	// label captures a name, and the colon or equals sign after it.
	label = regexp.MustCompile(`(?:^|[\s,;{(\[])["']?([\pL_][^,;:={}"'\t]*?)["']?\s*([:=])`)
)

// A scanner parts text into arrays, a line at a time.
type scanner struct {
	arrays []*array
	rateHz float64

	line          int  // the one being scanned, from 1
	rowsAndArrays int  // so far
	pastTitle     bool // coefficients have been seen, so that text is no longer a title
	blankLine     int  // the latest since the last row, or 0
	// underColumnTitle means that the latest heading could be that of a single column. A blank line
	// under it is then an empty cell.
	underColumnTitle bool

	display matrixDisplay
}

// scan returns the arrays in lines, with their numbers still as words, and any sample rate that is stated.
func scan(lines []string) (arrays []*array, rateHz float64, err error) {
	s := &scanner{}
	s.openArray("")
	for _, text := range lines {
		s.line++
		if err := s.scanLine(strings.TrimRight(text, "\r")); err != nil {
			return nil, 0, err
		}
		if s.rowsAndArrays > maxRowsAndArrays {
			return nil, 0, tooManyError(fmt.Sprint("over ", maxRowsAndArrays, " rows"))
		}
	}
	return s.arrays, s.rateHz, nil
}

// current returns the latest array.
func (s *scanner) current() *array {
	return s.arrays[len(s.arrays)-1]
}

// openArray begins an array at this line, and returns it. The name may be empty.
func (s *scanner) openArray(name string) *array {
	a := &array{name: name, role: roleOfName(name), line: s.line}
	s.arrays = append(s.arrays, a)
	s.rowsAndArrays++
	s.blankLine = 0
	s.underColumnTitle = false
	s.display.endMatrix()
	return a
}

// errorf returns an error about the line being scanned.
func (s *scanner) errorf(format string, args ...any) error {
	return subject.Errorf(s.line, format, args...)
}

// scanLine adds whatever names, headings and rows a line holds to the arrays.
func (s *scanner) scanLine(text string) error {
	if word := unusableDesign.FindString(text); word != "" {
		return s.errorf("says %.80q: save a digital filter, in direct form or as sections, in decimal", word)
	}
	if err := s.takeRate(text); err != nil {
		return err
	}
	isLayout := s.takeLayout(text)
	if isLayout {
		return nil
	}

	parts := splitLine(text, s.current().hasNotesColumn())
	if cell := parts.spoiltCell(); cell != "" {
		return subject.SpoiltCellError(s.line, cell)
	}

	// A comment or a note may name the numbers under it or beside it, or head their columns.
	name := strings.Trim(parts.note+parts.comment, " \t,;|\":=")
	namesPolynomial := len(name) < maxCommentNameBytes && roleOfName(name).isPolynomial()
	a := s.current()
	if namesPolynomial && a.depth == 0 {
		hasNoOtherName := parts.isOnlyComment() || tabular.LeadingNumbers(parts.content) != ""
		if hasNoOtherName && roleOfName(name) != a.role {
			s.openArray(name)
		}
	} else if parts.isOnlyComment() && len(a.rows) == 0 && isColumnHeader(tabular.SplitName(parts.comment)) {
		return s.takeHeading(parts.comment)
	}

	return s.takeContent(parts.content, parts.note != "")
}

// takeRate notes any sample rate that a line states, even in a comment.
func (s *scanner) takeRate(text string) error {
	// The name of the rate may have stood alone on an earlier line.
	if a := s.current(); a.role == rateRole && !a.closed {
		text = a.name + "=" + text
	}

	rateHz := statedRateHz(text)
	if rateHz == 0 {
		return nil
	}
	if s.rateHz != 0 && rateHz != s.rateHz {
		return s.errorf("gives a sample rate of %g Hz, after one of %g Hz: keep only the filter's own",
			rateHz, s.rateHz)
	}
	s.rateHz = rateHz
	return nil
}

// lineParts is a line, parted into what is data and what is not.
type lineParts struct {
	withoutNote string // the content, and the comment with its mark
	content     string
	comment     string // after its mark
	note        string // text after the numbers, with no such mark
}

// splitLine parts a line. notesAnnounced says whether a header has named a column of notes.
func splitLine(text string, notesAnnounced bool) lineParts {
	text, note := tabular.CutNote(text, notesAnnounced)
	text = stringValue.ReplaceAllStringFunc(text, withoutProse)

	parts := lineParts{withoutNote: text, content: text, note: note}
	if mark := commentMark.FindStringIndex(text); mark != nil {
		parts.content = text[:mark[0]]
		parts.comment = text[mark[1]:]
	}
	return parts
}

// withoutProse takes a match of stringValue. Unless the string is only numbers, it replaces that
// with one plain word, lest it be taken for names, numbers or a comment.
func withoutProse(keyEndAndValue string) string {
	match := stringValue.FindStringSubmatch(keyEndAndValue)
	keyEnd, value := match[1], match[2]
	if tabular.LeadingNumbers(value) == value {
		return keyEndAndValue
	}
	return keyEnd + "text"
}

func (p lineParts) isOnlyComment() bool {
	return strings.TrimSpace(p.content) == ""
}

// spoiltCell returns anything on the line that a spreadsheet has saved in place of a number, or "".
// Such a cell may look like a comment, as #REF! does, or like a note, as n/a does.
func (p lineParts) spoiltCell() string {
	text := p.withoutNote
	mayOpenWithErrorCell := strings.HasPrefix(text, "#") && !strings.HasPrefix(text, "# ")
	if p.isOnlyComment() && !mayOpenWithErrorCell {
		return ""
	}
	if len(tabular.SplitCells(p.note)) == 1 {
		text += p.note
	}
	return tabular.FindSpoiltCell(text)
}

// takeContent takes the data on a line: whatever comes before the first label, and then each label
// with its values. hasNote says whether a note followed.
func (s *scanner) takeContent(content string, hasNote bool) error {
	content = tabular.UnquoteDecimalCommas(content)
	content = pythonSyntax.ReplaceAllString(content, "$1$2")

	// Each label is the bounds of the whole match, of the name, and of the mark after the name.
	labels := label.FindAllStringSubmatchIndex(content, maxRowsAndArrays)
	startOfLabel := func(i int) int {
		if i == len(labels) {
			return len(content)
		}
		return labels[i][0]
	}

	if err := s.takeUnlabelled(content[:startOfLabel(0)], hasNote); err != nil {
		return err
	}
	for i, bounds := range labels {
		name := content[bounds[2]:bounds[3]]
		mark := content[bounds[4]:bounds[5]]
		values := content[bounds[1]:startOfLabel(i+1)]
		s.takeLabelled(name, mark, values)
	}
	return nil
}

// takeHeading takes a line of text above the rows of an array, which may name their columns.
func (s *scanner) takeHeading(text string) error {
	if s.current().closed {
		s.openArray("")
	}
	words := tabular.SplitName(text)
	s.current().header = words
	s.underColumnTitle = len(tabular.SplitCells(text)) == 1
	s.blankLine = 0

	header := strings.Join(words, " ")
	if slices.Contains(words, "a1") && !strings.Contains(header, sectionOrder) {
		return s.errorf("names the columns %.80q: put them in the order %s", header, sectionOrder)
	}
	return nil
}
