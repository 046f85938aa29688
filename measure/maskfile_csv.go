package measure

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/longlines-fdm/longlines/internal/files/textfile"
)

// numberHeading matches the heading of one of the usual columns of numbers, once it is only lower-case letters.
var numberHeading = regexp.MustCompile(`(from|to)k?hz|(min|max)(loss)?db|maxdelayms`)

// parseCSVMask reads a mask from a table with a header. It skips whatever comes before the header, repeats of the
// header, comments, and rows that are empty or only rules. It stops at one more than maxBands.
func parseCSVMask(text string) (Mask, error) {
	lines := strings.Split(text, "\n")
	headerIndex := findHeader(lines)
	if headerIndex < 0 {
		return nil, fmt.Errorf("there is no header: begin with a row that names the columns, from %s",
			strings.Join(maskKeys(), ", "))
	}
	separator := commonestSeparator(lines[headerIndex])
	reader := newTableReader(lines, headerIndex, separator)

	header, err := reader.Read()
	if errors.Is(err, io.EOF) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	if err := checkHeader(header); err != nil {
		return nil, withLineNumber(reader, err)
	}

	var mask Mask
	for len(mask) <= maxBands {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		if slices.Equal(cells, header) {
			continue
		}

		band, err := parseMaskRow(header, cells, separator)
		if err != nil {
			return nil, withLineNumber(reader, err)
		}
		mask = append(mask, band)
	}
	return mask, nil
}

// withLineNumber adds to an error the line of the record that was read last.
func withLineNumber(reader *csv.Reader, err error) error {
	lineNumber, _ := reader.FieldPos(0)
	return textfile.LineErrorf(lineNumber, "%w", err)
}

// findHeader returns the index of the first line that names two columns of numbers, or -1 if none does. The line may
// follow a #, as numpy.savetxt has it, if there is no other.
func findHeader(lines []string) int {
	const neededHeadings = 2

	firstCommented := -1
	for i, text := range lines {
		if isComment(text) && firstCommented >= 0 {
			continue
		}
		headings := numberHeading.FindAllStringIndex(lowerCaseLetters(text), neededHeadings)
		if len(headings) < neededHeadings {
			continue
		}
		if !isComment(text) {
			return i
		}
		firstCommented = i
	}
	return firstCommented
}

// isComment reports whether a line begins with a #.
func isComment(text string) bool { return strings.HasPrefix(strings.TrimSpace(text), "#") }

// commonestSeparator returns whichever of comma, semicolon, tab and bar a header has most of, or a space if it has
// none of them.
func commonestSeparator(header string) rune {
	separator := ' '
	highestCount := 0
	for _, candidate := range ",;\t|" {
		count := strings.Count(header, string(candidate))
		if count > highestCount {
			separator = candidate
			highestCount = count
		}
	}
	return separator
}

// newTableReader returns a reader of a table's header and rows. The other lines are emptied rather than removed, so
// that an error has the number of its line in the file.
func newTableReader(lines []string, headerIndex int, separator rune) *csv.Reader {
	const ruleCharacters = "-:|,;\" \t" // all that an empty row, or a rule such as Markdown's, is made of

	table := make([]string, len(lines))
	for i := headerIndex; i < len(lines); i++ {
		text := lines[i]
		if i == headerIndex {
			text = strings.TrimLeft(text, "# ")
		}
		if isComment(text) || strings.Trim(text, ruleCharacters) == "" {
			continue
		}
		if separator == ' ' { // a run of spaces is one separator
			text = strings.Join(strings.Fields(text), " ")
		}
		table[i] = text
	}

	reader := csv.NewReader(strings.NewReader(strings.Join(table, "\n")))
	reader.Comma = separator
	reader.FieldsPerRecord = -1                 // a row may leave out its last cells
	reader.TrimLeadingSpace = separator != '\t' // which would swallow the tab after an empty cell
	return reader
}

// checkHeader returns an error if a heading is unknown, or if two stand for the same key.
func checkHeader(headings []string) error {
	seen := map[string]bool{}
	for _, heading := range headings {
		key, err := maskKeyOf(heading)
		if err != nil {
			return err
		}
		if key != "" && seen[key] {
			return fmt.Errorf("%s is given twice: keep one", key)
		}
		seen[key] = true
	}
	return nil
}

// parseMaskRow reads one band from the cells of a row.
func parseMaskRow(header, cells []string, separator rune) (Band, error) {
	if separator == ' ' && len(cells) != len(header) {
		return Band{}, fmt.Errorf("there are %d values for %d columns: separate them with commas, so that a blank shows",
			len(cells), len(header))
	}

	var builder bandBuilder
	for column, cell := range cells {
		cell = strings.TrimSpace(cell)
		if cell == "" {
			continue
		}
		if isStrayCell(header, column, cell) {
			return Band{}, fmt.Errorf("%.80q has no column: put text or a decimal comma in quotes", cell)
		}
		if err := builder.set(header[column], cell); err != nil {
			return Band{}, err
		}
	}
	return builder.finish()
}

// isStrayCell reports whether a cell, which is not empty, has been split from the one before it by an unquoted
// separator. It has if it lies beyond the header, or is a number under an empty heading. The first column is exempt,
// since it may number the rows.
func isStrayCell(header []string, column int, cell string) bool {
	if column >= len(header) {
		return true
	}
	hasNoHeading := strings.TrimSpace(header[column]) == ""
	return column > 0 && hasNoHeading && unicode.IsDigit(rune(cell[0]))
}
