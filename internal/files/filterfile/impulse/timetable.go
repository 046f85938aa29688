package impulse

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"
)

var (
	// timeName is the words of a name for a column of time. It captures the unit in one group or the other.
	timeName = regexp.MustCompile(`^(?:(?:time|t\b)(?: in)? ?(` + timeUnit + `)?|(` + timeUnit + `))$`)
	// separatedName is a name in a header that has separators other than spaces.
	separatedName = regexp.MustCompile(`[^,;|\t]*[^,;|\s][^,;|\t]*`)
	// spacedName is a name in any other header, with a unit that follows it in brackets.
	spacedName = regexp.MustCompile(`"[^"]*"|\S+( +[(\[][^)\]]*[)\]])?`)
	// opensWithBlankCell is a row with a separator before its first number.
	opensWithBlankCell = regexp.MustCompile(`^ *("")?[,;]`)
	// ignoredLine is a blank line, a rule or a comment. A spreadsheet's #REF! or #N/A is not one.
	ignoredLine = regexp.MustCompile(`^[\s,;|"]*(-*$|[%*]|#($|[^A-Z]|[A-Z][^A-Z/]))`)
)

// timeUnit is the regular expression of a unit of time.
const timeUnit = `[muµμn]?(?:s|secs?)|(?:milli|micro)?seconds?`

// A timeTable has a column of time, and a column of amplitude for each channel.
type timeTable struct {
	lines []string
	// header is the index in lines of the names of the columns.
	header     int
	names      []string
	timeColumn int
	unit       string // of time, or "" if the header gives none
}

// findTimeTable looks for a line that names a column of time, and has numbers under it.
func findTimeTable(lines []string) (timeTable, bool) {
	// headerSearchLines is a design value.
	const headerSearchLines = 50

	for header, line := range lines[:min(len(lines), headerSearchLines)] {
		names := splitNames(line)
		for column, name := range names {
			match := timeName.FindStringSubmatch(strings.Join(tabular.SplitName(name), " "))
			if match == nil {
				continue
			}
			// With no unit, "time" may be a word of a title above plain taps. A header has a name for each cell.
			hasUnit := match[1] != ""
			row := firstRow(lines[header+1:])
			fitsRow := len(names) > 1 && (len(names) == len(row.Words) || len(names) == len(row.Cells()))
			if !tabular.IsHeading(row.Cells()) && (hasUnit || fitsRow) {
				unit := match[1] + match[2]
				return timeTable{lines: lines, header: header, names: names, timeColumn: column, unit: unit}, true
			}
		}
	}
	return timeTable{}, false
}

// firstRow returns the words of the first of some lines that holds anything.
func firstRow(lines []string) tabular.Row {
	for _, line := range lines {
		if !ignoredLine.MatchString(line) {
			return tabular.Row{Words: tabular.SplitWords(line)}
		}
	}
	return tabular.Row{}
}

// splitNames returns the names in a header, which may be a comment.
func splitNames(header string) []string {
	header = strings.TrimLeft(header, "#%* ")
	if strings.ContainsAny(header, ",;|\t") {
		return separatedName.FindAllString(header, -1)
	}
	return spacedName.FindAllString(header, -1)
}

// countsSamples reports whether the time has no unit, and only numbers the rows. Then they are plain taps.
func (t timeTable) countsSamples() bool {
	if t.unit != "" {
		return false
	}
	rows, err := t.readRows()
	return err == nil && countsRows(tabular.Column(rows, t.timeColumn))
}

// countsRows reports whether a column goes up by 1 from each row to the next.
func countsRows(column []float64) bool {
	for i, number := range column {
		if number != column[0]+float64(i) {
			return false
		}
	}
	return true
}

// readRows returns the numbers under the header, in rows of equal width that include the time.
func (t timeTable) readRows() ([]tabular.Row, error) {
	hasNotes := slices.ContainsFunc(tabular.SplitName(t.lines[t.header]), tabular.NamesNotes)
	commasSeparate := strings.Contains(t.lines[t.header], ",")

	var split []*tabular.Row
	for i := t.header + 1; i < len(t.lines); i++ {
		if ignoredLine.MatchString(t.lines[i]) {
			continue
		}
		line, _ := tabular.CutNote(tabular.UnquoteDecimalCommas(t.lines[i]), hasNotes)
		if cell := tabular.FindSpoiltCell(line); cell != "" {
			return nil, subject.SpoiltCellError(i+1, cell)
		}
		if len(tabular.SplitCells(line)) < 2 && opensWithBlankCell.MatchString(line) {
			return nil, subject.Errorf(i+1, "has a blank cell: fill it in")
		}
		split = append(split, &tabular.Row{Line: i + 1, Words: tabular.SplitWords(line), CommasSeparate: commasSeparate})
	}
	if err := tabular.ReadNumbers(subject, split); err != nil {
		return nil, err
	}

	var rows []tabular.Row
	for _, row := range split {
		width := len(row.Numbers)
		if width != len(split[0].Numbers) || width > len(t.names) || width <= t.timeColumn {
			return nil, subject.Errorf(row.Line, "has %d numbers, and the first row %d: "+
				"give one for each name in the header", width, len(split[0].Numbers))
		}
		rows = append(rows, *row)
	}
	return rows, nil
}

// read returns the table's columns of amplitude, at the rate and the start that its times show.
func (t timeTable) read() (recording, error) {
	rows, err := t.readRows()
	if err != nil {
		return recording{}, err
	}
	r, err := t.readTimes(rows)
	if err != nil {
		return recording{}, err
	}

	for i := range rows[0].Numbers {
		column := tabular.Column(rows, i)
		isIndex := len(rows[0].Numbers) > 2 && countsRows(column)
		if i != t.timeColumn && !isIndex {
			r.channels = append(r.channels, column)
		}
	}
	if r.channels == nil {
		return recording{}, subject.Errorf(t.header+1, "names no amplitude: give a column of it beside the time")
	}
	return r, nil
}

// readTimes returns a recording with no channels, but with the rate and the start of the rows' times.
func (t timeTable) readTimes(rows []tabular.Row) (recording, error) {
	// maxJitter, in sample intervals, allows for times that were printed to few digits.
	const maxJitter = 0.25
	if len(rows) < 2 {
		return recording{}, subject.Errorf(t.header+1, "has under two rows below it: give two or more, to show the rate")
	}

	times := tabular.Column(rows, t.timeColumn)
	interval := (times[len(times)-1] - times[0]) / float64(len(times)-1)
	for i, time := range times {
		isEven := math.Abs(time-times[0]-float64(i)*interval) < maxJitter*interval
		if !isEven {
			return recording{}, subject.Errorf(rows[i].Line, "is where the times are seen not to rise in equal steps: "+
				"sample at a fixed rate, and save every row and digit")
		}
	}
	unitS := secondsIn(t.unit)
	return recording{rateHz: rateOf(interval * unitS), startS: times[0] * unitS}, nil
}

// secondsIn returns the seconds in a unit of time. With no unit, the time is in seconds, as SPICE writes it.
func secondsIn(unit string) float64 {
	prefix, _, _ := strings.Cut(unit, "s")
	switch prefix {
	case "m", "milli":
		return 1e-3
	case "u", "µ", "μ", "micro":
		return 1e-6
	case "n":
		return 1e-9
	default:
		return 1
	}
}
