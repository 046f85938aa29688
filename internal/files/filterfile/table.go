package filterfile

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"regexp"
	"slices"
	"strings"
)

// A table is a response with a row for each frequency.
type table struct {
	lines   []string
	first   int      // the index of the first row's line
	header  int      // the header's line, from 1
	columns []column // nil if no header names them
}

const headerAdvice = `write a header such as "frequency_hz,loss_db,phase_deg" or "frequency_khz,gain_db,phase_rad"`

var (
	errNoResponse = errors.New("there is no response: give a row of frequency, loss and phase for each frequency")

	unitSuffix = regexp.MustCompile(`(?i)(` + numberPattern + `)(?: ?(db|°|deg|rad|[kmg]?hz))?`)
	// thousands is a frequency such as 3,400, alone in the first cell.
	thousands = regexp.MustCompile(`^\s*"?[1-9]\d{0,2},\d{3}["\s;]`)
	skipped   = regexp.MustCompile(`(?i)^[\s,;"|:=-]*$|^\s*([#%!*]|end\s*$)`)
)

// findTable takes for the header the nearest line above the numbers that fits them.
func findTable(lines []string) table {
	t := table{lines: lines}
	t.first = slices.IndexFunc(lines, func(line string) bool { r, _ := tableRow(line, false); return isNumbers(r) })
	if t.first < 0 {
		return t
	}
	r, units := tableRow(lines[t.first], false)
	if !slices.ContainsFunc(units, func(unit string) bool { return unit != "" }) {
		// Commas may be decimal or not, which a header that fits will show.
		units = make([]string, len(splitCells(strings.Join(r.words, " "))))
	}
	const reach = 20
	for i := t.first - 1; i >= max(0, t.first-reach) && t.columns == nil; i-- {
		for _, units := range [][]string{units, make([]string, len(r.words))} {
			if i > 0 && t.columns == nil {
				t.columns, t.header = columnsOf(lines[i-1], lines[i], units), i
			}
			if t.columns == nil || strings.TrimSpace(lines[i]) == "" {
				t.columns, t.header = columnsOf(lines[i], "", units), i+1
			}
		}
	}
	// A row above with a fault in it must not pass for a title.
	from := 0
	if t.columns != nil {
		from = t.header
	}
	t.first = from + slices.IndexFunc(lines[from:t.first+1], func(line string) bool {
		cells := splitCells(line)
		return line == lines[t.first] || len(cells) > 1 && !skipped.MatchString(line) && !isHeading(cells)
	})
	if t.columns == nil && slices.Equal(units, []string{"", "db", "°"}) && strings.Contains(lines[t.first], "(") {
		t.columns = []column{{"", frequency, 1}, {"", decibels, 1}, {"", phase, degree}} // as LTspice writes
	}
	return t
}

// tableRow returns the words of a line, and the unit that follows each number.
func tableRow(line string, notes bool) (r row, units []string) {
	if at := strings.IndexAny(line, "#!"); at >= 0 {
		line = line[:at]
	}
	line = unitSuffix.ReplaceAllStringFunc(quotedDecimalComma.ReplaceAllString(line, "$1.$2"), func(cell string) string {
		m := unitSuffix.FindStringSubmatch(cell)
		units = append(units, strings.ToLower(m[2]))
		return m[1]
	})
	line, _ = cutNote(line, notes)
	r = row{words: splitWords(line), commas: strings.Contains(line, "(")}
	return r, units[:min(len(units), len(splitCells(line)))]
}

func isNumbers(r row) bool {
	cells := splitCells(strings.Join(r.words, " "))
	return len(cells) > 0 && !slices.ContainsFunc(cells, isWord) ||
		len(cells) > 1 && looksNumeric(cells[0]) && looksNumeric(cells[1])
}

func (t table) rows() ([]row, error) {
	if t.first < 0 {
		return nil, errNoResponse
	}
	above := map[string]bool{} // a long listing repeats its headings on each page
	for _, line := range t.lines[:t.first] {
		above[strings.TrimSpace(line)] = true
	}
	notes := t.header > 0 && slices.ContainsFunc(wordsOf(t.lines[t.header-1]), isNotes)
	commas := t.columns != nil && len(splitCells(t.lines[t.first])) == len(t.columns)
	_, firstUnits := tableRow(t.lines[t.first], notes)
	var pointers []*row
	for i := t.first; i < len(t.lines); i++ {
		line := t.lines[i]
		if skipped.MatchString(line) && !spoiltCell.MatchString(strings.Fields(line + " .")[0]) || above[strings.TrimSpace(line)] {
			continue
		}
		r, units := tableRow(line, notes)
		r.commas = r.commas || commas
		_, note := cutNote(line, notes)
		switch r.line = i + 1; {
		case spoiltCell.MatchString(line[:len(line)-len(note)]):
			return nil, errSpoilt(response, r.line, spoiltCell.FindString(line))
		case blankCell.MatchString(line):
			return nil, response.errorf(r.line, "has a blank cell: fill it in, or remove the row")
		case isNumbers(r) && strings.Join(units, "") != strings.Join(firstUnits, ""):
			return nil, response.errorf(r.line, "has other units than line %d: use one unit for each column", t.first+1)
		case thousands.MatchString(line) && (t.columns == nil || t.columns[0].scale == 1):
			return nil, response.errorf(r.line, "has a frequency whose comma may mark thousands or decimals: write it with no comma")
		}
		pointers = append(pointers, &r)
	}
	if err := readNumbers(response, pointers...); err != nil {
		return nil, err
	}
	var rows []row
	for _, r := range pointers {
		if want := max(len(t.columns), len(pointers[0].numbers)); len(r.numbers) != want {
			return nil, response.errorf(r.line, "has %d numbers, and the table %d columns: give one for each", len(r.numbers), want)
		}
		rows = append(rows, *r)
	}
	if len(rows) == 0 {
		return nil, errNoResponse
	}
	return rows, nil
}

func (t table) read() ([]Point, error) {
	rows, err := t.rows()
	if err != nil {
		return nil, err
	}
	if t.columns == nil {
		if t.columns, err = t.assumeColumns(rows); err != nil {
			return nil, err
		}
	}
	var values [imaginaryPart + 1][]float64
	for i, c := range t.columns {
		if c.quantity == otherQuantity {
			continue
		}
		numbers := columnOf(rows, i)
		if c.quantity == phase && c.scale == 0 && spiceVector.MatchString(c.name) && !strings.HasPrefix(c.name, "cph") {
			// SPICE wraps its phase, which so shows its unit.
			if c.scale = 1; largest(numbers) > math.Pi+1e-3 {
				c.scale = degree
			}
		}
		if c.scale == 0 {
			return nil, response.errorf(t.header, "has the column %.80q, whose unit or sign is not told: %s", c.name, headerAdvice)
		}
		for j := range numbers {
			numbers[j] *= c.scale
		}
		if before := values[c.quantity]; before != nil && !slices.Equal(before, numbers) {
			return nil, response.errorf(t.header, "has %.80q after another column of its kind: give one trace", c.name)
		}
		values[c.quantity] = numbers
	}
	var points []Point
	for i, r := range rows {
		p := Point{FrequencyHz: values[frequency][i]}
		switch {
		case values[realPart] != nil && values[imaginaryPart] != nil:
			p.Gain = complex(values[realPart][i], values[imaginaryPart][i])
		case values[phase] == nil:
			return nil, response.errorf(t.header, "names no phase: measure it too, and %s", headerAdvice)
		case values[decibels] != nil:
			p.Gain = cmplx.Rect(amplitude(values[decibels][i]), values[phase][i])
		case values[magnitude] == nil:
			return nil, response.errorf(t.header, "names no loss or gain: %s", headerAdvice)
		case values[magnitude][i] < 0:
			return nil, response.errorf(r.line, "has a negative magnitude: if it is in decibels, %s", headerAdvice)
		default:
			p.Gain = cmplx.Rect(values[magnitude][i], values[phase][i])
		}
		if err := checkPoint(r.line, p); err != nil {
			return nil, err
		}
		if hz := values[frequency]; i > 0 && (hz[i] == hz[i-1] || (hz[i] > hz[i-1]) != (hz[1] > hz[0])) {
			return nil, errOrder(r.line)
		}
		points = append(points, p)
	}
	if points[0].FrequencyHz > points[len(points)-1].FrequencyHz {
		slices.Reverse(points)
	}
	return points, nil
}

// assumeColumns gives hertz, loss and degrees to a table with no header, unless it looks like
// gain, a magnitude that peaks at 1, radians, or real and imaginary parts.
func (t table) assumeColumns(rows []row) ([]column, error) {
	line := rows[0].line
	if len(rows[0].numbers) < 3 {
		return nil, response.errorf(line, "has no column of phase: measure it too, and %s", headerAdvice)
	}
	loss, turn := columnOf(rows, 1), largest(columnOf(rows, 2))
	least, most := slices.Min(loss), slices.Max(loss)
	// Any word of a unit is a header that was not understood.
	_, units := tableRow(t.lines[t.first], false)
	told := strings.Join(units, "") != "" || slices.ContainsFunc(t.lines[:t.first], func(line string) bool {
		cells := splitCells(strings.TrimLeft(line, "#%! "))
		return len(cells) == 3 && !skipped.MatchString(line) || columnNamed(strings.ToLower(strings.Join(cells, "_"))).quantity != otherQuantity
	})
	if told || len(rows[0].numbers) > 3 || least < -1 || most < -least || least > 0 && 0.9 < most && most < 1.1 || 0 < turn && turn <= 2*math.Pi {
		return nil, fmt.Errorf("%w; in ngspice, set wr_vecnames", response.errorf(line, "begins columns that may not be hertz, loss in decibels and degrees: %s", headerAdvice))
	}
	return []column{{"", frequency, 1}, {"", decibels, -1}, {"", phase, degree}}, nil
}

func largest(numbers []float64) float64 { return max(slices.Max(numbers), -slices.Min(numbers)) }
