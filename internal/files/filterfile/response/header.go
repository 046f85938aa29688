package response

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"
)

// nameSplitters are the ways to find the names in a header, from the surest.
var nameSplitters = []*regexp.Regexp{
	// They lie between separators that are outside quotes and brackets.
	regexp.MustCompile(`(?:"[^"]*"|\([^)]*\)|\[\d,\d\]|[^,;\t|])+`),
	// They lie between wide gaps.
	regexp.MustCompile(`\S+(?: \S+)*`),
	// Each is one word, with any unit that follows it.
	regexp.MustCompile(`\S+(?: +(?:[(\[][^)\]]*[)\]]|(?:in |/ )?(?:[kmg]?hz|db|deg\w*|rad\w*)\b))*`),
	// Each is one word.
	regexp.MustCompile(`\S+`),
	// Each is one word, or is in quotes.
	regexp.MustCompile(`"[^"]*"|\S+`),
	// Each ends with its unit in brackets.
	regexp.MustCompile(`[^()]+\([^)]*\)`),
}

// parseHeader reads a line of names, and a line of units under it or "". rowUnits has an element for
// each number in a row: the unit that follows it, or "". parseHeader returns a column for each of
// those, or nil unless this is the header of a response.
func (f tableForm) parseHeader(nameLine, unitLine string, rowUnits []string) []column {
	nameLine = strings.ToLower(strings.TrimLeft(nameLine, "#%!* "))
	unitsBelow := tabular.SplitCells(strings.ToLower(strings.TrimLeft(unitLine, "#%! ")))

	for _, splitter := range slices.Concat(f.splitters, nameSplitters) {
		names := splitter.FindAllString(nameLine, -1)
		names = slices.DeleteFunc(names, func(name string) bool { return trimName(name) == "" })
		if unitLine != "" && len(unitsBelow) != len(names) {
			continue
		}
		for i, unit := range unitsBelow {
			names[i] += " " + unit
		}
		for i, name := range names {
			names[i] = trimName(name)
		}

		columns := f.assignComplexColumns(names, rowUnits)
		if columns == nil {
			columns = f.assignColumns(names, rowUnits)
		}
		if len(columns) == len(rowUnits) && describeResponse(columns) {
			assumeHertzForSPICE(columns)
			markInputChannel(columns)
			return columns
		}
	}
	return nil
}

func trimName(name string) string {
	return strings.Trim(name, ` "`)
}

// assignComplexColumns returns the columns of a simulator's table in which every name but those of the
// index and the frequency stands for a complex value. It returns nil unless that fills the row exactly.
func (f tableForm) assignComplexColumns(names, rowUnits []string) []column {
	if f.complexName == nil {
		return nil
	}
	var columns []column
	// ngspice may write a name above each of its two columns.
	for _, name := range slices.Compact(slices.Clone(names)) {
		c := f.columnNamed(name)
		switch {
		case len(columns) >= len(rowUnits):
			return nil
		case name == "index":
			columns = append(columns, c)
		case c.quantity == frequency:
			c.scale = cmp.Or(c.scale, hertz.scale)
			columns = append(columns, c)
		case f.complexName.MatchString(name):
			columns = append(columns, complexColumns(name, rowUnits[len(columns)])...)
		default:
			return nil
		}
	}
	if len(columns) != len(rowUnits) {
		return nil
	}
	return columns
}

// assignColumns returns the columns that names stand for, in a row whose numbers have rowUnits after
// them. Names past the last number are those of notes; if one names a quantity, the result is nil.
func (f tableForm) assignColumns(names, rowUnits []string) []column {
	var columns []column
	previous := ""
	for _, name := range names {
		// A bare SPICE vector is complex, and fills two columns under one name or two.
		function, isSPICE := spiceFunction(name)
		isComplex := isSPICE && function == ""
		isRepeat := name == previous
		previous = name

		switch {
		case isComplex && isRepeat:
			// It has both its columns already.
		case len(columns) >= len(rowUnits):
			if c := f.columnNamed(name); c.quantity != otherQuantity && c.role == transmission {
				return nil
			}
		case isComplex:
			columns = append(columns, complexColumns(name, rowUnits[len(columns)])...)
		default:
			nameAndUnit := strings.TrimSpace(name + " " + rowUnits[len(columns)])
			columns = append(columns, f.columnNamed(nameAndUnit))
		}
	}
	return columns
}

// complexColumns returns the two columns of a complex SPICE vector, given the unit after its first number.
func complexColumns(name, firstUnit string) []column {
	if firstUnit == "db" {
		return []column{newColumn(name, gainInDecibels), newColumn(name, degrees)}
	}
	return []column{newColumn(name, realValue), newColumn(name, imaginaryValue)}
}

// describeResponse reports whether columns include a frequency, and some part of a gain.
func describeResponse(columns []column) bool {
	var hasFrequency, hasGain bool
	for _, c := range columns {
		switch c.quantity {
		case otherQuantity:
		case frequency:
			hasFrequency = true
		default:
			hasGain = true
		}
	}
	return hasFrequency && hasGain
}

// assumeHertzForSPICE gives a frequency with no unit the only one that SPICE knows, if any column is
// a SPICE vector.
func assumeHertzForSPICE(columns []column) {
	if !slices.ContainsFunc(columns, column.isSPICEVector) {
		return
	}
	for i, c := range columns {
		if c.quantity == frequency && c.scale == unknownScale {
			columns[i].scale = 1
		}
	}
}

// isSelfContained reports whether the columns of one line need no names from the line above, which is then
// a title. They must have every unit, and must name the frequency, which a line of units does not.
func isSelfContained(columns []column) bool {
	namesFrequency := false
	for _, c := range columns {
		if c.quantity != otherQuantity && c.scale == unknownScale && !c.isWrapped {
			return false
		}
		if wordsOf(c.name).has(frequencyWords + "|acfrequency") {
			namesFrequency = true
		}
	}
	return namesFrequency
}
