package batch

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
)

const (
	// maxTableBytes is room for about a million rows.
	maxTableBytes = 128 << 20
	// maxTitleLines is how far down a file the headings are looked for.
	maxTitleLines = 100
	// separators are those that may part the cells. Where several read the headings equally well, as they do a single
	// one, the first is taken. So a single column is not split at a decimal comma or at a space.
	separators = "\t;,| "
)

// ReadTable reads a table as a spreadsheet saves it. Its columns are name, a, b and any keys of a scenario. The files
// that it names start from its own folder.
func ReadTable(path string, scenario longlines.Scenario) (Table, error) {
	data, err := textfile.Read(path, maxTableBytes)
	if err != nil {
		return Table{}, err
	}
	table, err := parseTable(data, filepath.Dir(path), scenario)
	if err != nil {
		return Table{}, fmt.Errorf("%s: %w", path, err)
	}
	table.files = []string{path}
	return table, nil
}

// A tableFile is the text of a table, and what its headings say.
type tableFile struct {
	dir       string
	separator rune
	// text begins with the headings, which are on the line with this number.
	text      string
	firstLine int

	// These are places in a record, and -1 for a column that the table lacks.
	nameAt   int
	speechAt [2]int
	columnAt []int // of each of the Table's columns
}

// parseTable is ReadTable for the content of a file in dir.
func parseTable(data []byte, dir string, scenario longlines.Scenario) (Table, error) {
	text, err := textfile.Decode(data)
	if err != nil {
		return Table{}, err
	}
	file := &tableFile{dir: dir, nameAt: -1, speechAt: [2]int{-1, -1}}
	headings := file.findHeadings(text, scenario)
	if headings == nil {
		return Table{}, errors.New("it has no line of headings: begin it with one such as name,a,b,a.telr_db")
	}
	columns, err := file.readHeadings(headings, scenario)
	if err != nil {
		return Table{}, &textfile.Error{Line: file.firstLine, Err: err}
	}

	for range file.rows {
		return Table{columns: columns, rows: file.rows}, nil
	}
	return Table{}, errors.New("it has headings but no rows: add a row for each call")
}

// findHeadings returns the cells of the line of headings, or nil. That is the line and the separator that give the
// most cells that are headings, less those that are not, so any title above is passed over.
func (f *tableFile) findHeadings(text string, scenario longlines.Scenario) (headings []string) {
	var bestScore float64
	offset, number := 0, 1
	for line := range strings.Lines(text) {
		for _, separator := range separators {
			cells, _ := newCSVReader(line, separator).Read() // A line that cannot be read scores nothing.
			if score := headingScore(cells, scenario); score > bestScore {
				bestScore, headings = score, cells
				f.separator, f.text, f.firstLine = separator, text[offset:], number
			}
		}
		offset += len(line)
		number++
		if number > maxTitleLines {
			break
		}
	}
	return headings
}

// headingScore rates cells as a line of headings: the number that are headings, times their share of all. A title may
// have a word such as "a" or "system", but it has others too.
func headingScore(cells []string, scenario longlines.Scenario) float64 {
	var known, filled float64
	for _, cell := range cells {
		name := headingName(cell)
		if name == "" || strings.HasPrefix(name, notePrefix) {
			continue
		}
		filled++
		if name == "name" || name == "a" || name == "b" {
			known++
		} else if _, err := keys.Find(&scenario, name); err == nil {
			known++
		}
	}
	return known * known / max(filled, 1)
}

// headingName returns what a heading stands for. A note keeps its own spelling.
func headingName(cell string) string {
	name := strings.TrimSpace(cell)
	switch {
	case strings.HasPrefix(name, notePrefix):
		return name
	case strings.EqualFold(name, "channel"): // as the manifest has it
		return channelKey
	default:
		return strings.ToLower(name)
	}
}

// readHeadings notes the place of each column, and returns those of the keys and the notes.
func (f *tableFile) readHeadings(headings []string, scenario longlines.Scenario) ([]column, error) {
	var columns []column
	var seen []string
	for at, heading := range headings {
		name := headingName(heading)
		if name == "" {
			continue
		}
		if slices.Contains(seen, name) {
			return nil, fmt.Errorf("there are two columns %q: keep one", name)
		}
		seen = append(seen, name)

		switch name {
		case "name":
			f.nameAt = at
		case "a":
			f.speechAt[0] = at
		case "b":
			f.speechAt[1] = at
		default:
			c, err := keyColumn(scenario, name, f.dir)
			if err != nil {
				return nil, fmt.Errorf("column %d: %w (a column of notes has a heading that begins with %s)",
					at+1, err, notePrefix)
			}
			columns = append(columns, c)
			f.columnAt = append(f.columnAt, at)
		}
	}
	return columns, nil
}

func newCSVReader(text string, separator rune) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma = separator
	reader.FieldsPerRecord = -1
	reader.TrimLeadingSpace = separator != '\t' // which would swallow the tab of an empty cell
	return reader
}

// records yields the cells of each record from the headings on, with the number of its line. They are nil for a record
// whose quotes are wrong. Reading then goes on from the next line, so that an open quote takes no other row with it.
func (f *tableFile) records(yield func(line int, cells []string) bool) {
	text, linesBefore := f.text, f.firstLine-1
	reader := newCSVReader(text, f.separator)
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return
		}
		var line int
		if fault, isBad := errors.AsType[*csv.ParseError](err); isBad {
			for range fault.StartLine {
				_, text, _ = strings.Cut(text, "\n")
			}
			linesBefore += fault.StartLine
			line, cells = linesBefore, nil
			reader = newCSVReader(text, f.separator)
		} else {
			line, _ = reader.FieldPos(0)
			line += linesBefore
		}
		if !yield(line, cells) {
			return
		}
	}
}

// rows yields a row for each record below the headings that has anything in it.
func (f *tableFile) rows(yield func(row) bool) {
	count := 0
	for line, cells := range f.records {
		if line == f.firstLine || cells != nil && isFiller(cells) {
			continue
		}
		count++
		r := f.readRow(cells)
		r.place = fmt.Sprint("line ", line)
		if r.name == "" {
			r.name = numberedName(count, r.speech)
		}
		if !yield(r) {
			return
		}
	}
}

// isFiller reports whether a record is empty, a comment, or a rule under the headings.
func isFiller(cells []string) bool {
	isComment := strings.HasPrefix(cells[0], notePrefix) && strings.TrimSpace(strings.Join(cells[1:], "")) == ""
	return isComment || strings.Trim(strings.Join(cells, ""), " \t-:=") == ""
}

// readRow returns the row that has some cells, which are nil if they could not be read.
func (f *tableFile) readRow(cells []string) row {
	// take empties each cell that it returns, so those that are left have no heading.
	take := func(at int) string {
		if at < 0 || at >= len(cells) {
			return ""
		}
		cell := strings.TrimSpace(cells[at])
		cells[at] = ""
		return cell
	}

	r := row{name: take(f.nameAt)}
	for party, at := range f.speechAt {
		r.speech[party] = locateSound(f.dir, take(at))
	}
	if f.speechAt == [2]int{-1, -1} {
		r.speech = builtInConversation()
	}
	for _, at := range f.columnAt {
		r.cells = append(r.cells, take(at))
	}

	stray := slices.IndexFunc(cells, func(cell string) bool { return strings.TrimSpace(cell) != "" })
	switch {
	case cells == nil:
		r.err = errors.New(`its quotes do not match: put a cell that has one in quotes, and write that one twice ("")`)
	case stray >= 0:
		r.err = fmt.Errorf("cell %d, %.40q, has no heading: put quotes round a cell that has %q in it",
			stray+1, cells[stray], f.separator)
	case r.speech == [2]soundFile{}:
		r.err = errNoSpeech
	}
	return r
}
