package filterfile

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// An array is the rows that follow a name, or that have none.
type array struct {
	name   string
	role   role
	line   int
	header []string // the words of the heading just above the rows
	rows   []row
	// fault matters only if the array is used, and stray unless others are named as a whole filter.
	fault, stray error

	depth, group      int
	bracketed, closed bool
}

// A scanner parts text into arrays, a line at a time.
type scanner struct {
	arrays []*array
	rateHz float64
	begun  bool // whether coefficients have been seen, so that text is no longer a title
	line   int
	pieces int  // rows and arrays
	blank  int  // the latest blank line since the last row
	titled bool // whether the latest heading could be that of one column

	// MATLAB and Octave print a matrix with a common factor, and a few columns at a time.
	factor    float64
	top, next int // the matrix's first row, and the next one to lengthen
	from, to  int // the columns being printed, or 0
	skip      int // lines that hold sizes
}

const (
	sectionOrder = "b0 b1 b2 a0 a1 a2"
	// maxPieces bounds the memory that a file can take.
	maxPieces = 10_000
)

var (
	label     = regexp.MustCompile(`(?:^|[\s,;{(\[])["']?([\pL_][^,;:={}"'\t]*?)["']?\s*([:=])`)
	bareLabel = regexp.MustCompile(`^[\s,;|"']*(\pL[\pL\d_ ()]*?)["']?( *[,;|\t]| +)([\s,;"']*[-+.\d\[(].*)`)
	comment   = regexp.MustCompile(`[#%]|//|^\s*>>+`)
	textValue = regexp.MustCompile(`(["']\s*:\s*)("(\\.|[^"\\])*"|'[^']*')`)
	// wrapping is what Python puts round arrays and numbers.
	wrapping = regexp.MustCompile(`(?:np\.|numpy\.)?(?:float\d\d\(([^()\[]*)\)|(?:array|float64)(\())|dtype=['"]?[\w.]+|shape=\(.*?\)|\},\s*\{\s*$`)
	// unusable is a tool's own word that the numbers are not those of a digital filter, in decimal.
	unusable = regexp.MustCompile(`(?i)coefficient format *: *(hex|bin)\w*|paramtype\W+analog|\banalog["']?\s*[:=]\s*true|filter structure *:.*(lattice|state-space)`)
	// decoration is a rule, the title of a section, or MATLAB's note of a size.
	decoration   = regexp.MustCompile(`(?i)^[\s|:+]*[-=_]{3}[-=_\s|:+]*$|^\s*(section|stage) *#? *\d+:?\s*$|^\s*\d+×\d+ \w+`)
	commonFactor = regexp.MustCompile(`^\s*(` + numberPattern + `)\s*\*\s*$`)
	someColumns  = regexp.MustCompile(`^\s*Columns? (\d+)(?: \w+ (\d+))?`)
	octaveField  = regexp.MustCompile(`^# (name|type|ndims): (.*)`)
	oddType      = regexp.MustCompile(`complex|range|sparse|diagonal`)
	bracket      = regexp.MustCompile(`[\[\](){};]`)
	// rowsInLine is numbers parted by spaces on one side of a semicolon, which so parts rows.
	rowsInLine = regexp.MustCompile(`[\d.],? +[-+.\d][^;]*;\s*[-+.\d]|;\s*[-+.\d][^;\s]* +[-+.\d]`)
)

func scan(lines []string) (*scanner, error) {
	s := &scanner{}
	s.open("")
	for _, text := range lines {
		s.line++
		if err := s.scanLine(strings.TrimRight(text, "\r")); err != nil {
			return nil, err
		}
		if s.pieces > maxPieces {
			return nil, errTooMany(fmt.Sprint("over ", maxPieces, " rows"))
		}
	}
	return s, nil
}

func (s *scanner) current() *array { return s.arrays[len(s.arrays)-1] }

func (s *scanner) open(name string) *array {
	s.pieces++
	s.arrays = append(s.arrays, &array{name: name, role: roleOf(name), line: s.line})
	s.blank, s.titled, s.factor, s.from = 0, false, 0, 0
	return s.current()
}

func (s *scanner) errorf(format string, args ...any) error {
	return coefficients.errorf(s.line, format, args...)
}

func (s *scanner) scanLine(text string) error {
	if err := s.noteStatements(text); err != nil || s.takeLayout(text) {
		return err
	}
	text, note := cutNote(text, s.current().hasNotes())
	text = textValue.ReplaceAllStringFunc(text, withoutProse)
	content, remark := text, ""
	if at := comment.FindStringIndex(text); at != nil {
		content, remark = text[:at[0]], text[at[1]:]
	}
	alone := strings.TrimSpace(content) == ""
	if cell := spoiltCell.FindString(text + noteCell(note)); cell != "" && (!alone || strings.HasPrefix(text, "#") && !strings.HasPrefix(text, "# ")) {
		return errSpoilt(coefficients, s.line, cell)
	}
	// A comment or a note may name the numbers under it or beside it.
	if name := strings.Trim(note+remark, " \t,;|\":="); len(name) < 40 && roleOf(name).isPolynomial() && s.current().depth == 0 {
		if (alone || leadingNumbers.MatchString(content)) && roleOf(name) != s.current().role {
			s.open(name)
		}
	} else if alone && len(s.current().rows) == 0 && isHeader(wordsOf(remark)) {
		return s.takeHeading(remark)
	}
	content = wrapping.ReplaceAllString(quotedDecimalComma.ReplaceAllString(content, "$1.$2"), "$1$2")
	labels := append(label.FindAllStringSubmatchIndex(content, maxPieces), []int{len(content)})
	if err := s.takeUnlabelled(content[:labels[0][0]], note != ""); err != nil {
		return err
	}
	for i, at := range labels[:len(labels)-1] {
		s.takeLabelled(content[at[2]:at[3]], content[at[4]:at[5]], content[at[1]:labels[i+1][0]])
	}
	return nil
}

// noteCell returns a note that is only a spreadsheet's word for a missing number.
func noteCell(note string) string {
	if len(splitCells(note)) == 1 {
		return note
	}
	return ""
}

// withoutProse replaces a value of JSON that is text, lest it be taken for names and numbers.
func withoutProse(value string) string {
	m := textValue.FindStringSubmatch(value)
	if leadingNumbers.FindString(m[2]) == m[2] {
		return value
	}
	return m[1] + "text"
}

// noteStatements heeds what a line says about the whole file, even in a comment.
func (s *scanner) noteStatements(text string) error {
	if word := unusable.FindString(text); word != "" {
		return s.errorf("says %.80q: save a digital filter, in direct form or as sections, in decimal", word)
	}
	if a := s.current(); a.role == rateRole && !a.closed {
		text = a.name + "=" + text
	}
	if rate := rateIn(text); rate != 0 {
		if s.rateHz != 0 && rate != s.rateHz {
			return s.errorf("gives a sample rate of %g Hz, after one of %g Hz: keep only the filter's own", rate, s.rateHz)
		}
		s.rateHz = rate
	}
	return nil
}

// takeLayout reports whether a line only says how the numbers are laid out.
func (s *scanner) takeLayout(text string) bool {
	a := s.current()
	field, factor, columns := octaveField.FindStringSubmatch(text), commonFactor.FindStringSubmatch(text), someColumns.FindStringSubmatch(text)
	switch {
	case s.skip > 0:
		s.skip--
	case strings.Trim(text, " \t,;\"") == "":
		if len(a.rows) > 0 || s.titled || strings.Contains(text, `""`) {
			s.blank = s.line
		}
	case field != nil && field[1] == "name":
		s.open(strings.TrimSpace(field[2]))
	case field != nil && field[1] == "ndims":
		s.skip = 1
	case field != nil && a.name != "":
		if kind := field[2]; strings.HasSuffix(kind, "string") {
			a.role, a.depth = unknownRole, 1 // as if in brackets, so that its text is not scanned
		} else if oddType.MatchString(kind) {
			a.fault = s.errorf("has the type %.80q: save a full matrix of real numbers", kind)
		}
	case factor != nil:
		s.factor, _ = strconv.ParseFloat(factor[1], 64)
		s.from, s.blank = 0, 0
		a.group++
	case columns != nil:
		from, _ := strconv.Atoi(columns[1])
		to, _ := strconv.Atoi(columns[2])
		if from == 1 {
			if s.top = len(a.rows); s.top > 0 && a.rows[s.top-1].group == a.group {
				s.factor = 0 // it was the last matrix's
			}
			a.group++
		}
		s.from, s.to, s.next, s.blank = from, max(from, to), s.top, 0
	default:
		return decoration.MatchString(text)
	}
	return true
}

// takeUnlabelled takes the text of a line before any name that has a colon or an equals sign.
func (s *scanner) takeUnlabelled(text string, noted bool) error {
	a, cells := s.current(), splitCells(text)
	if len(cells) > 0 && !looksNumeric(cells[0]) && a.depth == 0 {
		name, bare := strings.Trim(text, " \t,;|\"'"), bareLabel.FindStringSubmatch(text)
		switch {
		case bare != nil && roleOf(bare[1]) > unknownRole:
			s.takeLabelled(bare[1], bare[2], bare[3])
			return nil
		case roleOf(name) > anyRole && len(wordsOf(name)) > 0 && !isHeader(wordsOf(name)):
			s.open(name)
			s.titled = len(cells) == 1
			return nil
		case !s.begun && isHeading(cells) || len(a.rows) == 0 && isHeader(wordsOf(text)):
			return s.takeHeading(text)
		case !s.begun || a.closed:
			a = s.open(cells[0])
			a.role, a.closed = unknownRole, true
			a.stray = s.errorf("has %.80q: use real, finite numbers, all of them written out, and # before a comment", cells[0])
			return nil
		}
	}
	if a.closed {
		if len(cells) == 0 && !strings.ContainsAny(text, "[(") {
			return nil
		}
		a = s.open("")
	}
	s.takeRows(text, row{noted: noted})
	a.closed = a.name != "" && a.depth == 0 && (a.bracketed || a.role == rateRole && len(a.rows) > 0)
	return nil
}

// takeLabelled takes a name, the mark after it, and its values on the same line.
func (s *scanner) takeLabelled(name, mark, text string) {
	a := s.open(strings.TrimSpace(name))
	text, _ = cutNote(text, false)
	cells, begun := splitCells(text), s.begun
	// Words make a title or a setting, except where they may be a mistyped part of the filter.
	inWords := !strings.ContainsAny(text, "[{") && slices.ContainsFunc(cells, isWord) && isHeading(slices.Concat([]string{"name"}, cells))
	if a.role.isPolynomial() || a.role == gainRole {
		inWords = inWords && !begun && mark != "=" && (a.role == gainRole || !slices.ContainsFunc(cells, looksNumeric))
	}
	if inWords {
		a.closed = true
		return
	}
	if isTable := mark != "=" && mark != ":"; isTable && len(cells) > 0 && indentOf(text) > 0 {
		a.fault = errBlankCell(s.line)
	}
	s.takeRows(text, row{commas: strings.HasSuffix(mark, ",")})
	if len(cells) == 0 || a.depth > 0 {
		return
	}
	if a.isCount() && (a.role == tapsRole || a.role == anyRole) {
		a.role = unknownRole
	}
	// The rows below go on with a list, but not with a setting.
	a.closed = a.bracketed || !a.role.isCoefficients() && (a.role != unknownRole || len(cells) == 1 || mark != "=")
	s.begun = begun || a.role.isCoefficients()
}

// isCount reports whether the array is one whole number above 1, as in "taps: 31".
func (a *array) isCount() bool {
	if len(a.rows) != 1 || a.bracketed {
		return false
	}
	cells := splitCells(strings.Join(a.rows[0].words, " "))
	n, err := strconv.Atoi(strings.Join(cells, " "))
	return err == nil && n > 1
}

func (s *scanner) takeHeading(text string) error {
	if s.current().closed {
		s.open("")
	}
	words := wordsOf(text)
	s.current().header, s.titled, s.blank = words, len(splitCells(text)) == 1, 0
	if header := strings.Join(words, " "); slices.Contains(words, "a1") && !strings.Contains(header, sectionOrder) {
		return s.errorf("names the columns %.80q: put them in the order %s", header, sectionOrder)
	}
	return nil
}

// hasNotes reports whether the header ends with a column of notes.
func (a *array) hasNotes() bool { return len(a.header) > 1 && isNotes(a.header[len(a.header)-1]) }

func isNotes(word string) bool {
	return slices.Contains([]string{"note", "comment", "remark", "description"}, strings.TrimSuffix(word, "s"))
}

// isHeading reports whether a row has no numbers, or opens with a word and is mostly words.
func isHeading(cells []string) bool {
	numeric := 0
	for _, cell := range cells {
		if looksNumeric(cell) {
			numeric++
		}
	}
	return numeric == 0 || !looksNumeric(cells[0]) && 2*numeric < len(cells)
}

// isHeader reports whether words name the columns of sections, or of b and a, and little else.
func isHeader(words []string) bool {
	var known []role
	others := 0
	for _, word := range words {
		switch r := roleOfWord(word); {
		case r.isPolynomial() || r == rootsRole || len(word) == 2 && strings.Contains(sectionOrder, word):
			known = append(known, r)
		case r != anyRole && !isNotes(word) && word != "n" && word != "k" && word != "index":
			others++
		}
	}
	return others == 0 && (len(known) == 6 || slices.Contains(known, numeratorRole) && slices.Contains(known, denominatorRole) ||
		slices.Equal(known, []role{rootsRole, rootsRole}))
}

// takeRows ends a row at each bracket, and at a semicolon that does not part cells.
func (s *scanner) takeRows(text string, r row) {
	a := s.current()
	if blankCell.MatchString(text) && a.fault == nil {
		a.fault = errBlankCell(s.line)
	}
	r.line, r.indent = s.line, indentOf(text)
	start, semicolons := 0, rowsInLine.MatchString(text)
	for _, at := range bracket.FindAllStringIndex(text, -1) {
		mark := text[at[0]:at[1]]
		if mark == ";" && a.depth == 0 && !semicolons {
			continue
		}
		s.takeRow(text[start:at[0]], r)
		start = at[1]
		a.group++
		if strings.ContainsAny(mark, "[({") {
			a.depth, a.bracketed = a.depth+1, true
		} else if mark != ";" {
			a.depth = max(a.depth-1, 0)
		}
	}
	s.takeRow(text[start:], r)
}

func (s *scanner) takeRow(text string, r row) {
	a := s.current()
	if len(splitCells(text)) == 0 || s.pieces > maxPieces {
		return
	}
	r.words, r.blankBefore, r.group, r.depth = splitWords(text), s.blank, a.group, a.depth
	s.blank, s.begun = 0, s.begun || a.role.isCoefficients() || a.role == unknownRole
	if s.from > 1 && s.next < len(a.rows) {
		whole := &a.rows[s.next]
		if len(whole.words) != s.from-1 || len(r.words) != s.to-s.from+1 {
			a.fault = s.errorf("does not fit columns %d to %d: copy the whole of the matrix", s.from, s.to)
		}
		whole.words = append(whole.words, r.words...)
		s.next++
		return
	}
	// Where disp prints one array after another, only the second's looks show where it begins.
	if len(a.rows) > 0 && a.rows[len(a.rows)-1].group == a.group && a.name == "" {
		first, _ := strconv.ParseFloat(r.words[0], 64)
		if s.from > 1 || s.factor != 0 && (r.blankBefore > 0 && len(r.words) > 1 || s.factor < 1 && first == 1 && len(a.rows[0].words) > 1) {
			s.factor, s.from = 0, 0
			a.group++
		}
	}
	r.factor, r.group = s.factor, a.group
	a.rows = append(a.rows, r)
	s.pieces++
}

func indentOf(text string) int {
	lead := text[:len(text)-len(strings.TrimLeft(text, " \t,;"))]
	return len(strings.ReplaceAll(lead, " ", ""))
}
