package coefficients

import (
	"regexp"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"
)

var (
	// rowLabel captures a name in the first cell of a table, the separator after it, and the numbers
	// that follow.
	rowLabel = regexp.MustCompile(`^[\s,;|"']*(\pL[\pL\d_ ()]*?)["']?( *[,;|\t]| +)([\s,;"']*[-+.\d\[(].*)`)
	// rowDelimiter is a bracket or a semicolon.
	rowDelimiter = regexp.MustCompile(`[\[\](){};]`)
	// semicolonBetweenRows is numbers parted by spaces on one side of a semicolon. That must then part
	// rows, and not cells.
	semicolonBetweenRows = regexp.MustCompile(`[\d.],? +[-+.\d][^;]*;\s*[-+.\d]|;\s*[-+.\d][^;\s]* +[-+.\d]`)
)

// takeUnlabelled takes the text of a line before any name that has a colon or an equals sign.
// hasNote says whether a note ended the line.
func (s *scanner) takeUnlabelled(text string, hasNote bool) error {
	cells := tabular.SplitCells(text)
	opensWithText := len(cells) > 0 && tabular.IsText(cells[0])
	if opensWithText && s.current().depth == 0 {
		taken, err := s.takeText(text, cells)
		if taken || err != nil {
			return err
		}
	}

	a := s.current()
	if a.closed {
		if len(cells) == 0 && !strings.ContainsAny(text, "[(") {
			return nil
		}
		a = s.openArray("")
	}
	s.takeRows(text, tabular.Row{HasNote: hasNote})

	// A named array ends with its brackets, and a rate with its one number.
	isComplete := a.bracketed || a.role == rateRole && len(a.rows) > 0
	a.closed = a.name != "" && a.depth == 0 && isComplete
	return nil
}

// takeText takes a line that opens with a word, if it is a named row, a name, a heading, or text
// outside any array. It reports false for a word among the numbers of an open array, which is left
// to be refused if that array is used.
func (s *scanner) takeText(text string, cells []string) (taken bool, err error) {
	if match := rowLabel.FindStringSubmatch(text); match != nil && roleOfName(match[1]) != unknownRole {
		name, separator, values := match[1], match[2], match[3]
		s.takeLabelled(name, separator, values)
		return true, nil
	}

	if name := strings.Trim(text, " \t,;|\"'"); isArrayName(name) {
		s.openArray(name)
		s.underColumnTitle = len(cells) == 1
		return true, nil
	}

	isTitle := !s.pastTitle && tabular.IsHeading(cells)
	headsColumns := len(s.current().rows) == 0 && isColumnHeader(tabular.SplitName(text))
	if isTitle || headsColumns {
		return true, s.takeHeading(text)
	}

	if !s.pastTitle || s.current().closed {
		stray := s.openArray(cells[0])
		stray.role = unknownRole
		stray.closed = true
		stray.strayText = subject.NotANumberError(s.line, cells[0])
		return true, nil
	}
	return false, nil
}

// isArrayName reports whether text that stands alone on a line names one array, and says what it holds.
func isArrayName(text string) bool {
	nameRole := roleOfName(text)
	words := tabular.SplitName(text)
	return nameRole != unknownRole && nameRole != genericRole && len(words) > 0 && !isColumnHeader(words)
}

// takeLabelled opens an array for a name, and takes its values on the same line. The mark between
// them is an equals sign, a colon, or a table's separator.
func (s *scanner) takeLabelled(name, mark, values string) {
	a := s.openArray(strings.TrimSpace(name))
	values, _ = tabular.CutNote(values, false)
	if s.isSettingInWords(a.role, mark, values) {
		a.closed = true
		return
	}

	cells := tabular.SplitCells(values)
	isTableRow := mark != "=" && mark != ":"
	if isTableRow && len(cells) > 0 && leadingEmptyCells(values) > 0 {
		a.fault = blankCellError(s.line)
	}

	wasPastTitle := s.pastTitle
	s.takeRows(values, tabular.Row{CommasSeparate: strings.HasSuffix(mark, ",")})
	if len(cells) == 0 || a.depth > 0 {
		return // The values are still to come.
	}

	if a.isCount() && (a.role == tapsRole || a.role == genericRole) {
		a.role = unknownRole
	}
	// The rows below go on with a list, but not with a setting.
	isUnknownList := a.role == unknownRole && len(cells) > 1 && mark == "="
	mayContinue := a.role.isCoefficients() || isUnknownList
	a.closed = a.bracketed || !mayContinue
	s.pastTitle = wasPastTitle || a.role.isCoefficients()
}

// isSettingInWords reports whether the values after a name are words, as in "Window: Hamming".
// After the name of b, a or a gain, words may be a mistyped part of the filter, so there they must
// be part of a title.
func (s *scanner) isSettingInWords(nameRole role, mark, values string) bool {
	cells := tabular.SplitCells(values)
	withName := slices.Concat([]string{"name"}, cells)
	areWords := slices.ContainsFunc(cells, tabular.IsText) && tabular.IsHeading(withName)
	if !areWords || strings.ContainsAny(values, "[{") {
		return false
	}

	mayBeTitle := !s.pastTitle && mark != "="
	switch {
	case nameRole == gainRole:
		return mayBeTitle
	case nameRole.isPolynomial():
		return mayBeTitle && !slices.ContainsFunc(cells, tabular.LooksNumeric)
	default:
		return true
	}
}

// takeRows adds the numbers in text to the current array, as rows that begin as copies of template.
// A row ends at each bracket, and at a semicolon that does not part cells.
func (s *scanner) takeRows(text string, template tabular.Row) {
	a := s.current()
	if tabular.HasBlankCell(text) && a.fault == nil {
		a.fault = blankCellError(s.line)
	}
	template.Line = s.line
	template.Indent = leadingEmptyCells(text)
	semicolonsPartRows := semicolonBetweenRows.MatchString(text)

	start := 0
	for _, bounds := range rowDelimiter.FindAllStringIndex(text, -1) {
		delimiter := text[bounds[0]]
		if delimiter == ';' && a.depth == 0 && !semicolonsPartRows {
			continue
		}
		s.takeRow(text[start:bounds[0]], template)
		start = bounds[1]

		a.group++
		switch delimiter {
		case '[', '(', '{':
			a.depth++
			a.bracketed = true
		case ']', ')', '}':
			a.depth = max(a.depth-1, 0)
		}
	}
	s.takeRow(text[start:], template)
}

// takeRow completes a row with the words in text, if it has any, and adds it to the current array.
func (s *scanner) takeRow(text string, row tabular.Row) {
	if len(tabular.SplitCells(text)) == 0 || s.rowsAndArrays > maxRowsAndArrays {
		return
	}
	a := s.current()
	row.Words = tabular.SplitWords(text)
	row.Depth = a.depth
	row.BlankLineBefore = s.blankLine
	s.blankLine = 0
	if a.role.isCoefficients() || a.role == unknownRole {
		s.pastTitle = true
	}

	if s.display.isLengthening(a) {
		s.lengthenRow(row.Words)
		return
	}
	if s.display.isEndedBy(a, row) {
		s.display.endMatrix()
		a.group++
	}
	row.Factor = s.display.factor
	row.Group = a.group
	a.rows = append(a.rows, row)
	s.rowsAndArrays++
}

// leadingEmptyCells counts the commas, semicolons and tabs before the first word of text.
func leadingEmptyCells(text string) int {
	rest := strings.TrimLeft(text, " \t,;")
	lead := text[:len(text)-len(rest)]
	return len(lead) - strings.Count(lead, " ")
}
