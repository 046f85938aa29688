package filterfile

import (
	"math"
	"regexp"
	"slices"
	"strings"
)

// A quantity is what a column of a response holds.
type quantity int

const (
	otherQuantity quantity = iota
	frequency
	decibels
	magnitude
	phase
	realPart
	imaginaryPart
)

// A column's scale turns its numbers into hertz, gain or radians. It is 0 if the name does not tell.
type column struct {
	name     string
	quantity quantity
	scale    float64
}

const degree = math.Pi / 180

var (
	// These are the ways to part a header, from the surest: by separators, by wide gaps, and
	// by spaces, where a unit stays with the word before it.
	separatedCell = regexp.MustCompile(`(?:"[^"]*"|\([^)]*\)|[^,;\t|])+`)
	spacedCell    = regexp.MustCompile(`\S+(?: \S+)*`)
	wordCell      = regexp.MustCompile(`\S+(?: +(?:[(\[][^)\]]*[)\]]|(?:in |/ )?(?:[kmg]?hz|db|deg\w*|rad\w*)\b))*`)
	anyWord       = regexp.MustCompile(`\S+`)

	hertz = regexp.MustCompile(`(?:\b|freq|frequency)([kmg]?)hz\b`)
	// spiceVector is a node's voltage, with the function of it that is printed.
	spiceVector = regexp.MustCompile(`^(?:v(db|m|p|r|i|)|(db|mag|abs|ph|phase|cph|real|imag)\(v)\(`)
	ownNumber   = regexp.MustCompile(`(^|[\s,;=:])` + numberPattern + `($|[\s,;])`)
)

// columnsOf reads a header, and perhaps a line of units under it, for a row whose numbers
// have the given units, or "". It returns nil unless this is a response's header.
func columnsOf(header, unitLine string, units []string) []column {
	header = strings.ToLower(strings.TrimLeft(header, "#%!* "))
	for _, cell := range []*regexp.Regexp{separatedCell, spacedCell, wordCell, anyWord} {
		names, below := cell.FindAllString(header, -1), splitCells(strings.ToLower(strings.TrimLeft(unitLine, "#%! ")))
		names = slices.DeleteFunc(names, func(name string) bool { return strings.Trim(name, ` "`) == "" })
		if len(below) == len(names) {
			for i := range names {
				names[i] += " " + below[i]
			}
		} else if unitLine != "" {
			continue
		}
		if columns := fitColumns(names, units); columns != nil {
			return columns
		}
	}
	return nil
}

func fitColumns(names, units []string) []column {
	var columns []column
	for i, name := range names {
		name = strings.Trim(name, ` "`)
		// A bare vector is complex, and fills two columns under one name or two.
		m := spiceVector.FindStringSubmatch(name)
		isComplex := m != nil && m[1]+m[2] == ""
		if isComplex && i > 0 && strings.Trim(names[i-1], ` "`) == name {
			continue
		}
		if len(columns) >= len(units) {
			if c := columnNamed(name); c.quantity != otherQuantity {
				return nil
			}
			continue // notes
		}
		switch unit := units[len(columns)]; {
		case isComplex && unit == "db":
			columns = append(columns, column{name, decibels, 1}, column{name, phase, degree})
		case isComplex:
			columns = append(columns, column{name, realPart, 1}, column{name, imaginaryPart, 1})
		default:
			columns = append(columns, columnNamed(strings.TrimSpace(name+" "+unit)))
		}
	}
	if len(columns) != len(units) || !slices.ContainsFunc(columns, func(c column) bool { return c.quantity == frequency }) ||
		!slices.ContainsFunc(columns, func(c column) bool { return c.quantity > frequency }) {
		return nil
	}
	for i, c := range columns {
		if c.quantity == frequency && c.scale == 0 && slices.ContainsFunc(columns, func(c column) bool { return spiceVector.MatchString(c.name) }) {
			columns[i].scale = 1 // SPICE knows only hertz
		}
	}
	return columns
}

func columnNamed(name string) column {
	text := strings.ReplaceAll(name, "°", " deg ")
	if m := spiceVector.FindStringSubmatch(name); m != nil {
		// The node's own name means nothing.
		text = "spice " + m[1] + m[2] + " " + text[strings.LastIndex(text, ")")+1:]
	}
	words := wordsOf(text)
	has := func(wanted ...string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return slices.Contains(wanted, word) })
	}
	is := func(q quantity, known bool, scale float64) column {
		if !known {
			scale = 0
		}
		return column{name, q, scale}
	}
	spice, unit := has("spice"), hertz.FindStringSubmatch(strings.Join(words, " "))
	switch {
	case has("s11", "s22", "s12", "return", "delay", "vswr") || ownNumber.MatchString(name) && !has("trace", "channel", "ch"):
		return column{name: name}
	case unit != nil:
		return is(frequency, true, multiple(unit[1]))
	case has("f", "freq", "frequency", "omega"):
		return is(frequency, has("rad"), 1/(2*math.Pi))
	case has("deg", "degree", "degrees"):
		return is(phase, !has("lag"), degree)
	case has("rad", "radian", "radians"):
		return is(phase, !has("lag"), 1)
	case has("phase", "angle", "ang", "arg") || spice && has("p", "ph", "cph"):
		return is(phase, false, 0)
	case has("re", "real") || spice && has("r"):
		return is(realPart, true, 1)
	case has("im", "imag", "imaginary") || spice && has("i"):
		return is(imaginaryPart, true, 1)
	case has("loss", "attenuation", "atten", "il"):
		return is(decibels, has("db") && !has("gain"), -1)
	case has("lin", "linear", "ratio") || strings.Contains(text, "v/v") || spice && !has("db"):
		return is(magnitude, !has("db"), 1)
	case has("gain", "magnitude", "mag", "amplitude", "s21", "transmission", "spice"):
		return is(decibels, has("db"), 1)
	case has("db"):
		return is(decibels, false, 0)
	}
	return column{name: name}
}
