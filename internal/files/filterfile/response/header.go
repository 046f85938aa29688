package response

import (
	"regexp"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"
)

// nameSplitters are the ways to find the names in a header, from the surest.
var nameSplitters = []*regexp.Regexp{
	// They lie between separators that are outside quotes and brackets.
	regexp.MustCompile(`(?:"[^"]*"|\([^)]*\)|[^,;\t|])+`),
	// They lie between wide gaps.
	regexp.MustCompile(`\S+(?: \S+)*`),
	// Each is one word, with any unit that follows it.
	regexp.MustCompile(`\S+(?: +(?:[(\[][^)\]]*[)\]]|(?:in |/ )?(?:[kmg]?hz|db|deg\w*|rad\w*)\b))*`),
	// Each is one word.
	regexp.MustCompile(`\S+`),
}

// parseHeader reads a line of names, and a line of units under it or "". rowUnits has an element for
// each number in a row: the unit that follows it, or "". parseHeader returns a column for each of
// those, or nil unless this is the header of a response.
func parseHeader(nameLine, unitLine string, rowUnits []string) []column {
	nameLine = strings.ToLower(strings.TrimLeft(nameLine, "#%!* "))
	unitsBelow := tabular.SplitCells(strings.ToLower(strings.TrimLeft(unitLine, "#%! ")))

	for _, splitter := range nameSplitters {
		names := splitter.FindAllString(nameLine, -1)
		names = slices.DeleteFunc(names, func(name string) bool { return trimName(name) == "" })
		if unitLine != "" && len(unitsBelow) != len(names) {
			continue
		}
		for i, unit := range unitsBelow {
			names[i] += " " + unit
		}

		columns := assignColumns(names, rowUnits)
		if len(columns) == len(rowUnits) && describeResponse(columns) {
			assumeHertzForSPICE(columns)
			return columns
		}
	}
	return nil
}

func trimName(name string) string {
	return strings.Trim(name, ` "`)
}

// assignColumns returns the columns that names stand for, in a row whose numbers have rowUnits after
// them. Names past the last number are those of notes; if one names a quantity, the result is nil.
func assignColumns(names, rowUnits []string) []column {
	var columns []column
	previous := ""
	for _, name := range names {
		name = trimName(name)
		// A bare SPICE vector is complex, and fills two columns under one name or two.
		function, isSPICE := spiceFunction(name)
		isComplex := isSPICE && function == ""
		isRepeat := name == previous
		previous = name

		switch {
		case isComplex && isRepeat:
			// It has both its columns already.
		case len(columns) >= len(rowUnits):
			if columnNamed(name).quantity != otherQuantity {
				return nil
			}
		case isComplex:
			columns = append(columns, complexColumns(name, rowUnits[len(columns)])...)
		default:
			nameAndUnit := strings.TrimSpace(name + " " + rowUnits[len(columns)])
			columns = append(columns, columnNamed(nameAndUnit))
		}
	}
	return columns
}

// complexColumns returns the two columns of a complex SPICE vector, given the unit after its first number.
func complexColumns(name, firstUnit string) []column {
	if firstUnit == "db" {
		return []column{
			{name: name, quantity: decibels, scale: gainScale},
			{name: name, quantity: phase, scale: radiansPerDegree},
		}
	}
	return []column{
		{name: name, quantity: realPart, scale: 1},
		{name: name, quantity: imaginaryPart, scale: 1},
	}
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
